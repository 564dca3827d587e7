#!/usr/bin/env python3
"""Are the reported errors honest? Runs each case over many seeds and holds every figure against
its true value. The true RMS error must be 0.4 to 1.2 of the mean reported one, and 90% of results
must lie within 2 errors. Those bounds are for 100 seeds; fewer get proportionately more room.

Run it with .venv/bin/python, which scripts/test makes. The exit status is 1 if a figure fails.
"""

import argparse
import math
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any

import yaml

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "e2e")]

import harness  # noqa: E402
from oracle import cases  # noqa: E402

DEFAULT_CASES = ("paper", "forward", "distressed", *cases.AWKWARD)
DEFAULT_TOLERANCES = {"adaptive": 0.05, "smoothed": 0.01}
NORMAL_SHARE = math.erf(math.sqrt(2))  # within 2 standard deviations


def judge(values: list[tuple[float, float]], truth: float, uncertainty: float) -> tuple[bool, str]:
    """Whether one figure's estimates and errors pass, and its part of a row."""
    misses = [estimate - truth for estimate, _ in values]
    reported = fmean(error for _, error in values)
    # The true value has an error of its own, which shifts every miss alike.
    errors = [math.hypot(error, 2 * uncertainty) for _, error in values]
    is_resolved = reported > 4 * uncertainty
    unit = reported if is_resolved else fmean(errors)
    ratio = math.sqrt(fmean(miss**2 for miss in misses)) / unit
    share = fmean(abs(miss) <= 2 * error for miss, error in zip(misses, errors, strict=True))

    room = math.sqrt(max(100 / len(values), 1))
    passed = (
        0.5 - 0.1 * room if is_resolved else 0
    ) <= ratio <= 1 + 0.2 * room and share >= 0.9 - (NORMAL_SHARE - 0.9) * (room - 1)
    verdict = "ok" if passed else "FAILED"
    note = "" if is_resolved else " (finer than the true value is known)"
    return passed, f"{ratio:7.2f} {share:9.0%} {fmean(misses) / unit:6.2f}  {verdict}{note}"


def run_seeds(name: str, settings: dict[str, Any], options: argparse.Namespace) -> list[Any]:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(options.jobs) as pool:
        case = harness.write_case(Path(folder, "case.yaml"), cases.case(name))

        def run(seed: int) -> Any:
            output = Path(folder, f"{seed}.h5")
            return harness.solve(case, output, settings | {"method.seed": seed}, timeout=None)

        return list(pool.map(run, range(1, options.seeds + 1)))


def study(name: str, estimator: str, options: argparse.Namespace) -> bool:
    tolerance = options.tolerance or DEFAULT_TOLERANCES.get(estimator, 0.05)
    settings = {"method.estimator": estimator, "method.tolerance": tolerance} | dict(options.set)
    runs = [results.figures() for results in run_seeds(name, settings, options)]
    truth = cases.truth(name)
    all_passed = True
    for figure, at in (key for key in truth if key[0] != "counterparty"):
        passed, row = judge([run[figure, at] for run in runs], *truth[figure, at])
        label = figure if at is None else f"{figure} {at:g}"
        print(f"{name:14} {estimator:10} {label:20} {row}", flush=True)
        all_passed &= passed
    return all_passed


def setting(text: str) -> tuple[str, Any]:
    key, value = text.split("=", 1)
    return key, yaml.safe_load(value)


def main() -> int:
    known = [*cases.SHIPPED, *cases.extra_cases()]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=DEFAULT_CASES, help=", ".join(known))
    parser.add_argument("--estimator", action="append", help="default: adaptive and smoothed")
    parser.add_argument("--tolerance", type=float, help="default: 0.01 for smoothed, else 0.05")
    parser.add_argument("--set", action="append", type=setting, default=[], metavar="KEY=VALUE")
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    options = parser.parse_args()
    if unknown := set(options.cases) - set(known):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    if options.seeds < 2 or options.jobs < 1:
        parser.error("--seeds must be at least 2, and --jobs at least 1")

    print(f"{'case':14} {'estimator':10} {'figure':20} {'RMS/err':7} {'within 2':>9} {'bias':>6}")
    estimators = options.estimator or DEFAULT_TOLERANCES
    passed = [study(name, estimator, options) for name in options.cases for estimator in estimators]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
