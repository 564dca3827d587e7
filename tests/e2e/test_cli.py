"""The command line: usage, output files, exit statuses and progress."""

import os
import pty
import re
import signal
from pathlib import Path

import pytest

import harness
import processes

PAPER = harness.CASES / "paper.yaml"
QUICK = ("--set", "method.tolerance=0.05")
ROW = r" *\d+:\d\d:\d\d  [a-z]+ +(-|[\d.e+]+) +(-|\d+-\d+)( +\d\.\d\de\+\d\d){2} .*"


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ((), "give a command"),
        (("runn", PAPER), "unknown command 'runn'"),
        (("run",), "needs a case file"),
        (("show",), "needs a results file"),
        (("run", PAPER, "other.yaml"), "takes one file"),
        (("run", PAPER, "--fast"), "unknown option '--fast'"),
        (("run", PAPER, "-x"), "unknown option '-x'"),
        (("run", PAPER, "-o"), "-o needs a value"),
        (("run", PAPER, "--set", "method.seed"), "KEY=VALUE"),
        (("run", PAPER, "--set", "method.sead=2"), "did you mean 'seed'"),
        (("run", PAPER, "--resume", "--force"), "not both"),
        (("run", PAPER, "--json"), "run does not take --json"),
        (("check", PAPER, "--force"), "check does not take --force"),
        (("show", "a.h5", "--set", "a=b"), "show does not take --set"),
        (("show", "a.h5", "b.h5", "c.h5"), "'c.h5' is a third"),
        (("show", "a.h5", "b.h5", "--json"), "only one of"),
        (("show", "a.h5", "--csv"), "--csv needs a value"),
        (("show", "a.h5", "--strict"), "show does not take --strict"),
        (("run", PAPER, "--all"), "run does not take --all"),
        (("run", PAPER, "--isa", "neon"), "neon"),
        (("run", PAPER, "--checkpoint", "often"), "--checkpoint takes a time"),
        (("run", "absent.yaml"), "absent.yaml"),
        (("run", PAPER, "-o", "absent/out.h5"), "folder does not exist"),
        (("run", PAPER, "-o", ".", "--force"), "."),
        (("show", "absent.h5"), "absent.h5"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(words, complaint):
    done = harness.cvarisk(*words)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr
    assert not processes.files()


@pytest.mark.parametrize("words", [("run", "--fast"), ("run", "absent.yaml")])
def test_a_mistake_is_named_once_on_many_ranks(words):
    done = harness.cvarisk(*words, ranks=3, env=processes.NO_DELAY)
    assert done.returncode == 2
    assert done.stderr.count(words[1]) == 1


def test_help_and_the_manual_name_the_same_options():
    def options(text):
        return set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", text)) - {"--mpi"}

    done = harness.cvarisk("--help")
    assert (done.returncode, done.stderr) == (0, "")
    assert options(done.stdout) == options((harness.ROOT / "docs/command-line.md").read_text())
    man_page = (harness.ROOT / "docs/cvarisk.1").read_text().replace("\\-", "-")
    assert options(done.stdout) == options(man_page)
    assert harness.cvarisk("run", PAPER, "-h").stdout == done.stdout
    assert re.fullmatch(r"cvarisk \d+\.\d+\.\d+\n", harness.cvarisk("--version").stdout)


def test_it_runs_alone_with_an_empty_environment_and_no_ssh():
    done = harness.cvarisk(
        "-i", "PATH=/absent", harness.PROGRAM, "run", PAPER, *QUICK, program="env"
    )
    assert done.returncode == 0, done.stderr
    assert "converged" in done.stdout
    assert processes.files() == ["paper.h5"]


def test_a_lone_run_has_no_session_folder_for_another_to_remove():
    impossible = {"OMPI_MCA_orte_tmpdir_base": f"{PAPER}/sessions"}
    done = harness.cvarisk("run", PAPER, *QUICK, env=impossible)
    assert done.returncode == 0, done.stderr


def test_an_existing_file_is_kept_unless_forced():
    output = Path("paper.h5")
    output.write_text("precious")
    done = harness.cvarisk("run", PAPER, *QUICK)
    assert done.returncode == 2
    assert "--force" in done.stderr
    assert output.read_text() == "precious"
    assert harness.cvarisk("run", "--force", *QUICK, "--quiet", "--", PAPER).returncode == 0
    assert harness.read_results(output).status == "converged"


def test_not_even_force_replaces_an_input_file():
    Path("book").mkdir()
    case = harness.load_case("paper") | {"counterparties": "parties.csv"}
    harness.write_case(Path("book/case.yaml"), case)
    Path("book/parties.csv").write_text("name,spread,lgd,spread_vol\nACME,0.05,0.6,0.16\n")
    for victim in Path("book").iterdir():
        before = victim.read_bytes()
        done = harness.cvarisk("run", "book/case.yaml", *QUICK, "-o", victim, "--force")
        assert done.returncode == 2
        assert "one of the input files" in done.stderr
        assert victim.read_bytes() == before


def test_the_level_limit_gives_status_4(solve):
    settings = {"method.estimator": "adaptive", "method.max_level": 0}
    assert solve("paper", settings, status=4).status == "unconverged"


def test_a_complete_study_gives_status_0_whatever_its_error(solve):
    settings = {"method.study_levels": 2, "method.study_samples": 256, "method.tolerance": 1e-4}
    results = solve("paper", settings, command="levels")
    assert results.status == "unconverged"
    assert results.levels["level"].tolist() == [0, 1, 2]


def test_the_instruction_set_can_be_chosen(solve):
    assert solve("paper", {"method.tolerance": 0.05}, "--isa", "scalar").run["isa"] == "scalar"


def test_a_summary_that_cannot_be_written_is_a_failure():
    with Path("/dev/full").open("w") as full:
        done = harness.cvarisk("run", PAPER, *QUICK, stdout=full)
    assert done.returncode == 1
    assert "standard output" in done.stderr
    assert harness.read_results("paper.h5").status == "converged"


def test_progress_in_a_log_is_plain_lines():
    with processes.running("run", PAPER, *processes.ENDLESS, "--checkpoint", "0.3s") as process:
        heading, row = process.stderr.buffer.readline(), process.stderr.buffer.readline()
    assert heading.split()[:3] == [b"time", b"estimator", b"error/target"]
    assert re.fullmatch(ROW + "\n", row.decode())


def test_progress_on_a_terminal_is_one_line_redrawn():
    screen, terminal = pty.openpty()
    words = ("run", PAPER, *processes.ENDLESS, "--checkpoint", "0.2s")
    with processes.running(*words, stderr=terminal) as process:
        os.close(terminal)
        shown = ""
        while shown.count("\r") < 4:
            shown += os.read(screen, 4096).decode()
        process.send_signal(signal.SIGINT)
        assert harness.finish(process).returncode == 3
    os.close(screen)
    _, rows = shown.split("\r\n")
    for row in rows.split("\r")[1:3]:
        assert re.fullmatch(ROW, row)
        assert len(row) <= 80


@pytest.mark.parametrize(("command", "ranks"), [("check", None), ("run", None), ("run", 2)])
def test_strict_makes_a_warning_an_error(command, ranks):
    words = (command, harness.CASES / "swap.yaml", *QUICK)
    slip = ("--set", "market.currencies.0.mean_reversion=null")
    refused = harness.cvarisk(*words, *slip, "--strict", ranks=ranks, env=processes.NO_DELAY)
    assert (refused.returncode, refused.stdout, processes.files()) == (2, "", [])
    assert refused.stderr.count("no mean_reversion") == 1

    warned = harness.cvarisk(*words, *slip, ranks=ranks)
    assert warned.returncode == 0
    assert len(re.findall(r"(?m)^warning: \S+swap.yaml:\d+: .*mean_reversion", warned.stderr)) == 1
    assert harness.cvarisk(*words, "--strict", *["--force"] * (command == "run")).returncode == 0
