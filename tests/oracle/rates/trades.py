"""What a trade is worth on a path. Each kind has:

- `events`, the times at which it fixes, pays or is exercised;
- `looks_back(date)`, the earlier times whose states its value at that date rests on;
- `memory(path, date)`, the numbers by which it does;
- `value(path, date, after)`, in the base currency at `date`, of the flows paid after `after`."""

import functools
import itertools
from collections import defaultdict

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from oracle.formulas import black
from oracle.market import years
from oracle.rates.market import by_time


def schedule(start, end, period):
    """Rolled back from the end."""
    count = int(np.ceil((end - start) / period - 1e-9))
    dates = [start, *(end - number * period for number in reversed(range(count)))]
    return list(itertools.pairwise(round(date, 10) for date in dates))


def worth(market, currency, bonds, path, date):
    """Of zero bonds, given as amounts by maturity."""
    held = [(end, amount) for end, amount in bonds.items() if np.any(amount)]
    total = sum(amount * currency.bond(path, date, end) for end, amount in held)
    return total * market.fx(path[date], currency.name)


def bond_option(market, currency, bonds, received, expiry, path, date):
    """The right to take `bonds` at expiry, of which only `received` count. Their value must change
    sign once as the rate rises."""

    def at_expiry(rate):
        return sum(
            amount * np.exp(currency.log_bond(rate, expiry, t)) for t, amount in bonds.items()
        )

    boundary, side = brentq(at_expiry, -1, 1, xtol=1e-14), np.sign(at_expiry(1))
    deviation = market.deviation(("rate", currency.name), date, expiry)
    # Under the forward measure to expiry, a later bond's mean is its forward price.
    later, duration = expiry + 1, currency.duration(1)
    forward = np.log(currency.bond(path, date, later) / currency.bond(path, date, expiry))
    mean = (currency.log_bond(0, expiry, later) - forward) / duration + duration * deviation**2 / 2
    above = (mean - boundary) / deviation
    likely = {
        end: amount * ndtr(side * (above - currency.duration(end - expiry) * deviation))
        for end, amount in received.items()
        if amount
    }
    return worth(market, currency, likely, path, date)


class Leg:
    """`prefix` picks one side's keys of a cross-currency swap, and `rate` is None if it floats."""

    def __init__(self, market, trade, sign, rate=None, prefix=""):
        self.currency, self.rate = market.currencies[trade[f"{prefix}currency"]], rate
        self.spread = trade.get(f"{prefix}spread", trade.get("float_spread", 0))
        self.last_fixing = trade.get(f"{prefix}last_fixing")
        index = trade.get(f"{prefix}index", "term")
        self.compounds = index == "overnight"
        self.projection = market.indices.get(index, self.currency.curve)

        period = (
            trade.get("float_period", "6m") if rate is None else trade.get("fixed_period", "1y")
        )
        dates = schedule(years(trade.get("start", 0)), years(trade["maturity"]), years(period))
        times, notionals = by_time(trade[f"{prefix}notional"])
        steps = np.searchsorted(times[1:], [start + 1e-9 for start, _ in dates])
        self.periods = [(*pair, sign * notionals[i]) for pair, i in zip(dates, steps, strict=True)]

    def running(self, date):
        return [p[:2] for p in self.periods if self.rate is None and p[0] < date < p[1]]

    def basis(self, start, end):
        own, projected = self.currency.curve.log_discount, self.projection.log_discount
        return np.exp(projected(start) - projected(end) - own(start) + own(end))

    def growth(self, path, start, end, date):
        """Of a unit over a running period: to its end at a term rate, and to `date` overnight."""
        if self.compounds:
            key = ("account", self.currency.name)
            before_today = self.last_fixing * -start if start < 0 else 0
            return np.exp(before_today + path[date][key] - path[max(start, 0)][key])
        if start < 0:
            return 1 + self.last_fixing * (end - start)
        return self.basis(start, end) / self.currency.bond(path, start, end)

    def bonds(self, path, date, after):
        """Pairs of maturity and amount that are worth the same as the coupons."""
        for start, end, notional in (period for period in self.periods if period[1] > after):
            if self.rate is not None:
                yield end, notional * self.rate * (end - start)
                continue
            yield end, notional * self.spread * (end - start)
            yield end, -notional
            if start >= date:
                yield start, notional * self.basis(start, end)
            else:
                yield (
                    date if self.compounds else end,
                    notional * self.growth(path, start, end, date),
                )


def added_up(pairs):
    bonds = defaultdict(float)
    for end, amount in pairs:
        bonds[end] = bonds[end] + amount
    return bonds


class Swap:
    def __init__(self, market, trade, pays_fixed):
        sign = 1 if pays_fixed else -1
        self.market = market
        self.legs = [Leg(market, trade, sign), Leg(market, trade, -sign, trade["fixed_rate"])]

    @property
    def events(self):
        return [date for leg in self.legs for period in leg.periods for date in period[:2]]

    def looks_back(self, date):
        return [start for leg in self.legs for start, _ in leg.running(date)]

    def memory(self, path, date):
        return [leg.growth(path, *dates, date) for leg in self.legs for dates in leg.running(date)]

    def bonds(self, path, date, after):
        return added_up(pair for leg in self.legs for pair in leg.bonds(path, date, after))

    def value(self, path, date, after):
        return worth(self.market, self.legs[0].currency, self.bonds(path, date, after), path, date)


class CrossCurrencySwap(Swap):
    """An FX forward is one without coupons."""

    def __init__(self, market, trade):
        self.market = market
        no_coupons = {"start": -1, "fixed_period": 1000, "receive_rate": 0, "pay_rate": 0}
        trade = trade | no_coupons if trade["type"] == "fx_forward" else trade
        sides = (("receive_", 1), ("pay_", -1))
        self.legs = [Leg(market, trade, sign, trade.get(f"{s}rate"), s) for s, sign in sides]

    def value(self, path, date, after):
        total = 0
        for leg in self.legs:
            (start, *_), (_, end, notional) = leg.periods[0], leg.periods[-1]
            exchanges = [pair for pair in ((start, -notional), (end, notional)) if pair[0] > after]
            bonds = added_up([*leg.bonds(path, date, after), *exchanges])
            total = total + worth(self.market, leg.currency, bonds, path, date)
        return total


def holding(trade):
    return -1 if trade.get("side") == "short" else 1


class Cap(Swap):
    def __init__(self, market, trade):
        self.market, self.strike, self.held = market, trade["strike"], holding(trade)
        self.sign = 1 if trade["type"] == "cap" else -1
        self.legs = [Leg(market, trade, 1)]

    def _payoff(self, path, start, end):
        interest = self.legs[0].growth(path, start, end, end) - 1
        return np.maximum(self.sign * (interest - self.strike * (end - start)), 0)

    def memory(self, path, date):
        return [self._payoff(path, *dates) for dates in self.legs[0].running(date)]

    def _caplet(self, path, date, start, end):
        market, (leg,) = self.market, self.legs
        if start <= date:
            return worth(market, leg.currency, {end: self._payoff(path, start, end)}, path, date)
        repaid = 1 + self.strike * (end - start)
        bonds = {start: self.sign * leg.basis(start, end), end: -self.sign * repaid}
        return bond_option(market, leg.currency, bonds, bonds, start, path, date)

    def value(self, path, date, after):
        live = [period for period in self.legs[0].periods if period[1] > after]
        return self.held * sum(size * self._caplet(path, date, *dates) for *dates, size in live)


class Swaption(Swap):
    def __init__(self, market, trade):
        super().__init__(market, trade, trade["type"] == "payer_swaption")
        self.held, self.expiry = holding(trade), self.legs[0].periods[0][0]
        self.is_physical = trade["settlement"] == "physical"

    @property
    def events(self):
        return super().events if self.is_physical else [self.expiry]

    def _may_be_a_swap(self, date):
        return self.is_physical and date >= self.expiry

    def deciders(self, date):
        """Smooth functions of a path that decide its value at `date`, which itself jumps."""
        times = (self.expiry, date) if self._may_be_a_swap(date) else ()
        return [functools.partial(Swap.value, self, date=t, after=t) for t in times]

    def _is_exercised(self, path):
        return super().value(path, self.expiry, self.expiry) > 0

    def looks_back(self, date):
        return [self.expiry, *super().looks_back(date)] if self._may_be_a_swap(date) else []

    def memory(self, path, date):
        if not self._may_be_a_swap(date):
            return []
        return [self._is_exercised(path), *super().memory(path, date)]

    def value(self, path, date, after):
        if after >= max(self.events):
            return 0
        if date >= self.expiry:
            return self.held * self._is_exercised(path) * super().value(path, date, after)
        bonds = self.bonds(path, date, date), self.bonds(path, date, after)
        currency = self.legs[0].currency
        return self.held * bond_option(self.market, currency, *bonds, self.expiry, path, date)


class OnAsset:
    """A call, put or forward, on an asset or an FX rate."""

    def __init__(self, market, trade):
        self.market, self.trade, self.price = market, trade, market.prices[trade["asset"]]
        self.events = [years(trade["maturity"])]

    def looks_back(self, date):
        return []

    def memory(self, path, date):
        return []

    def value(self, path, date, after):
        market, trade, price, (end,) = self.market, self.trade, self.price, self.events
        if after >= end:
            return 0
        key, discount = (
            ("price", price.name),
            market.currencies[price.currency].bond(path, date, end),
        )
        forward = np.exp(path[date][key] - price.dividend * (end - date)) / discount
        if price.foreign:
            forward = forward * market.currencies[price.foreign].bond(path, date, end)
        if trade["type"] == "forward":
            payoff = forward - trade["strike"]
        else:
            sign = 1 if trade["type"] == "call" else -1
            payoff = black(sign, forward, trade["strike"], market.deviation(key, date, end))
        return trade["quantity"] * discount * payoff * market.fx(path[date], price.currency)


KINDS = {
    "swap": lambda market, trade: Swap(market, trade, trade["side"] == "payer"),
    **dict.fromkeys(("fx_forward", "cross_currency_swap"), CrossCurrencySwap),
    **dict.fromkeys(("cap", "floor"), Cap),
    **dict.fromkeys(("payer_swaption", "receiver_swaption"), Swaption),
    **dict.fromkeys(("call", "put", "forward"), OnAsset),
}


def build(market, trade):
    return KINDS[trade["type"]](market, trade)


def deciders(trades, date):
    return [each for t in trades if isinstance(t, Swaption) for each in t.deciders(date)]
