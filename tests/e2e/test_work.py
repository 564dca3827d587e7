"""Counted work depends on the case, the seed and the instruction set alone, so unlike time it can
be held to a ceiling."""

from statistics import fmean

import pytest
import yaml

import harness
from agreement import method
from oracle import cases

SIMULATED = method(exposure="simulated") | {"risk.confidence": []}

# The runs of scripts/benchmark.py, with ceilings about 1.4 times their mean work.
CEILINGS = [
    ("paper", SIMULATED | method(estimator="adaptive", tolerance=0.06), 4.5e8),
    ("paper", SIMULATED | method(tolerance=0.002), 3.7e8),
    ("paper", method(tolerance=0.001), 1.8e8),
    ("forward", method(tolerance=0.002), 8e7),
    ("collateral", method(tolerance=0.01), 5.5e8),
    ("bilateral", method(tolerance=0.01), 3.5e7),
    ("cev", method(tolerance=0.01), 7e7),
    ("basket", method(tolerance=0.01), 1e8),
    ("asian_call", method(tolerance=0.01), 1.9e8),
    ("lookback_call", method(tolerance=0.01), 6.2e8),
]

# Each technique, on a case that has the kind of noise which it removes.
TECHNIQUES = [
    ("change_of_measure", "hump", method(estimator="adaptive", tolerance=0.06)),
    ("credit_control", "distressed", method(estimator="adaptive", tolerance=0.03)),
    ("delta_control", "still_spread", method(estimator="adaptive", tolerance=0.02)),
    ("antithetic_pair", "still_spread", method(estimator="adaptive", tolerance=0.02)),
    ("importance_sampling", "paper", method(estimator="smoothed", tolerance=0.02)),
    ("stratify", "forward", method(estimator="smoothed", tolerance=0.01)),
    ("tune_inner", "forward", SIMULATED | method(estimator="smoothed", tolerance=0.04)),
]


def mean_work(solve, name, settings):
    runs = (solve(cases.case(name), settings | method(seed=seed)) for seed in (1, 2, 3))
    return fmean(results.run["work"] for results in runs)


@pytest.mark.parametrize(("name", "settings", "ceiling"), CEILINGS)
def test_a_benchmark_stays_under_its_ceiling(solve, name, settings, ceiling):
    assert mean_work(solve, name, settings) <= ceiling


def test_the_large_book_stays_under_its_ceiling(solve, tmp_path):
    sizes = ("--counterparties", 1000, "--trades", 10_000, "--assets", 50, "--seed", 1)
    script = harness.ROOT / "scripts" / "make_book.py"
    assert harness.cvarisk(*sizes, "book", program=script).returncode == 0
    assert solve(tmp_path / "book" / "book.yaml").run["work"] <= 9e8


@pytest.mark.parametrize(("switch", "name", "settings"), TECHNIQUES)
def test_a_technique_saves_work(solve, switch, name, settings):
    common = settings | {"risk.confidence": []}
    off, on = (mean_work(solve, name, common | method(**{switch: use})) for use in (False, True))
    assert off > 1.4 * on


@pytest.mark.parametrize(("name", "ceiling"), [("all_margined", 2e8), ("mixed", 3.6e8)])
def test_a_hard_book_stays_under_its_ceiling(solve, name, ceiling):
    case = yaml.safe_load(cases.large_text(name))
    assert fmean(solve(case, method(seed=seed)).run["work"] for seed in (1, 2, 3)) <= ceiling


def test_a_threshold_out_of_reach_is_shown_so_with_few_inner_samples(solve):
    """It takes a million scenarios, whatever their noise."""
    settings = {"risk.thresholds": [1e5], "risk.confidence": []}
    assert solve(cases.case("collateral"), settings).run["inner_samples"] < 2.5e7
