"""The figures do not depend on the number of ranks."""

import re
import shutil
from pathlib import Path

import pytest

import harness
import processes

SMALL = {
    "auto": ("book", {"method.tolerance": 0.01}),
    "adaptive": ("paper", {"method.estimator": "adaptive", "method.tolerance": 0.03}),
}


@pytest.mark.parametrize(("case", "settings"), SMALL.values(), ids=SMALL)
def test_the_same_bits_on_1_2_and_5_ranks(solve, case, settings):
    alone = solve(case, settings)
    for ranks in (2, 5):
        together = solve(case, settings, ranks=ranks)
        assert together.run["ranks"] == ranks
        assert processes.bits(together.path) == processes.bits(alone.path)


def test_the_same_bits_on_64_ranks_with_fewer_chunks_than_ranks(solve):
    alone = solve(*SMALL["adaptive"])
    together = solve(*SMALL["adaptive"], ranks=64)
    assert processes.bits(together.path) == processes.bits(alone.path)
    chunks = processes.chunks_done(together.path)
    assert 0 < min(count for count in chunks if count) < 5
    assert max(chunks) > 64


def test_another_seed_gives_other_bits(solve):
    case, settings = SMALL["auto"]
    one, other = (solve(case, settings | {"method.seed": seed}) for seed in (1, 2))
    assert processes.bits(one.path)["var/estimate"] != processes.bits(other.path)["var/estimate"]


def on_a_worker_without_the_files(*words):
    Path("elsewhere").mkdir(exist_ok=True)
    worker = (":", "-n", 2, "-wdir", Path("elsewhere").resolve(), harness.PROGRAM, *words)
    return harness.cvarisk(*words, *worker, ranks=1, env=processes.NO_DELAY)


def test_workers_parse_each_table_as_the_master_reads_it(solve):
    shutil.copytree(harness.DATA / "spreadsheet", "case")
    words = ("run", "case/book.yaml", "--set", "method.tolerance=0.05")
    assert on_a_worker_without_the_files(*words).returncode == 0
    alone = solve(Path("case/book.yaml"), {"method.tolerance": 0.05})
    assert processes.bits("book.h5") == processes.bits(alone.path)


@pytest.mark.parametrize("name", ["book.yaml", "parties.csv", "trades.csv"])
@pytest.mark.parametrize("content", [None, b"\0", b"[,"], ids=["missing", "binary", "nonsense"])
def test_a_bad_file_gives_the_same_error_as_on_one_rank(name, content):
    shutil.copytree(harness.DATA / "spreadsheet", "case")
    Path("case", name).unlink()
    if content:
        Path("case", name).write_bytes(content)
    alone = harness.cvarisk("run", "case/book.yaml")
    together = on_a_worker_without_the_files("run", "case/book.yaml")
    assert (alone.returncode, together.returncode) == (2, 2)
    assert together.stderr.count(alone.stderr) == 1
    assert "on rank" not in together.stderr


def test_the_replay_sees_the_rounds_that_stats_counts():
    words = (harness.CASES / "book.yaml", "--set", "method.tolerance=0.01")
    stats = harness.cvarisk("run", *words, "--stats").stderr
    assert re.search(r"50% efficiency or better: about [1-9]\d*\n", stats)
    replay = harness.cvarisk(*words, program=harness.PROGRAM.parent / "scripts/replay/replay")
    rounds, gains = (table.splitlines()[2:] for table in replay.stdout.split("\n\n"))
    assert len(rounds) == int(re.search(r"rounds +(\d+)", stats)[1])
    assert sum(int(row.split()[1]) for row in rounds) >= sum(processes.chunks_done("book.h5"))
    assert [row.split()[0] for row in gains[:-1]] == [str(2**power) for power in range(13)]
