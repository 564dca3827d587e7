#!/usr/bin/env python3
"""Times whole runs, in draws: what one normal takes from scalar Philox and libm, measured just
before and after each run. Run it on an idle machine, with .venv/bin/python, which scripts/test
makes. The exit status is 1 if a measured figure misses its target.
"""

import argparse
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median
from typing import Any

import make_book
import ore_peer
from synthetic import bank

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "e2e")]

import harness  # noqa: E402
from oracle import cases  # noqa: E402

BUILD = harness.PROGRAM.parent
PAPER = harness.CASES / "paper.yaml"
SIMULATED_PROBABILITY = {"method.exposure": "simulated", "risk.confidence": []}
AS_IN_THE_PAPER = SIMULATED_PROBABILITY | {"method.estimator": "adaptive"}
HUNDRED_SWAPS = harness.DATA / "hundred_swaps.yaml"
TODAY_ONLY: dict[str, Any] = {"risk.confidence": []}
EXTENSIONS = ("cev", "basket", "asian_call", "lookback_call")


@dataclass
class Cost:
    seconds: float
    draws: float
    inner_samples: int
    megabytes: float
    process_seconds: float  # of CPU, with MPI's start


@dataclass
class Figure:
    name: str
    value: float | None  # None if this processor cannot measure it
    most: float | None = None
    least: float | None = None

    def misses(self) -> bool:
        if self.value is None:
            return False
        return not (self.least or 0) <= self.value <= (self.most or self.value)

    def __str__(self) -> str:
        target = f"<= {self.most:g}" if self.most else f">= {self.least:g}" if self.least else ""
        if self.value is None:
            return f"{self.name:<62}{'-':>9}  {target:<11}NOT MEASURED on this processor"
        return f"{self.name:<62}{self.value:>9.3g}  {target:<11}{'MISSED' if self.misses() else ''}"


def time_draw() -> float:
    return float(subprocess.check_output(BUILD / "time_draw"))


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder = folder
        self.repeats = repeats
        self.output = folder / "results.h5"

    def run_once(
        self, case: Path, settings: dict[str, Any], *flags: str, ranks: int | None
    ) -> Cost:
        arguments = ("run", case, "-o", self.output, "--force", "--quiet", *flags)
        before = time_draw()
        process = harness.start(
            *arguments, *harness.set_options(settings), ranks=ranks, stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"{case} did not converge: {process.stderr.read()}")
        run = harness.read_results(self.output).run
        draws = run["seconds"] / ((before + time_draw()) / 2)
        megabytes, cpu = usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime
        return Cost(run["seconds"], draws, run["inner_samples"], megabytes, cpu)

    def run(
        self, case: Path, settings: dict[str, Any], *flags: str, ranks: int | None = None
    ) -> Cost:
        """The run of median cost. Repeats draw the same samples."""
        costs = [self.run_once(case, settings, *flags, ranks=ranks) for _ in range(self.repeats)]
        return sorted(costs, key=lambda cost: cost.draws)[len(costs) // 2]


def inner_samples(bench: Bench) -> Iterator[Figure]:
    """Pooled over seeds, since one sample at the deepest level can be a tenth of a run's cost."""
    settings = AS_IN_THE_PAPER | {"method.tolerance": 0.06}
    flags = Path("/proc/cpuinfo").read_text().split()
    for isa, flag, most in (("avx512", "avx512dq", 2.5), ("avx2", "avx2", 8), ("scalar", "", None)):
        name = f"paper's estimator, {isa}: draws an inner sample"
        if flag and flag not in flags:
            yield Figure(name, None, most)
            continue
        costs = [
            bench.run_once(PAPER, settings | {"method.seed": seed}, "--isa", isa, ranks=None)
            for seed in range(1, 3 * bench.repeats + 1)
        ]
        draws = sum(cost.draws for cost in costs)
        yield Figure(name, draws / sum(cost.inner_samples for cost in costs), most)


def ranks_and_memory(bench: Bench) -> Iterator[Figure]:
    # The short run shows fixed costs; the long one averages out a shared host's changes of pace.
    for tolerance in (0.03, 0.015):
        settings = AS_IN_THE_PAPER | {"method.tolerance": tolerance}
        pairs = [
            [bench.run_once(PAPER, settings, ranks=n) for n in (1, 2)] for _ in range(bench.repeats)
        ]
        yield Figure(
            f"paper's estimator at {tolerance:.1%}: speed of two ranks over one",
            median(one.seconds / two.seconds for one, two in pairs),
            least=1.8,
        )
    for tolerance in (0.2, 0.03):
        cost = bench.run_once(PAPER, AS_IN_THE_PAPER | {"method.tolerance": tolerance}, ranks=None)
        yield Figure(f"paper's estimator at {tolerance:.0%}: MB a rank", cost.megabytes, 100)


def whole_runs(bench: Bench) -> Iterator[Figure]:
    runs: tuple[tuple[str, Path, dict[str, Any], float, float], ...] = (
        ("paper, probability, simulated", PAPER, SIMULATED_PROBABILITY, 0.002, 2.5e8),
        ("paper, all figures", PAPER, {}, 0.001, 1e8),
        ("forward, all figures", harness.CASES / "forward.yaml", {}, 0.002, 1e8),
    )
    for name, case, settings, tolerance, most in runs:
        cost = bench.run(case, settings | {"method.tolerance": tolerance})
        yield Figure(f"{name}, at {tolerance:.1%}: draws", cost.draws, most)


def books(bench: Bench) -> Iterator[Figure]:
    costs = []
    for trades in (10_000, 100_000):
        folder = bench.folder / str(trades)
        make_book.write_book(folder, counterparties=1000, trades=trades, assets=50, seed=1)
        costs.append(bench.run(folder / "book.yaml", {}))
    small, large = costs
    yield Figure("1,000 counterparties, 10,000 trades, 50 assets, at 1%: draws", small.draws, 1e9)
    yield Figure("the same: MB a rank", small.megabytes, 500)
    yield Figure("ten times the trades: ratio of times", large.draws / small.draws, 10)
    yield Figure("ten times the trades: ratio of memory", large.megabytes / small.megabytes, 10)


def extensions(bench: Bench) -> Iterator[Figure]:
    for name in ("collateral", "bilateral", *EXTENSIONS):
        case = harness.write_case(bench.folder / "case.yaml", cases.case(name))
        yield Figure(f"{name}, at 1%: draws", bench.run(case, {"method.tolerance": 0.01}).draws)


def one_set_of_swaps(path: Path, count: int) -> Path:
    """Each has dates and fixings of its own."""
    rng, euro = random.Random(1), bank.CURRENCIES[1]
    party = bank.Counterparty("C0", 1, 1e7, [], [euro], [], long_share=0.5)
    case = cases.case("hundred_swaps") | {"as_of": bank.TODAY}
    case["market"]["indices"] = [{"name": "EUR6M", "currency": "EUR", "curve": 0.031}]
    case["counterparties"] = case["counterparties"][:1]
    case["trades"] = str(path.with_suffix(".csv"))
    make_book.write_table(path.with_suffix(".csv"), bank.swap_rows(rng, party, count))
    harness.write_case(path, case)
    return path


def swaps(bench: Bench) -> Iterator[Figure]:
    today = bench.run(HUNDRED_SWAPS, TODAY_ONLY | {"method.tolerance": 0.006})
    yield Figure("hundred_swaps, today's CVA, at 0.6%: draws", today.draws, 5e6)
    tail = bench.run(HUNDRED_SWAPS, {"method.tolerance": 0.01})
    yield Figure("hundred_swaps, VaR and ES, at 1%: draws", tail.draws, 3e7)
    # The tolerance is tight so that reading the trades counts for little.
    sets = (one_set_of_swaps(bench.folder / f"{count}.yaml", count) for count in (50, 5000))
    costs = (bench.run(case, {"method.tolerance": 0.002}) for case in sets)
    few, many = (cost.draws / cost.inner_samples for cost in costs)
    yield Figure("a set of 5,000 swaps over one of 50: an inner sample", many / few, 3)


def ore(bench: Bench) -> Iterator[Figure]:
    """Today's CVA of hundred_swaps. Our tolerance is tightened until our true error is no larger
    than ORE's: each is the root mean square, over seeds, of the miss from the known answer."""
    python, case = ore_peer.install(BUILD / "ore"), cases.case("hundred_swaps")
    truth = cases.truth("hundred_swaps")["cva0", None].value

    def true_error(values: list[float]) -> float:
        return math.sqrt(fmean((value / truth - 1) ** 2 for value in values))

    seeds = range(1, 4 * bench.repeats + 1)
    theirs = [ore_peer.run(python, case, bench.folder / f"ore{seed}", seed) for seed in seeds]
    tolerance = their_error = true_error([run.cva for run in theirs])
    while True:
        costs, values = [], []
        for seed in range(1, 10 * bench.repeats + 1):
            settings = TODAY_ONLY | {"method.tolerance": tolerance, "method.seed": seed}
            costs.append(bench.run_once(HUNDRED_SWAPS, settings, ranks=None))
            values.append(harness.read_results(bench.output).today["cva"].estimate)
        if true_error(values) <= their_error:
            break
        if tolerance < their_error / 4:
            sys.exit("cvarisk does not reach ORE's error")
        tolerance /= 1.1

    their_time, our_time = fmean(r.seconds for r in theirs), fmean(c.seconds for c in costs)
    whole = fmean(r.process_seconds for r in theirs) / fmean(c.process_seconds for c in costs)
    yield Figure(f"ORE {ore_peer.VERSION}, hundred_swaps: true error in %", 100 * their_error)
    yield Figure("cvarisk: true error in %", 100 * true_error(values))
    yield Figure("ORE: seconds, once loaded", their_time)
    yield Figure("cvarisk: seconds, once MPI has started", our_time)
    yield Figure("speed over ORE's", their_time / our_time, least=100)
    yield Figure("the same, by the CPU time of whole processes", whole)


PARTS: dict[str, Callable[[Bench], Iterator[Figure]]] = {
    part.__name__: part
    for part in (inner_samples, ranks_and_memory, whole_runs, books, extensions, swaps, ore)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", nargs="+", choices=PARTS, default=[p for p in PARTS if p != "ore"]
    )
    parser.add_argument("--ore", action="store_true", help="also install ORE from PyPI and time it")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of")
    options = parser.parse_args()
    subprocess.run(["ninja", "--quiet", "-C", BUILD, "cvarisk", "time_draw"], check=True)
    print(f"One draw takes {time_draw() * 1e9:.1f} ns.")
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        for name in dict.fromkeys(options.only + ["ore"] * options.ore):
            for figure in PARTS[name](Bench(Path(folder), options.repeats)):
                print(str(figure).rstrip(), flush=True)
                passed &= not figure.misses()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
