"""Values of options, undiscounted. A sign of 1 is a call, and -1 a put."""

import numpy as np
from scipy.special import chndtr, ndtr, ndtri
from scipy.stats import qmc


def sobol(dimension, count, rng):
    return qmc.Sobol(dimension, bits=52, seed=rng).random(count)


def principal_root(covariance):
    """A square root with its largest columns first, where Sobol points are at their best."""
    variances, axes = np.linalg.eigh(covariance)
    return (axes * np.sqrt(np.maximum(variances, 0)))[:, ::-1]


def black(sign, forward, strike, deviation):
    if deviation == 0:
        return np.maximum(sign * (forward - strike), 0)
    above = np.log(forward / np.maximum(strike, 1e-300 * forward)) / deviation + deviation / 2
    return sign * (forward * ndtr(sign * above) - strike * ndtr(sign * (above - deviation)))


def basket(sign, forwards, strike, deviations, correlation):
    """On the sum of two assets: Black's formula for the second, given the first."""
    value = 0
    for z, weight in zip(*np.polynomial.hermite_e.hermegauss(12), strict=True):
        first, second = (
            forward * np.exp(shift * z - shift**2 / 2)
            for forward, shift in zip(forwards, deviations * [1, correlation], strict=True)
        )
        rest = deviations[1] * np.sqrt(1 - correlation**2)
        value += weight * black(sign, second, strike - first, rest)
    return value / np.sqrt(2 * np.pi)


def lookback(sign, spot, extreme, carry, vol, time):
    """Floating strike, given the lowest (call) or highest (put) price so far. Carry is not 0."""
    deviation = vol * np.sqrt(time)
    power = 2 * carry / vol**2
    growth = np.exp(carry * time)
    above = np.log(spot * growth / extreme) / deviation + deviation / 2
    reflected = (spot / extreme) ** -power * ndtr(sign * (power * deviation - above))
    new_extreme = sign * spot / power * (reflected - growth * ndtr(-sign * above))
    return black(sign, spot * growth, extreme, deviation) + new_extreme


def asian(sign, spot, strike, carry, vol, times, rng):
    """On the sum of the prices at `times`. One sample of paths from 1 serves every spot."""
    motion = ndtri(sobol(len(times), 2**13, rng)) @ principal_root(np.minimum.outer(times, times)).T
    sums = np.sort(np.exp((carry - vol**2 / 2) * times + vol * motion).sum(axis=1))
    relative = strike / spot
    below = np.searchsorted(sums, relative)
    put = (below * relative - np.append(0, np.cumsum(sums))[below]) / len(sums)
    return spot * (put + (sign > 0) * (np.exp(carry * times).sum() - relative))


def _cev_arguments(spot, level, drift, volatility, beta, time):
    """A power of the price, on another clock, is a squared Bessel process."""
    rate = 2 * drift * (beta - 1)
    clock = np.expm1(rate * time) / rate if rate else time
    unit = ((1 - beta) * volatility) ** 2 * clock
    power = 2 * (1 - beta)
    return spot**power / unit, 1 / (1 - beta), (level * np.exp(-drift * time)) ** power / unit


def cev_above(spot, level, drift, volatility, beta, time):
    """P(S > level), where dS = drift S dt + volatility S^beta dW, absorbed at 0, and beta < 1."""
    return chndtr(*_cev_arguments(spot, level, drift, volatility, beta, time))


def cev(sign, spot, strike, carry, volatility, beta, time):
    start, freedom, end = _cev_arguments(spot, strike, carry, volatility, beta, time)
    forward = spot * np.exp(carry * time)
    call = forward * (1 - chndtr(end, freedom + 2, start)) - strike * chndtr(start, freedom, end)
    return call - (sign < 0) * (forward - strike)
