"""The report. tests/delivery opens the page in a browser."""

import base64
import html
import re
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import cvarisk
import harness
from cvarisk.reports import workbook
from known_results import AWKWARD_NAMES


def page_of(results):
    return cvarisk.report(results, "report.html").read_text()


def rows_of(page):
    rows = re.findall(r"<tr>(.*?)</tr>", page)
    cells = (re.findall(r"<t[hd][^>]*>(?:<bdi>)?([^<]*)<", row) for row in rows)
    return [[html.unescape(cell) for cell in row] for row in cells]


def sheets_of(results):
    book = openpyxl.load_workbook(cvarisk.report(results, "report.xlsx"))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    return {sheet.title: list(sheet.values) for sheet in book}


def test_the_page_has_the_figures_the_plots_and_the_input(known):
    page = page_of(replace(known, warnings=["a.csv:2: <i>odd</i>"], currency="EUR"))
    rows = rows_of(page)
    printed = next(row for row in rows if row[0] == "ES 99%")
    values = [float(cell.strip("± ").replace(",", "")) for cell in printed[1:]]
    assert values == pytest.approx(known.es.loc[0.99].tolist(), abs=0.5)
    assert ["=SUM(A1)", "300,000", "± 3,000", "21.9%", "150,000", "± 1,500", "21.9%"] in rows
    assert ["三菱銀行", "1,500,000", "± 15,000", "2y", "4,500,000", "± 75,000", "2y"] in rows
    assert ["<b>x</b> spread +1bp", "-12,000", "± 120"] in rows
    assert "spot 1900, vol 15%" in page
    assert "&lt;i&gt;odd" in page
    assert not re.search(r'<b>|<i>|<script|(src|href)="(?!data:)|not converged', page)

    images = re.findall(r"svg\+xml;base64,([^\"]+)", page)
    tail, bars, profiles, _ = (
        set(ElementTree.fromstring(base64.b64decode(image)).itertext()) for image in images
    )
    assert {"VaR", "ES", "loss x, in EUR"} < tail
    assert set(AWKWARD_NAMES) < bars & profiles


def test_the_workbook_has_numbers_as_numbers_and_names_as_text(known):
    sheets = sheets_of(known)
    figures = {row[0]: row[1:3] for row in sheets["Summary"]}
    assert figures["VaR 99%"] == pytest.approx(known.var.loc[0.99].tolist(), rel=1e-15)
    assert [row[0] for row in sheets["Counterparties"][1:]] == AWKWARD_NAMES
    assert sheets["Contributions"][2][:4] == ("=SUM(A1)", 0.99, 300_000, 3000)
    assert sheets["Exposure"][8] == ("=SUM(A1)", 2, 3e6, 3e4, 9e6, 1.5e5)
    assert sheets["Sensitivities"][2] == ("=SUM(A1)", "spread", -6000, 60)
    assert len(sheets["Tail"]) == len(known.tail) + 1
    assert any("spot 1900, vol 15%" in (line or "") for (line,) in sheets["Input"])


def test_names_that_look_like_a_workbooks_own_markup_stay_text(book):
    names = ["<r><t>a</t></r>", "{=1+1}", "mailto:desk"]
    results = replace(book, counterparties=book.counterparties.set_axis(names).rename_axis("name"))
    assert {row[0] for row in sheets_of(results)["Counterparties"][1:]} == set(names)


def test_the_summary_and_the_page_name_each_sensitivity_alike(run_and_load):
    results = run_and_load("forward", {"method.tolerance": 0.1, "risk.sensitivities": True})
    labels = {row[0] for row in rows_of(page_of(results)) if " +1" in row[0]}
    summary = harness.cvarisk("show", results.path).stdout
    assert labels == set(re.findall(r"(?m)^  (.* \+1(?:bp|%))", summary))
    assert "rate +1bp" in labels


def test_rows_that_a_sheet_cannot_hold_go_on_in_the_next(known, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 20)
    sheets = sheets_of(known)
    assert [len(sheets[name]) - 1 for name in ("Exposure", "Exposure 2")] == [20, 5]


def test_a_run_with_no_figures_yet_is_not_passed_off_as_done(run_and_load):
    stopped = run_and_load(
        "bilateral", {"method.tolerance": 1e-5}, "--max-time", "0.0001s", status=3
    )
    page = page_of(stopped)
    assert "This run has not converged" in page
    assert not re.search(r"\bnan\b", page)
    assert dict(row[:2] for row in sheets_of(stopped)["Summary"])["Status"].startswith("stopped")


def test_without_the_program_the_input_is_shown_as_given(book, monkeypatch):
    monkeypatch.setenv("CVARISK", "absent")
    page = page_of(book)
    assert "{name: GOLD, spot: 1900" in page
    assert ["risk.horizon", "10d"] in rows_of(page)


def test_the_command_reports_an_old_file_and_refuses_what_is_no_report():
    def report(*words):
        return harness.cvarisk("-m", "cvarisk", "report", *words, program=sys.executable)

    done = report(harness.DATA / "format-1.0.h5")
    assert (done.returncode, done.stderr) == (0, "")
    assert "VaR" in Path("format-1.0.html").read_text()
    done = report("a.h5", "-o", "a.h5")
    assert (done.returncode, done.stderr) == (
        2,
        "a.h5: a report's name must end in .html or .xlsx\n",
    )
