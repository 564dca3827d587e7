"""The notebook, the tutorial and the README's result, which are all of one book."""

import math
import re
import shutil
import sys
from pathlib import Path

import nbformat
import openpyxl
import pytest
from nbclient import NotebookClient

import cvarisk
import harness

VALUE = r"(-?[\d.]+) +\+/- ([\d.]+)"
ROW = re.compile(rf"(?m)^ *(\S.*?)  +(?:- +)?({VALUE}.*)")


@pytest.fixture(autouse=True)
def _copy_the_book():
    shutil.copytree(
        harness.ROOT / "jobs/tutorial", "jobs/tutorial", ignore=shutil.ignore_patterns("*.h5")
    )


def rows(text):
    """Estimates with their errors, by their block's title and their label."""
    table, title = {}, ""
    for line in text.splitlines():
        if line.endswith(":") or not line:
            title = line.strip()
        elif row := ROW.match(line):
            table[title, row[1]] = [tuple(map(float, pair)) for pair in re.findall(VALUE, row[2])]
    return table


def assert_shown_truly(shown, printed):
    """Each row of figures that a page shows is in the output, within their errors."""
    found, wanted = rows(printed), rows(shown)
    for key, values in wanted.items():
        for (estimate, error), (truth, its_error) in zip(values, found[key], strict=True):
            assert estimate == pytest.approx(truth, abs=4 * math.hypot(error, its_error)), key


def test_the_notebook_goes_from_frames_to_the_report_of_a_hedged_book(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    Path("scripts").mkdir()
    notebook = nbformat.read(harness.ROOT / "scripts/tour.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("import shutil; shutil.copy(book.path, '.')"))
    NotebookClient(notebook, timeout=harness.TIMEOUT).execute(cwd="scripts")

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 5
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]
    assert "(hedges)" in Path("scripts/hedged.html").read_text()

    # What its text says of the results.
    book, sheets = cvarisk.load("scripts/case.h5"), openpyxl.load_workbook("scripts/hedged.xlsx")
    assert book.drivers().loc["ALDER", "share"] == pytest.approx(0.75, abs=0.05)
    hedged_es = next(row[1] for row in sheets["Summary"].values if row[0] == "ES 99%")
    assert hedged_es < book.es.loc[0.99, "estimate"] / 2


def test_the_tutorials_commands_print_what_it_and_the_readme_show():
    page = (harness.ROOT / "docs/tutorial.md").read_text()
    environment = {"PATH": f"{harness.PROGRAM.parent}:{Path(sys.executable).parent}:/usr/bin:/bin"}
    sessions = re.findall(r"(?ms)^```console\n(.*?)^```", page)
    steps = [step for session in sessions for step in re.split(r"(?m)^\$ ", session)[1:]]
    assert len(steps) > 5
    printed = {}
    for command, _, shown in (step.partition("\n") for step in steps):
        done = harness.cvarisk("-c", command, program="sh", cwd="jobs/tutorial", env=environment)
        assert done.returncode == 0, done.stderr
        assert_shown_truly(shown, done.stdout)
        printed[command] = done.stdout
    readme = (harness.ROOT / "README.md").read_text()
    assert len(rows(readme)) == 6
    assert_shown_truly(readme, printed["cvarisk run book.yaml"])
    for name in ("counterparties", "hedges"):
        assert Path(f"jobs/tutorial/{name}.csv").read_text() in page
