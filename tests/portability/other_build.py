"""The copy that tests/portability/run installs, with MPICH and HDF5 2, beside the usual build.

It must be built first, so this file's name keeps pytest from collecting it.
"""

import os
import signal
import subprocess
from pathlib import Path

import pytest

import cvarisk
import harness
import processes

FOLDER = harness.ROOT / "build-portability"
INSTALLED = FOLDER / "installed"
OTHER = INSTALLED / "bin" / "cvarisk"
MPIEXEC = FOLDER / "software" / "bin" / "mpiexec"
PAPER = harness.CASES / "paper.yaml"
OUTPUT = Path("paper.h5")

ON_TWO_RANKS = {
    "mpich": lambda *words: harness.start("-n", 2, OTHER, *words, program=MPIEXEC),
    "usual": lambda *words: harness.start(*words, ranks=2),
}


@pytest.fixture(autouse=True)
def _work_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("UCX_TLS", "self,sm")  # or MPICH listens on the network too


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    settings = {"method.estimator": "adaptive", "method.tolerance": 0.02}
    return processes.long_run(PAPER, tmp_path_factory.mktemp("long") / OUTPUT, settings)


def test_it_is_built_with_the_loaded_software_and_its_own_small_libraries():
    run = harness.solve("book", OUTPUT, {"method.tolerance": 0.05}, program=OTHER).run
    assert run["mpi_version"].startswith("MPICH")
    assert int(run["hdf5_version"].split(".")[0]) >= 2
    needed = subprocess.check_output(["readelf", "--dynamic", OTHER], text=True)
    assert "libmpi.so" in needed
    assert [name for name in ("libcsv", "libyaml", "libz.") if name in needed] == []
    assert OUTPUT.read_bytes()[8] == 0, "the superblock that cvarisk 1.0.0 can read"
    assert cvarisk.load(OUTPUT).status == "converged"


@pytest.mark.parametrize("case", sorted(path.stem for path in harness.CASES.glob("*.yaml")))
def test_fast_math_in_cflags_changes_no_bit(case):
    settings = {"method.tolerance": 0.05}
    other = harness.solve(case, Path("other.h5"), settings, program=OTHER, timeout=60)
    assert processes.bits(other.path) == processes.bits(harness.solve(case, OUTPUT, settings).path)


@pytest.mark.parametrize(
    ("first", "second"), [("mpich", "mpich"), ("mpich", "usual"), ("usual", "mpich")]
)
def test_a_run_on_two_ranks_is_stopped_resumed_and_shown(first, second, unbroken):
    settings, whole = unbroken
    words = ("run", PAPER, *harness.set_options(settings), "--checkpoint", "0.02s")
    started = ON_TWO_RANKS[first](*words)
    processes.wait_for_save(started, OUTPUT)
    started.send_signal(signal.SIGUSR1)
    assert harness.finish(started).returncode == 3
    for program in (OTHER, harness.PROGRAM):
        assert "stopped" in harness.cvarisk("show", OUTPUT, program=program).stdout

    resumed = harness.finish(ON_TWO_RANKS[second](*words, "--resume"))
    assert resumed.returncode == 0, resumed.stderr
    assert harness.read_results(OUTPUT).run["ranks"] == 2
    assert processes.bits(OUTPUT) == processes.bits(whole.path)
    shown = [harness.cvarisk("show", OUTPUT, "--json", program=p) for p in (OTHER, harness.PROGRAM)]
    assert "converged" in shown[0].stdout
    assert shown[0].stdout == shown[1].stdout


@pytest.mark.parametrize(
    "path", sorted(harness.ROOT.glob("tests/**/*.h5")), ids=lambda path: path.name
)
def test_hdf5_2_reads_the_released_files(path):
    done = harness.cvarisk("show", path, "--json", program=OTHER)
    assert done.returncode == 0, done.stderr
    assert done.stdout == harness.cvarisk("show", path, "--json").stdout


@pytest.mark.parametrize("built_with", ["Open MPI", "MPICH"])
def test_the_other_mpis_launcher_is_one_clear_error(built_with):
    if built_with == "MPICH":
        done = harness.cvarisk("run", PAPER, program=OTHER, ranks=3)
    else:
        done = harness.cvarisk("-n", 3, harness.PROGRAM, "run", PAPER, program=MPIEXEC)
    assert done.returncode == 2, done.stderr
    assert done.stderr.count("started 3 processes") == 1
    assert f"built with {built_with}" in done.stderr
    assert processes.files() == []


def test_the_job_scripts_leave_mpich_to_the_clusters_default():
    assert set(processes.srun_mpi_types(OTHER)) == {"default"}


def test_a_users_program_builds_against_the_installed_library():
    environment = os.environ | {"PKG_CONFIG_PATH": str(INSTALLED / "lib" / "pkgconfig")}
    query = ["pkg-config", "--cflags", "--libs", "cvarisk"]
    flags = subprocess.check_output(query, env=environment, text=True).split()
    sources = [harness.ROOT / "examples" / name for name in ("gaussian.c", "solve.c")]
    subprocess.run(["cc", *sources, *flags, "-lm", "-o", "gaussian"], check=True)
    done = harness.cvarisk("-n", 2, "./gaussian", program=MPIEXEC)
    assert done.returncode == 0, done.stderr
