"""Local volatility, baskets and path-dependent trades."""

import pytest

from agreement import assert_agrees, method
from oracle import cases

TODAY = ("cva0", None)


@pytest.mark.parametrize("name", cases.PUBLISHED)
def test_todays_cva_from_published_prices(solve, name):
    case, truth = cases.published(name)
    assert_agrees(solve(case, method(tolerance=0.003)), {("cva0", None): truth})


def test_cev_with_beta_1_is_geometric_brownian_motion(solve):
    case = cases.case("forward")
    case["market"]["assets"][0] |= {"model": "cev", "beta": 1}
    assert_agrees(solve(case), cases.truth("forward"))


@pytest.mark.parametrize(("estimator", "tolerance"), [("adaptive", 0.08), ("smoothed", 0.015)])
@pytest.mark.parametrize("name", cases.EXOTIC)
def test_against_the_oracle(solve, name, estimator, tolerance):
    settings = method(estimator=estimator, tune_inner=True, tolerance=tolerance)
    of_loss = {key: value for key, value in cases.truth(name).items() if key != TODAY}
    assert_agrees(solve(cases.case(name), settings), of_loss)


@pytest.mark.parametrize("name", cases.EXOTIC)
def test_todays_cva_against_the_oracle(solve, name):
    """Both estimators share it, and without figures of the loss it is cheap to find closely."""
    settings = method(tolerance=0.0005) | {"risk.thresholds": [], "risk.confidence": []}
    assert_agrees(solve(cases.case(name), settings), {TODAY: cases.truth(name)[TODAY]})


@pytest.mark.parametrize(
    ("estimator", "exposure", "tolerance"),
    [
        ("smoothed", "auto", 0.04),
        ("auto", "simulated", 0.1),
        ("adaptive", "auto", 0.1),
        ("mlmc", "auto", 0.1),
        ("nested_mc", "auto", 0.1),
    ],
)
def test_a_book_with_all_of_them(solve, estimator, exposure, tolerance):
    settings = method(estimator=estimator, exposure=exposure, tune_inner=True, tolerance=tolerance)
    assert_agrees(solve(cases.case("mixed"), settings), cases.truth("mixed"))
