#!/usr/bin/env python3
"""Times whole runs, in draws: what one normal takes from scalar Philox and libm, measured just
before and after each run. Both are CPU times, and what MPI takes to start is left out.

Run it with .venv/bin/python, which scripts/test makes. The exit status is 1 if a measured figure
misses its target.
"""

import argparse
import math
import os
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median
from time import monotonic, sleep
from typing import Any

import doc_tables
import make_book
import ore_peer
from synthetic import bank

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "e2e")]

import harness  # noqa: E402
from oracle import cases  # noqa: E402

STOPPED = 3  # the exit status
BUILD = harness.PROGRAM.parent
PAPER = harness.CASES / "paper.yaml"
SIMULATED_PROBABILITY = {"method.exposure": "simulated", "risk.confidence": []}
AS_IN_THE_PAPER = SIMULATED_PROBABILITY | {"method.estimator": "adaptive"}
HUNDRED_SWAPS = harness.DATA / "hundred_swaps.yaml"
TODAY_ONLY: dict[str, Any] = {"risk.confidence": []}
TAIL_ONLY = {"risk.thresholds": [], "risk.confidence": [0.99], "method.tolerance": 0.01}

# The most draws that each may take at 1%, if it has a target.
ONE_TRADE = {
    "bilateral": None,
    "collateral": None,
    "two_way": None,
    "swap": None,
    "fx_forward": None,
    "cev": None,
    "basket": None,
    "asian_call": None,
    "lookback_call": None,
    "initial_margin": 1e8,
    "wrong_way": 1e8,
    "digital": 1e8,
    "barrier": 1e8,
    "heston": 3e8,
    "heston_at_zero": 3e8,
}
HARD_BOOKS = {
    "plain": None,
    "mixed": 3e8,
    "all_margined": 7e7,
    "big_set": 7e7,
    "still_spreads": 7e7,
    "far_strikes": 2e8,
    "back_to_back": 1e7,
    "exotic_set": 2e9,
}
# Tolerances at which each takes some tens of seconds.
LONG_RUNS = {
    "plain": 0.0002,
    "mixed": 0.0015,
    "all_margined": 0.0004,
    "still_spreads": 0.001,
    "far_strikes": 0.001,
    "exotic_set": 0.01,
    "hedged": 0.0004,
}


@dataclass
class Cost:
    draws: float
    seconds: float  # of CPU, once MPI has started
    process_seconds: float  # of CPU, in all
    elapsed: float  # by the clock, once MPI has started
    inner_samples: int
    work: float
    megabytes: float
    is_finished: bool


@dataclass
class Figure:
    name: str
    value: float | None  # None if this processor cannot measure it
    most: float | None = None
    least: float | None = None
    is_finished: bool = True

    def misses(self) -> bool:
        if self.value is None:
            return False
        is_within = (self.least or 0) <= self.value <= (self.most or self.value)
        return not (is_within and self.is_finished)

    def shown(self) -> str:
        if self.value is None:
            return "not on this processor"
        form = ".2g" if self.value >= 1e4 else ".0f" if self.value >= 100 else ".3g"
        number = re.sub(r"e\+0?", "e", format(self.value, form))
        return number if self.is_finished else f"unfinished after {number}"

    def __str__(self) -> str:
        target = f"<= {self.most:g}" if self.most else f">= {self.least:g}" if self.least else ""
        return f"{self.name:<72}{self.shown():>9}  {target:<11}{'MISSED' if self.misses() else ''}"


def wait(process: subprocess.Popen[str]) -> tuple[int, float, float]:
    """Its status, CPU seconds and megabytes. The peak that wait4 gives is at least this script's,
    from before the exec, so the peak is read while the process lives."""
    kilobytes = 0
    while peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
        kilobytes = int(peak[1])
        sleep(0.01)
    _, status, usage = os.wait4(process.pid, 0)
    return status, usage.ru_utime + usage.ru_stime, kilobytes / 1024


def time_draw() -> float:
    return float(subprocess.check_output(BUILD / "time_draw"))


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder = folder
        self.repeats = repeats
        self.output = folder / "results.h5"
        # A run of a case that is not there starts MPI, and does nothing else.
        starts = (harness.start("run", folder / "none.yaml") for _ in range(5))
        self.start_seconds = median(wait(process)[1] for process in starts)

    def file_of(self, name: str) -> Path:
        path = self.folder / f"{name}.yaml"
        if name in HARD_BOOKS:
            path.write_text(cases.large_text(name))
        else:
            harness.write_case(path, cases.case(name))
        return path

    def run_once(
        self, case: Path, settings: dict[str, Any], *flags: str, ranks: int | None = None
    ) -> Cost:
        arguments = ("run", case, "-o", self.output, "--force", "--quiet", *flags)
        before = time_draw()
        process = harness.start(
            *arguments, *harness.set_options(settings), ranks=ranks, stdout=subprocess.DEVNULL
        )
        status, cpu, megabytes = wait(process)
        if status != 0 and not (
            "--max-time" in flags and os.waitstatus_to_exitcode(status) == STOPPED
        ):
            sys.exit(f"{case} did not converge: {process.stderr.read()}")
        run = harness.read_results(self.output).run
        seconds = cpu - self.start_seconds
        draws = seconds / ((before + time_draw()) / 2)
        counts = (run["inner_samples"], run["work"])
        return Cost(draws, seconds, cpu, run["seconds"], *counts, megabytes, status == 0)

    def run(self, case: Path, settings: dict[str, Any], *flags: str) -> Cost:
        """The run of median cost. Repeats draw the same samples."""
        costs = [self.run_once(case, settings, *flags)]
        while len(costs) < self.repeats and costs[0].is_finished:
            costs.append(self.run_once(case, settings, *flags))
        return sorted(costs, key=lambda cost: cost.draws)[len(costs) // 2]


def inner_samples(bench: Bench) -> Iterator[Figure]:
    """Pooled over seeds, since one sample at the deepest level can be a tenth of a run's cost."""
    settings = AS_IN_THE_PAPER | {"method.tolerance": 0.06}
    flags = Path("/proc/cpuinfo").read_text().split()
    for isa, flag, most in (("avx512", "avx512dq", 2.5), ("avx2", "avx2", 8), ("scalar", "", None)):
        name = f"With `--isa {isa}`: draws for each inner sample"
        if flag and flag not in flags:
            yield Figure(name, None, most)
            continue
        costs = [
            bench.run_once(PAPER, settings | {"method.seed": seed}, "--isa", isa)
            for seed in range(1, 3 * bench.repeats + 1)
        ]
        draws = sum(cost.draws for cost in costs)
        yield Figure(name, draws / sum(cost.inner_samples for cost in costs), most)


def ranks_and_memory(bench: Bench) -> Iterator[Figure]:
    """The one figure by the clock, so it needs two idle cores."""
    settings = AS_IN_THE_PAPER | {"method.tolerance": 0.015}
    pairs = [
        [bench.run_once(PAPER, settings, ranks=n) for n in (1, 2)] for _ in range(bench.repeats)
    ]
    gain = median(one.elapsed / two.elapsed for one, two in pairs)
    yield Figure("At 1.5%: speed of two ranks over one, by the clock", gain, least=1.8)
    for tolerance in (0.2, 0.03):
        cost = bench.run_once(PAPER, AS_IN_THE_PAPER | {"method.tolerance": tolerance})
        yield Figure(f"At {tolerance:.0%}: MB a rank", cost.megabytes, 100)


def whole_runs(bench: Bench) -> Iterator[Figure]:
    runs: tuple[tuple[str, Path, dict[str, Any], float, float], ...] = (
        (
            "`paper`, probability alone, simulated exposure",
            PAPER,
            SIMULATED_PROBABILITY,
            0.002,
            2.5e8,
        ),
        ("`paper`", PAPER, {}, 0.001, 1e8),
        ("`forward`", harness.CASES / "forward.yaml", {}, 0.002, 1e8),
    )
    for name, case, settings, tolerance, most in runs:
        cost = bench.run(case, settings | {"method.tolerance": tolerance})
        yield Figure(f"{name}, at {tolerance:.1%}: draws", cost.draws, most)
    for name, target in ONE_TRADE.items():
        cost = bench.run(bench.file_of(name), TAIL_ONLY)
        yield Figure(f"`{name}`, VaR and ES, at 1%: draws", cost.draws, target)


def hard_books(bench: Bench) -> Iterator[Figure]:
    for name, most in HARD_BOOKS.items():
        cost = bench.run(bench.file_of(name), {}, "--max-time", "2min")
        yield Figure(f"`{name}`: draws", cost.draws, most, is_finished=cost.is_finished)


def growth_of_work(bench: Bench, name: str, case: Path) -> Figure:
    loose, tight = (bench.run_once(case, {"method.tolerance": t}).work for t in (0.01, 0.001))
    return Figure(f"{name}: work at 0.1% over work at 1%", tight / loose, 100)


def tolerances(bench: Bench) -> Iterator[Figure]:
    for name in ("plain", "mixed"):
        yield growth_of_work(bench, f"`{name}`", bench.file_of(name))


def read_time_left(bench: Bench, name: str, tolerance: float) -> list[float]:
    """Each time left that a run shows, over the truth. Both are in whole seconds, rounded up."""
    words = ("-o", bench.output, "--force", "--progress", "0.5s")
    settings = harness.set_options({"method.tolerance": tolerance})
    process = harness.start(
        "run", bench.file_of(name), *words, *settings, stdout=subprocess.DEVNULL
    )
    lines = [(monotonic(), line) for line in process.stderr]
    end = monotonic()
    if process.wait() != 0:
        sys.exit(f"{name} did not converge")
    found = ((at, re.search(r" (\d+) (s|min)$", line)) for at, line in lines)
    return [
        int(left[1]) * (60 if left[2] == "min" else 1) / math.ceil(end - at)
        for at, left in found
        if left
    ]


def time_left(bench: Bench) -> Iterator[Figure]:
    ratios = [
        ratio
        for name, tolerance in LONG_RUNS.items()
        for ratio in read_time_left(bench, name, tolerance)
    ]
    yield Figure("Readings", len(ratios))
    share = fmean(0.5 <= ratio <= 2 for ratio in ratios)
    yield Figure("Within a factor of two, in %", 100 * share, least=90)


def write_bank(bench: Bench, trades: int) -> Path:
    sizes = {"counterparties": 5000, "trades": trades, "assets": 50, "currencies": 10}
    return make_book.write_book(bench.folder / f"bank{trades}", seed=1, **sizes)


def bank_tolerances(bench: Bench) -> Iterator[Figure]:
    yield growth_of_work(bench, "The bank", write_bank(bench, 200_000))


def tenfold(small: Cost, large: Cost) -> Iterator[Figure]:
    yield Figure("Ten times the trades: ratio of draws", large.draws / small.draws, 10)
    yield Figure("Ten times the trades: ratio of memory", large.megabytes / small.megabytes, 10)


def equity_book(bench: Bench) -> Iterator[Figure]:
    sizes = {"counterparties": 1000, "assets": 50, "seed": 1}
    small, large = (
        bench.run(make_book.write_book(bench.folder / str(trades), trades=trades, **sizes), {})
        for trades in (10_000, 100_000)
    )
    yield Figure("10,000 trades: draws", small.draws, 1e9)
    yield Figure("10,000 trades: MB a rank", small.megabytes, 500)
    yield from tenfold(small, large)


def bank_book(bench: Bench) -> Iterator[Figure]:
    """Its runs are long enough to need no repeats."""
    small, large = (bench.run_once(write_bank(bench, trades), {}) for trades in (20_000, 200_000))
    yield Figure("200,000 trades: draws", large.draws, 2e9)
    yield Figure("200,000 trades: seconds", large.seconds)
    yield Figure("200,000 trades: MB a rank", large.megabytes, 1000)
    yield from tenfold(small, large)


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
    yield Figure("`hundred_swaps`, today's CVA, at 0.6%: draws", today.draws, 5e6)
    tail = bench.run(HUNDRED_SWAPS, {"method.tolerance": 0.01})
    yield Figure("`hundred_swaps`, VaR and ES, at 1%: draws", tail.draws, 3e7)
    # The tolerance is tight so that reading the trades counts for little.
    sets = (one_set_of_swaps(bench.folder / f"{count}.yaml", count) for count in (50, 5000))
    costs = (bench.run(case, {"method.tolerance": 0.002}) for case in sets)
    few, many = (cost.draws / cost.inner_samples for cost in costs)
    yield Figure("A set of 5,000 swaps over one of 50: draws for each inner sample", many / few, 3)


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
            costs.append(bench.run_once(HUNDRED_SWAPS, settings))
            values.append(harness.read_results(bench.output).today["cva"].estimate)
        if true_error(values) <= their_error:
            break
        if tolerance < their_error / 4:
            sys.exit("cvarisk does not reach ORE's error")
        tolerance /= 1.1

    their_time, our_time = fmean(r.seconds for r in theirs), fmean(c.seconds for c in costs)
    whole = fmean(r.process_seconds for r in theirs) / fmean(c.process_seconds for c in costs)
    yield Figure(f"ORE {ore_peer.VERSION}: true error in %", 100 * their_error)
    yield Figure("cvarisk: true error in %", 100 * true_error(values))
    yield Figure("ORE: seconds, once loaded", their_time)
    yield Figure("cvarisk: seconds, once MPI has started", our_time)
    yield Figure("Speed over ORE's", their_time / our_time, least=100)
    yield Figure("The same, with loading and starting", whole)


USUAL = (
    whole_runs,
    swaps,
    hard_books,
    equity_book,
    bank_book,
    tolerances,
    time_left,
    inner_samples,
    ranks_and_memory,
)
PARTS: dict[str, Callable[[Bench], Iterator[Figure]]] = {
    part.__name__: part for part in (*USUAL, bank_tolerances, ore)
}


def machine() -> list[list[str]]:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    cores = str(len(os.sched_getaffinity(0)))
    return [[name[1] if name else "unknown", cores, f"{time_draw() * 1e9:.0f} ns"]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only",
        nargs="+",
        choices=PARTS,
        default=[part.__name__ for part in USUAL],
        help="default: all but ore, and bank_tolerances, which is long",
    )
    parser.add_argument("--ore", action="store_true", help="also install ORE from PyPI and time it")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of")
    parser.add_argument("--write", action="store_true", help="the figures to docs/performance.md")
    options = parser.parse_args()
    subprocess.run(["ninja", "--quiet", "-C", BUILD, "cvarisk", "time_draw"], check=True)
    print(f"One draw takes {time_draw() * 1e9:.1f} ns.")
    if options.write:
        doc_tables.write("machine", ("Processor", "Cores", "A draw"), machine())
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.repeats)
        for name in dict.fromkeys(options.only + ["ore"] * options.ore):
            print(f"\n{name}")
            rows = []
            for figure in PARTS[name](bench):
                print(f"  {figure}".rstrip().replace("`", "'"), flush=True)
                passed &= not figure.misses()
                rows.append([figure.name, figure.shown()])
            if options.write:
                table, is_shared = name.removeprefix("bank_"), name.endswith("tolerances")
                doc_tables.write(
                    table if is_shared else name, ("Measure", "Result"), rows, keep=is_shared
                )
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
