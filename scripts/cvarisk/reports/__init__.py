"""A run's report, as one HTML page or as a workbook."""

from os import PathLike
from pathlib import Path

from cvarisk.reports.page import write_page
from cvarisk.reports.workbook import write_workbook
from cvarisk.results import Results, load

_WRITERS = {".html": write_page, ".htm": write_page, ".xlsx": write_workbook}


def report(results: Results | str | PathLike[str], output: str | PathLike[str]) -> Path:
    """Writes a page if the name ends in .html, and a workbook if in .xlsx. Gives the path."""
    path = Path(output).expanduser()
    if path.suffix.lower() not in _WRITERS:
        raise ValueError(f"{path}: a report's name must end in .html or .xlsx")
    content = _WRITERS[path.suffix.lower()](
        results if isinstance(results, Results) else load(results)
    )
    path.write_bytes(content)
    return path
