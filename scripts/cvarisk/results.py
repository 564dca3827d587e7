"""A results file as pandas frames and plain values."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import pandas as pd

from cvarisk.image import ResultsError, open_image


class Rates(NamedTuple):
    """Over the corrections, |mean| ~ 2^(-mean l), variance ~ 2^(-variance l), cost ~ 2^(cost l)."""

    mean: float
    variance: float
    cost: float


@dataclass(frozen=True, repr=False, eq=False)
class Results:
    """What a run found. Each error is a root-mean-square error that covers sampling and bias.

    A frame has no rows where the run has no such figures.
    """

    path: Path
    format_version: tuple[int, int]
    status: str  # converged, running, stopped or unconverged
    reason: str  # why the run stopped or did not converge
    probability: pd.DataFrame  # estimate and error, by threshold
    var: pd.DataFrame  # estimate and error, by confidence
    es: pd.DataFrame  # estimate and error, by confidence
    today: pd.DataFrame  # estimate and error, for "cva" and "dva"
    tail: pd.DataFrame  # probability and error, by loss
    counterparties: pd.DataFrame  # cva and cva_error, by name
    levels: pd.DataFrame  # the diagnostics of P(loss > level_threshold), by level
    level_threshold: float
    rates: Rates | None  # None with fewer than two corrections
    run: dict[str, Any]  # estimator, tolerance, work, seconds, ranks, versions and so on
    files: dict[str, str]  # the text of each input file, the case file first
    overrides: list[str]
    settings: dict[str, str]  # every resolved setting, as YAML
    contributions: pd.DataFrame  # es and es_error, by name and confidence
    sensitivities: pd.DataFrame  # kind, delta and error, by factor
    exposure: pd.DataFrame  # expected, expected_error, pfe and pfe_error, by name and time
    pfe_confidence: float | None
    as_of: str  # the case's date, or empty
    currency: str  # the base, or empty
    warnings: list[str]  # about the input

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def method(self) -> str:
        """The estimator, with its gamma if it has one."""
        estimator: str = self.run["estimator"]
        if estimator == "mlmc":
            return f"mlmc, gamma {self.settings['method.gamma']}"
        return estimator

    @property
    def figures(self) -> pd.DataFrame:
        """The estimate and error of all that the tolerance applies to, in one frame."""
        parts = [
            self.probability.rename(index=lambda at: f"P(loss > {at:.10g})"),
            self.var.rename(index=lambda at: f"VaR {100 * at:.10g}%"),
            self.es.rename(index=lambda at: f"ES {100 * at:.10g}%"),
            self.today.rename(index=lambda name: f"{name.upper()} today"),
        ]
        return pd.concat([part for part in parts if len(part)] or parts[:1]).rename_axis("figure")

    def drivers(self, confidence: float | None = None) -> pd.DataFrame:
        """`es`, `es_error` and `share` by name, the largest first. The default confidence is the
        highest."""
        levels = self.contributions.index.unique("confidence")
        if levels.empty:
            raise ValueError(f"{self.path} has no contributions: they need risk.confidence")
        if confidence is not None and confidence not in levels:
            raise ValueError(f"{self.path} has contributions only at {levels.tolist()}")
        rows = self.contributions.xs(confidence or levels.max(), level="confidence")
        rows = rows.sort_values("es", key=abs, ascending=False, kind="stable")
        return rows.assign(share=rows["es"] / (rows["es"].sum() or np.inf))

    def __repr__(self) -> str:
        figures = self.figures.rename_axis(None)
        table = "no estimate yet" if figures.empty else figures.to_string(float_format="%.6g")
        return f"{self.path}: {self.status}, by {self.method}\n{table}"


def _values(array: h5py.Dataset) -> Any:
    return (array.asstr() if h5py.check_string_dtype(array.dtype) else array)[()]


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _frame(group: h5py.Group, index: str) -> pd.DataFrame:
    """The arrays that lie along one dimension scale."""
    scale = group[index]
    columns = {
        name: _values(array)
        for name, array in group.items()
        if getattr(array, "ndim", 0) == 1 and scale in array.dims[0].values()
    }
    return pd.DataFrame(columns, index=pd.Index(_values(scale), name=index))


def _optional_frame(file: h5py.File, group: str, index: str, columns: list[str]) -> pd.DataFrame:
    if group in file:
        return _frame(file[group], index)
    return pd.DataFrame(columns=columns, index=pd.Index([], name=index), dtype=float)


def _matrices(file: h5py.File, group: str, axes: list[str], columns: list[str]) -> pd.DataFrame:
    """One row for each pair of values of two scales."""
    if group not in file:
        index = pd.MultiIndex.from_arrays([[], []], names=axes)
        return pd.DataFrame(columns=columns, index=index, dtype=float)
    index = pd.MultiIndex.from_product([_values(file[group][axis]) for axis in axes], names=axes)
    return pd.DataFrame({name: file[group][name][()].ravel() for name in columns}, index=index)


def _today(group: h5py.Group) -> pd.DataFrame:
    names = [name for name in ("cva", "dva") if name in group]
    rows = [(group[name][()], group[f"{name}_error"][()]) for name in names]
    return pd.DataFrame(rows, index=names, columns=["estimate", "error"], dtype=float)


def _rates(levels: h5py.Group) -> Rates | None:
    if len(levels["level"]) < 3:
        return None
    return Rates(*(float(levels.attrs[f"{name}_rate"]) for name in Rates._fields))


def _mapping(group: h5py.Group, keys: str, values: str) -> dict[str, str]:
    return dict(zip(_values(group[keys]), _values(group[values]), strict=True))


def _read(path: Path, file: h5py.File) -> Results:
    major, minor = file.attrs["format_version"].tolist()
    given = file["input"]
    profiles = ["expected", "expected_error", "pfe", "pfe_error"]
    return Results(
        path=path,
        format_version=(major, minor),
        status=file.attrs["status"],
        reason=file.attrs["reason"],
        probability=_frame(file["probability"], "threshold"),
        var=_frame(file["var"], "confidence"),
        es=_frame(file["es"], "confidence"),
        today=_today(file["today"]),
        tail=_optional_frame(file, "tail", "loss", ["probability", "error"]),
        counterparties=_optional_frame(file, "counterparties", "name", ["cva", "cva_error"]),
        levels=_frame(file["levels"], "level"),
        level_threshold=float(file["levels"].attrs["level_threshold"]),
        rates=_rates(file["levels"]),
        run={name: _plain(value) for name, value in file["run"].attrs.items()},
        files=_mapping(file["input"], "file", "text"),
        overrides=_values(file["input/override"]).tolist(),
        settings=_mapping(file["input"], "key", "value"),
        contributions=_matrices(file, "contributions", ["name", "confidence"], ["es", "es_error"]),
        sensitivities=_optional_frame(file, "sensitivities", "factor", ["kind", "delta", "error"]),
        exposure=_matrices(file, "exposure", ["name", "time"], profiles),
        pfe_confidence=float(file["exposure"].attrs["pfe_confidence"])
        if "exposure" in file
        else None,
        as_of=given.attrs.get("as_of", ""),
        currency=given.attrs.get("currency", ""),
        warnings=_values(given["warning"]).tolist() if "warning" in given else [],
    )


def load(path: str | PathLike[str]) -> Results:
    """Reads a results file, or the checkpoint of a run that is still going, and closes it.

    Raises ResultsError for a file that is foreign, damaged or too new, and OSError for one that
    cannot be read.
    """
    path = Path(path).expanduser()
    try:
        with open_image(path) as file:
            return _read(path, file)
    except ResultsError as error:
        raise ResultsError(f"{path}: {error}") from None
    except KeyError as error:
        raise ResultsError(f"{path}: a part is missing: {error}") from None


def work_table(runs: Iterable[Results]) -> pd.DataFrame:
    """One row for each run: its method, tolerance and work, and its first probability.

    `work_error2` is work times the squared error, which is fair to a run that beat its tolerance.
    """
    rows = []
    for results in runs:
        if results.probability.empty:
            raise ValueError(f"{results.path} has no probability")
        estimate, error = results.probability[["estimate", "error"]].iloc[0]
        rows.append(
            {"method": results.method, "status": results.status}
            | {name: results.run[name] for name in ("tolerance", "work", "seconds")}
            | {"estimate": estimate, "error": error, "work_error2": results.run["work"] * error**2}
        )
    if not rows:
        raise ValueError("there are no runs")
    return pd.DataFrame(rows)
