"""Trouble with the results file. tests/run/test_api.c has samples that fail on one rank."""

import os
import resource
import signal
import subprocess
from pathlib import Path

import h5py
import pytest

import harness
import processes

PAPER = harness.CASES / "paper.yaml"
OUTPUT = Path("paper.h5")
QUICK = {"method.tolerance": 0.05}
GO_ON = ("run", PAPER, *processes.ENDLESS, "--resume", "--checkpoint", "0.05s", "--quiet")

# Mounts a disk that holds the file and $1 bytes more, and runs the other arguments there.
ON_A_SMALL_DISK = """
    mkdir disk && mount -t tmpfs -o size=$(($(stat -c %s paper.h5) + $1)) none disk || exit 99
    cp paper.h5 disk && cd disk && shift
    "$@"
    status=$?
    cp -r . ../after
    exit $status
"""


@pytest.fixture
def good_file():
    harness.solve("paper", OUTPUT, QUICK)
    return OUTPUT.read_bytes()


@pytest.mark.parametrize("room", [0, 16384], ids=["at the start", "at a checkpoint"])
def test_a_full_disk_ends_every_rank_and_keeps_the_last_file(good_file, room):
    private = ("--map-root-user", "--mount")
    if subprocess.run(["unshare", *private, "true"], check=False).returncode != 0:
        pytest.skip("this system gives no private mounts")
    launch = ("mpirun", "--bind-to", "none", "-n", 2, harness.PROGRAM, *GO_ON)
    script = ("sh", "-c", ON_A_SMALL_DISK, "sh", room, *launch)
    done = harness.cvarisk(*private, *script, program="unshare", env=processes.NO_DELAY)
    assert done.returncode == 1, done.stderr
    assert done.stderr.count("No space left") == 1
    assert processes.files("after") == [OUTPUT.name]
    assert Path("after", OUTPUT).read_bytes() == good_file


def test_figures_that_cannot_be_saved_are_still_printed(good_file):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(good_file) // 2,) * 2)

    words = ("run", PAPER, *harness.set_options(QUICK), "--force")
    done = harness.cvarisk(*words, preexec_fn=limit_file_size)
    assert done.returncode == 1
    assert "paper.h5: cannot write it: File too large" in done.stderr
    assert "VaR" in done.stdout
    assert processes.files() == [OUTPUT.name]
    assert OUTPUT.read_bytes() == good_file


def test_a_read_only_folder_is_found_before_sampling():
    Path("locked").mkdir(mode=0o555)
    # Permissions bind root too once it has given up this capability.
    as_user = ("setpriv", "--bounding-set=-dac_override") if os.geteuid() == 0 else ()
    words = (harness.PROGRAM, "run", PAPER, *processes.ENDLESS, "--checkpoint", "1d")
    done = harness.cvarisk(*as_user, *words, "-o", "locked/out.h5", program="env")
    assert done.returncode == 2
    assert "locked/out.h5" in done.stderr
    assert "Permission denied" in done.stderr


def test_a_notebook_may_hold_the_file_open(good_file):
    with h5py.File(OUTPUT) as held:
        done = harness.cvarisk(*GO_ON, "--max-time", "0.3s")
        assert done.returncode == 3, done.stderr
        assert held.attrs["status"] == "converged"
        held_samples = held["run"].attrs["inner_samples"]
    assert harness.read_results(OUTPUT).run["inner_samples"] > held_samples


def test_a_second_run_on_one_file_is_refused():
    with processes.running(*GO_ON) as first:
        processes.wait_for_save(first, OUTPUT)
        for option in ("--resume", "--force"):
            second = harness.cvarisk("run", PAPER, option)
            assert second.returncode == 2
            assert "another run" in second.stderr
        first.send_signal(signal.SIGUSR1)
        assert harness.finish(first).returncode == 3
    assert harness.read_results(OUTPUT).status == "stopped"


def test_a_folder_that_is_removed_ends_the_run():
    Path("scratch").mkdir()
    with processes.running(*GO_ON, "-o", "scratch/out.h5") as process:
        processes.wait_for_save(process, "scratch/out.h5")
        Path("scratch").rename("elsewhere")
        done = harness.finish(process)
    assert done.returncode == 1
    assert "out.h5: cannot write it" in done.stderr
