"""The law of a case's loss. A netting set's expected exposure is integrated over its market state
at quadrature nodes in time. At the horizon that is a smooth function of the scenario, so it is
computed in a few scenarios and fitted by a polynomial, which then serves very many."""

import itertools
from collections import defaultdict

import numpy as np
from scipy.special import ndtri

from oracle import hedges
from oracle.credit import Credit
from oracle.formulas import sobol
from oracle.margin import Agreement
from oracle.market import Market, years

# The polynomial's degree, by its number of variables.
DEGREES = {0: 0, 1: 8, 2: 8}


class Claim:
    """What one side of a netting set loses if the other defaults. `side` is 1 for CVA, and -1 for
    DVA. A mean takes `paths` points, or four times as many if it is over several normals."""

    def __init__(self, case, trades, party, side, paths, rng):
        self.market = Market(case, trades)
        self.credit, self.counterparty = Credit(party), trades[0]["counterparty"]
        self.side, self.paths, self.rng = side, paths, rng
        self.agreement = Agreement(case, trades, side)
        is_local = any("beta" in asset for asset in self.market.assets.values())
        assert not (is_local and self.agreement.quantile), "initial margin on a CEV asset"
        assert not self.credit.hazard_vol, "a moving hazard is for oracle.rates"

    def quadrature(self, start):
        """Gauss-Legendre in the square root of time, between the dates where anything jumps."""
        maturities = [years(trade["maturity"]) for trade in self.market.trades]
        jumps = [*maturities, *self.credit.tenors[:-1]]
        if self.agreement.quantile:  # the margin drops a period after each fixing
            fixings = self.market.dates(start, max(maturities))
            jumps += [*fixings, *(fixings + self.agreement.period)]
        ends = np.unique([start, start + self.agreement.period, *jumps])
        ends = ends[(ends >= start) & (ends <= max(maturities))]
        nodes, weights = np.polynomial.legendre.leggauss(6 if self.agreement.quantile else 12)
        roots, lengths = (nodes + 1) / 2, np.diff(ends)[:, None]
        return (ends[:-1, None] + lengths * roots**2).ravel(), (lengths * roots * weights).ravel()

    def _widened_normals(self, dimension):
        """Normals with too large a spread, and weights to match. Weighted, a payoff vanishes far
        out, which makes Sobol points converge much faster."""
        width = np.full(dimension, 1 + 0.8 / dimension**2)
        if self.agreement.quantile:  # exposure is then a rare move in the shortest step
            width[-self.market.normals_per_step :][: len(self.market.drivers)] = 2.2
        count = self.paths * (1 if dimension == 1 else 4)
        normals = width * ndtri(sobol(dimension, count, self.rng))
        weights = np.exp(normals**2 @ (width**-2 - 1) / 2)
        return normals, weights / weights.sum()

    def expected_exposure(self, state, start, date):
        """Discounted to today, for each of a column of states."""
        market = self.market
        call_date = max(date - self.agreement.period, start)
        dates = market.dates(start, call_date, date)
        normals, weights = self._widened_normals(len(dates) * market.normals_per_step)
        states = {start: state} | {t: s for t, s, _ in market.walk(state, start, dates, normals)}
        return np.exp(-market.rate * date) * (self.exposure(states, call_date, date) @ weights)

    def exposure(self, states, call_date, date):
        market = self.market
        alive = [trade for trade in market.trades if years(trade["maturity"]) > date]

        def value(state, t, rng=self.rng):
            return self.side * sum(market.value(trade, state, t, rng) for trade in alive)

        def bumped(i, size):
            key, state = ("spot", market.drivers[i]), states[call_date]
            return value(state | {key: state[key] * np.exp(size)}, call_date, rng=1)

        vols = np.array([asset["vol"] for asset in market.assets.values()])
        margin = self.agreement.initial_margin(bumped, market.correlation * np.outer(vols, vols))
        at_call = value(states[call_date], call_date) if self.agreement.calls_margin else 0
        return self.agreement.exposure(value(states[date], date), at_call, margin)

    def profile(self, state, start):
        """The quadrature's times, and for each state the weighted exposures at them."""
        times, weights = self.quadrature(start)
        exposures = np.array([self.expected_exposure(state, start, date) for date in times])
        return times, exposures.T * weights

    def today(self):
        times, profile = self.profile(self.market.today(), 0)
        return float(profile[0] @ self.credit.loss_density(0, times, 1))

    def at_horizon(self, horizon, state, motions):
        """Discounted to today, in each of the scenarios that draw_scenarios gave."""
        count = 32 if len(self.market.today()) == 1 else 128
        normals = 2 * scenario_normals(self.market, horizon, count, self.rng)
        trial, _ = reach_horizon(self.market, horizon, normals)
        basis = polynomials(trial)
        times, profile = self.profile({key: v[:, None] for key, v in trial.items()}, horizon)
        # Far scenarios keep the polynomial tame, but must not spoil it where the mass is.
        weights = np.exp(-(normals**2).sum(axis=1, keepdims=True) / 6)
        coefficients = np.linalg.lstsq(weights * basis(trial), weights * profile, rcond=None)[0]
        density = self.credit.loss_density(
            horizon, times, self.credit.scaling(motions, horizon)[:, None]
        )
        return np.einsum("ij,ij->i", basis(state) @ coefficients, density)


def polynomials(sample):
    """A function from states to the values of all monomials, up to some degree, in those of their
    variables that vary in the sample."""
    logs = {key: np.log(values) for key, values in sample.items() if np.ptp(values) > 0}
    degree = DEGREES[len(logs)]
    powers = itertools.product(range(degree + 1), repeat=len(logs))
    powers = np.array([power for power in powers if sum(power) <= degree])

    def basis(state):
        terms = np.ones((len(powers), len(state[next(iter(sample))])))
        for (key, log), exponents in zip(logs.items(), powers.T, strict=True):
            terms *= np.vander((np.log(state[key]) - log.mean()) / log.std(), degree + 1, True).T[
                exponents
            ]
        return terms.T

    return basis


def scenario_normals(market, horizon, count, rng):
    return ndtri(sobol(len(market.dates(0, horizon)) * market.normals_per_step, count, rng))


def draw_scenarios(market, horizon, count, rng):
    return reach_horizon(market, horizon, scenario_normals(market, horizon, count, rng))


def reach_horizon(market, horizon, normals):
    """The state at the horizon, and the drivers' Brownian motions there."""
    dates, count = market.dates(0, horizon), len(normals)
    steps = list(market.walk(market.today(), 0, dates, normals, real_world=True))
    state = {key: np.broadcast_to(values, (1, count))[0] for key, values in steps[-1][1].items()}
    return state, {name: sum(step[2][name] for step in steps) for name in market.drivers}


def claims(case, paths, rng, kind=Claim):
    sets = defaultdict(list)
    for trade in case["trades"]:
        sets[trade["counterparty"], trade.get("netting_set")].append(trade)
    parties = {party["name"]: party for party in case["counterparties"]}
    adjustment = case["risk"].get("adjustment", "cva")
    for (name, _), trades in sets.items():
        if adjustment != "dva":
            yield kind(case, trades, parties[name], 1, paths, rng)
        if adjustment != "cva":
            yield kind(case, trades, case["bank"], -1, paths, rng)


def credit_drivers(case, book):
    credits = [each.credit for each in (*book, *hedges.swaps(case))]
    names = list(dict.fromkeys(credit.name for credit in credits))
    return names + ["CREDIT"] * any(credit.loading for credit in credits)


def _hedges_gain(case, market, state, motions, rng):
    horizon, gain = years(case["risk"]["horizon"]), 0

    def discount(time):
        return np.exp(-market.rate * time)

    for trade in hedges.trades(case):
        if years(trade["maturity"]) > horizon:
            gain = gain + discount(horizon) * market.value(trade, state, horizon, rng)
            gain = gain - market.value(trade, market.today(), 0, rng).item()
    for swap in hedges.swaps(case):
        scaling = swap.credit.scaling(motions, horizon)
        gain = gain + swap.value(horizon, horizon, scaling, discount)
        gain = gain - swap.value(0, horizon, 1, discount)
    return gain


def sample_losses(case, scenarios, paths, rng):
    """Losses in quasi-random scenarios by name, and today's values by (figure, at)."""
    horizon = years(case["risk"]["horizon"])
    book = list(claims(case, paths, rng))
    market = Market(case, case["trades"] + hedges.trades(case), credit_drivers(case, book))
    state, motions = draw_scenarios(market, horizon, scenarios, rng)

    losses, today = defaultdict(float), defaultdict(float)
    for claim in book:
        value = claim.today()
        if case["risk"].get("confidence") or case["risk"].get("thresholds"):
            change = claim.at_horizon(horizon, state, motions) - value
            losses[claim.counterparty] += claim.side * change
        today["cva0" if claim.side > 0 else "dva0", None] += value
        if claim.side > 0 and len(case["counterparties"]) > 1:
            today["counterparty", claim.credit.name] += value
    if "hedges" in case:
        losses["hedges"] = -_hedges_gain(case, market, state, motions, rng)
    return losses, dict(today)


def _figures(case, parts):
    losses = sum(parts.values())
    figures = {
        ("probability", at): np.mean(losses > at) for at in case["risk"].get("thresholds", [])
    }
    for confidence in case["risk"].get("confidence", []):
        var = figures["var", confidence] = np.quantile(losses, confidence)
        figures["es", confidence] = var + np.maximum(losses - var, 0).mean() / (1 - confidence)
        for name, own in parts.items() if len(parts) > 1 else ():
            figures[f"es_of:{name}", confidence] = own[losses >= var].mean()
    return figures


def solve(case, scenarios=2**16, paths=2**8, repeats=4, sample=sample_losses):
    """{(figure, at): (value, standard error)}, from independently scrambled repeats."""
    rng = np.random.default_rng(0)
    samples = (sample(case, scenarios, paths, rng) for _ in range(repeats))
    runs = [today | _figures(case, losses) for losses, today in samples]
    values = {key: [run[key] for run in runs] for key in runs[0]}
    return {key: (np.mean(v), np.std(v, ddof=1) / np.sqrt(repeats)) for key, v in values.items()}
