"""The paper's orders of convergence, measured by `cvarisk levels`."""

import numpy as np
import pytest

from agreement import method


def rate(levels, column, first):
    """The fitted power of 2 by which a column grows with each level."""
    return np.polyfit(levels["level"][first:], np.log2(levels[column][first:]), 1)[0]


@pytest.mark.parametrize(
    ("estimator", "gamma", "last", "variance_rate", "cost_rate"),
    [("adaptive", 1, 6, -1, 1), ("mlmc", 1, 7, -0.5, 1), ("mlmc", 2, 4, -1, 2)],
)
def test_variance_falls_and_cost_grows_as_the_theory_says(
    solve, estimator, gamma, last, variance_rate, cost_rate
):
    settings = method(estimator=estimator, gamma=gamma, study_levels=last, study_samples=30000)
    levels = solve("paper", settings | {"risk.confidence": []}, command="levels").levels
    assert list(levels["level"]) == list(range(last + 1))
    assert rate(levels, "variance", first=2) == pytest.approx(variance_rate, rel=0.25)
    assert rate(levels, "cost", first=2) == pytest.approx(cost_rate, rel=0.2)


@pytest.mark.parametrize("estimator", ["adaptive", "smoothed", "mlmc"])
def test_the_corrections_telescope(solve, estimator):
    """Each coarse term has the mean of the fine term one level down."""
    settings = method(
        estimator=estimator, exposure="simulated", study_levels=3, study_samples=100000
    )
    levels = solve("paper", settings | {"risk.confidence": []}, command="levels").levels
    coarse = (levels["fine_mean"] - levels["mean"])[1:]
    noise = levels["fine_variance"][:-1] / levels["samples"][:-1]
    assert np.all(np.abs(coarse - levels["fine_mean"][:-1]) < 4 * np.sqrt(2 * noise))
    # The corrections are far larger than that margin, so wrong ones would show.
    assert abs(levels["mean"][1]) > 2 * np.sqrt(2 * noise[0])
