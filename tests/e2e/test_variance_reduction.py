"""Each technique may change the noise, but never the mean."""

import pytest

from agreement import assert_agrees, method
from oracle import cases

CONTROLS = ["credit_control", "delta_control", "antithetic_pair", "importance_sampling"]
SWITCHES = [*CONTROLS, "stratify", "tune_inner"]


def run(solve, estimator, tolerance, **keys):
    return solve(
        "distressed", method(estimator=estimator, exposure="simulated", tolerance=tolerance, **keys)
    )


@pytest.mark.parametrize("switch", SWITCHES)
def test_smoothed_without(solve, switch):
    results = run(solve, "smoothed", 0.02, **{switch: False})
    assert_agrees(results, cases.truth("distressed"))
    assert results.probability != run(solve, "smoothed", 0.02, **{switch: True}).probability


@pytest.mark.parametrize("switch", ["change_of_measure", *CONTROLS])
def test_adaptive_without(solve, switch):
    assert_agrees(run(solve, "adaptive", 0.05, **{switch: False}), cases.truth("distressed"))


@pytest.mark.parametrize("switch", ["stratify", "tune_inner"])
def test_adaptive_with(solve, switch):
    assert_agrees(run(solve, "adaptive", 0.05, **{switch: True}), cases.truth("distressed"))


def test_adaptive_without_any(solve):
    off = dict.fromkeys(["change_of_measure", *SWITCHES], False)
    assert_agrees(run(solve, "adaptive", 0.05, **off), cases.truth("distressed"))


def test_adaptive_with_a_constant_sigma(solve):
    assert_agrees(run(solve, "adaptive", 0.05, sigma=3000), cases.truth("distressed"))
