"""Drives the built program as a user would, and reads what it wrote."""

import atexit
import itertools
import json
import os
import signal
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import h5py
import yaml

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "jobs" / "cases"
DATA = ROOT / "tests" / "data"
PROGRAM = Path(os.environ.get("CVARISK", ROOT / "build" / "cvarisk")).resolve()

# Lets Open MPI start quickly, as root, without ssh, and with more ranks than cores.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
}

# Open MPI removes its session folder as a run ends, which breaks another that is starting in the
# same one. So each gets its own, in here.
_SESSIONS = tempfile.TemporaryDirectory(prefix="mpi-", ignore_cleanup_errors=True)
atexit.register(_SESSIONS.cleanup)

# Only there to end a hang: no test comes near it.
TIMEOUT = 600


def start(*arguments, ranks=None, program=PROGRAM, env=None, **options):
    """Starts the program in a process group of its own: alone, or under mpirun given ranks."""
    launcher = ["mpirun", "--bind-to", "none", "-n", ranks] if ranks else []
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    session = {"OMPI_MCA_orte_tmpdir_base": tempfile.mkdtemp(dir=_SESSIONS.name)}
    return subprocess.Popen(
        [str(word) for word in (*launcher, program, *arguments)],
        env=os.environ | MPI_ENVIRONMENT | session | (env or {}),
        text=True,
        start_new_session=True,
        **(streams | options),
    )


def finish(process, timeout=TIMEOUT):
    """Waits for a started program, and gives its returncode, stdout and stderr."""
    try:
        stdout, stderr = process.communicate(timeout=timeout)
    finally:
        if process.poll() is None:
            _stop(process)
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def _stop(process):
    # TERM first, since mpirun must live long enough to end its ranks.
    process.terminate()
    try:
        process.wait(timeout=5)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def cvarisk(*arguments, timeout=TIMEOUT, **options):
    """Runs the program to its end. The options are those of start."""
    return finish(start(*arguments, **options), timeout)


def set_options(settings):
    """{"method.seed": 2} as ["--set", "method.seed=2"]."""
    pairs = (("--set", f"{key}={json.dumps(value)}") for key, value in settings.items())
    return [word for pair in pairs for word in pair]


def load_case(name):
    """One of jobs/cases, as a dict to change."""
    return yaml.safe_load((CASES / f"{name}.yaml").read_text())


def write_case(path, case):
    path.write_text(yaml.safe_dump(case, sort_keys=False))
    return path


class Value(NamedTuple):
    estimate: float
    error: float


@dataclass
class Results:
    """A results file. Each figure is a dict from its threshold, confidence or name to a Value."""

    path: Path
    status: str
    run: dict
    probability: dict
    var: dict
    es: dict
    tail: dict
    today: dict
    counterparties: dict
    contributions: dict  # by (name, confidence)
    levels: dict
    breakdown: dict  # by (f"{kind}:{factor}", None), and by (f"{expected or pfe}:{name}", time)

    def figures(self):
        """All that the tolerance applies to, by (figure, at); also ("cva0", None) and "dva0"."""
        figures = {(f"{name}0", None): value for name, value in self.today.items()}
        for name in ("probability", "var", "es"):
            figures |= {(name, at): value for at, value in getattr(self, name).items()}
        return figures


def _values(file, group, key, estimate="estimate", error="error"):
    if f"{group}/{key}" not in file:
        return {}
    keys = file[group][key]
    keys = keys.asstr() if h5py.check_string_dtype(keys.dtype) else keys
    columns = (keys, file[group][estimate], file[group][error])
    rows = zip(*(column[()].tolist() for column in columns), strict=True)
    return {at: Value(*value) for at, *value in rows}


def _contributions(file):
    if "contributions" not in file:
        return {}
    group = file["contributions"]
    places = itertools.product(group["name"].asstr()[()], group["confidence"][()].tolist())
    values = map(Value, group["es"][()].ravel().tolist(), group["es_error"][()].ravel().tolist())
    return dict(zip(places, values, strict=True))


def _breakdown(file):
    figures = {}
    if group := file.get("sensitivities"):
        names = (group[key].asstr()[()] for key in ("kind", "factor"))
        for kind, factor, *value in zip(
            *names, group["delta"][()], group["error"][()], strict=True
        ):
            figures[f"{kind}:{factor}", None] = Value(*value)
    for figure in ("expected", "pfe") if (group := file.get("exposure")) else ():
        keys = itertools.product(group["name"].asstr()[()], group["time"][()].tolist())
        columns = (group[key][()].ravel() for key in (figure, f"{figure}_error"))
        for (name, time), *value in zip(keys, *columns, strict=True):
            figures[f"{figure}:{name}", time] = Value(*value)
    return figures


def read_results(path):
    with h5py.File(path) as file:
        today = {name: float(value[()]) for name, value in file.get("today", {}).items()}
        return Results(
            path=Path(path),
            status=file.attrs["status"],
            run=dict(file["run"].attrs),
            probability=_values(file, "probability", "threshold"),
            var=_values(file, "var", "confidence"),
            es=_values(file, "es", "confidence"),
            tail=_values(file, "tail", "loss", "probability"),
            today={k: Value(today[k], today[f"{k}_error"]) for k in ("cva", "dva") if k in today},
            counterparties=_values(file, "counterparties", "name", "cva", "cva_error"),
            contributions=_contributions(file),
            levels={name: column[()] for name, column in file.get("levels", {}).items()},
            breakdown=_breakdown(file),
        )


def solve(case, output, settings=None, *arguments, command="run", status=0, **options):
    """Runs a case (a name in jobs/cases, a path or a dict), checks the exit status, and reads the
    results. `settings` maps dotted keys to values."""
    if isinstance(case, dict):
        case = write_case(output.with_suffix(".yaml"), case)
    elif isinstance(case, str):
        case = CASES / f"{case}.yaml"
    words = (command, case, "-o", output, "--quiet", *set_options(settings or {}), *arguments)
    done = cvarisk(*words, **options)
    assert done.returncode == status, f"exit status {done.returncode}\n{done.stdout}{done.stderr}"
    return read_results(output)
