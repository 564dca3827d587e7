"""The report as one HTML page, with no script and nothing to fetch."""

import base64
import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from cvarisk import risk_plots
from cvarisk.reports import contents
from cvarisk.results import Results


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]  # the first cell is a name


def rounded(estimate: float, error: float) -> list[str]:
    """The error gets two digits, and the estimate ends at the same place."""
    if error <= abs(estimate) * 1e-9:
        return [f"{estimate:,.10g}", f"± {error:.2g}"]
    decimals = max(1 - math.floor(math.log10(error)), 0)
    if decimals > 9:
        return [f"{estimate:.6g}", f"± {error:.2g}"]
    return [f"{round(estimate, decimals) + 0.0:,.{decimals}f}", f"± {error:,.{decimals}f}"]


def _table(frame: pd.DataFrame, *headings: str) -> Table:
    """Of a frame whose first two columns are an estimate and its error."""
    rows = [[name, *rounded(estimate, error)] for name, estimate, error, *_ in frame.itertuples()]
    return Table([*headings, "Error"], rows)


def _contributions(results: Results) -> Table | None:
    levels = contents.confidences(results)
    if not levels:
        return None
    names = results.drivers(levels[0]).index
    table = Table(["Name"], [[name] for name in names])
    for confidence in levels:
        table.headings.extend([f"ES {100 * confidence:.10g}%", "Error", "Share"])
        parts = results.drivers(confidence).loc[names].itertuples(index=False)
        for row, (es, error, share) in zip(table.rows, parts, strict=True):
            row += [*rounded(es, error), f"{share:.1%}"]
    return table


def _peaks(results: Results) -> Table | None:
    if results.pfe_confidence is None:
        return None
    pfe = f"Peak PFE {100 * results.pfe_confidence:.10g}%"
    rows = [
        [
            row.Index,
            *rounded(row.expected, row.expected_error),
            f"{row.expected_time:.3g}y",
            *rounded(row.pfe, row.pfe_error),
            f"{row.pfe_time:.3g}y",
        ]
        for row in contents.peaks(results).itertuples()
    ]
    return Table(["Name", "Peak expected", "Error", "At", pfe, "Error", "At"], rows)


def _plot(draw: Callable[[Results], Figure], results: Results) -> str:
    image = contents.picture(functools.partial(draw, results), "svg")
    return f"data:image/svg+xml;base64,{base64.b64encode(image).decode()}"


def _sections(results: Results) -> dict[str, Any]:
    """Each is None where the run has no such figures."""
    contributions, peaks = _contributions(results), _peaks(results)
    deltas = _table(risk_plots.sensitivity_table(results), "Factor", "Change")
    return {
        "figures": _table(contents.figures(results), "Figure", "Estimate"),
        "tail": _plot(risk_plots.plot_tail, results) if risk_plots.has_tail(results) else None,
        "contributions": contributions
        and (contributions, _plot(risk_plots.plot_contributions, results)),
        "counterparties": _table(contents.counterparties(results), "Name", "CVA today"),
        "exposure": peaks and (peaks, _plot(risk_plots.plot_exposure, results)),
        "sensitivities": (deltas, _plot(risk_plots.plot_sensitivities, results))
        if deltas.rows
        else None,
    }


def write_page(results: Results) -> bytes:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("cvarisk.reports", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("page.html").render(
        results=results,
        title=contents.title(results),
        facts=contents.facts(results),
        understood=contents.input_as_understood(results),
        all_understood=contents.input_as_understood(results, "--all"),
        **_sections(results),
    )
    return page.encode()
