"""The summary as it stands alone, two files side by side, and tables for a spreadsheet."""

import contextlib
import csv
import math
import os
import pty
import re
import unicodedata
from pathlib import Path

import pytest

import harness
import known_results
from known_results import AWKWARD_NAMES, CONFIDENCES, TIMES

KEPT = harness.DATA / "format-1.0.h5"
QUICK = {"method.tolerance": 0.05}


def show(*words):
    done = harness.cvarisk("show", *words)
    assert done.returncode == 0, done.stderr
    return done.stdout


def table(path, name):
    return list(csv.reader(show(path, "--csv", name).splitlines()))


def numbers_after(label, text):
    line = re.search(rf"^ *{re.escape(label)}  (.*)", text, re.MULTILINE)[1]
    return [float(word) for word in line.split() if re.fullmatch(r"-?[\d.]+", word)]


def on_a_terminal(*words, **options):
    screen, terminal = pty.openpty()
    process = harness.start(*words, stdout=terminal, **options)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert harness.finish(process).returncode == 0
    return shown.decode()


@pytest.fixture
def known():
    return known_results.write(KEPT, "known.h5", AWKWARD_NAMES)


def test_the_summary_says_what_was_run_and_nets_cva_and_dva(solve):
    results = solve("bilateral", QUICK)
    summary = show(results.path)
    assert summary.startswith(f"Case:      {harness.CASES}/bilateral.yaml\n")
    assert "\nHorizon:   10d\nLoss:      the rise in CVA less DVA" in summary
    assert "\nOverride:  method.tolerance=0.05\n" in summary
    cva, dva = results.today["cva"], results.today["dva"]
    wanted = [cva.estimate - dva.estimate, cva.error + dva.error]
    assert numbers_after("Net of CVA and DVA", summary) == pytest.approx(wanted, abs=wanted[1] / 10)


def test_the_summary_lists_contributions_sensitivities_and_peaks(known):
    sections = {part.split(":\n")[0]: part for part in show(known).split("\n\n")}
    assert "300000  +/- 3000         21.9% of ES" in sections["Contributions to ES 99%"]
    assert numbers_after("=SUM(A1)", sections["Contributions to ES 97.5%"]) == [150_000, 1500]
    deltas = sections["Sensitivities of today's adjustment"]
    assert numbers_after("=SUM(A1) spread +1bp", deltas) == [-6000, 60]
    assert numbers_after("=SUM(A1)", sections["Peak expected exposure"]) == [3e6, 3e4]
    assert re.search(r"=SUM\(A1\) +9000000 +\+/- 150000 +at 2y", sections["Peak PFE 95%"])


@pytest.mark.parametrize("files", [1, 2])
def test_columns_line_up_whatever_the_script(files):
    names = ["三菱銀行", "Cre\u0301dit", "Сбербанк", "한국" * 9, "ACME\x1b[2J"]
    shown = show(*[known_results.write(KEPT, "names.h5", names)] * files)
    rows = shown.split("by counterparty:\n")[1].split("\n\n")[0].splitlines()

    def width(text):
        letters = (letter for letter in text if not unicodedata.combining(letter))
        return sum(2 if unicodedata.east_asian_width(letter) == "W" else 1 for letter in letters)

    assert len(rows) == len(names)
    assert len({width(row.split("+/-")[0]) for row in rows}) == 1
    assert "\x1b" not in shown


def test_only_a_person_sees_separators(known):
    assert re.search(r"<b>x</b> +1,200,000  \+/- 2,400 ", on_a_terminal("show", known))
    assert "-12,000" in on_a_terminal("show", known, known)
    assert not re.search(r"\d,\d", show(known) + harness.cvarisk("show", known, ranks=1).stdout)


def test_two_files_are_compared_figure_by_figure(solve):
    first = solve("book", QUICK)
    changes = {"counterparties.BIRCH.spread": 0.05, "risk.confidence": [0.99, 0.9]}
    second = solve("book", QUICK | changes)
    shown = show(first.path, second.path)
    assert "are not the same" in shown
    assert "risk.confidence differs" in shown
    pairs = {"ES 99%": (first.es[0.99], second.es[0.99])}
    pairs["BIRCH"] = (first.counterparties["BIRCH"], second.counterparties["BIRCH"])
    for label, (one, other) in pairs.items():
        error = math.hypot(one.error, other.error)
        wanted = [*one, *other, other.estimate - one.estimate, error]
        assert numbers_after(label, shown) == pytest.approx(wanted, abs=error / 10)
    assert "by counterparty:\nBIRCH" in shown
    assert re.search(r"^VaR 97.5% .* - +-$", shown, re.MULTILINE)
    assert re.search(r"^VaR 90% +- .* -$", shown, re.MULTILINE)
    assert "are the same" in show(first.path, first.path)


def test_a_comparison_lists_the_largest_changes_by_name():
    names = [f"N{number}" for number in range(40)]
    first = known_results.write(KEPT, "a.h5", names)
    second = known_results.write(KEPT, "b.h5", [*names[:3], "NEW", *names[4:]])
    part = show(first, second).split("Contributions to ES 99%, the 10 largest changes of 41:\n")[1]
    assert [line.split()[0] for line in part.splitlines()[:2]] == ["N3", "NEW"]


def test_a_table_has_every_digit():
    results = harness.read_results(KEPT)
    heading, *rows = table(KEPT, "var")
    assert heading == ["confidence", "estimate", "error"]
    assert {float(at): (float(a), float(b)) for at, a, b in rows} == results.var
    figures = {label: tuple(map(float, rest)) for label, *rest in table(KEPT, "figures")[1:]}
    assert (
        figures["CVA today"]
        == tuple(map(float, table(KEPT, "today")[1][1:]))
        == results.today["cva"]
    )
    assert ["method.max_level", "20", "true"] in table(KEPT, "settings")


def test_a_matrix_has_a_row_for_each_value_and_names_stay_text(known):
    names = [f"'{name}" if name[0] == "=" else name for name in AWKWARD_NAMES]
    heading, *rows = table(known, "contributions")
    assert heading == ["name", "confidence", "es", "es_error"]
    assert [row[:2] for row in rows] == [[name, str(at)] for name in names for at in CONFIDENCES]
    heading, *rows = table(known, "exposure")
    assert heading == ["name", "time", "expected", "expected_error", "pfe", "pfe_error"]
    assert list(map(float, rows[len(TIMES) + 2][1:])) == [2, 3e6, 3e4, 9e6, 1.5e5]
    formulas = known_results.write(KEPT, "formulas.h5", ["+1", "-1", "@A", "a;=1"])
    assert [row[0] for row in table(formulas, "sensitivities")[1:]] == ["'+1", "'-1", "'@A", "a;=1"]


def test_a_table_that_the_file_lacks_is_refused_with_those_that_it_has():
    done = harness.cvarisk("show", KEPT, "--csv", "exposure")
    assert (done.returncode, done.stdout) == (2, "")
    assert "no table 'exposure'; it has figures, today, probability, var" in done.stderr


def test_check_shows_the_case_that_a_results_file_holds(solve):
    case = harness.load_case("forward") | {"counterparties": "parties.csv"}
    name = case["trades"][0]["counterparty"]
    Path("parties.csv").write_text(f"name,spread,recovery,spread_vol\n{name},150bp,40%,50%\n")
    settings = QUICK | {"trades.0.quantity": -77}
    path = solve(case, settings).path
    wanted = harness.cvarisk("check", path.with_suffix(".yaml"), *harness.set_options(settings))
    Path("parties.csv").unlink()
    assert "-77" in wanted.stdout
    assert harness.cvarisk("check", path).stdout == wanted.stdout
