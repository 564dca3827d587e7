"""Plots of how the estimators converge. Each function returns its matplotlib figure."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from cvarisk.drawing import canvas, legend
from cvarisk.results import Results, work_table
from cvarisk.risk_plots import plot_tail

__all__ = ["plot_levels", "plot_tail", "plot_work"]

# A method looks the same in every plot. The colours stay distinct to the colour-blind.
_STYLES: dict[str, dict[str, Any]] = {
    "smoothed": {"color": "#0072b2", "marker": "s"},
    "adaptive": {"color": "#d55e00", "marker": "o"},
    "mlmc, gamma 1": {"color": "#009e73", "marker": "D"},
    "mlmc, gamma 2": {"color": "#cc79a7", "marker": "^"},
    "nested_mc": {"color": "#e69f00", "marker": "v"},
}

# A guide to the work passes through the tightest run of the first of its methods that is plotted.
_WORK_GUIDES: list[tuple[str, str, Callable[[Any], Any], list[str]]] = [
    (r"$\varepsilon^{-5}$", "-.", lambda e: e**-5, ["nested_mc"]),
    (r"$\varepsilon^{-5/2}$", ":", lambda e: e**-2.5, ["mlmc, gamma 2", "mlmc, gamma 1"]),
    (r"$\varepsilon^{-2}\log^2\varepsilon$", "--", lambda e: (np.log(e) / e) ** 2, ["adaptive"]),
]
_GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 1, "zorder": 1}


def _labelled(
    studies: Results | Iterable[Results] | Mapping[str, Results],
) -> list[tuple[str, Results]]:
    if isinstance(studies, Mapping):
        return list(studies.items())
    runs = [studies] if isinstance(studies, Results) else list(studies)
    methods = [results.method for results in runs]
    return [(r.method if methods.count(r.method) == 1 else str(r.path), r) for r in runs]


def _variance_guides(axes: Axes, variances: pd.Series) -> None:
    """From above and from below the highest correction at the lowest level."""
    if variances.index.nunique() < 2:
        return
    levels = np.array([variances.index.min(), variances.index.max()])
    first, steps = variances.loc[[levels[0]]].max(), levels - levels[0]
    slow, fast = 2 * first * 2 ** (-steps / 2), first / 8 * 2.0**-steps
    guides = axes.plot(levels, slow, "--", label=r"$2^{-\ell/2}$", **_GUIDE)
    guides += axes.plot(levels, fast, ":", label=r"$2^{-\ell}$", **_GUIDE)
    axes.legend(handles=guides)


def plot_levels(studies: Results | Iterable[Results] | Mapping[str, Results]) -> Figure:
    """Cost, variance, kurtosis and starting-level ratio against level.

    Takes one run, several, or a mapping from labels to runs. Variance and kurtosis are those of the
    corrections, so they leave out the starting level.
    """
    labelled = _labelled(studies)
    if not labelled or any(results.levels.empty for _, results in labelled):
        raise ValueError("there are no levels to plot")
    figure, grid = plt.subplots(2, 2, figsize=(8.5, 6.5), sharex=True, layout="constrained")
    cost, variance, kurtosis, ratio = grid.flat

    variances = []
    for label, results in labelled:
        levels = results.levels
        corrections = levels.iloc[1:].query("variance > 0")
        style = _STYLES.get(label, {"marker": "o"}) | {"markersize": 4.5}
        (line,) = cost.semilogy(levels["cost"], label=label, **style)
        style["color"] = line.get_color()
        variance.semilogy(corrections["variance"], **style)
        kurtosis.semilogy(corrections["kurtosis"], **style)
        ratio.plot(levels["start_ratio"].iloc[:-1], **style)
        variances.append(corrections["variance"])

    _variance_guides(variance, pd.concat(variances))
    ratio.axhline(1, **_GUIDE)
    legend(cost, list(cost.lines), [label for label, _ in labelled])
    cost.set(ylabel="work for a scenario")
    variance.set(ylabel="variance of the correction")
    kurtosis.set(xlabel=r"level $\ell$", ylabel="kurtosis of the correction")
    ratio.set(xlabel=r"level $\ell$", ylabel="starting-level ratio")
    for axes in grid.flat:
        axes.grid(alpha=0.25)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure


def _work_guides(axes: Axes, curves: dict[str, pd.Series]) -> None:
    for name, dashes, work, methods in _WORK_GUIDES:
        curve = next((curves[m] for m in methods if len(curves.get(m, ())) > 1), None)
        if curve is None:
            continue
        tolerances = np.geomspace(curve.index.min(), curve.index.max(), 50)
        shape = work(tolerances) * tolerances**2
        axes.plot(tolerances, shape / shape[0] * curve.iloc[0], dashes, label=name, **_GUIDE)


def plot_work(runs: Iterable[Results], axes: Axes | None = None) -> Figure:
    """Work times the squared error of the first probability, against tolerance, for each method.

    Plain Monte Carlo would be flat. Runs that share a method and a tolerance give their geometric
    mean. The grey guides show the work that theory expects.
    """
    table = work_table(runs)
    figure, axes = canvas(axes, height=4.5)
    curves = {
        str(method): np.exp(np.log(rows["work_error2"]).groupby(rows["tolerance"]).mean())
        for method, rows in table.query("work_error2 > 0").groupby("method", sort=False)
    }
    for method, curve in curves.items():
        axes.loglog(curve, label=method, markersize=4.5, **_STYLES.get(method, {}))
    _work_guides(axes, curves)
    axes.set(xlabel=r"relative tolerance $\varepsilon$", ylabel=r"work $\times$ error$^2$")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure
