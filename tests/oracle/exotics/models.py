"""An asset and the trades on it. A state is the spot, and whether the one barrier is still
unbroken or else the variance. Values are discounted to today."""

import functools

import numpy as np
from scipy.interpolate import CubicSpline, RectBivariateSpline
from scipy.special import ndtr, roots_legendre

from oracle.formulas import black

BUMP = 1e-4
legendre_rule = functools.cache(roots_legendre)


def side_of(trade):
    return -1 if trade["type"].endswith("put") else 1


class Model:
    def __init__(self, case):
        (self.asset,), self.trades = case["market"]["assets"], case["trades"]
        self.rate = case["market"]["rate"]
        self.carry = self.rate - self.asset["dividend"]
        (self.maturity,) = {trade["maturity"] for trade in self.trades}

    def value(self, spot, other, time):
        left = self.maturity - time
        total = sum(t["quantity"] * self.price(t, spot, other, left) for t in self.trades)
        return np.exp(-self.rate * self.maturity) * total

    def delta(self, spot, other, time):
        up, down = (self.value(spot * np.exp(bump), other, time) for bump in (BUMP, -BUMP))
        return (up - down) / (2 * BUMP)


class Lognormal(Model):
    normals = 2  # of a walk

    def __init__(self, case):
        super().__init__(case)
        self.vol, self.today = self.asset["vol"], (self.asset["spot"], 1.0)
        self.barrier = next((t["barrier"] for t in self.trades if "barrier" in t), 1e-9)

    def survival(self, spot, end, time):
        product = np.log(spot / self.barrier) * np.log(end / self.barrier)
        return -np.expm1(-2 * np.maximum(product, 0) / (self.vol**2 * time))

    def walk(self, spot, alive, time, drift, normals):
        """The new state, and the normal of the asset's Brownian motion."""
        end = spot * np.exp((drift - self.vol**2 / 2) * time + self.vol * time**0.5 * normals[0])
        return end, alive * (ndtr(normals[1]) < self.survival(spot, end, time)), normals[0]

    def _above(self, spot, level, left):
        """The mean of the spot where it ends above a level, and the chance that it does."""
        forward, deviation = spot * np.exp(self.carry * left), self.vol * np.sqrt(left)
        distance = np.log(forward / level) / deviation - deviation / 2
        return forward * ndtr(distance + deviation), ndtr(distance)

    def _knock_out(self, trade, spot, left):
        side, strike, barrier = side_of(trade), trade["strike"], trade["barrier"]
        ends = [1e-99, barrier] if trade["barrier_type"].startswith("up") else [barrier, 1e99]
        low, high = np.clip([strike, 1e99] if side > 0 else [0, strike], *ends)

        def clipped(spot):
            mean, chance = np.subtract(self._above(spot, low, left), self._above(spot, high, left))
            return side * (mean - strike * chance)

        power = 2 * self.carry / self.vol**2 - 1
        return clipped(spot) - (barrier / spot) ** power * clipped(barrier**2 / spot)

    def price(self, trade, spot, alive, left):
        side, strike, forward = side_of(trade), trade["strike"], spot * np.exp(self.carry * left)
        if trade["type"] == "forward":
            return forward - strike
        if trade["type"].startswith("digital"):
            return (side < 0) + side * self._above(spot, strike, left)[1]
        out = alive * self._knock_out(trade, spot, left)
        if trade["barrier_type"].endswith("out"):
            return out
        return black(side, forward, strike, self.vol * np.sqrt(left)) - out

    def deviation(self, spot, alive, time):
        return self.vol * np.abs(self.delta(spot, alive, time))

    def _exposure(self, spots, alive, start, time):
        normals = np.linspace(-7, 7, 2801)
        ends, *_ = self.walk(spots[:, None], alive, time - start, self.carry, (normals, 0))
        lives = alive * self.survival(spots[:, None], ends, time - start)
        living, dead = (np.maximum(self.value(ends, state, time), 0) for state in (1, 0))
        return np.average(dead + lives * (living - dead), axis=1, weights=np.exp(-(normals**2) / 2))

    def exposures(self, spots, alive, start, times):
        """Expected, [state][time]."""
        result = np.zeros((len(spots), len(times)))
        for state in np.unique(alive):
            own = spots[alive == state]
            grid = np.linspace(own.min() - 1e-9, own.max() + 1e-9, 25)
            table = np.transpose([self._exposure(grid, state, start, time) for time in times])
            result[alive == state] = CubicSpline(grid, table)(own)
        return result


class Heston(Model):
    steps = 32
    normals = 2 * steps

    def __init__(self, case):
        super().__init__(case)
        self.today = self.asset["spot"], self.asset["vol"] ** 2
        self.theta, self.kappa = self.asset["long_vol"] ** 2, self.asset["mean_reversion"]
        self.xi, self.rho = self.asset["vol_of_vol"], self.asset["rho"]

    def walk(self, spot, variance, time, drift, normals):
        """Milstein's steps, of Brownian motions whose cosine terms are the normals."""
        kappa, theta, xi, rho = self.kappa, self.theta, self.xi, self.rho
        index, step, rest = np.arange(self.steps), time / self.steps, np.sqrt(1 - rho**2)
        cosines = np.cos(np.pi * np.outer(index + 0.5, index) / self.steps)
        cosines /= np.linalg.norm(cosines, axis=0)
        for first, own in zip(cosines @ normals[::2], cosines @ normals[1::2], strict=True):
            root, shock = np.sqrt(variance), np.sqrt(step) * (rho * first + rest * own)
            noise = root * shock + xi * (shock**2 - step) / 4
            after = np.maximum(variance + kappa * (theta - variance) * step + xi * noise, 0)
            integral, variance = (variance + after) * step / 2, after
            across = np.sqrt(integral) * (rest * first - rho * own)
            spot = spot * np.exp(drift * step - integral / 2 + rho * noise + rest * across)
        return spot, variance, normals[0]

    def transform(self, z, variance, time):
        pull = self.kappa - 1j * self.rho * self.xi * z
        root = np.sqrt(pull**2 + self.xi**2 * (z**2 + 1j * z))
        ratio, decay = (pull - root) / (pull + root), np.exp(-root * time)
        level = (pull - root) * time - 2 * np.log((1 - ratio * decay) / (1 - ratio))
        slope = (pull - root) * (1 - decay) / (1 - ratio * decay)
        return np.exp((self.kappa * self.theta * level + slope * variance) / self.xi**2)

    def above(self, forward, strike, variance, time, points):
        """As Lognormal._above, by Gil-Pelaez's inversion along the real line."""
        forward, variance, time = (np.asarray(x)[..., None] for x in (forward, variance, time))
        nodes, weights = legendre_rule(points)
        roots, total = (nodes + 1) / 2, (variance + self.theta * np.minimum(time, 1) / 4) * time
        length = points**0.5 * 2.5 / np.sqrt(total)
        u = length * roots**2
        phase = np.exp(1j * u * np.log(forward / strike)) * weights / (np.pi * roots)
        shares = (
            0.5 + (phase * self.transform(z, variance, time)).imag.sum(-1) for z in (u - 1j, u)
        )
        # Further out, the points could not follow the phase.
        is_near = (np.log(forward / strike) ** 2 < total * (points / 8) ** 2)[..., 0]
        first, second = (np.where(is_near, share, forward[..., 0] > strike) for share in shares)
        return forward[..., 0] * first, second

    def price(self, trade, spot, variance, left, points=64):
        side, strike, forward = side_of(trade), trade["strike"], spot * np.exp(self.carry * left)
        mean, chance = self.above(forward, strike, variance, left, points)
        if trade["type"].startswith("digital"):
            return (side < 0) + side * chance
        return mean - strike * chance - (side < 0) * (forward - strike)

    def deviation(self, spot, variance, time):
        delta = self.delta(spot, variance, time)
        up, down = (self.value(spot, variance + bump, time) for bump in (BUMP / 10, 0))
        vega = self.xi * (up - down) / (BUMP / 10)
        return np.sqrt(variance * (delta**2 + 2 * self.rho * delta * vega + vega**2))

    def _exposure(self, spots, variances, start, time):
        """Of one long option, which is a martingale, or of one forward."""
        (trade,) = self.trades
        if trade["type"] == "forward":
            trade = trade | {"type": "call" if trade["quantity"] > 0 else "put"}
            spots = spots * np.exp(self.carry * (self.maturity - time))
        else:
            time = self.maturity
        price = self.price(trade, spots, variances, time - start, points=256)
        return np.exp(-self.rate * self.maturity) * abs(trade["quantity"]) * price

    def exposures(self, spots, variances, start, times):
        axes = [np.linspace(x.min() - 1e-9, x.max() + 1e-9, 31) for x in (spots, variances**0.5)]
        axes[1] = np.maximum(axes[1], 0)
        tables = (self._exposure(axes[0][:, None], axes[1] ** 2, start, time) for time in times)
        return np.transpose(
            [RectBivariateSpline(*axes, t).ev(spots, variances**0.5) for t in tables]
        )


def model_of(case):
    return (Heston if "rho" in case["market"]["assets"][0] else Lognormal)(case)
