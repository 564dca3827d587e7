"""A small version of the study over seeds."""

import sys

import numpy as np
import pytest

import harness
from agreement import method
from oracle import cases


@pytest.mark.parametrize(("estimator", "tolerance"), [("adaptive", 0.1), ("smoothed", 0.03)])
def test_reported_errors_match_the_true_ones(estimator, tolerance):
    study = harness.ROOT / "scripts" / "error_study.py"
    options = ("--seeds", 40, "--jobs", 1, "--estimator", estimator, "--tolerance", tolerance)
    done = harness.cvarisk(study, "forward", *options, program=sys.executable)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count(" ok") == 6


def typical_misses(solve, name, settings, **options):
    """The root mean square over seeds of a figure's miss in its own errors, at its worst level."""
    settings = settings | {"risk.thresholds": []}
    runs = [
        solve(cases.case(name), settings | {"method.seed": seed}, **options).figures()
        for seed in range(1, 81)
    ]
    worst = {}
    for (figure, at), (value, _) in cases.truth(name).items():
        if figure in ("var", "es"):
            misses = [(run[figure, at].estimate - value) / run[figure, at].error for run in runs]
            worst[figure] = max(worst.get(figure, 0), np.sqrt(np.mean(np.square(misses))))
    return worst


def test_a_loose_tolerance_does_not_stop_before_the_tail_is_resolved(solve):
    misses = typical_misses(solve, "far_tail", method(estimator="adaptive", tolerance=0.3))
    assert misses["var"] < 1.3
    assert misses["es"] < 1.3


def test_var_from_a_noisy_tail_has_a_wide_error(solve):
    """A study stops at a set size, as a run may at its time limit."""
    settings = method(estimator="adaptive", study_levels=3, study_samples=1000)
    assert typical_misses(solve, "forward", settings, command="levels")["var"] < 1.3
