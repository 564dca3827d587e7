#!/usr/bin/env python3
"""Writes a synthetic book of any size: book.yaml, and the CSV files that it names.

An equity book holds options and forwards. A bank's is 80% rates, 15% FX and 5% equity, with 80% of
its netting sets under two-way margin.

The same seed gives the same book. The market and the counterparties do not depend on the number of
trades, so books that differ only in that can be compared.
"""

import argparse
import csv
import random
from collections.abc import Iterable
from pathlib import Path

from synthetic import bank, equity

RISK = """\
risk:
  horizon: 10d
  confidence: [0.99]
method:
  tolerance: 0.01
"""


def write_table(path: Path, rows: Iterable[equity.Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def write_book(
    folder: Path,
    *,
    counterparties: int,
    trades: int,
    assets: int,
    seed: int,
    currencies: int | None = None,
) -> Path:
    """A bank's book if it has currencies. Returns the path of the case file."""
    rng = random.Random(seed)
    flags = f"--counterparties {counterparties} --trades {trades} --assets {assets} --seed {seed}"
    if currencies:
        flags += f" --mix bank --currencies {currencies}"
        head, tables = bank.CASE, bank.tables(rng, counterparties, trades, assets, currencies)
    else:
        head, tables = equity.CASE, equity.tables(rng, counterparties, trades, assets)

    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables:
        write_table(folder / f"{name}.csv", rows)
    case = folder / "book.yaml"
    case.write_text(f"# make_book.py {flags}\n{head}{RISK}", encoding="utf-8")
    return case


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def main() -> None:
    most = len(bank.CURRENCIES)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write; made if it is missing")
    parser.add_argument(
        "--mix", choices=("equity", "bank"), help="default: equity, or bank given --currencies"
    )
    for name, default in (("counterparties", 1000), ("trades", 10000), ("assets", 50)):
        parser.add_argument(f"--{name}", type=positive, default=default, help=f"default: {default}")
    parser.add_argument(
        "--currencies", type=int, choices=range(1, most + 1), help=f"of a bank; default: {most}"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the random choices; default: 1")
    options = vars(parser.parse_args())
    mix = options.pop("mix")
    if mix == "equity" and options["currencies"]:
        parser.error("--currencies needs --mix bank")
    if mix == "bank":
        options["currencies"] = options["currencies"] or most
    try:
        print(write_book(**options))
    except OSError as error:
        parser.exit(1, f"{parser.prog}: {error}\n")


if __name__ == "__main__":
    main()
