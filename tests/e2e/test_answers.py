"""The cases in jobs/cases against their known answers."""

import numpy as np
import pytest

from agreement import ERRORS, assert_agrees, method, reported, without_quantiles
from oracle import cases, loss


def assert_agree_together(runs, truth):
    """Each run agrees, and their mean lies within 3 of its own errors. That shows a smaller bias
    than one run could."""
    for results in runs:
        assert_agrees(results, truth)
    for key, (value, uncertainty) in truth.items():
        estimates, errors = np.transpose([reported(results)[key] for results in runs])
        error = np.hypot(np.linalg.norm(errors) / len(runs), uncertainty)
        assert abs(estimates.mean() - value) <= 3 * error, key


@pytest.mark.parametrize(("estimator", "tolerance"), [("adaptive", 0.05), ("smoothed", 0.01)])
@pytest.mark.parametrize("name", cases.SHIPPED)
def test_every_figure_with_closed_forms(solve, name, estimator, tolerance):
    results = solve(name, method(estimator=estimator, exposure="closed_form", tolerance=tolerance))
    assert results.run["estimator"] == estimator
    assert_agrees(results, cases.truth(name), errors=3)


@pytest.mark.parametrize(("estimator", "tolerance"), [("adaptive", 0.07), ("smoothed", 0.02)])
@pytest.mark.parametrize("name", cases.SHIPPED)
def test_every_figure_with_simulated_exposure(solve, name, estimator, tolerance):
    # A collateralised exposure is a small difference of two noisy values, and far more costly.
    tolerance, seeds = (0.07, [1]) if name == "collateral" else (tolerance, [1, 2, 3])
    keys = method(estimator=estimator, exposure="simulated", tune_inner=True, tolerance=tolerance)
    runs = [solve(name, keys | method(seed=seed)) for seed in seeds]
    assert_agree_together(runs, cases.truth(name))


@pytest.mark.parametrize("name", ["paper", "forward", "distressed"])
def test_the_probability_by_the_papers_own_constants(solve, name):
    keys = method(estimator="adaptive", exposure="simulated", tolerance=0.1)
    truth = without_quantiles(cases.truth(name))
    assert_agrees(solve(name, keys | {"risk.confidence": []}), truth, errors=3)


@pytest.mark.parametrize("name", ["paper", "forward", "distressed"])
def test_a_tight_tolerance_shows_no_bias(solve, name):
    assert_agrees(solve(name, method(tolerance=0.002)), cases.truth(name), errors=3)


@pytest.mark.parametrize(("estimator", "gamma"), [("mlmc", 1), ("mlmc", 2), ("nested_mc", 1)])
def test_the_baseline_estimators(solve, estimator, gamma):
    keys = method(estimator=estimator, gamma=gamma, tolerance=0.03)
    runs = [solve("forward", keys | method(seed=seed)) for seed in (1, 2, 3)]
    assert all(results.run["estimator"] == estimator for results in runs)
    assert_agree_together(runs, cases.truth("forward"))


def test_the_portable_kernels_agree_too(solve):
    results = solve("book", method(exposure="simulated", tolerance=0.04), "--isa", "scalar")
    assert_agrees(results, cases.truth("book"))


def test_todays_cva_by_counterparty(solve):
    figures = loss.solve(cases.case("book"), scenarios=2**4, paths=2**9, repeats=2)
    truth = {key: value for key, value in figures.items() if key[0] == "counterparty"}
    results = solve("book", method(tolerance=0.005))
    assert set(results.counterparties) == {"ALDER", "BIRCH", "CEDAR"} == {at for _, at in truth}
    assert_agrees(results, truth)
    assert all(error < 0.02 * estimate for estimate, error in results.counterparties.values())
    total = sum(value.estimate for value in results.counterparties.values())
    assert total == pytest.approx(results.today["cva"].estimate, rel=1e-9)


@pytest.mark.parametrize("name", ["paper", "forward", "hump"])
def test_the_tail_curve(solve, name):
    case, rng = cases.case(name), np.random.default_rng(0)
    losses = np.sort(sum(loss.sample_losses(case, 2**18, 2**10, rng)[0].values()))
    results = solve(case, method(estimator="smoothed", tolerance=0.01))
    grid = np.array(list(results.tail))
    estimates, errors = np.array(list(results.tail.values())).T
    truth = 1 - np.searchsorted(losses, grid) / len(losses)

    assert np.all(np.diff(grid) > 0)
    assert np.all(np.diff(estimates) <= 0)
    assert truth[0] > 0.3
    assert truth[-1] < 0.005
    # Sobol points beat independent ones by more than this factor.
    uncertainty = np.sqrt((truth * (1 - truth) + 1e-4) / len(losses)) / 3
    assert np.all(np.abs(estimates - truth) <= ERRORS * np.hypot(errors, uncertainty))
    assert np.all((errors < 0.05 * truth)[truth > 0.01])
