"""The cases that the statistical tests run, by name, and their true figures."""

import csv
import functools
import gzip
import json
import math
from pathlib import Path
from typing import NamedTuple

import yaml

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"

# Cases with a file of their own have their figures in answers.csv, which this package did not
# compute. Those of the files of many cases have theirs in references.csv, which it did.
SHIPPED = ("paper", "forward", "distressed", "book", "collateral", "bilateral")
KNOWN_RATES = ("swap", "fx_forward", "rates_book", "two_way", "hundred_swaps")
KNOWN_MARGIN_AND_HAZARD = ("initial_margin", "wrong_way")
REFERENCES = DATA / "references.csv"
AWKWARD = (
    "still_spread",
    "hump",
    "straddle",
    "tiny",
    "huge",
    "far_tail",
    "dva",
    "singular",
    "zeros",
    "loadings",
)
EXOTIC = ("cev", "basket", "asian_call", "asian_put", "lookback_call", "lookback_put")


class Truth(NamedTuple):
    value: float
    uncertainty: float


# Today's CVA of one long option, from QuantLib 1.29's price: (asset, rate, trade, truth).
PUBLISHED = {
    "cev": (
        {"model": "cev", "beta": 0.7, "dividend": 0},
        0,
        {"type": "call", "strike": 105},
        Truth(0.4612957, 1e-7),
    ),
    "lookback_call": ({}, 0.03, {"type": "lookback_call"}, Truth(1.0147533, 1e-7)),
    "asian_call": (
        {},
        0.03,
        {"type": "asian_call", "strike": 105, "fixings": 10},
        Truth(0.2835, 5e-5),
    ),
}


# The same by QuantLib 1.44, at a rate of 0.03: (asset, trade, price).
_CALL = {"type": "call", "strike": 105}
_HESTON = {"model": "heston", "long_vol": 0.2, "mean_reversion": 2, "vol_of_vol": 0.3, "rho": -0.7}
PUBLISHED_EXOTICS = {
    "digital": ({}, _CALL | {"type": "digital_call"}, 0.395635),
    "up_out": ({}, _CALL | {"barrier": 150, "barrier_type": "up_out"}, 2.738762),
    "down_in": ({}, _CALL | {"type": "put", "barrier": 80, "barrier_type": "down_in"}, 13.290338),
    "heston": (_HESTON, _CALL, 10.815948),
    "heston_at_zero": (_HESTON | {"mean_reversion": 1, "vol_of_vol": 0.8}, _CALL, 8.478549),
}
CVA_OF_A_PRICE = -0.6 * math.expm1(-0.02 * 2 / 0.6)


def published_exotic(name):
    asset, trade, price = PUBLISHED_EXOTICS[name]
    return _one_option(asset, 0.03, trade), Truth(CVA_OF_A_PRICE * price, 1e-7)


def published(name):
    *terms, today = PUBLISHED[name]
    return _one_option(*terms), today


def _one_option(asset, rate, trade):
    stock = {"name": "STOCK", "spot": 100, "vol": 0.25, "drift": 0.05, "dividend": 0.01}
    long = {"id": "O", "counterparty": "ACME", "asset": "STOCK", "maturity": 2, "quantity": 1}
    return {
        "market": {"rate": rate, "assets": [stock | asset]},
        "counterparties": [{"name": "ACME", "spread": 0.02, "lgd": 0.6, "spread_vol": 0.6}],
        "trades": [long | trade],
        "risk": {"horizon": "10d", "thresholds": [0]},
    }


# One long option on the market of swap.yaml: (trade, price, today's CVA), by QuantLib 1.44.
_SWAPTION = {"fixed_rate": 0.03, "start": 2, "maturity": 7, "settlement": "cash"}
PUBLISHED_RATES = {
    "payer_swaption": (_SWAPTION, 235975.55, 9131.265),
    "receiver_swaption": (_SWAPTION, 216396.89, 8373.653),
    "cap": ({"strike": 0.03, "start": 1, "maturity": 5}, 228414.48, 14790.434),
}


def published_rates(name):
    terms, price, today = PUBLISHED_RATES[name]
    long = {"id": "O", "counterparty": "ACME", "currency": "USD", "side": "long", "notional": 1e7}
    changes = {
        "counterparties": [{"name": "ACME", "spread": 0.02, "lgd": 0.6, "spread_vol": 0.6}],
        "trades": [long | terms | {"type": name}],
        "risk": {"horizon": "10d"},
    }
    return case("swap") | changes, price, Truth(today, 1e-3)


@functools.cache
def rates_cases():
    return yaml.safe_load((DATA / "rates.yaml").read_text())


@functools.cache
def margin_and_hazard_cases():
    return yaml.safe_load((DATA / "margin_and_hazard.yaml").read_text())


@functools.cache
def hedged_cases():
    return yaml.safe_load((DATA / "hedges.yaml").read_text())


@functools.cache
def exotic_cases():
    return yaml.safe_load((DATA / "exotics.yaml").read_text())


@functools.cache
def extra_cases():
    plain = yaml.safe_load((DATA / "cases.yaml").read_text())
    return plain | rates_cases() | margin_and_hazard_cases() | hedged_cases() | exotic_cases()


def own_file(name):
    """Or None."""
    paths = (folder / f"{name}.yaml" for folder in (ROOT / "jobs" / "cases", DATA))
    return next((path for path in paths if path.exists()), None)


def large_text(name):
    """Of one of the large books in data/hard."""
    return gzip.decompress((DATA / "hard" / f"{name}.yaml.gz").read_bytes()).decode()


def case(name):
    """A dict to change at will, in which no two places share an object."""
    if path := own_file(name):
        return yaml.safe_load(path.read_text())
    return json.loads(json.dumps(extra_cases()[name]))


def _place(row):
    if row["figure"] == "counterparty":
        return row["at"]
    return float(row["at"]) if row["at"] else None


def truth(name, table=None):
    """{(figure, at): Truth}"""
    with (table or (DATA / "answers.csv" if own_file(name) else REFERENCES)).open() as file:
        rows = [row for row in csv.DictReader(file) if row["case"] == name]
    assert rows, f"no figures are known for {name}"
    return {
        (row["figure"], _place(row)): Truth(float(row["value"]), float(row["uncertainty"]))
        for row in rows
    }
