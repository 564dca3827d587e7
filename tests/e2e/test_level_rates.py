"""The paper's orders of convergence, measured by `cvarisk levels`."""

import numpy as np
import pytest

from agreement import method


def study(solve, name, threshold, **keys):
    risk = {"risk.thresholds": [threshold], "risk.confidence": []}
    return solve(name, risk | method(study_samples=50000, **keys), command="levels").levels


def rate(levels, column):
    """The fitted power of 2 by which a column grows from one correction to the next."""
    return np.polyfit(levels["level"][1:], np.log2(levels[column][1:]), 1)[0]


@pytest.mark.parametrize(
    ("estimator", "gamma", "last", "variance_rate", "cost_rate"),
    [("adaptive", 1, 5, -1, 1), ("mlmc", 1, 5, -0.5, 1), ("mlmc", 2, 3, -1, 2)],
)
def test_variance_falls_and_cost_grows_as_the_theory_says(
    solve, estimator, gamma, last, variance_rate, cost_rate
):
    # Near the median, most scenarios are close to the threshold, so the variances are sharpest.
    levels = study(solve, "forward", 0, estimator=estimator, gamma=gamma, study_levels=last)
    assert list(levels["level"]) == list(range(last + 1))
    assert rate(levels, "variance") == pytest.approx(variance_rate, rel=0.25)
    assert rate(levels, "inner_samples") == pytest.approx(cost_rate, rel=0.15)
    assert rate(levels, "cost") == pytest.approx(cost_rate, rel=0.25)


@pytest.mark.parametrize("estimator", ["adaptive", "smoothed", "mlmc"])
def test_each_coarse_term_has_the_mean_of_the_fine_term_a_level_down(solve, estimator):
    levels = study(solve, "paper", 5e-4, estimator=estimator, exposure="simulated", study_levels=2)
    coarse = (levels["fine_mean"] - levels["mean"])[1:]
    fine = levels["fine_mean"][:-1]
    margin = 4 * np.sqrt(2 * levels["fine_variance"] / levels["samples"])[:-1]
    assert np.all(np.abs(coarse - fine) < margin)
    assert np.all(margin < 0.2 * fine)
