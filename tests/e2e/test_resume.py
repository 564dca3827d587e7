"""Stopping a run, and going on from its results file."""

import os
import random
import re
import shutil
import signal
import time
from pathlib import Path

import h5py
import pytest

import harness
import processes

PAPER = harness.CASES / "paper.yaml"
OUTPUT = Path("paper.h5")
OFTEN = ("--checkpoint", "0.02s")
QUICK = {"method.tolerance": 0.05}

TOLERANCES = {"auto": 4e-4, "smoothed": 4e-4, "adaptive": 0.02, "mlmc": 0.02, "nested_mc": 0.02}

# The signal, the rank that gets it (None for all, as from Slurm), and the file's status after it.
INTERRUPTIONS = [
    (signal.SIGUSR1, None, {"stopped"}),
    (signal.SIGTERM, None, {"stopped"}),
    (signal.SIGKILL, 1, {"running", "stopped"}),
    (signal.SIGKILL, 0, {"running"}),
]


def samples_saved():
    with h5py.File(OUTPUT) as file:
        return file["run"].attrs["inner_samples"]


def interrupt(words, ranks, samples, delay, number, victim):
    """Sends the signal `delay` seconds after a save that holds that many samples."""
    with processes.running(*words, ranks=ranks, env=processes.NO_DELAY) as process:
        processes.wait_for_save(process, OUTPUT)
        pids = processes.rank_pids(process)
        while samples_saved() < samples:
            processes.wait_for_save(process, OUTPUT)
        time.sleep(delay)
        for pid in pids if victim is None else [pids[victim]]:
            os.kill(pid, number)
        return harness.finish(process)


@pytest.mark.parametrize("estimator", TOLERANCES)
def test_a_run_stopped_in_every_way_ends_with_the_unbroken_bits(estimator):
    settings = {"method.estimator": estimator, "method.tolerance": TOLERANCES[estimator]}
    settings, unbroken = processes.long_run("paper", Path("unbroken.h5"), settings)
    words = ("run", PAPER, *harness.set_options(settings), "--resume", *OFTEN)
    chance = random.Random(estimator)
    for turn, (number, victim, statuses) in enumerate(chance.sample(INTERRUPTIONS, 4)):
        samples = 0.15 * turn * chance.random() * unbroken.run["inner_samples"]
        done = interrupt(words, 2 + turn % 2, samples, chance.uniform(0, 0.03), number, victim)
        assert done.returncode == (3 if victim is None else 128 + number), done.stderr
        assert harness.read_results(OUTPUT).status in statuses
        assert samples_saved() >= samples

    harness.solve("paper", OUTPUT, settings, "--resume")
    assert processes.files() == [OUTPUT.name, "unbroken.h5"]
    assert processes.bits(OUTPUT) == processes.bits(unbroken.path)


def test_term_to_mpirun_saves_before_the_kill():
    with processes.running("run", PAPER, *processes.ENDLESS, *OFTEN, ranks=2) as process:
        processes.wait_for_save(process, OUTPUT)
        process.terminate()
        harness.finish(process)
    assert harness.read_results(OUTPUT).status == "stopped"


def test_term_saves_while_a_worker_is_frozen():
    with processes.running("run", PAPER, *processes.ENDLESS, *OFTEN, ranks=2) as process:
        processes.wait_for_save(process, OUTPUT)
        master, worker = processes.rank_pids(process)
        os.kill(worker, signal.SIGSTOP)
        try:
            time.sleep(0.2)
            os.kill(master, signal.SIGTERM)
            processes.wait_until(lambda: harness.read_results(OUTPUT).status == "stopped", 0.02)
        finally:
            os.kill(worker, signal.SIGCONT)
        assert harness.finish(process).returncode == 3


def test_the_time_limit_leaves_the_best_figures_so_far():
    first = harness.solve("paper", OUTPUT, QUICK)
    done = harness.cvarisk("run", PAPER, *processes.ENDLESS, "--resume", "--max-time", "0.5s")
    assert done.returncode == 3
    assert "time limit" in done.stdout
    stopped = harness.read_results(OUTPUT)
    assert stopped.status == "stopped"
    assert stopped.run["seconds"] >= first.run["seconds"] + 0.5
    assert stopped.run["inner_samples"] > first.run["inner_samples"]
    estimate, error = stopped.probability[5e-4]
    assert 0 < error < 0.002
    assert estimate == pytest.approx(0.0202957, abs=4 * error)


def test_a_tighter_tolerance_reuses_every_sample():
    estimate, error = harness.solve("paper", OUTPUT, {"method.tolerance": 0.01}).probability[5e-4]
    tighter = round(error / estimate / 2, 5)
    before = processes.chunks_done(OUTPUT)
    loose = processes.bits(OUTPUT)
    harness.solve("paper", OUTPUT, {"method.tolerance": 0.05}, "--resume")
    assert processes.bits(OUTPUT) == loose

    tight = harness.solve("paper", OUTPUT, {"method.tolerance": tighter}, "--resume", ranks=2)
    after = processes.chunks_done(OUTPUT)
    assert after != before
    assert all(new >= old for old, new in zip(before, after, strict=True))
    estimate, error = tight.probability[5e-4]
    assert error <= tighter * estimate


def test_resuming_with_no_file_starts_afresh_and_says_so():
    done = harness.cvarisk("run", PAPER, *harness.set_options(QUICK), "--resume")
    assert done.returncode == 0
    assert "afresh" in done.stderr


def test_a_resumed_run_keeps_the_instruction_set():
    harness.solve("paper", OUTPUT, QUICK, "--isa", "scalar")
    assert harness.solve("paper", OUTPUT, QUICK, "--resume").run["isa"] == "scalar"


def refusal(*words, command="run"):
    before = OUTPUT.read_bytes()
    done = harness.cvarisk(command, *words, "-o", OUTPUT, "--resume")
    assert done.returncode == 2
    assert OUTPUT.read_bytes() == before
    return done.stderr


def test_another_run_is_refused_with_every_reason():
    harness.solve("paper", OUTPUT, QUICK)
    assert "different case" in refusal(PAPER, "--set", "market.rate=0.02")
    assert "not a study" in refusal(PAPER, command="levels")
    reasons = refusal(PAPER, "--set", "method.seed=2", "--set", "risk.confidence=[0.9]")
    assert "method.seed is 1 in the file, and 2 now" in reasons
    assert "risk.confidence" in reasons


@pytest.mark.parametrize("line_end", ["\n", "\r"])
def test_a_refusal_names_what_changed_and_the_remedy(tmp_path, line_end):
    folder = shutil.copytree(harness.DATA / "spreadsheet", tmp_path / "case")
    case, trades = folder / "book.yaml", folder / "trades.csv"
    harness.solve(case, OUTPUT, QUICK | {"market.rate": 0.03})
    reasons = refusal(case)
    assert "--set market.rate=0.03 was given then, and is not now" in reasons
    assert "--force" in reasons

    header, *rows = trades.read_text().replace("1900,1.5", "1950,1.5").splitlines()
    trades.write_text(line_end.join([header, *reversed(rows)]))
    was, now = refusal(case, "--set", "market.rate=0.03").splitlines()[-3:-1]
    assert re.fullmatch(r"  trades.csv:8 was: C1,.*,1900,1.5", was)
    assert re.fullmatch(r"  trades.csv:3 is now: C1,.*,1950,1.5", now)


def test_a_change_to_any_table_or_further_figure_is_refused(tmp_path):
    case = shutil.copytree(harness.DATA / "rates_sheets", tmp_path / "case") / "book.yaml"
    harness.solve(case, OUTPUT, {}, "--max-time", "0.001s", status=3)
    for name, before, after in [
        ("usd.csv", "0.041", "0.0411"),
        ("indices.csv", "0.025", "0.026"),
        ("holidays.csv", "2027-03-26", "2027-03-25"),
        ("netting_sets.csv", "150000", "160000"),
        ("hedges.csv", "1500000", "1400000"),
    ]:
        table = case.with_name(name)
        original = table.read_bytes()
        table.write_bytes(original.replace(before.encode(), after.encode()))
        assert re.search(rf"{name}:\d+ is now: .*{after}", refusal(case))
        table.write_bytes(original)

    changes = {"contributions": False, "sensitivities": True, "profile": [1], "pfe_confidence": 0.9}
    reasons = refusal(case, *harness.set_options({f"risk.{k}": v for k, v in changes.items()}))
    assert all(f"risk.{key} is " in reasons for key in changes)


def test_a_looser_tolerance_is_noted():
    harness.solve("paper", OUTPUT, {"method.tolerance": 0.008, "method.absolute_tolerance": 1e-7})
    notes = harness.cvarisk("run", PAPER, "--resume").stderr
    assert re.search(r"method.tolerance is looser.*--set method.tolerance=0.008", notes)
    assert "method.absolute_tolerance is looser" in notes
    assert "looser" not in harness.cvarisk("run", PAPER, "--resume").stderr


def test_a_new_digest_or_setting_does_not_keep_a_file_from_resuming():
    harness.solve("paper", OUTPUT, QUICK)
    before = processes.bits(OUTPUT)
    with h5py.File(OUTPUT, "r+") as file:
        file["input"].attrs.modify("book_digest", 1)
        file["input/key"][file["input/key"].asstr()[()].tolist().index("method.seed")] = "gone"
    assert "method.seed is 1 in the file" in refusal(PAPER, "--set", "method.seed=2")
    harness.solve("paper", OUTPUT, QUICK, "--resume")
    assert processes.files() == [OUTPUT.name]
    assert processes.bits(OUTPUT) == before


def test_a_file_that_a_later_release_sampled_is_refused():
    harness.solve("paper", OUTPUT, QUICK)
    with h5py.File(OUTPUT, "r+") as file:
        file["state"].attrs["sampling_version"] += 1
    assert "Go on with that version" in refusal(PAPER)


def test_the_same_case_spelt_otherwise_is_resumed():
    harness.solve("paper", OUTPUT, QUICK)
    before = processes.bits(OUTPUT)
    case = harness.load_case("paper")
    case["trades"].reverse()
    case["market"]["rate"] = "1%"
    harness.solve(case, OUTPUT, QUICK, "--resume")
    assert processes.bits(OUTPUT) == before


def test_a_damaged_file_is_refused():
    harness.solve("paper", OUTPUT, QUICK)
    good = OUTPUT.read_bytes()
    middle = len(good) // 2
    for bad in (good[:middle], good[:middle] + bytes([good[middle] ^ 1]) + good[middle + 1 :]):
        OUTPUT.write_bytes(bad)
        assert "damaged" in refusal(PAPER)

    OUTPUT.write_bytes(good)
    with h5py.File(OUTPUT, "r+") as file:
        file["state/limb_2"][0] += 1
    assert "damaged" in refusal(PAPER)
