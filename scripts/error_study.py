#!/usr/bin/env python3
"""Are the reported errors honest? Runs each case over many seeds and holds every figure against
its true value. The true RMS error must be 0.4 to 1.2 of the mean reported one, and 90% of results
must lie within 2 errors. Those bounds are for 100 seeds; fewer get proportionately more room.

Where a book has many names, their figures of one kind are judged together, each miss in units of
its own error. A run that does not converge within --max-time fails its case. With --breakdown the
figures are the sensitivities and exposure profiles instead, likewise judged by kind.

Run it with .venv/bin/python, which scripts/test makes. The exit status is 1 if a figure fails.
"""

import argparse
import math
import os
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import yaml

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "e2e")]

import agreement  # noqa: E402
import harness  # noqa: E402
from oracle import black_books, breakdowns, cases  # noqa: E402

PLAIN_CASES = ("paper", "forward", "distressed", "swap", "fx_forward", *cases.AWKWARD)
PLAIN_ESTIMATORS = ("adaptive", "smoothed")
OTHER_CASES = ("simulated", "collateral", "asian_call", "book", "hedged", *black_books.NAMES)
TOLERANCES = {"smoothed": 0.01, "auto": 0.02}
NORMAL_SHARE = math.erf(math.sqrt(2))  # within 2 standard deviations
MOST_NAMES = 5  # that get rows of their own

Key = tuple[str, Any]
Truth = dict[Key, tuple[float, float]]


class Miss(NamedTuple):
    size: float
    error: float  # as reported
    uncertainty: float  # of the true value


def case_and_truth(name: str) -> tuple[dict[str, Any], Truth]:
    if name in black_books.NAMES:
        case = black_books.case(name)
        return case, black_books.truth(case)
    if name == "simulated":
        case = cases.case("forward") | {"method": {"exposure": "simulated"}}
        return case, cases.truth("forward")
    return cases.case(name), cases.truth(name)


def breakdown_and_truth(name: str) -> tuple[dict[str, Any], Truth]:
    return breakdowns.case(name), breakdowns.truth(name)


def judge(misses: list[Miss], seeds: int) -> tuple[bool, str]:
    """Whether one figure's estimates and errors pass, and its part of a row."""
    reported = fmean(miss.error for miss in misses)
    # The true value has an error of its own, which shifts every miss alike.
    errors = [math.hypot(miss.error, 2 * miss.uncertainty) for miss in misses]
    is_resolved = reported > 4 * fmean(miss.uncertainty for miss in misses)
    unit = (reported if is_resolved else fmean(errors)) or sys.float_info.min
    ratio = math.sqrt(fmean(miss.size**2 for miss in misses)) / unit
    share = fmean(abs(miss.size) <= 2 * error for miss, error in zip(misses, errors, strict=True))
    bias = fmean(miss.size for miss in misses) / unit

    room = math.sqrt(max(100 / seeds, 1))
    passed = (
        0.5 - 0.1 * room if is_resolved else 0
    ) <= ratio <= 1 + 0.2 * room and share >= 0.9 - (NORMAL_SHARE - 0.9) * (room - 1)
    verdict = "ok" if passed else "FAILED"
    note = "" if is_resolved else " (finer than the true value is known)"
    return passed, f"{ratio:7.2f} {share:9.0%} {bias:6.2f}  {verdict}{note}"


def misses_by_row(runs: list[dict[Key, Any]], truth: Truth) -> dict[str, list[Miss]]:
    has_many_names = sum(figure == "counterparty" for figure, _ in truth) > MOST_NAMES
    rows: dict[str, list[Miss]] = defaultdict(list)
    for (figure, at), (value, uncertainty) in truth.items():
        misses = [Miss(run[figure, at][0] - value, run[figure, at][1], uncertainty) for run in runs]
        label = f"{figure} {at:g}" if isinstance(at, float) else f"{figure} {at or ''}"
        kind = figure.partition(":")[0]
        if kind in breakdowns.KINDS and not any(miss.size for miss in misses):
            continue  # an exact 0 would flatter the rest
        if kind in breakdowns.KINDS or (has_many_names and kind in ("counterparty", "es_of")):
            unit = fmean(miss.error for miss in misses) or abs(value) / 100 or 1
            misses = [Miss(*(part / unit for part in miss)) for miss in misses]
            label = {"counterparty": "counterparties", "es_of": f"contributions {at}"}.get(
                kind, kind
            )
        rows[label] += misses
    return rows


def run_seeds(case: dict[str, Any], settings: dict[str, Any], options: argparse.Namespace) -> Any:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(options.jobs) as pool:
        path = harness.write_case(Path(folder, "case.yaml"), case)

        def run(seed: int) -> Any:
            output = Path(folder, f"{seed}.h5")
            words = harness.set_options(settings | {"method.seed": seed})
            done = harness.cvarisk(
                "run", path, "-o", output, "--max-time", options.max_time, *words, timeout=None
            )
            if not output.exists():
                sys.exit(done.stderr)
            return harness.read_results(output)

        return list(pool.map(run, range(1, options.seeds + 1)))


def study(name: str, options: argparse.Namespace) -> bool:
    case, truth = breakdown_and_truth(name) if options.breakdown else case_and_truth(name)
    all_passed = True
    is_plain = name in PLAIN_CASES and not options.breakdown
    for estimator in options.estimator or (PLAIN_ESTIMATORS if is_plain else ["auto"]):
        tolerance = options.tolerance or TOLERANCES.get(estimator, 0.05)
        settings = {"method.estimator": estimator, "method.tolerance": tolerance}
        runs = run_seeds(case, settings | dict(options.set), options)
        converged = [agreement.reported(run) for run in runs if run.status == "converged"]
        slowest = max(run.run["seconds"] for run in runs)
        all_passed &= len(converged) == len(runs)
        print(
            f"{name:14} {estimator:10} {len(converged)} of {len(runs)} converged, the slowest in "
            f"{slowest:.2g} s{'' if len(converged) == len(runs) else '  FAILED'}"
        )
        for label, misses in misses_by_row(converged, truth).items() if converged else ():
            passed, row = judge(misses, len(converged))
            print(f"{name:14} {estimator:10} {label:20} {row}", flush=True)
            all_passed &= passed
    return all_passed


def setting(text: str) -> tuple[str, Any]:
    key, value = text.split("=", 1)
    return key, yaml.safe_load(value)


def main() -> int:
    known = dict.fromkeys([*cases.SHIPPED, *cases.KNOWN_RATES, *cases.extra_cases(), *OTHER_CASES])
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=", ".join(known))
    parser.add_argument("--breakdown", action="store_true", help=", ".join(breakdowns.NAMES))
    parser.add_argument(
        "--estimator", action="append", help="default: adaptive and smoothed, or auto on dear cases"
    )
    parser.add_argument(
        "--tolerance", type=float, help="default: 0.01 smoothed, 0.02 auto, or 0.05"
    )
    parser.add_argument("--max-time", default="10min", help="for each run")
    parser.add_argument("--set", action="append", type=setting, default=[], metavar="KEY=VALUE")
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    options = parser.parse_args()
    if unknown := set(options.cases) - set(breakdowns.NAMES if options.breakdown else known):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    if options.seeds < 2 or options.jobs < 1:
        parser.error("--seeds must be at least 2, and --jobs at least 1")

    print(f"{'case':14} {'estimator':10} {'figure':20} {'RMS/err':7} {'within 2':>9} {'bias':>6}")
    usual = breakdowns.NAMES if options.breakdown else PLAIN_CASES + OTHER_CASES
    passed = [study(name, options) for name in options.cases or usual]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
