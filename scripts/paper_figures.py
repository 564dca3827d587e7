#!/usr/bin/env python3
"""Redraws the two figures of arXiv 2301.05886 from real runs, with the smoothed estimator added.

Prints the fitted rates of each estimator's levels, and the adaptive estimator's saving. Finished
runs are kept in the folder and are not repeated.
"""

import argparse
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import cvarisk

ROOT = Path(__file__).resolve().parents[1]
CASE = ROOT / "jobs" / "cases" / "paper.yaml"

COMMON = ("method.exposure=simulated", "risk.confidence=[]")
METHODS = {
    "nested_mc": ("method.estimator=nested_mc",),
    "mlmc1": ("method.estimator=mlmc", "method.gamma=1"),
    "mlmc2": ("method.estimator=mlmc", "method.gamma=2"),
    "adaptive": ("method.estimator=adaptive",),
    "smoothed": ("method.estimator=smoothed",),
}


@dataclass(frozen=True)
class Plan:
    studies: dict[str, tuple[int, int]]  # for each method: its last level, and scenarios a level
    tolerances: dict[str, Sequence[float]]
    seeds: int


TOLERANCES = (0.2, 0.1, 0.05, 0.025, 0.01, 0.005, 0.0025, 0.001, 0.0005, 0.00025)


def down_to(tightest: float) -> list[float]:
    return [tolerance for tolerance in TOLERANCES if tolerance >= tightest]


SHORT = Plan(
    studies={
        "mlmc1": (6, 40_000),
        "mlmc2": (4, 30_000),
        "adaptive": (6, 50_000),
        "smoothed": (6, 10_000),
    },
    tolerances={
        "nested_mc": down_to(0.025),
        "mlmc1": down_to(0.025),
        "mlmc2": down_to(0.05),
        "adaptive": down_to(0.01),
        "smoothed": down_to(0.001),
    },
    seeds=1,
)
LONG = Plan(
    studies={
        "mlmc1": (10, 1_000_000),
        "mlmc2": (6, 1_000_000),
        "adaptive": (10, 1_000_000),
        "smoothed": (10, 200_000),
    },
    tolerances={
        "nested_mc": down_to(0.005),
        "mlmc1": down_to(0.0025),
        "mlmc2": down_to(0.0025),
        "adaptive": down_to(0.001),
        "smoothed": down_to(0.00025),
    },
    seeds=8,
)


@dataclass(frozen=True)
class Job:
    command: str
    file_name: str
    settings: tuple[str, ...]


def list_jobs(plan: Plan) -> list[Job]:
    studies = [
        Job(
            "levels",
            f"{name}-levels-{last}-samples-{samples}.h5",
            (*METHODS[name], f"method.study_levels={last}", f"method.study_samples={samples}"),
        )
        for name, (last, samples) in plan.studies.items()
    ]
    runs = [
        Job(
            "run",
            f"{name}-tolerance-{tolerance}-seed-{seed}.h5",
            (*METHODS[name], f"method.tolerance={tolerance}", f"method.seed={seed}"),
        )
        for name, tolerances in plan.tolerances.items()
        for tolerance in tolerances
        for seed in range(1, plan.seeds + 1)
    ]
    return studies + runs


def is_finished(job: Job, folder: Path) -> bool:
    endings = ("converged", "unconverged") if job.command == "levels" else ("converged",)
    path = folder / job.file_name
    return path.exists() and cvarisk.load(path).status in endings


def run_jobs(jobs: Sequence[Job], folder: Path, program: Sequence[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for number, job in enumerate(jobs, 1):
        if is_finished(job, folder):
            continue
        print(f"[{number}/{len(jobs)}] {job.file_name}", file=sys.stderr)
        options = [word for setting in COMMON + job.settings for word in ("--set", setting)]
        options += ["-o", str(folder / job.file_name), "--resume", "--quiet"]
        command = [*program, job.command, str(CASE), *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"{shlex.join(command)}\nended with status {done.returncode}:\n{done.stderr}")


def rate_table(studies: Sequence[cvarisk.Results]) -> pd.DataFrame:
    return pd.DataFrame(
        [study.rates for study in studies], index=[study.method for study in studies]
    )


def saving_table(runs: Sequence[cvarisk.Results]) -> pd.DataFrame:
    """Each method's work for one error, as a multiple of the adaptive estimator's."""
    table = cvarisk.work_table(runs)
    logs = table.assign(log=np.log(table["work_error2"])).pivot_table(
        "log", index="tolerance", columns="method", sort=False
    )
    ratios = np.exp(logs.sub(logs.pop("adaptive"), axis="index")).dropna(how="all")
    return ratios.sort_index(ascending=False).rename(index=lambda value: f"{100 * value:g}%")


def report(jobs: Sequence[Job], folder: Path) -> None:
    unfinished = [job.file_name for job in jobs if not is_finished(job, folder)]
    if unfinished:
        sys.exit(f"{folder}: {len(unfinished)} runs are not finished, such as {unfinished[0]}")
    studies, runs = (
        [cvarisk.load(folder / job.file_name) for job in jobs if job.command == command]
        for command in ("levels", "run")
    )
    cvarisk.plot_levels(studies).savefig(folder / "levels.png")
    cvarisk.plot_work(runs).savefig(folder / "work.png")

    print("Rates: |mean| ~ 2^(-mean l), variance ~ 2^(-variance l), cost ~ 2^(cost l)")
    print(rate_table(studies).to_string(float_format="%.2f"))
    print("\nAdaptive's saving: work times error^2, over that of adaptive")
    print(saving_table(runs).to_string(float_format="%.3g", na_rep="-"))
    seconds = sum(results.run["seconds"] * results.run["ranks"] for results in studies + runs)
    print(f"\nThe runs took {seconds:.0f} core seconds. Drew levels.png and work.png in {folder}.")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="deeper levels, more runs and seeds")
    parser.add_argument(
        "--folder", type=Path, default=Path("figures"), help="for runs and figures (%(default)s)"
    )
    parser.add_argument(
        "--program",
        type=shlex.split,
        default=[str(ROOT / "build" / "cvarisk")],
        help="how to start the program, such as 'mpirun -n 4 build/cvarisk'",
    )
    step = parser.add_mutually_exclusive_group()
    step.add_argument(
        "--share", type=int, nargs=2, metavar=("I", "N"), help="only do share I (from 0) of N"
    )
    step.add_argument("--draw", action="store_true", help="only draw, from the finished runs")
    arguments = parser.parse_args()
    if arguments.share and not 0 <= arguments.share[0] < arguments.share[1]:
        parser.error("--share needs 0 <= I < N")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    jobs = list_jobs(LONG if arguments.long else SHORT)
    share, shares = arguments.share or (0, 1)
    try:
        if not arguments.draw:
            run_jobs(jobs[share::shares], arguments.folder, arguments.program)
        if not arguments.share:
            report(jobs, arguments.folder)
    except (OSError, cvarisk.ResultsError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
