"""A case of dated swaps on random terms, and their values today by QuantLib."""

import bisect
import math
from datetime import date, timedelta

import QuantLib as ql  # noqa: N813

DAY_COUNTS = {
    "ACT/360": ql.Actual360(),
    "ACT/365F": ql.Actual365Fixed(),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISDA),
}
ROLLS = {
    "unadjusted": ql.Unadjusted,
    "following": ql.Following,
    "modified_following": ql.ModifiedFollowing,
}
FX = {"USD": 1, "EUR": 1.17}


def as_quantlib(day):
    return ql.Date(day.day, day.month, day.year)


def draw_curve(rng, today):
    days = sorted(rng.sample(range(30, 7000), 5))
    level = rng.uniform(-0.005, 0.05)
    return {today + timedelta(n): round(level + rng.uniform(-0.004, 0.004), 6) for n in days}


def draw_day(rng, today, first, last):
    """Often a month's last, where schedules go wrong."""
    day = today + timedelta(rng.randint(first, last))
    return ql.Date.endOfMonth(as_quantlib(day)).to_date() if rng.random() < 0.3 else day


class Book:
    def __init__(self, rng, count):
        self.today = today = date(2024, 1, 1) + timedelta(rng.randrange(1500))
        names = [*FX, *(f"{currency}IBOR" for currency in FX)]
        self.curves = {name: draw_curve(rng, today) for name in names}
        self.holidays = {
            name: {draw_day(rng, today, -1500, 9000) for _ in range(400)} for name in FX
        }
        self.trades = [self._draw_swap(rng, f"S{number}") for number in range(count)]

    def _draw_swap(self, rng, name):
        currency = rng.choice(list(FX))
        index = rng.choice(("term", "overnight", f"{currency}IBOR"))
        start = self.today if rng.random() < 0.1 else draw_day(rng, self.today, -1200, 700)
        trade = {
            "id": name,
            "counterparty": "ACME",
            "type": "swap",
            "currency": currency,
            "side": rng.choice(("payer", "receiver")),
            "notional": 1e7,
            "fixed_rate": round(rng.uniform(-0.005, 0.06), 5),
            "float_spread": rng.choice((0, 0.0035, -0.001)),
            "index": index,
            "start": start,
            "maturity": draw_day(rng, max(start, self.today), 40, 8000),
            "fixed_period": rng.choice(("3m", "6m", "1y")),
            "float_period": rng.choice(("1m", "3m", "6m", "1y")),
            "fixed_day_count": rng.choice(list(DAY_COUNTS)),
            "float_day_count": rng.choice(list(DAY_COUNTS)[: 2 if index == "overnight" else None]),
            "roll": rng.choice(list(ROLLS)),
        }
        dates = [day.to_date() for day in self._schedule(trade, "float")]
        if dates[0] < self.today and self.today not in dates:
            trade["last_fixing"] = round(rng.uniform(-0.005, 0.05), 5)
        if rng.random() < 0.3:
            steps = [day.to_date() for day in self._schedule(trade, "fixed")][1:-1:2]
            later = {day: round(1e7 * 0.9 ** (n + 1)) for n, day in enumerate(steps)}
            trade["notional"] = {min(start, dates[0]): 1e7} | later
        return trade

    def case(self):
        currencies = [{"name": name, "curve": self.curves[name], "rate_vol": 0.01} for name in FX]
        currencies[1] |= {"fx": FX["EUR"], "fx_vol": 0.1}
        indices = [
            {"name": f"{c}IBOR", "currency": c, "curve": self.curves[f"{c}IBOR"]} for c in FX
        ]
        holidays = [{"currency": c, "date": day} for c in FX for day in sorted(self.holidays[c])]
        return {
            "as_of": self.today,
            "market": {
                "currency": "USD",
                "currencies": [row | {"mean_reversion": 0.03} for row in currencies],
                "indices": indices,
                "holidays": holidays,
            },
            "counterparties": [{"name": "ACME", "spread": 0.01, "lgd": 0.6, "spread_vol": 0.5}],
            "trades": self.trades,
            "risk": {"horizon": "10d"},
        }

    def _schedule(self, trade, leg):
        calendar = ql.BespokeCalendar(trade["currency"])
        for day in (ql.Saturday, ql.Sunday):
            calendar.addWeekend(day)
        for day in self.holidays[trade["currency"]]:
            calendar.addHoliday(as_quantlib(day))
        ends, roll = (
            (as_quantlib(trade[key]) for key in ("start", "maturity")),
            ROLLS[trade["roll"]],
        )
        period = ql.Period(trade[f"{leg}_period"])
        return ql.Schedule(*ends, period, calendar, roll, roll, ql.DateGeneration.Backward, False)

    def _curve(self, name):
        zeros = {self.today: 0} | self.curves[name]
        discounts = [math.exp(-rate * (day - self.today).days / 365) for day, rate in zeros.items()]
        curve = ql.DiscountCurve(list(map(as_quantlib, zeros)), discounts, ql.Actual365Fixed())
        curve.enableExtrapolation()
        return ql.YieldTermStructureHandle(curve)

    def _floating_leg(self, trade):
        """Rates are fixed on the day that they start, whichever day that is."""
        schedule, days = self._schedule(trade, "float"), DAY_COUNTS[trade["float_day_count"]]
        curve = self._curve(trade["index" if trade["index"] in self.curves else "currency"])
        terms = (0, ql.USDCurrency(), ql.NullCalendar())
        if trade["index"] == "overnight":
            index, make = ql.OvernightIndex("ON", *terms, days, curve), ql.OvernightLeg
        else:
            period, make = ql.Period(trade["float_period"]), ql.IborLeg
            index = ql.IborIndex("TERM", period, *terms, ql.Unadjusted, False, days, curve)
        index.clearFixings()
        past = [as_quantlib(self.today) - back for back in range(1, 400)]
        index.addFixings(past, [trade.get("last_fixing", 0)] * len(past))
        amounts, spreads = notionals(trade, schedule), [trade["float_spread"]]
        return make(amounts, schedule, index, days, ql.Unadjusted, spreads=spreads)

    def value(self, trade):
        """In dollars."""
        ql.Settings.instance().evaluationDate = as_quantlib(self.today)
        schedule, days = self._schedule(trade, "fixed"), DAY_COUNTS[trade["fixed_day_count"]]
        amounts, rates = notionals(trade, schedule), [trade["fixed_rate"]]
        fixed = ql.FixedRateLeg(schedule, days, amounts, rates, ql.Unadjusted)
        swap = ql.Swap(fixed, self._floating_leg(trade))
        swap.setPricingEngine(ql.DiscountingSwapEngine(self._curve(trade["currency"]), False))
        return swap.NPV() * FX[trade["currency"]] * (1 if trade["side"] == "payer" else -1)


def notionals(trade, schedule):
    """Each period has the one in force as it starts."""
    if not isinstance(trade["notional"], dict):
        return [trade["notional"]]
    days, amounts = zip(*trade["notional"].items(), strict=True)
    return [amounts[bisect.bisect(days, start.to_date()) - 1] for start in list(schedule)[:-1]]
