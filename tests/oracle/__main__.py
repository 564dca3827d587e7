"""Recomputes data/references.csv for the named cases of data/cases.yaml and data/rates.yaml, or for
all, which takes some minutes. Run it in tests/ as `python -m oracle [NAME]...`."""

import csv
import sys

from oracle import cases, loss
from oracle.rates import loss as rates_loss


def rows(name, recompute):
    if recompute and name in cases.rates_cases():
        figures = rates_loss.solve(cases.case(name), scenarios=2**16, paths=2**9, repeats=8)
    elif recompute:
        figures = loss.solve(cases.case(name), scenarios=2**18, paths=2**8, repeats=8)
    else:
        figures = cases.truth(name)
    return [(name, *key, f"{value:.7g}", f"{error:.1e}") for key, (value, error) in figures.items()]


def main(names):
    if unknown := set(names) - set(cases.extra_cases()):
        sys.exit(f"no such case: {', '.join(sorted(unknown))}")
    table = [row for name in cases.extra_cases() for row in rows(name, name in names or not names)]
    with cases.REFERENCES.open("w") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([("case", "figure", "at", "value", "uncertainty"), *table])


if __name__ == "__main__":
    main(sys.argv[1:])
