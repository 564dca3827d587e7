"""The law of the loss, as oracle.loss finds it. Each fixing and exercise is a date of the path."""

import functools
import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.special import ndtri

from oracle import hedges, loss
from oracle.credit import Credit
from oracle.formulas import sobol
from oracle.margin import Agreement
from oracle.market import years
from oracle.rates.market import Future, Market
from oracle.rates.trades import build, deciders

# The fitted polynomial's degree and number of trial scenarios, by its number of variables.
FITS = {0: (0, 1), 1: (8, 16), 2: (6, 128), 3: (6, 256), 4: (5, 512), 5: (4, 512)}
HAZARD_STEPS = 10


class Claim:
    """What one side of a netting set loses if the other defaults. `side` is 1 for CVA, and -1 for
    DVA. A mean takes `paths` points, or more where there are few pasts to pay for."""

    def __init__(self, case, trades, party, side, paths, rng):
        self.credit, self.agreement = Credit(party), Agreement(case, trades, side)
        self.counterparty = trades[0]["counterparty"]
        self.market = Market(case, trades, self.credit.drivers if self.credit.hazard_vol else ())
        self.trades = [build(self.market, trade) for trade in trades]
        self.side, self.paths, self.rng = side, paths, rng

    def quadrature(self, start):
        """Gauss-Legendre in the square root of time, between the dates where anything jumps."""
        events = np.array([start, *(date for trade in self.trades for date in trade.events)])
        yearly = start + np.append(0.05, np.arange(1, events.max()))
        kinks = [*self.credit.tenors[:-1], *self.market.jumps, *(events + self.agreement.period)]
        ends = np.unique(
            np.round([*events, *kinks, *(yearly if len(events) < 9 else yearly[:1])], 9)
        )
        ends = ends[(ends > start + 1e-9) & (ends < events.max() + 1e-9)]
        ends = np.append(start, ends)
        nodes, weights = np.polynomial.legendre.leggauss(5 if len(ends) < 100 else 2)
        roots, lengths = (nodes + 1) / 2, np.diff(ends)[:, None]
        return (ends[:-1, None] + lengths * roots**2).ravel(), (lengths * roots * weights).ravel()

    def value(self, path, date, after):
        return self.side * sum(trade.value(path, date, after) for trade in self.trades)

    def dates(self, date):
        return [date, *(time for trade in self.trades for time in trade.looks_back(date))]

    def expected_exposure(self, past, date):
        """Discounted to the last date of each of a column of pasts."""
        start, account = max(past), ("account", self.market.base)
        call = max(date - self.agreement.period, start + 1e-9)  # after a fixing that is due then
        steps = np.linspace(start, date, HAZARD_STEPS + 1)[:-1] if self.credit.hazard_vol else ()
        future = Future(self.market, past, [call, *steps, *self.dates(date)])

        def at_default(path):
            return self.value(path, date, date)

        def at_call(path):
            return self.value(path, call, date)

        def log_hazard(path):
            return self.credit.hazard_vol * self.credit.motion(motions(path[date]))

        move = [lambda path: at_default(path) - at_call(path)] * self.agreement.calls_margin
        hazard = [log_hazard] * bool(self.credit.hazard_vol)
        axes = future.axes(*move, *deciders(self.trades, date), at_default, *hazard)
        # The leading normal is widened, as in oracle.loss, and all lean toward a high hazard.
        count = self.paths * {1: 8, 16: 4}.get(future.means.shape[-1], 1)
        normals = ndtri(sobol(future.dimension, count, self.rng))
        width = 2.2 if self.agreement.quantile else 1.6
        weights = np.exp((1 - width**2) * normals[:, 0] ** 2 / 2)
        normals[:, 0] *= width
        normals, weights = normals @ axes, weights / weights.sum()
        lean = 0.8 * future.gradient(log_hazard) if hazard else np.zeros(future.dimension)
        weights *= np.exp(-(normals + lean / 2) @ lean)

        path = future.path(normals + lean)
        discount = np.exp(path[start][account] - path[date][account])
        exposure = self.exposure(path, call, date)
        return (discount * self._likelihood(path, start) * exposure) @ weights

    def exposure(self, path, call, date):
        at_call = self.value(path, call, date) if self.agreement.calls_margin else 0
        margin = self._initial_margin(path, call, date)
        return self.agreement.exposure(self.value(path, date, date), at_call, margin)

    def _initial_margin(self, path, call, date):
        keys = [key for key in self.market.keys if key[0] in ("rate", "price")]

        def bumped(i, size):
            state = path[call] | {keys[i]: path[call][keys[i]] + size}
            return self.value(path | {call: state}, call, date)

        covariance = [[self.market.covariance(a, b, call) for _, a in keys] for _, b in keys]
        return self.agreement.initial_margin(bumped, np.array(covariance))

    def _likelihood(self, path, start):
        if not self.credit.hazard_vol:
            return 1
        driver = {t: self.credit.motion(motions(state)) for t, state in path.items() if t >= start}
        return self.credit.likelihood(driver, self.credit.scaling(motions(path[start]), start))

    def profile(self, past):
        """The quadrature's times, and for each past the weighted exposures at them."""
        times, weights = self.quadrature(max(past))
        return times, np.array([self.expected_exposure(past, date) for date in times]).T * weights

    def today(self):
        times, profile = self.profile(self.market.today())
        return float(profile[0] @ self.credit.loss_density(0, times, 1))

    def _variables(self, path, horizon):
        """All that the exposure after the horizon depends on, as [variable][scenario]."""
        state = [path[horizon][key] for key in self.market.keys if key[0] != "account"]
        memory = [value for trade in self.trades for value in trade.memory(path, horizon)]
        return np.array(np.broadcast_arrays(*state, *memory), dtype=float)[:, 0]

    def fit(self, horizon):
        """A function from scenarios to the claim's value in each, discounted to today."""
        future = Future(self.market, self.market.today(), self.dates(horizon), in_scenario=True)
        normals = 1.7 * ndtri(sobol(future.dimension, 512, self.rng))
        basis, size = polynomials(self._variables(future.path(normals), horizon))
        trial = future.path(normals[: FITS[size][1]])
        times, profile = self.profile(as_pasts(trial))
        terms = basis(self._variables(trial, horizon))
        # Far scenarios keep the polynomial tame, but must not spoil it where the mass is.
        weights = np.exp(-(terms[:, 1 : 1 + size] ** 2).sum(axis=1, keepdims=True) / 2)
        coefficients = np.linalg.lstsq(weights * terms, weights * profile, rcond=1e-9)[0]

        def value(path):
            state = path[horizon]
            scaling = self.credit.scaling(motions(state), horizon).T
            density = self.credit.loss_density(horizon, times, scaling)
            total = np.einsum(
                "ij,ij->i", basis(self._variables(path, horizon)) @ coefficients, density
            )
            return total * np.exp(-state["account", self.market.base][0])

        return value


def motions(state):
    return {name: row for (kind, name), row in state.items() if kind == "spread"}


def as_pasts(path):
    return {date: {key: row.T for key, row in state.items()} for date, state in path.items()}


def polynomials(sample):
    """A function from variables to all monomials, up to some degree, in the directions in which the
    sample varies; and how many those are. The monomials of degree 1 follow the constant."""
    centre, scale = sample.mean(axis=1), sample.std(axis=1)
    scale[scale < 1e-10] = np.inf
    _, spreads, axes = np.linalg.svd((sample.T - centre) / scale, full_matrices=False)
    whitening = (axes / np.maximum(spreads, 1e-6)[:, None])[spreads > 1e-6] * np.sqrt(len(sample.T))
    degree = FITS[len(whitening)][0]
    products = list(itertools.combinations_with_replacement(range(len(whitening) + 1), degree))

    def basis(variables):
        factors = [np.ones(len(variables.T)), *(whitening @ ((variables.T - centre) / scale).T)]
        return np.array([factors[0] * math.prod(factors[i] for i in each) for each in products]).T

    return basis, len(whitening)


def scenarios_of(case, book):
    trades, horizon = case["trades"] + hedges.trades(case), years(case["risk"]["horizon"])
    market = Market(case, trades, loss.credit_drivers(case, book))
    dates = [horizon, *(date for claim in book for date in claim.dates(horizon))]
    dates += [date for t in hedges.trades(case) for date in build(market, t).looks_back(horizon)]
    return Future(market, market.today(), dates, in_scenario=True)


def hedges_gain(case, path):
    market, horizon = Market(case, hedges.trades(case)), years(case["risk"]["horizon"])

    def value(path, date):
        total = sum(build(market, t).value(path, date, horizon) for t in hedges.trades(case))
        bond = functools.partial(market.currencies[market.base].bond, path, date)
        for swap in hedges.swaps(case):
            scaling = swap.credit.scaling(motions(path[date]), date) if date else 1
            total = total + swap.value(date, horizon, scaling, bond)
        return (total * np.exp(-path[date]["account", market.base]))[0]

    return value(path, horizon) - value(market.today(), 0)


def sample_losses(case, scenarios, paths, rng):
    """Losses in quasi-random scenarios by name, and today's values by (figure, at)."""
    book = list(loss.claims(case, paths, rng, Claim))
    values, today = [claim.today() for claim in book], defaultdict(float)
    for claim, value in zip(book, values, strict=True):
        today["cva0" if claim.side > 0 else "dva0", None] += value
    if not (case["risk"]["confidence"] or case["risk"].get("thresholds")):
        return {}, dict(today)
    fits = [claim.fit(years(case["risk"]["horizon"])) for claim in book]

    def losses(path):
        parts = defaultdict(float)
        for claim, fit, value in zip(book, fits, values, strict=True):
            parts[claim.counterparty] += claim.side * (fit(path) - value)
        return parts | ({"hedges": -hedges_gain(case, path)} if "hedges" in case else {})

    future = scenarios_of(case, book)
    axes = future.axes(lambda path: sum(losses(path).values()))
    normals = ndtri(sobol(future.dimension, scenarios, rng)) @ axes
    runs = [losses(future.path(n)) for n in np.array_split(normals, max(scenarios // 2048, 1))]
    return {name: np.concatenate([run[name] for run in runs]) for name in runs[0]}, dict(today)


def solve(case, scenarios=2**15, paths=2**8, repeats=4):
    return loss.solve(case, scenarios, paths, repeats, sample_losses)
