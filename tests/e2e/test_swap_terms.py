"""Schedules, accruals and today's values of trades with dates, against QuantLib on seeded random
terms. They are read from what `cvarisk check --periods` shows."""

import math
import random
import re
from pathlib import Path

import pytest
import QuantLib as ql  # noqa: N813

from harness import cvarisk, write_case
from oracle.dated_swaps import DAY_COUNTS, ROLLS

ACT_365 = ql.Actual365Fixed()
PERIODS = ("4w", "1m", "3m", "6m", "1y")
EURUSD = 1.15
MEAN_REVERSION, RATE_VOL = 0.04, 0.009


class Market:
    """Two currencies and an index, both as a case and as QuantLib's objects."""

    def __init__(self, draw, today):
        self.today = ql.Settings.instance().evaluationDate = today
        pillars = [today + days for days in (0, 90, 400, 1800, 4000)]
        self.zeros, self.curves, self.calendars, self.holidays = {}, {}, {}, []
        for name in ("USD", "EUR", "USD3M"):
            zeros = {date: draw.uniform(-0.005, 0.05) for date in pillars}
            discounts = [math.exp(-rate * self.time(date)) for date, rate in zeros.items()]
            curve = ql.DiscountCurve(pillars, discounts, ACT_365)
            curve.enableExtrapolation()
            self.curves[name] = ql.YieldTermStructureHandle(curve)
            self.zeros[name] = {date.ISO(): rate for date, rate in zeros.items()}
        for name in ("USD", "EUR"):
            self.calendars[name] = calendar = ql.BespokeCalendar(name)
            calendar.addWeekend(ql.Saturday)
            calendar.addWeekend(ql.Sunday)
            for days in draw.sample(range(-800, 6000), 700):
                calendar.addHoliday(today + days)
                self.holidays.append({"currency": name, "date": (today + days).ISO()})

    def time(self, date):
        return ACT_365.yearFraction(self.today, date)

    def case(self, trades):
        model = {"mean_reversion": MEAN_REVERSION, "rate_vol": RATE_VOL}
        market = {
            "currency": "USD",
            "currencies": [
                {"name": "USD", "curve": self.zeros["USD"], **model},
                {"name": "EUR", "curve": self.zeros["EUR"], "fx": EURUSD, "fx_vol": 0.1, **model},
            ],
            "indices": [{"name": "USD3M", "currency": "USD", "curve": self.zeros["USD3M"]}],
            "holidays": self.holidays,
        }
        return {
            "as_of": self.today.ISO(),
            "market": market,
            "counterparties": [{"name": "A", "spread": 0.01, "recovery": 0.4, "spread_vol": 0.5}],
            "trades": [{"id": f"T{i}", "counterparty": "A"} | t for i, t in enumerate(trades)],
            "risk": {"horizon": "10d"},
        }

    def schedule(self, trade, kind, calendar):
        start, end = (ql.DateParser.parseISO(trade[key]) for key in ("start", "maturity"))
        roll, period = ROLLS[trade["roll"]], ql.Period(trade[f"{kind}_period"])
        return ql.Schedule(
            start, end, period, calendar, roll, roll, ql.DateGeneration.Backward, False
        )

    def live(self, leg):
        return [ql.as_coupon(flow) for flow in leg if flow.date() > self.today]

    def leg(self, trade, kind, currency, calendar, notional, rate, index=None):
        schedule = self.schedule(trade, kind, calendar)
        day_count = DAY_COUNTS[trade[f"{kind}_day_count"]]
        if kind == "fixed":
            return self.live(
                ql.FixedRateLeg(schedule, day_count, [notional], [rate], ql.Unadjusted)
            )
        # Each coupon projects over its own period, and fixes on the day that it starts.
        ibor = ql.IborIndex(
            "IBOR",
            ql.Period(trade["float_period"]),
            0,
            ql.USDCurrency(),
            ql.NullCalendar(),
            ql.Unadjusted,
            False,
            day_count,
            self.curves[index or currency],
        )
        leg = self.live(
            ql.IborLeg(
                [notional],
                schedule,
                ibor,
                day_count,
                ql.Unadjusted,
                spreads=[rate],
                withIndexedCoupons=False,
            )
        )
        if leg[0].accrualStartDate() < self.today:
            ibor.addFixing(leg[0].accrualStartDate(), 0.0425, True)
        return leg

    def value(self, leg, currency):
        value = ql.CashFlows.npv(leg, self.curves[currency], False)
        ql.IndexManager.instance().clearHistories()
        return value * (EURUSD if currency == "EUR" else 1)


def dates_and_conventions(draw, today, earliest=-700):
    """Often at a month's end, where day counts and rolls differ most."""
    start = today + draw.randint(earliest, 700)
    end = max(start, today) + draw.randint(40, 4500)
    if draw.random() < 0.5:
        end = ql.Date.endOfMonth(end) - draw.randint(0, 2)
    if draw.random() < 0.3:
        start = ql.Date.endOfMonth(start) if ql.Date.endOfMonth(start) < end - 10 else start
    terms = {"start": start.ISO(), "maturity": end.ISO(), "roll": draw.choice(list(ROLLS))}
    for kind in ("fixed", "float"):
        terms[f"{kind}_period"] = draw.choice(PERIODS)
        terms[f"{kind}_day_count"] = draw.choice(list(DAY_COUNTS))
    return terms


def shown_trades(case):
    """For each trade in turn: its value, and each leg's (start, end, accrual)."""
    done = cvarisk("check", write_case(Path("case.yaml"), case), "--periods")
    assert (done.returncode, done.stderr) == (0, "")
    trades = {}
    for number, value, text in re.findall(
        r"    T(\d+) .* value (\S+)\n((?: {17}.*\n)*)", done.stdout
    ):
        legs = re.split(r"(?m)^ {17}\w.*\n", text)[1:]
        periods = [re.findall(r"(\S+) to (\S+) accrues (\S+)", leg) for leg in legs]
        trades[int(number)] = float(value), periods
    return [trades[number] for number in range(len(case["trades"]))]


def assert_same_periods(shown, leg):
    wanted = [(c.accrualStartDate().ISO(), c.accrualEndDate().ISO()) for c in leg]
    assert [period[:2] for period in shown] == wanted
    accruals = [coupon.accrualPeriod() for coupon in leg]
    assert [float(period[2]) for period in shown] == pytest.approx(accruals, abs=1e-11)


# A Monday, a leap day and a Saturday.
@pytest.fixture(params=["2026-12-21", "2028-02-29", "2027-07-31"])
def drawn(request):
    draw = random.Random(request.param)
    return draw, Market(draw, ql.DateParser.parseISO(request.param))


def test_swaps(drawn):
    draw, market = drawn
    trades = [
        dates_and_conventions(draw, market.today)
        | {"type": "swap", "side": draw.choice(["payer", "receiver"]), "notional": 1e7}
        | {"fixed_rate": 0.031, "float_spread": draw.uniform(-0.01, 0.01), "last_fixing": 0.0425}
        | draw.choice(
            [{"currency": "EUR"}, {"currency": "USD"}, {"currency": "USD", "index": "USD3M"}]
        )
        for _ in range(100)
    ]
    for trade, (value, periods) in zip(trades, shown_trades(market.case(trades)), strict=True):
        currency = trade["currency"]
        terms = (currency, market.calendars[currency], 1e7)
        fixed = market.leg(trade, "fixed", *terms, 0.031)
        floating = market.leg(trade, "float", *terms, trade["float_spread"], trade.get("index"))
        assert_same_periods(periods[0], fixed)
        assert_same_periods(periods[1], floating)
        payer = market.value(floating, currency) - market.value(fixed, currency)
        assert value == pytest.approx(payer if trade["side"] == "payer" else -payer, abs=0.011)


def test_cross_currency_swaps_keep_the_holidays_of_both(drawn):
    draw, market = drawn
    trades = [
        dates_and_conventions(draw, market.today)
        | {"type": "cross_currency_swap", "receive_currency": "EUR", "pay_currency": "USD"}
        | {"receive_notional": 1e7, "receive_rate": 0.02, "pay_notional": 1.2e7}
        | {"pay_spread": 0.001, "pay_index": "USD3M", "pay_last_fixing": 0.0425}
        for _ in range(30)
    ]
    both = ql.JointCalendar(*market.calendars.values())
    for trade, (value, periods) in zip(trades, shown_trades(market.case(trades)), strict=True):
        legs = {
            "EUR": market.leg(trade, "fixed", "EUR", both, 1e7, 0.02),
            "USD": market.leg(trade, "float", "USD", both, -1.2e7, 0.001, "USD3M"),
        }
        flows = {}
        for shown, (currency, leg) in zip(periods, legs.items(), strict=True):
            assert_same_periods(shown, leg)
            first = ql.SimpleCashFlow(-leg[0].nominal(), leg[0].accrualStartDate())
            flows[currency] = [first, *leg, ql.SimpleCashFlow(leg[0].nominal(), leg[-1].date())]
        wanted = market.value(flows["USD"], "USD") + market.value(flows["EUR"], "EUR")
        assert value == pytest.approx(wanted, abs=0.011)


def test_caps_and_floors(drawn):
    draw, market = drawn
    trades = [
        {k: v for k, v in dates_and_conventions(draw, market.today, 10).items() if "fixed" not in k}
        | {
            "type": draw.choice(["cap", "floor"]),
            "currency": "USD",
            "notional": 1e7,
            "strike": 0.025,
        }
        for _ in range(20)
    ]
    model = ql.HullWhite(market.curves["USD"], MEAN_REVERSION, RATE_VOL)
    for trade, (value, periods) in zip(trades, shown_trades(market.case(trades)), strict=True):
        leg = market.leg(trade, "float", "USD", market.calendars["USD"], 1e7, 0)
        assert_same_periods(periods[0], leg)
        option = (ql.Cap if trade["type"] == "cap" else ql.Floor)(leg, [0.025])
        option.setPricingEngine(ql.AnalyticCapFloorEngine(model, market.curves["USD"]))
        assert value == pytest.approx(option.NPV(), rel=1e-6, abs=0.011)


@pytest.mark.parametrize(
    ("terms", "price"),
    [
        ({"type": "payer_swaption", "settlement": "cash"}, 235_975.55),
        ({"type": "receiver_swaption", "side": "short"}, -216_396.89),
    ],
)
def test_swaptions_have_the_prices_of_quantlibs_bond_options(terms, price):
    swap = {"currency": "USD", "notional": 1e7, "fixed_rate": 0.03, "start": "2y", "maturity": "7y"}
    case = Market(random.Random(0), ql.Date(21, 12, 2026)).case([swap | terms])
    usd = {"name": "USD", "curve": 0.03, "mean_reversion": 0.03, "rate_vol": 0.01}
    ((value, _),) = shown_trades(case | {"market": {"currencies": [usd]}})
    assert value == pytest.approx(price, abs=0.011)
