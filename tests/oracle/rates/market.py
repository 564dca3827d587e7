"""Hull-White rates, FX rates and assets under the base currency's bank account.

A state maps ("rate", currency), the short rate less its part that is known today, ("account",
currency), the log of a bank account, ("price", name), the log of an FX rate or asset, and
("spread", name), a Brownian motion, to arrays that broadcast together. It follows a linear
equation, so a matrix exponential gives the law of a step. A path maps dates to states."""

import functools
import itertools

import numpy as np
from scipy.linalg import expm
from scipy.special import exprel

from oracle.formulas import principal_root
from oracle.market import years

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)


def by_time(values):
    """The times and values of a map, or of one number."""
    pairs = values.items() if isinstance(values, dict) else [(1, values)]
    return np.array([(years(time), value) for time, value in pairs], dtype=float).T


class Steps:
    """Each value holds up to its time, and the last for ever."""

    def __init__(self, values):
        times, self.values = by_time(values)
        self.jumps = times[:-1]

    def __call__(self, time):
        return self.values[np.searchsorted(self.jumps, time)]


def pieces(start, end, jumps):
    return itertools.pairwise([start, *sorted(t for t in set(jumps) if start < t < end), end])


class Curve:
    def __init__(self, zero_rates):
        times, rates = by_time(zero_rates)
        self.times, self.logs = np.append(0, times), np.append(0, -times * rates)

    def log_discount(self, time):
        last_slope = np.diff(self.logs)[-1] / np.diff(self.times)[-1]
        return np.interp(time, self.times, self.logs) + last_slope * max(time - self.times[-1], 0)


class Currency:
    def __init__(self, terms):
        self.name, self.curve = terms["name"], Curve(terms["curve"])
        self.reversion, self.vol = terms.get("mean_reversion", 0), Steps(terms.get("rate_vol", 0))
        self.log_growth = functools.cache(self._log_growth)

    def duration(self, time):
        return time * exprel(-self.reversion * time)

    def _convexity(self, start, end):
        """Half the variance of the rate's integral from start to end, given the rate at start."""
        total = 0
        for low, high in pieces(start, end, self.vol.jumps):
            times = (low + high + (high - low) * NODES) / 2
            total += (
                (high - low) / 4 * WEIGHTS @ (self.vol(times) * self.duration(end - times)) ** 2
            )
        return total

    def _log_growth(self, time):
        """The integral of the known part of the short rate, which fits the model to the curve."""
        return self._convexity(0, time) - self.curve.log_discount(time)

    def log_bond(self, rate, date, end):
        known = self._convexity(date, end) - self.log_growth(end) + self.log_growth(date)
        return known - self.duration(end - date) * rate

    def bond(self, path, date, end):
        return np.exp(self.log_bond(path[date]["rate", self.name], date, end))


class Price:
    """An asset, or an FX rate, which earns the foreign short rate as an asset its dividend."""

    def __init__(self, terms, base):
        is_fx = "fx" in terms
        self.name = terms["name"] + base if is_fx else terms["name"]
        self.foreign = terms["name"] if is_fx else None
        self.currency = terms.get("currency", base)
        self.spot = terms["fx" if is_fx else "spot"]
        self.vol = Steps(terms.get("fx_vol" if is_fx else "vol", 0))
        self.drift = terms.get("fx_drift" if is_fx else "drift")
        self.dividend = terms.get("dividend", 0)


class Market:
    """The part of a case's market that some trades, and the spreads of some parties, rest on."""

    def __init__(self, case, trades, parties=()):
        terms = case["market"]
        self.base = terms.get("currency", "BASE")
        listed = terms.get("currencies") or [{"name": self.base, "curve": terms["rate"]}]
        priced = [row for row in listed if "fx" in row] + terms.get("assets", [])
        prices = [Price(row, self.base) for row in priced]
        keys = ("currency", "receive_currency", "pay_currency", "asset")
        used = {self.base} | {trade[key] for trade in trades for key in keys if key in trade}
        used |= {price.foreign or price.currency for price in prices if price.name in used}

        self.currencies = {row["name"]: Currency(row) for row in listed if row["name"] in used}
        self.prices = {price.name: price for price in prices if {price.name, price.foreign} & used}
        self.indices = {row["name"]: Curve(row["curve"]) for row in terms.get("indices", [])}
        self.correlations = {frozenset(row[:2]): row[2] for row in terms.get("correlations", [])}
        moving = self.currencies | self.prices
        self.vols = {name: moving[name].vol for name in moving} | dict.fromkeys(parties, Steps(1))
        self.jumps = [time for vol in self.vols.values() for time in vol.jumps]
        self.keys = [(kind, name) for name in self.currencies for kind in ("rate", "account")]
        self.keys += [("price", name) for name in self.prices] + [("spread", n) for n in parties]
        self.step = functools.cache(self._step)

    def today(self):
        logs = {("price", name): np.log(price.spot) for name, price in self.prices.items()}
        return {0: {key: np.full((1, 1), logs.get(key, 0.0)) for key in self.keys}}

    def fx(self, state, currency):
        return 1 if currency == self.base else np.exp(state["price", currency + self.base])

    def covariance(self, first, second, time):
        correlation = self.correlations.get(frozenset((first, second)), first == second)
        return correlation * self.vols[first](time) * self.vols[second](time)

    def _quanto(self, name, currency, time):
        return 0 if currency == self.base else -self.covariance(name, currency + self.base, time)

    def _drifts(self, key, time, in_scenario):
        """The drift's coefficients by key, and its constant under None."""
        kind, name = key
        if kind == "rate":
            return {key: -self.currencies[name].reversion, None: self._quanto(name, name, time)}
        if kind != "price":
            return {("rate", name): 1} if kind == "account" else {}
        price = self.prices[name]
        ito = price.vol(time) ** 2 / 2
        if in_scenario and price.drift is not None:
            return {None: price.drift - ito}
        drifts = {None: self._quanto(name, price.currency, time) - price.dividend - ito}
        drifts["rate", price.currency] = 1
        return drifts | ({("rate", price.foreign): -1} if price.foreign else {})

    def _plain_step(self, start, end, in_scenario):
        """While no volatility jumps, by Van Loan's method. The state gains a last entry of 1."""
        time, keys, size = (start + end) / 2, [*self.keys, None], len(self.keys) + 1
        drift, noise = np.zeros((2, size, size))
        for i, key in enumerate(self.keys):
            drifts = self._drifts(key, time, in_scenario)
            drift[i] = [drifts.get(other, 0) for other in keys]
            for j, other in enumerate(self.keys):
                if "account" not in (key[0], other[0]):
                    noise[i, j] = self.covariance(key[1], other[1], time)
        blocks = expm((end - start) * np.block([[-drift, noise], [0 * drift, drift.T]]))
        move = blocks[size:, size:].T
        covariance = move @ blocks[:size, size:]
        for name, currency in self.currencies.items():
            earners = drift[:, keys.index(("rate", name))] * [key != ("rate", name) for key in keys]
            move[:, -1] += earners * (currency.log_growth(end) - currency.log_growth(start))
        return move, covariance

    def _step(self, start, end, in_scenario=False):
        """The matrix that moves the mean, and the covariance that the step adds."""
        move = np.eye(len(self.keys) + 1)
        covariance = 0 * move
        for piece in pieces(start, end, self.jumps):
            onward, added = self._plain_step(*piece, in_scenario)
            move, covariance = onward @ move, onward @ covariance @ onward.T + added
        return move, covariance

    def deviation(self, key, start, end):
        place = self.keys.index(key)
        return np.sqrt(self.step(start, end)[1][place, place])


class Future:
    """The joint law of the states at some dates, after the last date of a path. Each past lies
    along the first axis of a state's arrays, and each future along the second."""

    def __init__(self, market, past, dates, in_scenario=False):
        self.keys, self.past, start = market.keys, past, max(past)
        self.dates, size = sorted({date for date in dates if date > start}), len(market.keys)
        mean = np.array(np.broadcast_arrays(*(past[start][key][:, 0] for key in self.keys), 1))
        loading, means, loadings = np.zeros((size, size * len(self.dates))), [], []
        for number, step in enumerate(itertools.pairwise([start, *self.dates])):
            move, covariance = market.step(*step, in_scenario)
            mean, loading = move @ mean, move[:-1, :-1] @ loading
            loading[:, number * size : (number + 1) * size] = principal_root(covariance[:-1, :-1])
            means.append(mean[:-1])
            loadings.append(loading)
        self.means, self.loadings = np.array(means), np.array(loadings)
        self.dimension = loading.shape[1]

    def path(self, normals):
        """`normals` is [future][dimension]."""
        states = self.means[..., None] + (self.loadings @ normals.T)[:, :, None]
        dated = zip(self.dates, states, strict=True)
        return self.past | {date: dict(zip(self.keys, rows, strict=True)) for date, rows in dated}

    def gradient(self, function):
        """Of a function of a path, by the normals, on average over the pasts."""
        path = self.path(0.5 * np.vstack([np.eye(self.dimension), -np.eye(self.dimension)]))
        shape = (self.means.shape[-1], 2 * self.dimension)
        return np.subtract(*np.split(np.broadcast_to(function(path), shape).mean(axis=0), 2))

    def axes(self, *functions):
        """Orthogonal rows that put first what matters most, where Sobol points are at their best:
        the gradients of these functions of a path, and then the principal components."""
        gradients = map(self.gradient, functions)
        components = np.linalg.svd(self.loadings.reshape(-1, self.dimension))[2]
        return np.linalg.qr(np.vstack([*gradients, components]).T)[0].T
