"""python -m cvarisk report FILE.h5 [-o FILE.html | -o FILE.xlsx]"""

import argparse
from pathlib import Path

import matplotlib

from cvarisk.reports import report


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m cvarisk")
    commands = parser.add_subparsers(dest="command", required=True)
    command = commands.add_parser("report", help="write the report of a run")
    command.add_argument("results", type=Path, metavar="FILE.h5")
    command.add_argument(
        "-o",
        "--output",
        type=Path,
        help="a page, .html, or a workbook, .xlsx; FILE.html by default",
    )
    arguments = parser.parse_args()
    matplotlib.use("agg")
    try:
        path = report(arguments.results, arguments.output or f"{arguments.results.stem}.html")
    except (OSError, ValueError) as error:
        parser.exit(2, f"{error}\n")
    print(f"Report: {path}")


if __name__ == "__main__":
    main()
