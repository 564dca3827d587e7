"""Par CDS spreads with `bootstrap: true`, against QuantLib."""

import math
import re
from pathlib import Path

import pytest
import QuantLib as ql  # noqa: N813

from harness import cvarisk, write_case

TODAY = ql.Date(2, 3, 2026)
YEARS = ql.Actual365Fixed()
ZERO_RATES = {"1y": 0.02, "10y": 0.05}


def check(spread, recovery):
    party = {"name": "A", "spread": spread, "recovery": recovery, "spread_vol": 0}
    case = {
        "as_of": TODAY.ISO(),
        "market": {"currencies": [{"name": "USD", "curve": ZERO_RATES}]},
        "defaults": {"counterparties": {"bootstrap": True}},
        "counterparties": [party],
        "trades": [],
        "risk": {"horizon": "10d"},
    }
    return cvarisk("check", write_case(Path("case.yaml"), case))


def quantlib_curve(quotes, recovery):
    ql.Settings.instance().evaluationDate = TODAY
    dates = [TODAY, TODAY + 365, TODAY + 3650, TODAY + 7300]
    rates = ql.DiscountCurve(dates, [1, *(math.exp(-r) for r in (0.02, 0.5, 1.0333))], YEARS)
    terms = (0, ql.NullCalendar(), ql.Quarterly, ql.Unadjusted, ql.DateGeneration.Backward)
    market = (ql.Actual360(), recovery, ql.YieldTermStructureHandle(rates))
    helpers = [
        ql.SpreadCdsHelper(
            quote,
            ql.Period(years, ql.Years),
            *terms,
            *market,
            True,
            True,
            ql.Date(),
            ql.Actual360(),
            False,
        )
        for years, quote in quotes.items()
    ]
    return ql.PiecewiseFlatHazardRate(TODAY, helpers, YEARS)


@pytest.mark.parametrize(
    ("quotes", "recovery"),
    [
        ({1: 0.004, 3: 0.008, 5: 0.012, 10: 0.02}, 0.4),
        ({1: 0.30, 2: 0.25, 3: 0.22, 5: 0.18}, 0.4),
        ({1: 0.02, 5: 0.09, 7: 0.1}, 0.25),
        ({5: 0.07}, 0.4),
    ],
)
def test_default_chances_are_those_of_quantlib(quotes, recovery):
    dates = [TODAY + ql.Period(years, ql.Years) for years in quotes]
    done = check(
        {date.ISO(): quote for date, quote in zip(dates, quotes.values(), strict=True)}, recovery
    )
    (line,) = (line for line in done.stdout.splitlines() if "recovery" in line)
    curve = quantlib_curve(quotes, recovery)
    for date, spread in zip(dates, re.findall(r"([\d.]+)bp", line), strict=True):
        hazard = float(spread) / 1e4 / (1 - recovery)
        chance = -math.expm1(-hazard * YEARS.yearFraction(TODAY, date))
        # QuantLib puts each default in the middle of its quarter.
        assert chance == pytest.approx(curve.defaultProbability(date), rel=1.5e-3)


@pytest.mark.parametrize("spread", [{"1y": "30%", "5y": "1%"}, {"1y": "1%", "2y": "90%"}])
def test_spreads_that_no_hazard_gives_are_refused(spread):
    done = check(spread, 0.4)
    assert done.returncode == 2
    assert f"no hazard gives the par spread at {list(spread)[1]}" in done.stderr
