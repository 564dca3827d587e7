"""Plots of the risk and of who drives it. Each function returns its matplotlib figure."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cvarisk.drawing import (
    BLUE,
    COLOURS,
    GREEN,
    PINK,
    RED,
    canvas,
    legend,
    name_rows,
    set_literal,
    show_amounts,
)
from cvarisk.results import Results

_MARKERS = {"VaR": ("o", RED), "ES": ("s", PINK), "threshold": ("D", GREEN)}


def _in_currency(label: str, runs: Iterable[Results]) -> str:
    currencies = {results.currency for results in runs}
    currency = currencies.pop() if len(currencies) == 1 else ""
    return f"{label}, in {currency}" if currency else label


def _note_status(axes: Axes, results: Results) -> None:
    if not results.converged:
        axes.set_title(f"{results.status} run", loc="right")


def _draw_band(
    axes: Axes, values: pd.Series, margin: pd.Series, limits: tuple[float, float], **style: Any
) -> Any:
    low, high = np.clip(values - margin, *limits), np.clip(values + margin, *limits)
    return axes.fill_between(values.index, low, high, alpha=0.25, linewidth=0, **style)


def has_tail(results: Results) -> bool:
    return not results.tail.query("probability > error").empty


def _draw_tail(axes: Axes, results: Results, errors: float, colour: str, label: str) -> list[Any]:
    if not has_tail(results):
        raise ValueError(
            f"{results.path} has no tail curve: it needs an uncertain loss, and an estimator "
            "that gives the curve, such as method.estimator=smoothed"
        )
    tail = results.tail.query("probability > error")
    chance = tail["probability"]
    (line,) = axes.semilogy(tail.index, chance, color=colour, linewidth=1.2, label=label)
    limits = chance.min() / 10, 1  # a log scale has no 0
    return [
        line,
        _draw_band(
            axes, chance, errors * tail["error"], limits, color=colour, label=f"± {errors:g} errors"
        ),
    ]


def _mark_figures(axes: Axes, results: Results, colour: str | None) -> dict[str, Line2D]:
    """ES is the mean loss beyond VaR, and stands level with it."""
    seen = results.probability.query("estimate > 0")
    points = {
        "VaR": (results.var["estimate"], 1 - results.var.index),
        "ES": (results.es["estimate"], 1 - results.es.index),
        "threshold": (seen.index, seen["estimate"]),
    }
    marks = {}
    for name, (losses, chances) in points.items():
        if len(losses):
            marker, own_colour = _MARKERS[name]
            (marks[name],) = axes.plot(
                losses, chances, marker, color=colour or own_colour, label=name, zorder=3
            )
    for confidence, shortfall in results.es["estimate"].items():
        ends = [results.var["estimate"].get(confidence, shortfall), shortfall]
        axes.plot(ends, [1 - confidence] * 2, ":", color=colour or PINK, linewidth=1)
    return marks


def _label_confidences(axes: Axes, runs: Iterable[Results]) -> None:
    for confidence, loss in (
        pd.concat(r.var["estimate"] for r in runs).groupby(level=0).min().items()
    ):
        axes.annotate(
            f"{100 * confidence:.10g}%",
            (loss, 1 - confidence),
            xytext=(-6, -4),
            textcoords="offset points",
            ha="right",
            va="top",
        )


def plot_tail(
    results: Results | Iterable[Results] | Mapping[str, Results],
    axes: Axes | None = None,
    errors: float = 2,
) -> Figure:
    """P(loss > x) against x, in a band of `errors` times its error, with VaR, ES and thresholds.

    Takes one run, several, or a mapping from labels to runs. A curve ends where its error reaches
    the estimate.
    """
    if isinstance(results, Results):
        figure, axes = canvas(axes, height=4)
        handles = _draw_tail(axes, results, errors, BLUE, "estimate")
        handles += _mark_figures(axes, results, None).values()
        _note_status(axes, results)
        runs = [results]
    else:
        labelled = (
            list(results.items()) if isinstance(results, Mapping) else _by_file(list(results))
        )
        figure, axes = canvas(axes, height=4)
        handles = _draw_tails(axes, labelled, errors)
        runs = [run for _, run in labelled]
    _label_confidences(axes, runs)
    axes.set_xlabel(_in_currency("loss x", runs), parse_math=False)
    axes.set_ylabel("P(loss > x)")
    show_amounts(axes.xaxis)
    legend(axes, handles, [handle.get_label() for handle in handles])
    return figure


def _by_file(runs: list[Results]) -> list[tuple[str, Results]]:
    names = [run.path.stem for run in runs]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    return list(zip(names, runs, strict=True))


def _draw_tails(axes: Axes, labelled: list[tuple[str, Results]], errors: float) -> list[Any]:
    if not labelled:
        raise ValueError("there are no runs")
    lines = []
    marks: dict[str, Line2D] = {}
    for (label, run), colour in zip(labelled, itertools.cycle(COLOURS)):
        name = str(label) if run.converged else f"{label} ({run.status})"
        lines.append(_draw_tail(axes, run, errors, colour, name)[0])
        marks |= _mark_figures(axes, run, colour)
    keys = [
        Line2D([], [], color="0.4", linestyle="", marker=_MARKERS[name][0], label=name)
        for name in marks
    ]
    return lines + keys


def _draw_bars(
    axes: Axes | None, rows: pd.DataFrame, errors: float, label: str
) -> tuple[Figure, Axes]:
    """The first column is the value, and the second its error."""
    figure, axes = canvas(axes, height=1.1 + 0.27 * len(rows))
    values, margins = rows.iloc[:, 0], errors * rows.iloc[:, 1]
    colours = [BLUE if value >= 0 else GREEN for value in values]
    axes.barh(range(len(rows)), values, height=0.7, xerr=margins, color=colours, ecolor="0.15")
    axes.axvline(0, color="0.3", linewidth=0.8)
    axes.grid(False, axis="y")
    name_rows(axes, list(rows.index))
    show_amounts(axes.xaxis, steps=4)  # long names leave little room
    axes.set_xlabel(f"{label}, ± {errors:g} errors", parse_math=False)
    return figure, axes


def plot_contributions(
    results: Results,
    axes: Axes | None = None,
    errors: float = 2,
    *,
    confidence: float | None = None,
    top: int = 15,
) -> Figure:
    """The largest contributions to ES, by default at the highest confidence."""
    rows = results.drivers(confidence)
    confidence = confidence or results.contributions.index.unique("confidence").max()
    label = _in_currency(f"contribution to ES {100 * confidence:.10g}%", [results])
    figure, axes = _draw_bars(axes, rows[["es", "es_error"]].head(top), errors, label)
    if len(rows) > top:
        share = rows["share"].head(top).sum()
        axes.set_title(
            f"the largest {top} of {len(rows):,}, which make {share:.1%} of ES",
            loc="left",
            fontsize="medium",
        )
    _note_status(axes, results)
    return figure


def _bump_label(factor: str, kind: str) -> str:
    """The rate of a market with no currency has its kind for a name."""
    name = kind if factor.lower() == kind else f"{factor} {kind}"
    return f"{name} {'+1%' if kind == 'spot' else '+1bp'}"


def sensitivity_table(results: Results) -> pd.DataFrame:
    """`delta` and `error` by a label such as "EUR rate +1bp", the largest first."""
    rows = results.sensitivities.sort_values("delta", key=abs, ascending=False, kind="stable")
    labels = [_bump_label(name, kind) for name, kind in rows["kind"].items()]
    return rows[["delta", "error"]].set_axis(labels)


def plot_sensitivities(
    results: Results, axes: Axes | None = None, errors: float = 2, *, top: int = 15
) -> Figure:
    """The largest sensitivities of today's adjustment."""
    if results.sensitivities.empty:
        raise ValueError(f"{results.path} has no sensitivities: set risk.sensitivities=true")
    rows = sensitivity_table(results)
    label = _in_currency("change in today's adjustment", [results])
    figure, axes = _draw_bars(axes, rows.head(top), errors, label)
    if len(rows) > top:
        axes.set_title(f"the largest {top} of {len(rows):,}", loc="left", fontsize="medium")
    _note_status(axes, results)
    return figure


def _draw_profile(axes: Axes, profile: Any, pfe_confidence: float, errors: float) -> None:
    curves = {
        "pfe": (f"PFE {100 * pfe_confidence:.10g}%", RED),
        "expected": ("expected exposure", BLUE),
    }
    for column, (label, colour) in curves.items():
        values, margins = profile[column], errors * profile[f"{column}_error"]
        axes.plot(values, ".-", color=colour, linewidth=1.2, markersize=3, label=label)
        _draw_band(axes, values, margins, (0, np.inf), color=colour)
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.tick_params(labelsize="small")
    show_amounts(axes.yaxis)


def plot_exposure(
    results: Results, names: Sequence[str] | None = None, errors: float = 2, *, top: int = 6
) -> Figure:
    """Expected exposure and PFE against time, in a panel for each name: by default the `top` whose
    expected exposure peaks highest."""
    if results.exposure.empty or results.pfe_confidence is None:
        raise ValueError(f"{results.path} has no exposure profiles: set risk.profile=true")
    peaks = results.exposure["expected"].groupby(level="name", sort=False).max()
    wanted = peaks.nlargest(top).index if names is None else names
    chosen = [wanted] if isinstance(wanted, str) else list(wanted)
    if not chosen:
        raise ValueError("there is nothing to plot: give at least one name")
    profiles = [results.exposure.xs(name, level="name") for name in chosen]
    columns = min(len(chosen), 3)
    rows = -(-len(chosen) // columns)
    figure = plt.figure(figsize=(7.5, 0.9 + 2 * rows), layout="constrained")
    for number, (name, profile) in enumerate(zip(chosen, profiles, strict=True), 1):
        axes = canvas(figure.add_subplot(rows, columns, number), 0)[1]
        _draw_profile(axes, profile, results.pfe_confidence, errors)
        set_literal(axes.set_title("-", fontsize="medium"), name, longest=72 // columns)
        axes.set_xlabel("years" if number > len(chosen) - columns else "")
    figure.axes[0].set_ylabel(_in_currency("exposure", [results]), parse_math=False)
    notes = [f"the largest {top} of {len(peaks):,}"] * (names is None and len(peaks) > top)
    notes += [f"{results.status} run"] * (not results.converged)
    figure.suptitle("; ".join(notes) or " ", x=0.01, ha="left", fontsize="medium")
    figure.legend(
        handles=figure.axes[0].lines, loc="upper right", ncols=2, frameon=False, borderaxespad=0
    )
    return figure
