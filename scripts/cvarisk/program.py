"""Finds the cvarisk program, and starts it."""

import os
import shutil
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

# Left to itself, Open MPI refuses root, which is who runs a notebook in a container, refuses more
# ranks than cores, and binds runs that are side by side to the same cores.
_OPEN_MPI_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}


class ProgramNotFoundError(RuntimeError):
    """The program, or MPI's launcher, is not installed."""


def _build_note(name: str) -> str:
    """What the build left beside the package, if anything."""
    note = _PACKAGE / name
    return note.read_text().strip() if note.exists() else ""


def _candidates() -> Iterator[str]:
    yield str(_PACKAGE.parents[1] / "build" / "cvarisk")  # of the checkout that this may be in
    for installed in metadata.distributions(name="cvarisk", path=[str(_PACKAGE.parent)]):
        yield from (str(file.locate()) for file in installed.files or () if file.name == "cvarisk")
    yield str(_PACKAGE.parent / "bin" / "cvarisk")  # as pip install --target leaves it
    yield "cvarisk"


def find_program() -> str:
    """The one that CVARISK names; else the one that came with this package; else that on PATH."""
    named = os.environ.get("CVARISK")
    for candidate in [named] if named else _candidates():
        if found := shutil.which(candidate):
            return str(Path(found).absolute())
    if named:
        raise ProgramNotFoundError(f"CVARISK is set to {named!r}, which is not a program")
    obstacle = _build_note("obstacle.txt")
    cause = f"pip could not build it ({obstacle})" if obstacle else "it is not on PATH"
    raise ProgramNotFoundError(
        f"the cvarisk program is not installed: {cause}. It needs a C compiler, MPI and HDF5 "
        "(docs/install.md). With those, install this package again with pip's --force-reinstall "
        "and --no-cache-dir; or set CVARISK to the path of a program that you have built"
    )


def launch_words(ranks: int, launcher: Sequence[str] | None) -> list[str]:
    """The start of a command that runs the program on so many ranks."""
    if isinstance(ranks, bool) or int(ranks) != ranks or ranks < 1:
        raise ValueError(f"ranks must be a whole number from 1, and not {ranks!r}")
    program = find_program()
    if launcher is None and ranks == 1:
        return [program]
    if isinstance(launcher, str):
        raise TypeError("launcher must be a list of words, such as ['srun', '--mpi=pmix']")
    choices = launcher[:1] if launcher else [_build_note("launcher.txt"), "mpiexec", "mpirun"]
    found = next(filter(None, map(shutil.which, choices)), None)
    if not found:
        raise ProgramNotFoundError(f"{choices[-1]} is not on PATH, and ranks={ranks} needs it")
    return [found, *(launcher or ())[1:], "-n", str(int(ranks)), program]


def launch_environment(folder: Path) -> dict[str, str]:
    """The user's own settings win. The folder is the run's alone."""
    defaults = _OPEN_MPI_DEFAULTS.copy()
    if "SLURM_JOB_ID" not in os.environ:
        # A run that ends removes the usual session folder from under one that is starting.
        defaults["OMPI_MCA_orte_tmpdir_base"] = str(folder)
        if not shutil.which("ssh"):
            defaults["OMPI_MCA_plm_rsh_agent"] = "false"  # it is looked for, though never used
    return defaults | dict(os.environ)
