"""The scripts in jobs/, as submitted by a user who has installed the program.

This needs the network that tests/slurm/run makes, so its name keeps pytest from collecting it.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import cluster
import pytest

import harness
import processes

JOBS = harness.ROOT / "jobs"
PAPER = harness.CASES / "paper.yaml"
FORWARD = harness.CASES / "forward.yaml"
SMALL = ("--ntasks-per-node=2",)
OFTEN = ("--checkpoint", "0.02s")
ADAPTIVE = {"method.estimator": "adaptive", "method.tolerance": 0.02}


def install(folder):
    """Installs under the folder, and returns the program."""
    command = ["meson", "install", "-C", harness.ROOT / "build", "--no-rebuild", "--quiet"]
    subprocess.run([*command, "--destdir", folder], check=True)
    return next(folder.glob("**/bin/cvarisk"))


@pytest.fixture(scope="session")
def _slurm():
    # Not under tmp_path, since a socket's path must be short.
    with tempfile.TemporaryDirectory(prefix="slurm") as name:
        program = install(Path(name) / "installed")
        environment = os.environ | {
            "PATH": f"{program.parent}:{os.environ['PATH']}:/usr/sbin",
            "OMPI_MCA_pml": "ob1",
            "OMPI_MCA_btl": "self,tcp",
            "OMPI_MCA_btl_tcp_if_include": "lo",
            "OMPI_MCA_oob_tcp_if_include": "lo",
        }
        environment.pop("CVARISK", None)
        with cluster.running(Path(name), environment) as running:
            yield running


@pytest.fixture
def slurm(_slurm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield _slurm
    _slurm.cancel_all()
    for log in sorted(tmp_path.glob("**/*.log")):
        print(f"{log.name}:\n{log.read_text()}")


def direct(case, settings):
    """The bits of the same run, unbroken and without Slurm."""
    return processes.bits(harness.solve(case, Path("direct.h5"), settings, "--force").path)


def outcomes(tasks):
    return [(task["JobState"], task["ExitCode"]) for task in tasks]


def interrupt(slurm, job, output):
    processes.wait_until(Path(output).exists)
    slurm.call("scancel", "--signal=USR1", job)


def test_a_run_on_two_nodes_requeues_itself_and_ends_with_the_unbroken_bits(slurm):
    settings, unbroken = processes.long_run(PAPER, Path("unbroken.h5"), ADAPTIVE)
    job = slurm.submit(*SMALL, JOBS / "run.sbatch", PAPER, *harness.set_options(settings), *OFTEN)
    interrupt(slurm, job, "paper.h5")
    (task,) = slurm.wait(job)
    assert (task["JobState"], task["Restarts"]) == ("COMPLETED", "1")
    assert harness.read_results("paper.h5").run["ranks"] == 4
    assert processes.bits("paper.h5") == processes.bits(unbroken.path)
    log = Path(f"cvarisk-{job}.log").read_text()
    assert re.findall(r"Status: +(\w+)", log) == ["stopped", "converged"]


def test_the_warning_before_the_time_limit_requeues_and_scancel_does_not(slurm):
    options = (*processes.ENDLESS, "--checkpoint", "0.5s")
    small = ("--nodes=1", "--ntasks-per-node=1", "--time=3")
    job = slurm.submit(*small, JOBS / "run.sbatch", PAPER, *options)
    processes.wait_until(lambda: slurm.tasks(job)[0]["Restarts"] == "1", pause=0.2)
    warned = harness.read_results("paper.h5")
    assert warned.status == "stopped"

    slurm.call("scontrol", "update", f"jobid={job}", "TimeLimit=60")
    processes.wait_until(
        lambda: slurm.is_over(job) or harness.read_results("paper.h5").status == "running", 0.2
    )
    slurm.call("scancel", job)
    (task,) = slurm.wait(job)
    assert (task["JobState"], task["Restarts"]) == ("CANCELLED", "1")
    cancelled = harness.read_results("paper.h5")
    assert cancelled.status == "stopped"
    assert cancelled.run["inner_samples"] > warned.run["inner_samples"]


def test_a_bad_case_fails_the_job_without_a_requeue(slurm):
    (task,) = slurm.wait(slurm.submit(*SMALL, JOBS / "run.sbatch", "absent.yaml"))
    assert (task["JobState"], task["ExitCode"], task["Restarts"]) == ("FAILED", "2:0", "0")


def test_one_task_needs_no_pmix(slurm):
    summary = slurm.call("srun", "--ntasks=1", "cvarisk", "run", PAPER)
    assert "converged" in summary


def test_an_array_runs_each_case(slurm):
    settings = {"method.tolerance": 0.02}
    words = (JOBS / "array.sbatch", PAPER, FORWARD, *harness.set_options(settings))
    tasks = slurm.wait(slurm.submit("--array=1-3", *SMALL, *words))
    assert sorted(outcomes(tasks)) == [("COMPLETED", "0:0")] * 2 + [("FAILED", "2:0")]
    for case in (PAPER, FORWARD):
        assert processes.bits(f"{case.stem}.h5") == direct(case, settings)


def test_an_array_runs_each_seed_and_requeues_a_task_alone(slurm):
    seeded = ADAPTIVE | {"method.seed": 8}
    settings, unbroken = processes.long_run(PAPER, Path("unbroken.h5"), seeded)
    del settings["method.seed"]
    words = (JOBS / "array.sbatch", PAPER, *harness.set_options(settings), *OFTEN)
    job = slurm.submit("--array=7,8", *SMALL, *words)
    interrupt(slurm, f"{job}_8", "paper-seed8.h5")
    tasks = slurm.wait(job)
    assert outcomes(tasks) == [("COMPLETED", "0:0")] * 2
    assert {task["ArrayTaskId"]: task["Restarts"] for task in tasks} == {"7": "0", "8": "1"}
    assert processes.bits("paper-seed8.h5") == processes.bits(unbroken.path)
    assert processes.bits("paper-seed7.h5") != processes.bits(unbroken.path)


def test_the_scaling_study_tabulates_each_count_of_ranks(slurm):
    words = (JOBS / "scaling.sbatch", PAPER, "--set", "method.tolerance=0.02")
    job = slurm.submit("--ntasks-per-node=3", *words)
    assert outcomes(slurm.wait(job)) == [("COMPLETED", "0:0")]
    _, *rows = (
        line.split() for line in Path(f"cvarisk-scaling-{job}.log").read_text().splitlines()
    )
    assert [row[0] for row in rows] == ["1", "2", "4", "6"]
    assert rows[0][2:] == ["1.00", "100%"]
    for ranks, seconds, *_ in rows:
        path = f"scaling-{job}/{ranks}.h5"
        run = harness.read_results(path).run
        assert run["ranks"] == int(ranks)
        assert float(seconds) >= run["seconds"] - 0.01
        assert processes.bits(path) == processes.bits(f"scaling-{job}/1.h5")


def test_a_task_of_the_figures_array_does_its_share(slurm, tmp_path):
    variables = f"ALL,PYTHON={sys.executable},PYTHONPATH={harness.ROOT / 'scripts'}"
    place = (f"--chdir={harness.ROOT}", f"--output={tmp_path}/figures.log", f"--export={variables}")
    one_short_run = ("--folder", tmp_path, "--share", 4, 1000)
    job = slurm.submit(
        "--array=0", "--ntasks=2", *place, JOBS / "paper_figures.sbatch", *one_short_run
    )
    assert outcomes(slurm.wait(job)) == [("COMPLETED", "0:0")]
    (path,) = tmp_path.glob("*.h5")
    results = harness.read_results(path)
    assert (results.status, results.run["ranks"]) == ("converged", 2)
