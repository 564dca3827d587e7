"""A small version of the study over seeds."""

import sys

import pytest

import harness


@pytest.mark.parametrize(("estimator", "tolerance"), [("adaptive", 0.1), ("smoothed", 0.03)])
def test_reported_errors_match_the_true_ones(estimator, tolerance):
    study = harness.ROOT / "scripts" / "error_study.py"
    options = ("--seeds", 40, "--jobs", 1, "--estimator", estimator, "--tolerance", tolerance)
    done = harness.cvarisk(study, "forward", *options, program=sys.executable)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count(" ok") == 6
