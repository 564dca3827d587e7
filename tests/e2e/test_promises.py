"""What was written for an earlier release, or by one, still works. See tests/releases."""

import dataclasses
import inspect
import json
import shutil
from collections import defaultdict
from pathlib import Path

import h5py
import numpy as np
import pytest

import cvarisk
import harness
import processes
from agreement import assert_agrees, reported

RELEASE = harness.ROOT / "tests" / "releases" / "1.0"
CASE = RELEASE / "every_key.yaml"
LATEST = RELEASE.with_name("1.1")
CLIENTS = harness.PROGRAM.parent / "tests" / "releases"
OUTPUT = Path("book.h5")
TODAY_ALONE = {"risk.thresholds": [], "risk.confidence": []}


def contents(path):
    """Every array and attribute outside /state, as a list, by its path."""
    found = {}

    def collect(name, item):
        if name.startswith("state"):
            return
        if isinstance(item, h5py.Dataset):
            found[name] = (item.asstr() if item.dtype == object else item)[()]
        else:
            found.update({f"{name}/{key}".lstrip("/"): item.attrs[key] for key in item.attrs})

    with h5py.File(path) as file:
        collect("", file)
        file.visititems(collect)
    return {name: np.atleast_1d(value).tolist() for name, value in found.items()}


def flattened(group, path=""):
    found = {}
    for name, item in group.items():
        if isinstance(item, dict):
            found |= flattened(item, f"{path}{name}/")
        else:
            found[path + name] = item if isinstance(item, list) else [item]
    return found


@pytest.mark.parametrize(
    "path",
    sorted(RELEASE.parent.glob("*/*.h5")),
    ids=lambda path: f"{path.parent.name} {path.stem}",
)
def test_an_old_file_opens_whole(path):
    wanted = contents(path)
    shown = harness.cvarisk("show", path, "--json")
    assert flattened(json.loads(shown.stdout)) == wanted
    assert wanted["status"][0] in harness.cvarisk("show", path).stdout

    results = cvarisk.load(path)
    for group in ("probability", "var", "es", "tail", "counterparties", "levels"):
        for column, values in getattr(results, group).reset_index().items():
            assert values.tolist() == wanted.get(f"{group}/{column}", [])
    for column in ("contributions/es", "sensitivities/delta", "exposure/pfe"):
        group, name = column.split("/")
        assert getattr(results, group)[name].tolist() == np.ravel(wanted.get(column, [])).tolist()
    assert results.run["work"] == wanted["run/work"][0]


def test_the_latest_file_has_todays_layout_and_is_resumed():
    """If this fails, raise the format's or the sampling's version: see tests/releases."""
    old = contents(shutil.copy(LATEST / "converged.h5", OUTPUT))
    before, done = harness.read_results(OUTPUT), processes.chunks_done(OUTPUT)
    tighter = {"method.tolerance": 0.01}
    after = harness.solve(LATEST / "every_group.yaml", OUTPUT, tighter, "--resume")
    assert not kept_files()
    assert sum(processes.chunks_done(OUTPUT)) > sum(done)
    assert contents(OUTPUT).keys() == old.keys()
    assert contents(OUTPUT)["format_version"] == old["format_version"]
    assert_agrees(after, reported(before))


def kept_files():
    return [path.read_bytes() for path in sorted(Path().glob("book.before-*.h5"))]


@pytest.mark.parametrize("name", ["converged", "stopped"])
def test_resuming_an_old_file_keeps_it_and_starts_again(name):
    old = harness.read_results(shutil.copy(RELEASE / f"{name}.h5", OUTPUT))
    done = harness.cvarisk("run", CASE, "-o", OUTPUT, "--resume")
    assert done.returncode == 0, done.stderr
    (kept,) = Path().glob("book.before-*.h5")
    assert kept.read_bytes() == (RELEASE / f"{name}.h5").read_bytes()
    assert f"{kept}, and the run starts again" in done.stderr

    new = harness.read_results(OUTPUT)
    assert_agrees(new, old.figures())
    assert processes.bits(harness.solve(CASE, Path("fresh.h5")).path) == processes.bits(OUTPUT)


def test_a_run_that_starts_again_may_use_new_keys_and_is_of_the_same_book():
    shutil.copy(RELEASE / "stopped.h5", OUTPUT)
    settings = {"risk.contributions": False}
    harness.solve(CASE, OUTPUT, settings, "--resume", "--max-time", "0.001s", status=3)
    (kept,) = Path().glob("book.before-*.h5")
    assert "are the same" in harness.cvarisk("show", kept, OUTPUT).stdout


def test_a_kept_file_never_replaces_another():
    olds = [(RELEASE / f"{name}.h5").read_bytes() for name in ("converged", "stopped")]
    for old in olds:
        OUTPUT.write_bytes(old)
        harness.solve(CASE, OUTPUT, {}, "--resume", "--max-time", "0.001s", status=3)
    assert sorted(kept_files()) == sorted(olds)


def test_an_old_file_of_another_case_is_refused_and_stays():
    shutil.copy(RELEASE / "stopped.h5", OUTPUT)
    done = harness.cvarisk("run", CASE, "-o", OUTPUT, "--resume", "--set", "market.rate=3%")
    assert done.returncode == 2
    assert processes.files() == [OUTPUT.name]


def client(headers, *arguments):
    done = harness.cvarisk(*arguments, program=CLIENTS / f"client-{headers}")
    assert done.returncode == 0, done.stderr
    return done


def test_no_struct_that_callers_lay_out_has_changed():
    assert client("today", "sizes").stdout == client("1.0", "sizes").stdout


@pytest.mark.parametrize(("subject", "old"), [(CASE, "stopped"), ("nested", "nested")])
def test_an_old_program_runs_on_this_library(subject, old):
    shutil.copy(RELEASE / f"{old}.h5", OUTPUT)
    done = client("1.0", subject, OUTPUT)
    assert "starts again" in done.stderr
    assert len(kept_files()) == 1

    printed = defaultdict(list)
    for line in done.stdout.splitlines():
        name, value = line.split(" ", 1)
        printed[name].append(value)
    assert int(*printed.pop("statistics.saves")) >= 1
    assert "es/estimate" in printed
    saved = contents(OUTPUT)
    for name, values in printed.items():
        assert list(map(type(saved[name][0]), values)) == saved[name], name


def test_every_old_setting_is_taken_and_every_old_path_is_written():
    old = contents(RELEASE / "converged.h5")
    settings = dict(zip(old["input/key"], old["input/value"], strict=True))
    options = [word for pair in settings.items() for word in ("--set", "=".join(pair))]
    new = contents(harness.solve(CASE, OUTPUT, {}, *options).path)
    assert settings.items() <= dict(zip(new["input/key"], new["input/value"], strict=True)).items()
    for name, values in old.items():
        assert set(map(type, values)) <= set(map(type, new[name])), name


def test_every_old_flag_is_taken():
    quick = harness.set_options(TODAY_ALONE | {"method.study_levels": 1})
    paper = harness.CASES / "paper.yaml"
    flags = ("--max-time", "10:00", "--checkpoint", "2min", "--isa", "scalar", "--stats", "--quiet")
    for words in (
        ("run", paper, *quick, *flags, "--output", OUTPUT, "--resume"),
        (
            "levels",
            paper,
            *quick,
            "--set",
            "method.study_samples=64",
            "-q",
            "-o",
            OUTPUT,
            "--force",
        ),
        ("check", CASE, "--set", "method.seed=2"),
        ("--help",),
        ("--version",),
    ):
        done = harness.cvarisk(*words)
        assert done.returncode == 0, done.stderr


def test_every_old_python_name_is_there():
    arguments = {
        "load": ["path"],
        "work_table": ["runs"],
        "plot_tail": ["results", "axes", "errors"],
        "plot_levels": ["studies"],
        "plot_work": ["runs", "axes"],
        "Rates": ["mean", "variance", "cost"],
    }
    for name, old in arguments.items():
        parameters = list(inspect.signature(getattr(cvarisk, name)).parameters.values())
        assert [parameter.name for parameter in parameters[: len(old)]] == old
        assert all(new.default is not new.empty for new in parameters[len(old) :])
    with pytest.raises(cvarisk.ResultsError):
        cvarisk.load(CASE)

    results = cvarisk.load(RELEASE / "converged.h5")
    assert isinstance(results, cvarisk.Results)
    assert {field.name for field in dataclasses.fields(results)} >= {
        *("path", "format_version", "status", "reason", "probability", "var", "es", "today"),
        *("tail", "counterparties", "levels", "level_threshold", "rates", "run", "files"),
        *("overrides", "settings"),
    }
    assert results.converged
    assert results.method == results.run["estimator"]
    labels = ["P(loss > 100)", "VaR 97.5%", "ES 97.5%", "CVA today", "DVA today"]
    assert set(labels) <= set(results.figures.index)
