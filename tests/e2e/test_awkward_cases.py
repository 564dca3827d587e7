"""Cases at the edges of the model, and of the estimators."""

import pytest

from agreement import assert_agrees, assert_meets_tolerance, method
from oracle import cases

ESTIMATORS = [
    method(estimator="adaptive", tolerance=0.05),
    method(estimator="smoothed", tolerance=0.01),
]


@pytest.fixture(params=ESTIMATORS, ids=lambda settings: settings["method.estimator"])
def estimator(request):
    return request.param


@pytest.mark.parametrize("name", cases.AWKWARD)
def test_against_the_oracle(solve, estimator, name):
    # One scenario in a thousand counts there, so the same effort buys less.
    looser = method(tolerance=3 * estimator["method.tolerance"]) if name == "far_tail" else {}
    assert_agrees(solve(cases.case(name), estimator | looser), cases.truth(name))


@pytest.mark.parametrize("name", ["still_spread", "dva", "singular", "zeros", "loadings"])
def test_against_the_oracle_with_simulated_exposure(solve, name):
    results = solve(cases.case(name), method(exposure="simulated", tolerance=0.03))
    assert results.run["estimator"] in ("adaptive", "smoothed")
    assert_agrees(results, cases.truth(name))


def test_names_that_can_lose_nothing_have_no_cva(solve):
    results = solve(cases.case("zeros"), method(tolerance=0.1))
    assert results.counterparties["SAFE"] == results.counterparties["IDLE"] == (0, 0)


def test_unreachable_and_certain_thresholds(solve, estimator):
    results = solve("forward", estimator | {"risk.thresholds": [-1e9, 1e9], "risk.confidence": []})
    assert_agrees(results, {("probability", -1e9): (1, 0), ("probability", 1e9): (0, 0)})
    assert all(0 <= estimate <= 1 for estimate, _ in results.probability.values())


@pytest.mark.parametrize("exposure", ["closed_form", "simulated"])
def test_a_book_that_is_never_an_asset_loses_exactly_nothing(solve, estimator, exposure):
    case = cases.case("forward")
    case["trades"][0]["type"] = "call"
    case["risk"]["thresholds"] = [-1, 0, 1]
    results = solve(case, estimator | method(exposure=exposure))
    assert_meets_tolerance(results)
    assert [value.estimate for value in results.probability.values()] == [1, 0, 0]
    amounts = [*results.var.values(), *results.es.values(), results.today["cva"]]
    assert amounts == [(0, 0)] * 5


def test_the_level_limit_ends_a_run_short_and_says_so(solve):
    limited = method(estimator="adaptive", exposure="simulated", max_level=2, tolerance=0.01)
    results = solve("paper", limited | {"risk.confidence": []}, status=4)
    assert results.status == "unconverged"
    estimate, error = results.probability[5e-4]
    assert error > 0.01 * estimate
    assert abs(estimate - cases.truth("paper")["probability", 5e-4].value) < 3 * error


@pytest.mark.parametrize("exposure", ["closed_form", "simulated"])
def test_identical_perfectly_correlated_assets_act_as_one(solve, exposure):
    case = cases.case("forward")
    market, trade = case["market"], case["trades"][0]
    market["assets"].append(market["assets"][0] | {"name": "TWIN"})
    market["correlations"] += [["INDEX", "TWIN", 1], ["TWIN", "ACME", -0.3]]
    # Any slack between the two would show at once in so large a pair of opposite trades.
    trade["quantity"] = -6000
    case["trades"].append(trade | {"id": "F2", "asset": "TWIN", "quantity": 4000})
    results = solve(case, method(exposure=exposure, tolerance=0.05))
    assert_agrees(results, cases.truth("forward"))


@pytest.mark.parametrize("exposure", ["closed_form", "simulated"])
def test_a_huge_collateral_threshold_is_no_collateral(solve, exposure):
    case = cases.case("collateral")
    case["netting_sets"][0]["threshold"] = 1e15
    case["risk"] = cases.case("forward")["risk"]
    assert_agrees(solve(case, method(exposure=exposure, tolerance=0.03)), cases.truth("forward"))
