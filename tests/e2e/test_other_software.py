"""What can be tested with the usual build. tests/portability has the rest."""

import shutil
from pathlib import Path

import h5py
import pytest

import cvarisk
import harness
import processes

PAPER = harness.CASES / "paper.yaml"
QUICK = {"method.tolerance": 0.05}
UNDER_HDF5_2 = harness.DATA / "format-1.0-hdf5-2.h5"


def test_a_file_that_the_release_wrote_under_hdf5_2_opens():
    assert UNDER_HDF5_2.read_bytes()[8] == 2, "its superblock's version"
    assert "0.02088  +/- 0.00044" in harness.cvarisk("show", UNDER_HDF5_2).stdout
    probability = cvarisk.load(UNDER_HDF5_2).probability["estimate"]
    assert probability.tolist() == pytest.approx([0.02088], abs=5e-6)
    copy = Path(shutil.copy(UNDER_HDF5_2, "paper.h5"))
    assert harness.solve("paper", copy, QUICK, "--resume").status == "converged"


@pytest.mark.parametrize("byte", [8, 11, 20])
def test_damage_to_a_later_superblock_is_still_seen(byte):
    content = bytearray(UNDER_HDF5_2.read_bytes())
    content[byte] ^= 1
    Path("damaged.h5").write_bytes(content)
    assert "damaged: " in harness.cvarisk("show", "damaged.h5").stderr
    with pytest.raises(cvarisk.ResultsError, match="damaged: "):
        cvarisk.load("damaged.h5")


@pytest.mark.parametrize(
    ("rank", "size"), [("PMI_RANK", "PMI_SIZE"), ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS")]
)
def test_processes_that_mpi_sees_alone_do_not_each_do_the_run(rank, size):
    first = harness.cvarisk("run", PAPER, env={rank: "0", size: "3"})
    assert first.returncode == 2
    assert "started 3 processes that MPI cannot join" in first.stderr
    other = harness.cvarisk("run", PAPER, env={rank: "2", size: "3"})
    assert (other.returncode, other.stdout, other.stderr) == (0, "", "")
    assert processes.files() == []
    harness.solve("paper", Path("one.h5"), QUICK, env={rank: "0", size: "1"})


def test_the_job_scripts_ask_for_pmix_unless_told_otherwise():
    assert set(processes.srun_mpi_types(harness.PROGRAM)) == {"pmix"}
    assert set(processes.srun_mpi_types(harness.PROGRAM, SLURM_MPI_TYPE="pmi2")) == {"pmi2"}


def test_resuming_from_another_family_of_processors_says_that_the_bits_will_differ():
    output = harness.solve("paper", Path("paper.h5"), QUICK, "--isa", "scalar").path
    with h5py.File(output, "r+") as file:
        file["run"].attrs["isa"] = "riscv64"
    done = harness.cvarisk("run", PAPER, *harness.set_options(QUICK), "--resume", "--isa", "scalar")
    assert done.returncode == 0
    assert "was sampled with riscv64" in done.stderr
