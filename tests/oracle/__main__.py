"""Recomputes data/references.csv for the named cases, or for all, which takes some minutes. Run it
in tests/ as `python -m oracle [NAME]...`."""

import csv
import sys

from oracle import cases, loss
from oracle.exotics import loss as exotics_loss
from oracle.rates import loss as rates_loss

# These get fewer paths.
DEAR = (
    "many_fixings",
    "many_margined_fixings",
    "margin_on_swap",
    "margin_on_currencies",
    "right_way_swap",
    "distressed_wrong_way",
    "wrong_way_bilateral",
    "wrong_way_under_margin",
)
# These get more, since even a loose run finds today's value closely.
SHARP = ("dva",)


def solve(name):
    case = cases.case(name)
    if name in cases.exotic_cases():
        return loss.solve(case, scenarios=2**17, sample=exotics_loss.sample_losses)
    moves = any("hazard_vol" in party for party in case["counterparties"])
    if "currencies" in case["market"] or moves:
        paths, repeats = (2**6, 3) if name in DEAR else (2**9, 4 if moves else 8)
        return rates_loss.solve(case, scenarios=2**16, paths=paths, repeats=repeats)
    is_rare = any("initial_margin" in terms for terms in case.get("netting_sets", []))
    paths = 2**11 if is_rare or name in SHARP else 2**8
    return loss.solve(case, scenarios=2**18, paths=paths, repeats=8)


def replace_rows(name, figures):
    with cases.REFERENCES.open() as file:
        header, *rows = csv.reader(file)
    rows = [row for row in rows if row[0] != name]
    rows += [
        (name, *key, f"{value:.7g}", f"{error:.1e}") for key, (value, error) in figures.items()
    ]
    order = list(cases.extra_cases())
    with cases.REFERENCES.open("w") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([header, *sorted(rows, key=lambda row: order.index(row[0]))])


def main(names):
    if unknown := set(names) - set(cases.extra_cases()):
        sys.exit(f"no such case: {', '.join(sorted(unknown))}")
    for name in names or cases.extra_cases():
        replace_rows(name, solve(name))


if __name__ == "__main__":
    main(sys.argv[1:])
