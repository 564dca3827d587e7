"""Each technique may change the noise, but never the mean."""

import pytest

from agreement import assert_agrees, method, without_quantiles
from oracle import cases

CONTROLS = ["credit_control", "delta_control", "antithetic_pair", "importance_sampling"]
TRUTH = cases.truth("distressed")


@pytest.mark.parametrize("switch", [*CONTROLS, "stratify", "tune_inner"])
def test_smoothed_with_simulated_exposure_without(solve, switch):
    common = method(estimator="smoothed", exposure="simulated", tolerance=0.04)
    off, on = (
        solve("distressed", common | method(**{switch: value}) | {"risk.confidence": []})
        for value in (False, True)
    )
    assert_agrees(off, without_quantiles(TRUTH))
    assert off.probability != on.probability


@pytest.mark.parametrize(
    "keys",
    [
        *({switch: False} for switch in ["change_of_measure", *CONTROLS]),
        dict.fromkeys(["change_of_measure", *CONTROLS], False),
        {"stratify": True},
        {"sigma": 2000},
    ],
    ids="+".join,
)
def test_adaptive_with_closed_forms(solve, keys):
    assert_agrees(solve("distressed", method(estimator="adaptive", tolerance=0.03, **keys)), TRUTH)
