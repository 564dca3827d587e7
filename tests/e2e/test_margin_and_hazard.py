"""Initial margin, and a hazard that keeps moving."""

import math

import pytest

from agreement import assert_agrees, method
from oracle import cases

TODAY_ONLY = {"risk.confidence": [], "risk.thresholds": []}


def today(name):
    return {key: value for key, value in cases.truth(name).items() if key[1] is None}


@pytest.mark.parametrize("name", cases.KNOWN_MARGIN_AND_HAZARD)
def test_the_known_answers(solve, name):
    assert_agrees(solve(cases.own_file(name), method(tolerance=0.007)), cases.truth(name), errors=3)


@pytest.mark.parametrize("name", cases.margin_and_hazard_cases())
def test_against_the_oracle(solve, name):
    case, truth = cases.case(name), cases.truth(name)
    if name == "margin_on_straddle":  # its tail takes minutes
        case["risk"]["confidence"], truth = [], today(name)
    is_dear = case["risk"]["confidence"] or name.startswith("margin_on")
    assert_agrees(solve(case, method(tolerance=0.03 if is_dear else 0.005)), truth)


@pytest.mark.parametrize("name", cases.KNOWN_MARGIN_AND_HAZARD)
def test_simulated_exposure(solve, name):
    settings = TODAY_ONLY | method(exposure="simulated", tolerance=0.03)
    assert_agrees(solve(cases.own_file(name), settings), today(name))


@pytest.mark.parametrize("estimator", ["adaptive", "mlmc", "nested_mc"])
@pytest.mark.parametrize("name", cases.KNOWN_MARGIN_AND_HAZARD)
def test_each_estimator(solve, name, estimator):
    results = solve(cases.own_file(name), method(estimator=estimator, tolerance=0.1))
    assert_agrees(results, cases.truth(name))


@pytest.mark.parametrize(
    ("hazard_vol", "maturity", "spread", "summed_spread"),
    [
        (0.5, 30, 0.01, 0.3),
        (2, 3, 0.02, 0.06),
        (1, 5, 0.5, 2.5),
        (1, 8, {"6m": 0.002, "2y": 0.03, "5y": 0.02}, 0.14),
    ],
)
def test_a_moving_hazard_keeps_the_quoted_survival(
    solve, hazard_vol, maturity, spread, summed_spread
):
    """The exposure is always 100."""
    party = {"name": "ACME", "spread": spread, "lgd": 0.6, "spread_vol": 0.5}
    trade = {"id": "F", "counterparty": "ACME", "type": "forward", "asset": "CASH", "strike": 0}
    case = {
        "market": {"rate": 0, "assets": [{"name": "CASH", "spot": 100, "vol": 0}]},
        "counterparties": [party | {"hazard_vol": hazard_vol}],
        "trades": [trade | {"maturity": maturity, "quantity": 1}],
        "risk": {"horizon": "10d", "confidence": []},
    }
    wanted = -60 * math.expm1(-summed_spread / 0.6)
    assert_agrees(solve(case, method(tolerance=0.004)), {("cva0", None): (wanted, 0)})


def test_without_correlation_a_moving_hazard_leaves_todays_value(solve):
    case = cases.case("wrong_way")
    case["market"]["correlations"] = []
    assert_agrees(solve(case, TODAY_ONLY | method(tolerance=0.003)), today("forward"))
