#!/usr/bin/env python3
"""Are the reported errors honest? Runs each case over many seeds and holds every figure against
its true value. The true RMS error must be 0.4 to 1.2 of the mean reported one, and 90% of results
must lie within 2 errors. Those bounds are for 100 seeds; fewer get proportionately more room.

The dearest run may take at most three times the median's work. `mixed` has no true values, and is
held against one run of another seed at a fifth of the tolerance.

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
from statistics import fmean, median
from typing import Any, NamedTuple

import yaml

import doc_tables

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "e2e")]

import agreement  # noqa: E402
import harness  # noqa: E402
from oracle import black_books, breakdowns, cases  # noqa: E402

PLAIN_CASES = ("paper", "forward", "distressed", "swap", "fx_forward", *cases.AWKWARD)
PLAIN_ESTIMATORS = ("adaptive", "smoothed")
OTHER_CASES = (
    "simulated",
    "collateral",
    "asian_call",
    "book",
    "hedged",
    "initial_margin",
    "wrong_way",
    "digital",
    "near_barrier",
    "heston",
    "four_exotics",
    "mixed",
    *black_books.NAMES,
)
TOLERANCES = {"smoothed": 0.01, "auto": 0.02}
NORMAL_SHARE = math.erf(math.sqrt(2))  # within 2 standard deviations
MOST_WORK = 3  # of a run, over the median
COLUMNS = ("Case", "Tolerance", "Seeds", "True over reported", "Within 2 errors", "Dearest run")
MOST_NAMES = 5  # that get rows of their own

Key = tuple[str, Any]
Truth = dict[Key, tuple[float, float]]


class Miss(NamedTuple):
    size: float
    error: float  # as reported
    uncertainty: float  # of the true value


class Verdict(NamedTuple):
    ratio: float  # of the true error to the reported one
    share: float  # within 2 errors
    bias: float
    is_resolved: bool
    passed: bool

    def __str__(self) -> str:
        word = "ok" if self.passed else "FAILED"
        note = "" if self.is_resolved else " (finer than the true value is known)"
        return f"{self.ratio:7.2f} {self.share:9.0%} {self.bias:6.2f}  {word}{note}"


def case_and_truth(name: str) -> tuple[dict[str, Any], Truth]:
    if name in black_books.NAMES:
        case = black_books.case(name)
        return case, black_books.truth(case)
    if name == "mixed":
        return yaml.safe_load(cases.large_text(name)), {}
    if name == "simulated":
        case = cases.case("forward") | {"method": {"exposure": "simulated"}}
        return case, cases.truth("forward")
    return cases.case(name), cases.truth(name)


def breakdown_and_truth(name: str) -> tuple[dict[str, Any], Truth]:
    return breakdowns.case(name), breakdowns.truth(name)


def judge(misses: list[Miss], seeds: int) -> Verdict:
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
    return Verdict(ratio, share, bias, is_resolved, passed)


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


def run_seeds(
    case: dict[str, Any], settings: dict[str, Any], seeds: range, options: argparse.Namespace
) -> Any:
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

        return list(pool.map(run, seeds))


def close_run(case: dict[str, Any], tolerance: float, options: argparse.Namespace) -> Truth:
    seed = options.seeds + 1
    (run,) = run_seeds(case, {"method.tolerance": tolerance / 5}, range(seed, seed + 1), options)
    return dict(run.figures())


def summary(verdicts: list[Verdict]) -> list[str]:
    ratios = [verdict.ratio for verdict in verdicts if verdict.is_resolved]
    ratios = ratios or [verdict.ratio for verdict in verdicts]
    share = min(verdict.share for verdict in verdicts)
    return [f"{min(ratios):.2f} to {max(ratios):.2f}", f"{share:.0%}"]


def study_by(name: str, estimator: str, options: argparse.Namespace) -> bool:
    case, truth = breakdown_and_truth(name) if options.breakdown else case_and_truth(name)
    tolerance = options.tolerance or TOLERANCES.get(estimator, 0.05)
    settings = {"method.estimator": estimator, "method.tolerance": tolerance} | dict(options.set)
    runs = run_seeds(case, settings, range(1, options.seeds + 1), options)
    converged = [agreement.reported(run) for run in runs if run.status == "converged"]
    works = [run.run["work"] for run in runs]
    dearest = max(works) / median(works)
    passed = len(converged) == len(runs) and dearest <= MOST_WORK
    print(
        f"{name:14} {estimator:10} {len(converged)} of {len(runs)} converged, the dearest in "
        f"{dearest:.2f} times the median's work{'' if passed else '  FAILED'}"
    )
    if not converged:
        return False
    rows = misses_by_row(converged, truth or close_run(case, tolerance, options))
    verdicts = [judge(misses, len(converged)) for misses in rows.values()]
    for label, verdict in zip(rows, verdicts, strict=True):
        print(f"{name:14} {estimator:10} {label:20} {verdict}", flush=True)
    if options.write:
        title = f"`{name}`, {'further figures' if options.breakdown else estimator}"
        row = [title, f"{100 * tolerance:g}%", str(len(runs)), *summary(verdicts), f"{dearest:.1f}"]
        doc_tables.write("errors", COLUMNS, [row], keep=True)
    return passed and all(verdict.passed for verdict in verdicts)


def study(name: str, options: argparse.Namespace) -> bool:
    is_plain = name in PLAIN_CASES and not options.breakdown
    estimators = options.estimator or (PLAIN_ESTIMATORS if is_plain else ["auto"])
    passed = [study_by(name, estimator, options) for estimator in estimators]
    return all(passed)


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
    parser.add_argument("--write", action="store_true", help="the figures to docs/performance.md")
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
