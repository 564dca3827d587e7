"""The figures of a hedged book."""

import math
from pathlib import Path

import pytest
from scipy.special import ndtri

import harness
from agreement import assert_agrees, method
from oracle import cases
from oracle.rates import loss as rates_loss

MARKET = {
    "currency": "USD",
    "currencies": [
        {"name": "USD", "curve": {1: 0.06, 3: 0.03}, "mean_reversion": 0.1, "rate_vol": 0.03},
        {"name": "EUR", "curve": 0.02, "mean_reversion": 0.02, "rate_vol": 0.01}
        | {"fx": 1.2, "fx_vol": 0.2},
    ],
    "assets": [{"name": "STOCK", "currency": "EUR", "spot": 100, "vol": 0.25, "drift": 0.2}],
    "correlations": [["USD", "ACME", -0.5], ["STOCK", "EURUSD", -0.6], ["USD", "EURUSD", 0.3]],
}
NAMES = [
    {"name": "ACME", "spread": {1: 0.01, 4: 0.03}, "recovery": 0.4, "spread_vol": 0.5},
    {"name": "STILL", "spread": 0.02, "recovery": 0.2, "spread_vol": 0},
    {"name": "WEAK", "spread": 0.6, "recovery": 0.3, "spread_vol": 1.2, "loading": 0.6},
]
CDS = {"type": "cds", "reference": "ACME", "notional": 1e6, "coupon": 0.05, "maturity": 7}
SWAP = {"type": "swap", "currency": "USD", "notional": 1e6, "fixed_rate": 0.04, "maturity": 3.1}
PUT = {"type": "put", "asset": "STOCK", "strike": 105, "maturity": 1, "quantity": 1000}
HEDGES = {
    "bought protection": [CDS],
    "sold protection": [CDS | {"notional": -1e6}],
    "only rates move it": [CDS | {"reference": "STILL"}],
    "distressed": [CDS | {"reference": "WEAK"}],
    "a fixing before the horizon": [SWAP | {"side": "payer", "start": 0.1}],
    "swaption": [
        SWAP | {"type": "payer_swaption", "side": "short", "start": 1.1, "settlement": "physical"}
    ],
    "cap": [
        {"type": "cap", "currency": "EUR", "side": "short", "notional": 1e6}
        | {"strike": 0.02, "start": 0.5, "maturity": 3}
    ],
    "fx forward": [
        {"type": "fx_forward", "receive_currency": "EUR", "receive_notional": 1e6}
        | {"pay_currency": "USD", "pay_notional": 1.1e6, "maturity": 2}
    ],
    "some end before the horizon": [PUT, PUT | {"maturity": 0.2}, CDS | {"maturity": 0.2}],
}


def hedges_alone(hedges):
    return {
        "market": MARKET,
        "counterparties": NAMES,
        "trades": [],
        "hedges": [{"id": f"H{i}"} | hedge for i, hedge in enumerate(hedges)],
        "risk": {"horizon": "3m", "confidence": [0.9]},
    }


@pytest.mark.parametrize("name", HEDGES)
def test_each_kind_of_hedge_alone(solve, name):
    case = hedges_alone(HEDGES[name])
    results = solve(case, method(tolerance=0.003))
    assert_agrees(results, rates_loss.solve(case, scenarios=2**13))
    assert results.today["cva"] == results.contributions["ACME", 0.9] == (0, 0)
    assert results.contributions["(hedges)", 0.9].estimate == pytest.approx(
        results.es[0.9].estimate
    )


def test_protection_on_a_flat_curve_has_a_closed_form(solve):
    rate, hazard, vol, horizon, life = 0.03, 0.05, 0.8, 0.25, 4.75
    case = hedges_alone([CDS | {"maturity": horizon + life}]) | {
        "market": {"rate": rate, "assets": [{"name": "STOCK", "spot": 1, "vol": 0.2}]},
        "counterparties": [{"name": "ACME", "spread": 0.03, "lgd": 0.6, "spread_vol": vol}],
    }

    def value(hazard):
        annuity = -math.expm1(-(rate + hazard) * life) / (rate + hazard)
        return 1e6 * math.exp(-rate * horizon) * annuity * (0.6 * hazard - CDS["coupon"])

    scaling = math.exp(vol * math.sqrt(horizon) * ndtri(0.1) - vol**2 * horizon / 2)
    var = math.exp(-hazard * horizon) * value(hazard) - value(scaling * hazard)
    assert_agrees(solve(case, method(tolerance=0.001)), {("var", 0.9): (var, 0)})


def test_hedges_that_cancel_change_nothing(solve):
    case = cases.case("forward")
    put = PUT | {"asset": "INDEX", "strike": 4500}
    hedges = [CDS, CDS | {"notional": -1e6}, put, put | {"quantity": -1000}]
    results = solve(case | {"hedges": hedges_alone(hedges)["hedges"]})
    assert_agrees(results, cases.truth("forward"))
    assert results.contributions["(hedges)", 0.99].estimate == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "settings",
    [
        method(tolerance=0.005),
        method(tolerance=0.03, exposure="simulated"),
        method(tolerance=0.04, estimator="adaptive"),
    ],
    ids=str,
)
def test_the_hedged_book_has_its_known_figures(solve, settings):
    assert_agrees(solve("hedged", settings), cases.truth("hedged"))


@pytest.mark.parametrize("name", cases.hedged_cases())
def test_a_book_with_no_gradient_left(solve, name):
    assert_agrees(solve(cases.case(name), method(tolerance=0.05)), cases.truth(name))


def test_contributions_too_dear_to_meet_the_tolerance_are_noted():
    case = harness.write_case(Path("case.yaml"), cases.case("first_order"))
    done = harness.cvarisk("run", case)
    assert done.returncode == 0
    assert "the contributions have errors of up to" in done.stderr
    assert_agrees(harness.read_results("case.h5"), cases.truth("first_order"))
