"""What a report says, whatever its form."""

import contextlib
import io
import subprocess
import warnings
from collections.abc import Callable

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from cvarisk.program import ProgramNotFoundError, find_program
from cvarisk.results import Results, load

_LOSSES = {
    "cva": "the rise in CVA",
    "dva": "the fall in DVA",
    "bilateral": "the rise in CVA less DVA",
}


def title(results: Results) -> str:
    case = next(iter(results.files), "").rpartition("/")[2]
    return f"CVA risk of {case or results.path.name}"


def status(results: Results) -> str:
    tolerance = f"the tolerance of {100 * results.run['tolerance']:.10g}%"
    if results.converged:
        return f"converged to {tolerance}"
    reason = f" ({results.reason})" if results.reason else ""
    return f"{results.status}{reason}: the figures may be short of {tolerance}"


def facts(results: Results) -> list[tuple[str, str]]:
    run = results.run
    rows = [
        ("Case", next(iter(results.files), "")),
        ("Date", results.as_of),
        ("Horizon", results.settings.get("risk.horizon", "")),
        ("Loss", _LOSSES.get(results.settings.get("risk.adjustment", ""), "")),
        ("Currency", results.currency),
        *(("Override", override) for override in results.overrides),
        *(("Warning", warning) for warning in results.warnings),
        ("Status", status(results)),
        ("Method", f"{results.method}, {run['inner_samples']:,} inner samples"),
        ("Program", f"cvarisk {run['cvarisk_version']}"),
    ]
    return [(name, text) for name, text in rows if text]


def figures(results: Results) -> pd.DataFrame:
    """CVA and DVA share samples, and the sum of their errors holds at any correlation."""
    table = results.figures.copy()
    if len(results.today) == 2:
        estimates = results.today["estimate"]
        table.loc["Net of CVA and DVA"] = [
            estimates["cva"] - estimates["dva"],
            results.today["error"].sum(),
        ]
    return table


def counterparties(results: Results) -> pd.DataFrame:
    return results.counterparties.sort_values("cva", ascending=False, kind="stable")


def confidences(results: Results) -> list[float]:
    """Of the contributions, the highest first."""
    return sorted(results.contributions.index.unique("confidence"), reverse=True)


def peaks(results: Results) -> pd.DataFrame:
    """Each name's highest expected exposure and PFE, with their errors and times."""
    parts = []
    for column in ("expected", "pfe"):
        highest = results.exposure.sort_values(column, ascending=False, kind="stable")
        rows = highest[[column, f"{column}_error"]].reset_index("time")
        parts.append(rows[~rows.index.duplicated()].rename(columns={"time": f"{column}_time"}))
    return parts[0].join(parts[1])


def input_as_understood(results: Results, *options: str) -> str | None:
    """What `cvarisk check` makes of the input that the file holds; None without the program."""
    with contextlib.suppress(ProgramNotFoundError):
        words = [find_program(), "check", *options, "--", str(results.path)]
        done = subprocess.run(words, capture_output=True, encoding="utf-8", errors="replace")
        if done.returncode == 0 and _is_unchanged(results):
            return done.stdout
    return None


def _is_unchanged(results: Results) -> bool:
    """Another run may have replaced the file since it was loaded."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        now = load(results.path)
    return (now.files, now.overrides) == (results.files, results.overrides)


def picture(draw: Callable[[], Figure], form: str) -> bytes:
    """An SVG keeps its text as text, for the browser to draw, so fonts missing here are no loss."""
    image = io.BytesIO()
    settings = {"svg.fonttype": "none", "svg.hashsalt": "cvarisk"}
    with plt.style.context(["default", settings]), plt.ioff(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = draw()
        figure.savefig(image, format=form, dpi=100, metadata={"Date": None})
    plt.close(figure)
    return image.getvalue()
