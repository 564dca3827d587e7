"""Books whose expected exposure is Black's formula: each netting set holds long calls and puts, or
one forward. Spreads are flat and there is no collateral. The loss in a scenario is then exact,
however rare the paths that hold it, and only the scenarios are sampled."""

import random
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import yaml
from scipy.special import ndtri

from oracle.formulas import black, sobol
from oracle.market import years

FOLDER = Path(__file__).resolve().parents[1] / "data" / "hard"
NAMES = ("long_calls", "wild_call", "rare_forward", "huge_vol", "many_names")

# Scenarios are drawn about this many deviations along the loss's gradient, and weighted back.
SHIFT = 2


def many_names(count):
    """Three long options for each name, whose sizes spread over four powers of ten."""
    rng = random.Random(count)
    assets = [
        {"name": f"A{i}", "spot": 100, "vol": 0.15 + 0.05 * i, "drift": 0.05} for i in range(8)
    ]
    parties, trades = [], []
    for name in (f"C{i:04}" for i in range(count)):
        credit = {"spread": rng.uniform(0.002, 0.04), "spread_vol": rng.uniform(0.3, 0.9)}
        parties.append({"name": name, "recovery": 0.4, "loading": rng.uniform(0.3, 0.7)} | credit)
        size = 10 ** rng.uniform(1, 5)
        trades += [
            {
                "id": f"{name}-{i}",
                "counterparty": name,
                "type": rng.choice(["call", "put"]),
                "asset": rng.choice(assets)["name"],
                "strike": rng.lognormvariate(4.6, 0.5),
                "maturity": rng.uniform(0.2, 10),
                "quantity": size * rng.uniform(0.5, 2),
            }
            for i in range(3)
        ]
    correlations = [[asset["name"], "CREDIT", -0.3] for asset in assets]
    return {
        "market": {"rate": 0.03, "assets": assets, "correlations": correlations},
        "counterparties": parties,
        "trades": trades,
        "risk": {"horizon": "10d", "confidence": [0.99]},
    }


def case(name):
    if name == "many_names":
        return many_names(100)
    return yaml.safe_load((FOLDER / f"{name}.yaml").read_text())


class Book:
    def __init__(self, case):
        self.rate = case["market"]["rate"]
        self.horizon = years(case["risk"]["horizon"])
        self.assets = {asset["name"]: asset for asset in case["market"]["assets"]}
        self.parties = {party["name"]: party for party in case["counterparties"]}
        self.trades = case["trades"]
        sizes = Counter((t["counterparty"], t.get("netting_set")) for t in self.trades)
        for trade in self.trades:
            assert trade["quantity"] > 0
            is_alone = sizes[trade["counterparty"], trade.get("netting_set")] == 1
            assert trade["type"] in ("call", "put") or (trade["type"] == "forward" and is_alone)

        self.common = [*self.assets, "CREDIT"]
        correlation = np.eye(len(self.common))
        for *pair, value in case["market"].get("correlations", []):
            i, j = map(self.common.index, pair)
            correlation[i, j] = correlation[j, i] = value
        self.root = np.linalg.cholesky(correlation)
        self.dimension = len(self.common) + len(self.parties)
        spots = {name: asset["spot"] for name, asset in self.assets.items()}
        self.today = self.cva(0, spots, dict.fromkeys(self.parties, 1))

    def trade_cva(self, trade, start, spot, scaling):
        """Discounted to today."""
        party, asset = self.parties[trade["counterparty"]], self.assets[trade["asset"]]
        lgd, maturity = 1 - party["recovery"], years(trade["maturity"])
        hazard, life = scaling * party["spread"] / lgd, maturity - start
        forward = spot * np.exp((self.rate - asset.get("dividend", 0)) * life)
        amount = lgd * trade["quantity"] * np.exp(-self.rate * maturity)
        sign = -1 if trade["type"] == "put" else 1

        def price(time):
            return black(sign, forward, trade["strike"], asset["vol"] * np.sqrt(time))

        if trade["type"] != "forward":  # its discounted value is a martingale
            return amount * -np.expm1(-hazard * life) * price(life)
        nodes, weights = np.polynomial.legendre.leggauss(32)
        roots = (nodes + 1) / 2
        terms = zip(life * roots**2, life * roots * weights, strict=True)
        return amount * sum(w * hazard * np.exp(-hazard * time) * price(time) for time, w in terms)

    def cva(self, start, spots, scalings):
        totals = defaultdict(float)
        for trade in self.trades:
            name = trade["counterparty"]
            totals[name] += self.trade_cva(trade, start, spots[trade["asset"]], scalings[name])
        return totals

    def losses(self, normals):
        """[name][scenario], from independent normals that are [scenario][dimension]."""

        def growth(vol, shock):
            return np.exp(vol * np.sqrt(self.horizon) * shock - vol**2 * self.horizon / 2)

        count = len(self.common)
        shocks = dict(zip(self.common, self.root @ normals.T[:count], strict=True))
        spots, scalings = {}, {}
        for name, asset in self.assets.items():
            mean = asset["spot"] * np.exp(
                asset.get("drift", self.rate - asset.get("dividend", 0)) * self.horizon
            )
            spots[name] = mean * growth(asset["vol"], shocks[name])
        for (name, party), own in zip(self.parties.items(), normals.T[count:], strict=True):
            loading = party.get("loading", 0)
            shock = loading * shocks["CREDIT"] + np.sqrt(1 - loading**2) * own
            scalings[name] = growth(party["spread_vol"], shock)
        then = self.cva(self.horizon, spots, scalings)
        return np.array([then[name] - value for name, value in self.today.items()])

    def axes(self):
        """A rotation whose first row is the loss's gradient."""
        steps = 0.1 * np.eye(self.dimension)
        gradient = (self.losses(steps) - self.losses(-steps)).sum(axis=0)
        axes = np.linalg.qr(np.column_stack([gradient, np.eye(self.dimension)]))[0].T
        return axes * np.sign(axes[0] @ gradient)


def _tail_figures(book, confidences, scenarios, rng):
    normals = ndtri(sobol(book.dimension, scenarios, rng))
    normals[:, 0] += SHIFT
    weights = np.exp(SHIFT**2 / 2 - SHIFT * normals[:, 0]) / scenarios
    losses = book.losses(normals @ book.axes())
    order = np.argsort(-losses.sum(axis=0))
    losses, weights = losses[:, order], weights[order]
    figures = {}
    for confidence in confidences:
        beyond = np.diff(np.minimum(np.cumsum(weights), 1 - confidence), prepend=0)
        parts = losses @ beyond / (1 - confidence)
        figures["var", confidence] = losses[:, np.flatnonzero(beyond)[-1]].sum()
        figures["es", confidence] = parts.sum()
        if len(parts) > 1:
            names = ((f"es_of:{name}", confidence) for name in book.today)
            figures.update(zip(names, parts, strict=True))
    return figures


def today(case):
    """{(figure, at): (value, 0)} for today's CVA, and that of each name if there are several."""
    values = Book(case).today
    parts = {("counterparty", name): (value, 0) for name, value in values.items()}
    return {("cva0", None): (sum(values.values()), 0)} | (parts if len(parts) > 1 else {})


def truth(case, scenarios=2**16, repeats=6):
    """Those, and VaR, ES and its contributions with their standard errors."""
    book, rng = Book(case), np.random.default_rng(0)
    runs = [_tail_figures(book, case["risk"]["confidence"], scenarios, rng) for _ in range(repeats)]
    values = {key: [run[key] for run in runs] for key in runs[0]}
    spread = {key: (np.mean(v), np.std(v, ddof=1) / np.sqrt(repeats)) for key, v in values.items()}
    return today(case) | spread
