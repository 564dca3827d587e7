"""Keeps the measured tables of docs/performance.md. Each stands after a line `<!-- NAME -->`."""

import re
from collections.abc import Sequence
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs" / "performance.md"


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def write(name: str, header: Sequence[str], rows: list[list[str]], *, keep: bool = False) -> None:
    """Replaces a table. With `keep`, its old rows stay unless a new one has the same first cell."""
    text = PAGE.read_text(encoding="utf-8")
    found = re.search(rf"<!-- {name} -->\n\n((?:\|.*\n)*)", text)
    if not found:
        raise LookupError(f"{PAGE} has no place for the table {name}")
    old = found[1].splitlines(keepends=True)[2:] if keep else []
    lines = {line.split("|")[1]: line for line in (*old, *map(_line, rows))}
    table = _line(header) + "|---" * len(header) + "|\n" + "".join(lines.values())
    PAGE.write_text(text[: found.start(1)] + table + text[found.end(1) :], encoding="utf-8")
