"""A bank's book: rates, FX and equity in several currencies, mostly under two-way margin."""

import calendar
import itertools
import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from synthetic import equity
from synthetic.equity import Asset, Row, Table, numbered

TODAY = date(2026, 1, 14)  # a Wednesday, so that no date rolls across it
BASE = "USD"
CURVE_TENORS = (1, 2, 5, 10, 30)
MARGINED_SHARE = 0.8

CASE = f"""\
as_of: {TODAY}
market:
  currency: {BASE}
  currencies: currencies.csv
  indices: indices.csv
  assets: assets.csv
  correlations: correlations.csv
counterparties: counterparties.csv
netting_sets: netting_sets.csv
trades: trades.csv
"""

COLUMNS = """
    id counterparty netting_set type start maturity side currency notional fixed_rate strike index
    fixed_period float_period last_fixing settlement fixed_day_count float_day_count roll
    receive_currency receive_notional receive_spread receive_last_fixing
    pay_currency pay_notional pay_rate pay_spread pay_last_fixing asset quantity
""".split()  # noqa: SIM905

Terms = dict[str, object]


class Currency(NamedTuple):
    name: str
    share: float  # of the business
    fx: float
    short_rate: float
    long_rate: float
    rate_vol: float

    def zero_rate(self, years: float) -> float:
        return self.long_rate + (self.short_rate - self.long_rate) * math.exp(-years / 6)

    def curve(self, basis: float = 0) -> str:
        rates = (f"{tenor}y: {self.zero_rate(tenor) + basis:.5f}" for tenor in CURVE_TENORS)
        return f"{{{', '.join(rates)}}}"

    def amount(self, in_base: float) -> int:
        return round(float(f"{in_base / self.fx:.3g}"))


CURRENCIES = (
    Currency(BASE, 35, 1, 0.037, 0.043, 0.0095),
    Currency("EUR", 28, 1.16, 0.020, 0.032, 0.0075),
    Currency("GBP", 10, 1.34, 0.036, 0.046, 0.0090),
    Currency("JPY", 8, 0.0064, 0.008, 0.026, 0.0050),
    Currency("CAD", 4, 0.72, 0.023, 0.035, 0.0085),
    Currency("AUD", 4, 0.67, 0.038, 0.048, 0.0090),
    Currency("CHF", 4, 1.25, -0.002, 0.008, 0.0055),
    Currency("SEK", 3, 0.108, 0.019, 0.030, 0.0075),
    Currency("NOK", 2, 0.099, 0.040, 0.039, 0.0080),
    Currency("NZD", 2, 0.57, 0.026, 0.046, 0.0090),
)


@dataclass(frozen=True)
class Counterparty:
    name: str
    activity: float  # its share of the trades
    trade_size: float  # in the base currency
    netting_sets: list[str]
    currencies: list[Currency]  # its own, then those that it also trades
    assets: list[tuple[Asset, Currency]]
    long_share: float


def currency_rows(rng: random.Random, currencies: list[Currency]) -> Iterator[Row]:
    yield "name", "curve", "mean_reversion", "rate_vol", "fx", "fx_vol"
    for currency in currencies:
        fx = ("", "") if currency.name == BASE else (currency.fx, round(rng.uniform(0.06, 0.12), 3))
        mean_reversion = round(rng.uniform(0.01, 0.06), 3)
        yield currency.name, currency.curve(), mean_reversion, currency.rate_vol, *fx


def index_rows(rng: random.Random, currencies: list[Currency]) -> Iterator[Row]:
    yield "name", "currency", "curve"
    for currency in currencies:
        yield f"{currency.name}6M", currency.name, currency.curve(rng.uniform(0.0005, 0.0025))


def asset_rows(assets: list[tuple[Asset, Currency]]) -> Iterator[Row]:
    yield "name", "currency", "spot", "vol", "dividend"
    for asset, currency in assets:
        yield asset.name, currency.name, asset.spot, asset.vol, asset.dividend


def correlation_rows(
    rng: random.Random, currencies: list[Currency], assets: list[Asset]
) -> Iterator[Row]:
    """From loadings on independent factors, so the matrix is positive definite."""
    loadings = {"CREDIT": {"market": equity.CREDIT_WITH_MARKET}}
    for currency in currencies:
        loadings[currency.name] = {"rates": rng.uniform(0.5, 0.85), "market": rng.uniform(0.1, 0.3)}
    for currency in currencies[1:]:
        fx = {"dollar": rng.uniform(0.5, 0.85), "market": rng.uniform(0, 0.35), "rates": -0.15}
        loadings[currency.name + BASE] = fx
    for asset in assets:
        sector = {f"sector {asset.sector}": asset.sector_loading}
        loadings[asset.name] = {"market": asset.market_loading} | sector
    yield "first", "second", "correlation"
    for (first, one), (second, other) in itertools.combinations(loadings.items(), 2):
        yield first, second, round(sum(one[key] * other.get(key, 0) for key in one), 5)


def pick_currencies(rng: random.Random, currencies: list[Currency], count: int) -> list[Currency]:
    """Distinct ones, the larger more often."""
    return sorted(currencies, key=lambda currency: rng.expovariate(currency.share))[:count]


def draw_counterparty(
    rng: random.Random, name: str, currencies: list[Currency], assets: list[tuple[Asset, Currency]]
) -> Counterparty:
    """A few dealers hold much of the book, in larger amounts and more currencies."""
    activity = rng.lognormvariate(0, 1.5)
    own = pick_currencies(rng, currencies, min(2 + int(math.log1p(activity)), 5))
    local = [pair for pair in assets if pair[1] in own] or assets[:1]
    return Counterparty(
        name=name,
        activity=activity,
        trade_size=5e6 * activity**0.25,
        netting_sets=numbered(f"{name}-", min(1 + int(activity / 5), 3)),
        currencies=own,
        assets=rng.sample(local, min(1 + int(activity), 5, len(local))),
        long_share=rng.uniform(0.3, 0.7),
    )


def draw_agreement(rng: random.Random) -> Row:
    threshold = rng.choices((0, 1_000_000, 5_000_000), (85, 10, 5))[0]
    minimum_transfer = rng.choice((0, 100_000, 250_000, 500_000))
    return threshold, rng.choices(("14d", "28d"), (9, 1))[0], "true", minimum_transfer


def after(start: date, months: int) -> date:
    year, month = divmod(12 * start.year + start.month - 1 + months, 12)
    return date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))


def draw_dates(rng: random.Random, years: int, forward_share: float) -> tuple[date, date]:
    """Most trades were made some time ago."""
    is_forward = rng.random() < forward_share
    days = rng.randint(2, 730) if is_forward else -rng.randint(1, 300 * years)
    start = TODAY + timedelta(days)
    return start, after(start, 12 * years)


def draw_size(rng: random.Random, party: Counterparty) -> float:
    return party.trade_size * rng.lognormvariate(0, 0.8)


def draw_fixing(rng: random.Random, currency: Currency, start: date) -> object:
    return round(currency.short_rate + rng.gauss(0, 0.001), 5) if start < TODAY else ""


def draw_strike(rng: random.Random, currency: Currency, years: int, start: date) -> float:
    """Near the par rate of the day on which it was agreed."""
    age = max((TODAY - start).days / 365, 0.1)
    return round(currency.zero_rate(years) + rng.gauss(0, currency.rate_vol * age**0.3), 5)


def draw_currency(rng: random.Random, party: Counterparty) -> Currency:
    return party.currencies[0] if rng.random() < 0.5 else rng.choice(party.currencies)


def long_or_short(rng: random.Random, party: Counterparty) -> str:
    return "long" if rng.random() < party.long_share else "short"


def floating_terms(currency: Currency, notional: int, start: date, maturity: date) -> Terms:
    return {
        "currency": currency.name,
        "notional": notional,
        "start": start,
        "maturity": maturity,
        "index": f"{currency.name}6M",
        "float_period": "6m",
        "float_day_count": "ACT/360",
        "roll": "modified_following",
    }


def draw_swap(rng: random.Random, party: Counterparty) -> Terms:
    currency = draw_currency(rng, party)
    years = rng.choices((1, 2, 3, 5, 7, 10, 15, 20, 30), (6, 12, 12, 25, 10, 20, 5, 5, 5))[0]
    start, maturity = draw_dates(rng, years, forward_share=0.08)
    notional = currency.amount(draw_size(rng, party))
    terms = floating_terms(currency, notional, start, maturity) | {
        "type": "swap",
        "side": "payer" if rng.random() < party.long_share else "receiver",
        "fixed_rate": draw_strike(rng, currency, years, start),
        "fixed_period": "1y",
        "fixed_day_count": "30/360",
        "last_fixing": draw_fixing(rng, currency, start),
    }
    if rng.random() < 0.45:
        terms |= {"index": "overnight", "float_period": "1y", "fixed_day_count": "ACT/360"}
    if 1 < years <= 10 and rng.random() < 0.08:
        steps = (f"{after(start, 12 * n)}: {notional * (years - n) // years}" for n in range(years))
        terms["notional"] = f"{{{', '.join(steps)}}}"
    return terms


def draw_cap(rng: random.Random, party: Counterparty) -> Terms:
    currency, years = draw_currency(rng, party), rng.choice((2, 3, 5, 5, 10))
    start, maturity = draw_dates(rng, years, forward_share=0.1)
    return floating_terms(currency, currency.amount(draw_size(rng, party)), start, maturity) | {
        "type": rng.choice(("cap", "cap", "floor")),
        "side": long_or_short(rng, party),
        "strike": draw_strike(rng, currency, years, start),
        "last_fixing": draw_fixing(rng, currency, start),
    }


def draw_swaption(rng: random.Random, party: Counterparty) -> Terms:
    currency, years = draw_currency(rng, party), rng.choice((2, 5, 5, 10, 10))
    start = TODAY + timedelta(round(rng.triangular(5, 1825, 90)))
    notional = currency.amount(draw_size(rng, party))
    return floating_terms(currency, notional, start, after(start, 12 * years)) | {
        "type": rng.choice(("payer_swaption", "receiver_swaption")),
        "side": long_or_short(rng, party),
        "fixed_rate": draw_strike(rng, currency, years, start),
        "fixed_period": "1y",
        "fixed_day_count": "30/360",
        "settlement": rng.choice(("physical", "cash")),
    }


def forward_price(currency: Currency, years: float) -> float:
    carry = CURRENCIES[0].zero_rate(years) - currency.zero_rate(years)
    return currency.fx * math.exp(carry * years)


def exchange(rng: random.Random, party: Counterparty, years: float) -> tuple[list[Currency], Terms]:
    """The currencies received and paid, and amounts that were equal at a past forward rate."""
    received, paid = pair = rng.sample(party.currencies, 2)
    amount = received.amount(draw_size(rng, party))
    rate = forward_price(received, years) / forward_price(paid, years)
    return pair, {
        "receive_currency": received.name,
        "receive_notional": amount,
        "pay_currency": paid.name,
        "pay_notional": round(amount * rate * rng.lognormvariate(0, 0.04)),
    }


def draw_fx_forward(rng: random.Random, party: Counterparty) -> Terms:
    days = min(3 + round(rng.expovariate(1 / 200)), 1825)
    _, terms = exchange(rng, party, days / 365)
    return terms | {"type": "fx_forward", "maturity": TODAY + timedelta(days)}


def draw_cross_currency_swap(rng: random.Random, party: Counterparty) -> Terms:
    (received, paid), terms = exchange(rng, party, 0)
    years = rng.choice((2, 3, 5, 5, 7, 10))
    start, maturity = draw_dates(rng, years, forward_share=0.05)
    if rng.random() < 0.4:
        terms |= {"pay_rate": draw_strike(rng, paid, years, start), "fixed_day_count": "30/360"}
    else:
        terms |= {"pay_spread": 0, "pay_last_fixing": draw_fixing(rng, paid, start)}
    return terms | {
        "type": "cross_currency_swap",
        "start": start,
        "maturity": maturity,
        "receive_spread": round(rng.gauss(0, 0.0015), 5),
        "receive_last_fixing": draw_fixing(rng, received, start),
        "float_period": "3m",
        "float_day_count": "ACT/360",
        "roll": "modified_following",
    }


def draw_fx_option(rng: random.Random, party: Counterparty) -> Terms:
    currency = rng.choice([each for each in party.currencies if each.name != BASE])
    days = round(rng.triangular(5, 1095, 60))
    strike = forward_price(currency, days / 365) * rng.lognormvariate(0, 0.05)
    return {
        "type": rng.choice(("call", "put")),
        "side": long_or_short(rng, party),
        "asset": currency.name + BASE,
        "strike": float(f"{strike:.4g}"),
        "maturity": TODAY + timedelta(days),
        "quantity": currency.amount(draw_size(rng, party)),
    }


def draw_equity_trade(rng: random.Random, party: Counterparty) -> Terms:
    asset, currency = rng.choice(party.assets)
    days = round(rng.triangular(5, 1825, 120))
    strike = asset.spot * rng.lognormvariate(0, 0.4 * asset.vol * math.sqrt(days / 365))
    return {
        "type": rng.choice(("call", "put", "forward")),
        "side": long_or_short(rng, party),
        "asset": asset.name,
        "strike": round(strike, 2),
        "maturity": TODAY + timedelta(days),
        "quantity": math.ceil(0.2 * draw_size(rng, party) / currency.fx / asset.spot),
    }


Mix = dict[Callable[[random.Random, Counterparty], Terms], int]  # percentages
RATES_AND_EQUITY: Mix = {draw_swap: 74, draw_cap: 3, draw_swaption: 3, draw_equity_trade: 5}
FX: Mix = {draw_fx_forward: 9, draw_fx_option: 3, draw_cross_currency_swap: 3}


def cells(terms: Terms) -> Row:
    return [terms.get(key, "") for key in COLUMNS[3:]]


def trade_rows(
    rng: random.Random, parties: list[Counterparty], count: int, used_sets: set[str]
) -> Iterator[Row]:
    mix = RATES_AND_EQUITY | FX if len(parties[0].currencies) > 1 else RATES_AND_EQUITY
    draws = rng.choices(list(mix), list(mix.values()), k=count)
    owners = equity.owners(rng, [party.activity for party in parties], count)
    yield COLUMNS
    for draw, (trade_id, owner) in zip(draws, owners, strict=True):
        party = parties[owner]
        netting_set = rng.choice(party.netting_sets)
        used_sets.add(netting_set)
        yield trade_id, party.name, netting_set, *cells(draw(rng, party))


def swap_rows(rng: random.Random, party: Counterparty, count: int) -> Iterator[Row]:
    """One netting set of swaps alone."""
    yield COLUMNS
    for trade_id in numbered("T", count):
        yield trade_id, party.name, "", *cells(draw_swap(rng, party))


def tables(
    rng: random.Random, counterparties: int, trades: int, assets: int, currencies: int
) -> Iterator[Table]:
    """Each table must be read to its end before the next."""
    market = list(CURRENCIES[:currencies])
    stocks = [equity.draw_asset(rng, name) for name in numbered("A", assets)]
    quoted = [(stock, pick_currencies(rng, market, 1)[0]) for stock in stocks]
    yield "currencies", currency_rows(rng, market)
    yield "indices", index_rows(rng, market)
    yield "assets", asset_rows(quoted)
    yield "correlations", correlation_rows(rng, market, stocks)

    names = numbered("C", counterparties)
    yield "counterparties", equity.credit_rows(rng, names)
    parties = [draw_counterparty(rng, name, market, quoted) for name in names]
    sets = [name for party in parties for name in party.netting_sets]
    margined = sorted(rng.sample(sets, round(MARGINED_SHARE * len(sets))))
    agreements = [(name, *draw_agreement(rng)) for name in margined]

    used_sets: set[str] = set()
    yield "trades", trade_rows(rng, parties, trades, used_sets)
    header = "name", "threshold", "margin_period", "two_way", "minimum_transfer"
    yield "netting_sets", [header, *(row for row in agreements if row[0] in used_sets)]
