"""Writes a case that is made of Python values as the files that the program reads, and turns the
lines that the program names back into the user's rows."""

import csv
import datetime as dt
import json
import re
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

CASE_FILE = "case.yaml"

_TABLE_SUFFIXES = {".csv", ".tsv", ".txt"}
_NAMING_KEYS = ("id", "name")


class Mistake(NamedTuple):
    """One thing that is wrong with the input."""

    table: str  # such as "trades" or "market.assets"; a file's name; or empty
    row: Any  # a frame's index label, a list's position, a file's line; or None
    message: str  # all of it, with the place


class _Place(NamedTuple):
    table: str
    row: Any = None
    name: str = ""

    def within_table(self) -> str:
        return f"row {self.row!r}{self.name}" if self.row is not None else self.table

    def __str__(self) -> str:
        return f"{self.table}, {self.within_table()}" if self.row is not None else self.table


def _is_missing(value: Any) -> bool:
    return bool(pd.api.types.is_scalar(value) and pd.isna(value))


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range | np.ndarray | pd.Index)


def _is_map(value: Any) -> bool:
    return isinstance(value, Mapping | pd.Series)


def _is_table_file(text: str) -> bool:
    return Path(text).suffix.lower() in _TABLE_SUFFIXES and Path(text).is_file()


def _text(value: Any) -> str:
    """A single value. Files are relative to the current folder, and the case file is not in it."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, dt.timedelta | np.timedelta64):
        return f"{_text(pd.Timedelta(value) / pd.Timedelta(days=1))}d"
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")  # a column of integers with a gap holds floats
    if isinstance(value, PathLike) or (isinstance(value, str) and _is_table_file(value)):
        return str(Path(value).expanduser().absolute())
    return str(value)


def _row_name(row: Any) -> str:
    cells = row.items() if _is_map(row) else ()
    for key, value in cells:
        if str(key).lower() in _NAMING_KEYS and not _is_missing(value):
            return f" ({key} {_text(value)!r})"
    return ""


def _with_index(frame: pd.DataFrame, is_curve: bool) -> pd.DataFrame:
    """The index is data if it has a name, or if it repeats the columns, as a matrix's does."""
    names = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if len(frame) and set(frame.index) == set(frame.columns) and frame.index.dtype.kind != "i":
        return frame.rename_axis(index="").reset_index()
    if names:
        return frame.reset_index(names)
    if is_curve and len(frame.columns) == 1 and not isinstance(frame.index, pd.RangeIndex):
        return frame.rename_axis(index="tenor").reset_index()
    has_names = any(str(column).lower() in _NAMING_KEYS for column in frame.columns)
    if len(frame) and frame.index.inferred_type == "string" and not has_names:
        return frame.rename_axis(index="name").reset_index()
    return frame


class CaseFiles:
    """Writes into a folder, in which the program must then be started."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._places: dict[str, list[_Place]] = {}  # of each line of each file

    def write_case(self, case: Mapping[str, Any]) -> None:
        lines = list(self._block(case, "", 0))
        self._places[CASE_FILE] = [place for place, _ in lines]
        text = "".join(f"{line}\n" for _, line in lines)
        (self._folder / CASE_FILE).write_text(text, encoding="utf-8")

    def override(self, key: str, value: Any) -> str:
        """KEY=VALUE for --set. Text is YAML already, as on the command line."""
        if isinstance(value, pd.DataFrame):
            value = self._folder / self._write_table(value, key)
        is_yaml = isinstance(value, str) and not (
            CASE_FILE in self._places and _is_table_file(value)
        )
        return f"{key}={value if is_yaml else self._flow(value, key)}"

    def locate(self, message: str) -> Mistake:
        """Restates a line of the program's, "FILE:LINE: cause", in terms of what was given."""
        found = re.match(r"(.+?)(?::(\d+))?: (.*)", message)
        if not found:
            return Mistake("", None, message)
        file, line, cause = found[1].removeprefix(f"{self._folder}/"), found[2], found[3]
        places = self._places.get(file)
        if not places:
            return Mistake(file if line else "", int(line) if line else None, message)

        def place_at(number: str) -> _Place:
            return places[min(int(number), len(places)) - 1]

        def as_rows(lines: re.Match[str]) -> str:
            return re.sub(r"\d+", lambda number: place_at(number[0]).within_table(), lines[1])

        cause = re.sub(r"\blines? (\d+(?:(?:, | and )\d+\b(?! more))*)", as_rows, cause)
        place = place_at(line or "1") if line or file != CASE_FILE else _Place("the case")
        return Mistake(place.table, place.row, f"{place}: {cause}")

    def _block(
        self, section: Mapping[str, Any], path: str, depth: int
    ) -> Iterator[tuple[_Place, str]]:
        """Each key, and each row of a table, has a line of its own."""
        for key, value in section.items():
            name = f"{path}.{key}" if path else str(key)
            start = f"{'  ' * depth}{self._flow(key, name)}:"
            if isinstance(value, Mapping) and value:
                yield _Place(name), start
                yield from self._block(value, name, depth + 1)
            elif _is_list(value) and any(_is_map(row) or _is_list(row) for row in value):
                yield _Place(name), start
                for position, row in enumerate(value):
                    line = f"{'  ' * depth}  - {self._row(row, f'{name}.{position}')}"
                    yield _Place(name, position, _row_name(row)), line
            else:
                yield _Place(name), f"{start} {self._flow(value, name)}"

    def _row(self, row: Any, name: str) -> str:
        if _is_map(row):
            row = {key: value for key, value in row.items() if not _is_missing(value)}
        return self._flow(row, name)

    def _flow(self, value: Any, name: str) -> str:
        """YAML on one line. Outside a row NaN is no gap, and is passed on to be refused."""
        if isinstance(value, pd.DataFrame):
            return self._write_table(value, name) if len(value) else "[]"
        if _is_map(value):
            pairs = ((self._flow(k, name), self._flow(v, f"{name}.{k}")) for k, v in value.items())
            return "{" + ", ".join(f"{key}: {item}" for key, item in pairs) + "}"
        if _is_list(value):
            return "[" + ", ".join(self._flow(item, name) for item in value) + "]"
        if value is None:
            return "null"
        text = _text(value)
        is_plain = re.fullmatch(r"-?\w[\w.%+-]*", text, re.ASCII) and text.lower() != "null"
        return text if is_plain else json.dumps(text, ensure_ascii=False)

    def _cell(self, value: Any, name: str) -> str:
        if _is_missing(value):
            return ""
        if _is_map(value) or _is_list(value) or isinstance(value, pd.DataFrame):
            return self._flow(value, name)
        return re.sub(r"[\r\n]", " ", _text(value))  # so that a row is a line

    def _write_table(self, frame: pd.DataFrame, name: str) -> str:
        stem = re.sub(r"[^\w.]", "_", name, flags=re.ASCII)
        file = (
            f"{stem}.csv"
            if f"{stem}.csv" not in self._places
            else f"{stem}.{len(self._places)}.csv"
        )
        places = self._places[file] = [_Place(name)]
        table = _with_index(frame, is_curve=name.lower().endswith(".curve"))
        with (self._folder / file).open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream, quoting=csv.QUOTE_ALL, lineterminator="\n")
            is_numbered = table.columns.equals(pd.RangeIndex(len(table.columns)))
            if is_numbered:
                places.clear()
            else:
                writer.writerow(self._cell(column, name) for column in table.columns)
            rows = table.itertuples(index=False, name=None)
            for label, row in zip(frame.index.tolist(), rows, strict=True):
                writer.writerow(self._cell(value, name) for value in row)
                places.append(
                    _Place(name, label, _row_name(dict(zip(table.columns, row, strict=True))))
                )
        return file
