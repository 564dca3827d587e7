"""The report as a workbook, with every row and every digit. Text is never written as a formula."""

import functools
import io
import math
from typing import Any

import pandas as pd
import xlsxwriter

from cvarisk import risk_plots
from cvarisk.drawing import BLUE, RED
from cvarisk.reports import contents
from cvarisk.results import Results

MOST_ROWS = 1_048_575  # that a sheet holds under its heading
LONGEST_TEXT = 32_767  # that a cell holds
CHARTED_NAMES = 15


class _Workbook:
    def __init__(self, stream: io.BytesIO) -> None:
        self.book = xlsxwriter.Workbook(stream, {"in_memory": True})
        self._formats: dict[str, Any] = {}

    def style(self, **properties: Any) -> Any:
        key = repr(properties)
        if key not in self._formats:
            self._formats[key] = self.book.add_format(properties)
        return self._formats[key]

    def write(self, sheet: Any, row: int, column: int, value: Any, heading: str = "") -> None:
        if isinstance(value, str) and value.startswith("<r>"):
            sheet.write_rich_string(row, column, "<", "r", value[2:])  # whole, it passes as markup
        elif isinstance(value, str):
            # The quote prefix keeps it text even when the cell is edited.
            sheet.write_string(row, column, value, self.style(quote_prefix=True))
        else:
            sheet.write_number(row, column, value, self.style(num_format=_format(value, heading)))

    def write_table(self, sheet: Any, frame: pd.DataFrame, top: int = 0) -> None:
        for column, (heading, values) in enumerate(frame.items()):
            is_text = not pd.api.types.is_numeric_dtype(values)
            style = self.style(bold=True, bottom=1, align="left" if is_text else "right")
            sheet.write_string(top, column, heading, style)
            sheet.set_column(column, column, 30 if is_text else 16)
            for row, value in enumerate(values.tolist(), top + 1):
                self.write(sheet, row, column, value, heading)

    def add_table(self, name: str, frame: pd.DataFrame) -> list[Any]:
        """Gives its sheets: none without rows, and several if one cannot hold them."""
        sheets = []
        for number, first in enumerate(range(0, len(frame), MOST_ROWS), 1):
            sheet = self.book.add_worksheet(name if number == 1 else f"{name} {number}")
            rows = frame.iloc[first : first + MOST_ROWS]
            self.write_table(sheet, rows)
            sheet.freeze_panes(1, 0)
            sheets.append(sheet)
        return sheets

    def add_chart(
        self, sheet: Any, kind: dict[str, str], title: str, series: list[dict[str, Any]]
    ) -> Any:
        chart = self.book.add_chart(kind)
        for each in series:
            chart.add_series(each)
        chart.set_title({"name": title, "name_font": {"size": 11}})
        chart.set_legend({"none": len(series) == 1, "position": "bottom"})
        chart.set_size({"width": 640, "height": 380})
        sheet.insert_chart("H2", chart)
        return chart


def _format(value: float, heading: str) -> str:
    if heading in ("confidence", "share"):
        return "0.00%"
    if heading == "time":
        return "0.000"
    decimals = max(3 - math.floor(math.log10(abs(value))), 0) if value else 0
    return "0.000E+00" if decimals > 9 else f"#,##0.{'0' * decimals}".rstrip(".")


def _add_summary(workbook: _Workbook, results: Results) -> None:
    sheet = workbook.book.add_worksheet("Summary")
    sheet.write_string(0, 0, contents.title(results), workbook.style(bold=True, font_size=14))
    facts = contents.facts(results)
    for row, fact in enumerate(facts, 2):
        for column, text in enumerate(fact):
            workbook.write(sheet, row, column, text)
    figures = contents.figures(results).reset_index()
    workbook.write_table(sheet, figures, top=len(facts) + 3)
    if risk_plots.has_tail(results):
        image = contents.picture(functools.partial(risk_plots.plot_tail, results), "png")
        row = len(facts) + len(figures) + 5
        sheet.insert_image(row, 0, "tail.png", {"image_data": io.BytesIO(image)})


def _add_contributions(workbook: _Workbook, results: Results) -> None:
    levels = contents.confidences(results)
    if not levels:
        return
    parts = pd.concat({level: results.drivers(level) for level in levels}, names=["confidence"])
    sheet = workbook.add_table("Contributions", parts.swaplevel().reset_index())[0]
    last = min(len(parts) // len(levels), CHARTED_NAMES)
    bars = {"categories": [sheet.name, 1, 0, last, 0], "values": [sheet.name, 1, 2, last, 2]}
    title = f"The largest contributions to ES {100 * levels[0]:.10g}%"
    chart = workbook.add_chart(sheet, {"type": "bar"}, title, [bars | {"fill": {"color": BLUE}}])
    chart.set_y_axis({"reverse": True, "label_position": "low"})


def _add_exposure(workbook: _Workbook, results: Results) -> None:
    if results.pfe_confidence is None:
        return
    names = contents.peaks(results).index
    rows = results.exposure.reset_index("time").loc[names].reset_index()
    sheet = workbook.add_table("Exposure", rows)[0]
    last = len(rows) // len(names)
    curves = [
        {
            "name": name,
            "line": {"color": colour},
            "categories": [sheet.name, 1, 1, last, 1],
            "values": [sheet.name, 1, column, last, column],
        }
        for name, column, colour in (
            ("expected", 2, BLUE),
            (f"PFE {100 * results.pfe_confidence:.10g}%", 4, RED),
        )
    ]
    kind = {"type": "scatter", "subtype": "straight"}
    workbook.add_chart(sheet, kind, "Exposure to the first name, by years", curves)


def _add_input(workbook: _Workbook, results: Results) -> None:
    workbook.add_table("Settings", pd.DataFrame(results.settings.items(), columns=["key", "value"]))
    understood = contents.input_as_understood(results, "--all")
    text = understood or "\n".join(f"# {name}\n{text}" for name, text in results.files.items())
    lines = [
        line[first : first + LONGEST_TEXT]
        for line in text.splitlines()
        for first in range(0, len(line) + 1, LONGEST_TEXT)
    ]
    heading = "The input as understood" if understood else "The input as given"
    workbook.add_table("Input", pd.DataFrame({heading: lines}))


def write_workbook(results: Results) -> bytes:
    stream = io.BytesIO()
    workbook = _Workbook(stream)
    _add_summary(workbook, results)
    _add_contributions(workbook, results)
    workbook.add_table("Counterparties", contents.counterparties(results).reset_index())
    _add_exposure(workbook, results)
    workbook.add_table("Sensitivities", results.sensitivities.reset_index())
    workbook.add_table("Tail", results.tail.reset_index())
    _add_input(workbook, results)
    workbook.book.close()
    return stream.getvalue()
