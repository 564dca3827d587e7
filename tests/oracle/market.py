"""A case's assets and trades: exact steps of their state, and values in any state.

A state maps ("spot", asset), ("low", asset), ("high", asset) and ("fixed", trade id), the sum of
an Asian option's fixings so far, to arrays that broadcast together."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr

from oracle import formulas

EXTREMES = {"lookback_call": ("low", np.minimum, -1), "lookback_put": ("high", np.maximum, 1)}


def years(time):
    if isinstance(time, str):
        return float(time[:-1]) / {"d": 365, "m": 12, "y": 1}[time[-1]]
    return time


def holdings(trade):
    return trade["asset"] if isinstance(trade["asset"], dict) else {trade["asset"]: 1}


def fixing_dates(trade):
    count = trade.get("fixings", 0)
    return years(trade["maturity"]) * np.arange(1, count + 1) / max(count, 1)


class Market:
    """The part of a case's market that some trades, and the spreads of some parties, rest on."""

    def __init__(self, case, trades, parties=()):
        used = {name for trade in trades for name in holdings(trade)}
        self.assets = {a["name"]: a for a in case["market"]["assets"] if a["name"] in used}
        self.rate = case["market"]["rate"]
        self.trades = trades
        self.drivers = [*self.assets, *parties]
        self.correlation = np.eye(len(self.drivers))
        for *names, value in case["market"].get("correlations", []):
            if set(names) <= set(self.drivers):
                i, j = map(self.drivers.index, names)
                self.correlation[i, j] = self.correlation[j, i] = value
        self.extremes = {t["asset"]: EXTREMES[t["type"]] for t in trades if t["type"] in EXTREMES}
        self._check_that_steps_are_exact()

    def _check_that_steps_are_exact(self):
        tied = np.argwhere(np.triu(self.correlation, 1))
        for pair in ({self.drivers[i], self.drivers[j]} for i, j in tied):
            assert not pair <= set(self.extremes), "extremes of correlated assets"
            assert not any("beta" in self.assets.get(n, {}) for n in pair), "a correlated CEV asset"
        lookbacks = {(t["asset"], t["type"]) for t in self.trades if t["type"] in EXTREMES}
        assert len(lookbacks) == len(self.extremes), "both extremes of one asset"

    def today(self):
        state = {("spot", name): asset["spot"] for name, asset in self.assets.items()}
        state |= {(kind, name): state["spot", name] for name, (kind, *_) in self.extremes.items()}
        state |= {("fixed", trade["id"]): 0.0 for trade in self.trades if "fixings" in trade}
        return {key: np.full((1, 1), float(value)) for key, value in state.items()}

    def dates(self, start, *stops):
        """The ends of the steps from start to the last stop."""
        dates = np.unique(np.concatenate([stops, *map(fixing_dates, self.trades)]))
        return dates[(dates > start) & (dates <= max(stops))]

    @property
    def normals_per_step(self):
        return len(self.drivers) + len(self.extremes)

    def walk(self, state, start, dates, normals, real_world=False):
        """Yields each date, the state then, and the drivers' Brownian increments up to it.
        `normals` is [path][step * normals_per_step], and paths lie along the last axis."""
        root = formulas.principal_root(self.correlation)
        motion = formulas.principal_root(np.minimum.outer(dates, dates) - start)
        rotation = (
            np.diff(motion, axis=0, prepend=0) / np.sqrt(np.diff(dates, prepend=start))[:, None]
        )
        steps = np.tensordot(rotation, np.split(normals.T, len(dates)), 1)
        for date, step in zip(dates, steps, strict=True):
            shocks = dict(zip(self.drivers, root @ step[: len(root)], strict=True))
            bridges = dict(zip(self.extremes, ndtr(step[len(root) :]), strict=True))
            state = dict(state)
            for name, asset in self.assets.items():
                drift = asset["drift"] if real_world else self.carry(asset)
                self._step(state, asset, drift, date - start, shocks[name], bridges.get(name))
            for trade in self.trades:
                if date in fixing_dates(trade):
                    key = ("fixed", trade["id"])
                    state[key] = state[key] + state["spot", trade["asset"]]
            yield date, state, {name: z * np.sqrt(date - start) for name, z in shocks.items()}
            start = date

    def _step(self, state, asset, drift, time, shock, bridge):
        name = asset["name"]
        spot = state["spot", name]
        if "beta" in asset:
            state["spot", name] = _cev_step(asset, spot, drift, time, shock)
            return
        variance = asset["vol"] ** 2 * time
        change = drift * time - variance / 2 + np.sqrt(variance) * shock
        state["spot", name] = spot * np.exp(change)
        if name in self.extremes:
            kind, keep, side = self.extremes[name]
            reach = (change + side * np.sqrt(change**2 - 2 * variance * np.log(bridge))) / 2
            state[kind, name] = keep(state[kind, name], spot * np.exp(reach))

    def carry(self, asset):
        return self.rate - asset.get("dividend", 0)

    def value(self, trade, state, date, rng):
        left = years(trade["maturity"]) - date
        payoff = self._mean_payoff(trade, state, date, left, rng)
        return trade["quantity"] * np.exp(-self.rate * left) * payoff

    def _mean_payoff(self, trade, state, date, left, rng):
        sign = -1 if trade["type"].endswith("put") else 1
        strike = trade.get("strike")
        assets = [self.assets[name] for name in holdings(trade)]
        forwards = [
            weight * state["spot", name] * np.exp(self.carry(self.assets[name]) * left)
            for name, weight in holdings(trade).items()
        ]
        deviations = np.array([asset["vol"] for asset in assets]) * np.sqrt(left)
        if trade["type"] == "forward":
            return sum(forwards) - strike
        if len(assets) > 1:
            tie = self.correlation[tuple(map(self.drivers.index, holdings(trade)))]
            return formulas.basket(sign, forwards, strike, deviations, tie)

        asset = assets[0]
        spot, carry, vol = state["spot", asset["name"]], self.carry(asset), asset["vol"]
        if "beta" in asset:
            return _cev_option(asset, sign, spot, strike, carry, left)
        if trade["type"] in EXTREMES:
            extreme = state[EXTREMES[trade["type"]][0], asset["name"]]
            return formulas.lookback(sign, spot, extreme, carry, vol, left)
        if "fixings" in trade:
            times = fixing_dates(trade) - date
            rest = trade["fixings"] * strike - state["fixed", trade["id"]]
            total = formulas.asian(sign, spot, rest, carry, vol, times[times > 0], rng)
            return total / trade["fixings"]
        return formulas.black(sign, forwards[0], strike, deviations[0])


def _cev_terms(asset):
    return asset["vol"] * asset["spot"] ** (1 - asset["beta"]), asset["beta"]


def _cev_step(asset, spots, drift, time, shock):
    """Inverts the exact law, which is tabulated for each of a column of spots."""
    rows = []
    for (spot,) in spots:
        levels = spot * np.exp(asset["vol"] * np.sqrt(time) * np.sinh(np.linspace(-4, 2.7, 600)))
        below = 1 - formulas.cev_above(spot, levels, drift, *_cev_terms(asset), time)
        rows.append(np.interp(ndtr(shock), below, levels))
    return np.array(rows)


def _cev_option(asset, sign, spot, strike, carry, left):
    grid = np.linspace(0, 1.01 * spot.max(), 1000)
    values = formulas.cev(sign, grid, strike, carry, *_cev_terms(asset), left)
    return CubicSpline(grid, values)(spot)
