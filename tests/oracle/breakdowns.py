"""True exposure profiles, from paths that a name's sets share, and true sensitivities, from bumped
cases. They are kept in data/breakdowns.csv, which `python -m oracle.breakdowns [NAME]...` remakes
from tests/."""

import copy
import csv
import math
import sys

import numpy as np
from scipy.special import ndtri

from oracle import cases, loss, market
from oracle.formulas import sobol
from oracle.rates import loss as rates_loss
from oracle.rates import market as rates_market

FILE = cases.DATA / "breakdowns.csv"

# Within the first margin period, on two payment dates, between them, and after most trades.
TIMES = (0.02, 0.5, 1, 1.7, 4.6)
CONFIDENCE = 0.95
PATHS = 2**17
UNITS = {"spread": 1e-4, "rate": 1e-4, "spot": 1e-2}
KINDS = (*UNITS, "expected", "pfe")
BUMPS = {"spread": 1e-5, "rate": 1e-4, "spot": 2e-3}

FLAT = ("book", "bilateral", "dva", "collateral", "two_way")
SAMPLED = ("cev", "basket", "asian_call", "lookback_put")
RATES = (
    "seasoned_overnight",
    "projection",
    "physical_swaption",
    "step_vols",
    "foreign_equity_option",
    "margined_swap",
    "three_sets",
)
INITIAL_MARGIN = ("initial_margin", "margin_on_swap", "margin_on_asian")
MOVING_HAZARD = ("wrong_way", "distressed_wrong_way")
NAMES = FLAT + SAMPLED + RATES + INITIAL_MARGIN + MOVING_HAZARD


def three_sets():
    """One name's sets, with their own margin dates and fixings, whose exposures offset."""
    book = cases.case("margined_mix")
    cross_currency, swaption, _ = book["trades"]
    swap = cases.case("margined_swap")["trades"][0] | {"maturity": 3}
    book["netting_sets"].append({"name": "WEEKLY", "margin_period": "14d", "threshold": 50000})
    book["trades"] = [
        cross_currency | {"netting_set": "OPEN"},
        swaption,
        swap | {"netting_set": "WEEKLY", "side": "receiver"},
    ]
    return book


def case(name):
    """It asks for nothing of the loss."""
    book = three_sets() if name == "three_sets" else cases.case(name)
    asked = {"profile": list(TIMES), "pfe_confidence": CONFIDENCE, "sensitivities": True}
    return book | {"risk": book["risk"] | asked | {"thresholds": [], "confidence": []}}


def claims(book, rng):
    """Only the oracle of rates knows curves and moving hazards, and only the other exotics."""
    moves = any("hazard_vol" in party for party in book["counterparties"])
    if moves or "currencies" in book["market"]:
        return list(loss.claims(book, 2**8, rng, rates_loss.Claim))
    return list(loss.claims(book, 2**11, rng))


def _on_curves(book, sets, time, calls, rng):
    """Paths, and the bank account on each over its forward value."""
    model = rates_market.Market(book, book["trades"])
    dates = [date for claim in sets for date in claim.dates(time)]
    future = rates_market.Future(model, model.today(), [*dates, *calls])
    path = future.path(ndtri(sobol(future.dimension, PATHS, rng)) @ future.axes())
    curve = model.currencies[model.base].curve
    deflator = np.exp(path[time]["account", model.base] + curve.log_discount(time))
    return path, deflator


def _on_flat_rate(book, sets, time, calls, rng):
    model = market.Market(book, book["trades"])
    dates = model.dates(0, time, *calls)
    normals = ndtri(sobol(len(dates) * model.normals_per_step, PATHS, rng))
    walk = model.walk(model.today(), 0, dates, normals)
    return {0: model.today()} | {date: state for date, state, _ in walk}, 1


def exposure_figures(book, name, time, rng):
    trades = [trade for trade in book["trades"] if trade["counterparty"] == name]
    book = book | {"trades": trades, "risk": {}}
    sets = claims(book, rng)
    # A call of today comes just after any coupon that is fixed today.
    calls = [max(time - claim.agreement.period, 1e-9) for claim in sets]
    draw = _on_curves if isinstance(sets[0], rates_loss.Claim) else _on_flat_rate
    path, deflator = draw(book, sets, time, calls, rng)
    exposures = sum(one.exposure(path, call, time) for one, call in zip(sets, calls, strict=True))
    return {
        (f"expected:{name}", time): np.mean(exposures / deflator),
        (f"pfe:{name}", time): np.quantile(exposures, CONFIDENCE),
    }


def factors(book):
    """As (kind, name)."""
    terms = book["market"]
    parties = book["counterparties"] + ([book["bank"]] if "bank" in book else [])
    currencies = terms.get("currencies", [{"name": terms.get("currency", "RATE")}])
    fx_rates = [row["name"] + terms["currency"] for row in currencies if "fx" in row]
    return [
        *(("spread", row["name"]) for row in parties),
        *(("rate", row["name"]) for row in currencies),
        *(("spot", name) for name in [row["name"] for row in terms.get("assets", [])] + fx_rates),
    ]


def bumped(book, kind, name, size):
    """A projection curve moves with its currency's."""

    def shift(row, key):
        old = row[key]
        row[key] = {at: x + size for at, x in old.items()} if isinstance(old, dict) else old + size

    book = copy.deepcopy(book)
    terms = book["market"]
    currencies = terms.get("currencies", [])
    for row in [*book["counterparties"], book.get("bank", {})] if kind == "spread" else ():
        if row.get("name") == name:
            shift(row, "spread")
    if kind == "rate" and not currencies:
        shift(terms, "rate")
    for row in currencies + terms.get("indices", []) if kind == "rate" else ():
        if row.get("currency", row["name"]) == name:
            shift(row, "curve")
    for row in currencies + terms.get("assets", []) if kind == "spot" else ():
        if name == row["name"] + (terms["currency"] if "fx" in row else ""):
            row["fx" if "fx" in row else "spot"] *= 1 + size
    return book


def adjustment(book, seed):
    net = sum(claim.side * claim.today() for claim in claims(book, np.random.default_rng(seed)))
    return -net if book["risk"].get("adjustment") == "dva" else net


def sensitivity(book, kind, name, seed):
    down, up = (adjustment(bumped(book, kind, name, way * BUMPS[kind]), seed) for way in (-1, 1))
    return (
        0
        if math.isclose(up, down, rel_tol=1e-13)
        else UNITS[kind] * (up - down) / (2 * BUMPS[kind])
    )


def _figures(book, seed):
    rng = np.random.default_rng(seed)
    figures = {
        (f"{kind}:{name}", None): sensitivity(book, kind, name, seed)
        for kind, name in factors(book)
    }
    for party in book["counterparties"]:
        for time in book["risk"]["profile"]:
            figures |= exposure_figures(book, party["name"], time, rng)
    return figures


def solve(book, repeats=3):
    """{(figure, at): Truth}"""
    runs = [_figures(book, seed) for seed in range(repeats)]
    values = {key: [run[key] for run in runs] for key in runs[0]}
    return {
        key: cases.Truth(np.mean(each), np.std(each, ddof=1) / np.sqrt(repeats))
        for key, each in values.items()
    }


def truth(name):
    return cases.truth(name, FILE)


def main(names):
    if unknown := set(names) - set(NAMES):
        sys.exit(f"no such case: {', '.join(sorted(unknown))}")
    for name in names or NAMES:
        figures = solve(case(name)).items()
        rows = [(name, *key, f"{value:.7g}", f"{error:.1e}") for key, (value, error) in figures]
        header, *others = (
            row for row in csv.reader(FILE.read_text().splitlines()) if row[0] != name
        )
        rows = sorted(others + rows, key=lambda row: NAMES.index(row[0]))
        with FILE.open("w") as file:
            csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    main(sys.argv[1:])
