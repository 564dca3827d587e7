"""Watching and interrupting a run that is under way, and comparing what runs wrote."""

import contextlib
import os
import resource
import subprocess
import time
from pathlib import Path

import h5py

import harness

# A tolerance that no test can wait for.
ENDLESS = ("--set", "method.tolerance=1e-6", "--set", "method.absolute_tolerance=1e-12")

# Spares the two seconds that mpirun takes to end a job whose status is not 0.
NO_DELAY = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}


def wait_until(condition, pause=0.002):
    deadline = time.monotonic() + harness.TIMEOUT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(pause)


@contextlib.contextmanager
def running(*arguments, **options):
    """harness.start, for a process that must not outlive a failed test."""
    process = harness.start(*arguments, **options)
    try:
        yield process
    finally:
        if process.poll() is None:
            process.terminate()
            harness.finish(process, timeout=10)


def _version(path):
    """Changes whenever the file is replaced."""
    try:
        facts = Path(path).stat()
    except FileNotFoundError:
        return None
    return facts.st_ino, facts.st_mtime_ns


def wait_for_save(process, path):
    seen = _version(path)
    wait_until(lambda: _version(path) != seen or process.poll() is not None)
    assert process.poll() is None, harness.finish(process)


def long_run(case, output, settings):
    """Tightens the tolerance until the run keeps a core busy for a second, so that a test has time
    to interrupt it on any machine. Gives those settings, and the unbroken run's results."""

    def seconds_used():
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime

    while True:
        before = seconds_used()
        results = harness.solve(case, output, settings, "--force")
        if seconds_used() - before >= 1:
            return settings, results
        settings = settings | {"method.tolerance": settings["method.tolerance"] / 1.5}


def rank_pids(mpirun):
    """The processes that this mpirun started, by rank."""
    pids = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            if int(stat.read_bytes().rpartition(b")")[2].split()[1]) == mpirun.pid:
                variables = (stat.parent / "environ").read_bytes()
                rank = variables.partition(b"OMPI_COMM_WORLD_RANK=")[2].partition(b"\0")[0]
                pids[int(rank)] = int(stat.parent.name)
    return [pids[rank] for rank in range(len(pids))]


def bits(path):
    """Every number in a results file that may not depend on ranks or stops."""
    found = {}

    def collect(name, item):
        if isinstance(item, h5py.Dataset) and item.dtype.kind in "iuf":
            found[name] = item[()].tobytes()

    with h5py.File(path) as file:
        file.visititems(collect)
        assert "levels/mean" in found
        counts = {key: file["run"].attrs[key] for key in ("inner_samples", "estimator")}
        return found | counts | {"status": file.attrs["status"]}


def chunks_done(path):
    with h5py.File(path) as file:
        return file["state/plan/done"][()].tolist()


def files(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def srun_mpi_types(program, **variables):
    """The kind of MPI that each job script asks of a mock srun, which it writes in this folder."""
    srun = Path("srun")
    srun.write_text('#!/bin/sh\necho "${SLURM_MPI_TYPE:-default} $*" >>"$CALLS"\nexit 1\n')
    srun.chmod(0o755)
    python = Path("python")  # paper_figures.sbatch has Python start its last argument
    python.write_text("#!/bin/sh\nfor last; do :; done\nexec $last\n")
    python.chmod(0o755)
    calls = Path("calls").resolve()
    calls.write_text("")
    job = ("JOB_ID", "ARRAY_JOB_ID", "ARRAY_TASK_ID", "NTASKS", "JOB_NUM_NODES")
    environment = {f"SLURM_{name}": "1" for name in job} | variables
    environment |= {"CVARISK": str(program), "PYTHON": "./python", "CALLS": str(calls)}
    environment["PATH"] = f"{Path.cwd()}:{os.environ['PATH']}"
    scripts = sorted((harness.ROOT / "jobs").glob("*.sbatch"))
    for script in scripts:
        case = [] if "figures" in script.name else ["a.yaml"]
        subprocess.run(["bash", script, *case], env=environment, capture_output=True)
    lines = calls.read_text().splitlines()
    assert len(lines) == len(scripts)
    assert not any("--mpi" in line for line in lines)
    return [line.split()[0] for line in lines]
