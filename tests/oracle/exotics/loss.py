"""Samples for oracle.loss.solve."""

import numpy as np
from scipy.special import ndtri

from oracle.credit import Credit
from oracle.exotics.models import model_of, side_of
from oracle.formulas import sobol
from oracle.margin import Agreement
from oracle.market import years


def _adjustment(model, credit, states, start, scaling):
    """Gauss-Legendre in an angle, since exposure goes as the root of the time from either end."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    angles, span = np.pi * (nodes + 1) / 2, model.maturity - start
    times = start + span * (1 - np.cos(angles)) / 2
    density = credit.loss_density(start, times, scaling) * weights * np.sin(angles)
    return np.pi / 4 * span * (model.exposures(*states, start, times) * density).sum(axis=1)


def _unmargined(case, credit, count, rng):
    model, horizon = model_of(case), years(case["risk"]["horizon"])
    ((*_, tie),) = case["market"]["correlations"]
    own, *normals = ndtri(sobol(1 + model.normals, count, rng)).T
    *states, shock = model.walk(*model.today, horizon, model.asset["drift"], np.array(normals))
    motion = np.sqrt(horizon) * (tie * shock + np.sqrt(1 - tie**2) * own)
    scaling = credit.scaling({credit.name: motion}, horizon)[:, None]
    (today,) = _adjustment(model, credit, np.array(model.today)[:, None], 0, 1)
    return _adjustment(model, credit, states, horizon, scaling) - today, today


def _margined_today(case, credit, count, rng):
    model, agreement = model_of(case), Agreement(case, case["trades"], 1)
    points = sobol(1 + 2 * model.normals, count, rng).T
    time, normals = model.maturity * points[0], ndtri(points[1:])
    call = np.maximum(time - agreement.period, 1e-12)
    *at_call, _ = model.walk(*model.today, call, model.carry, normals[1::2])
    *at_default, _ = model.walk(*at_call, time - call, model.carry, normals[::2])
    growth = np.exp(model.rate * call)
    exposure = agreement.exposure(
        np.exp(model.rate * time) * model.value(*at_default, time),
        growth * model.value(*at_call, call),
        growth * agreement.quantile * np.sqrt(agreement.period) * model.deviation(*at_call, call),
    )
    weights = model.maturity * np.exp(-model.rate * time) * credit.loss_density(0, time, 1)
    return np.mean(weights * exposure)


def _fx_knock_out(case, count, rng, steps=48):
    """The price of one up-and-out option under two Hull-White rates with flat curves."""
    (trade,), currencies = case["trades"], case["market"]["currencies"]
    ties = [tie for *_, tie in case["market"]["correlations"]]
    root = np.linalg.cholesky([[1, *ties[:2]], [ties[0], 1, ties[2]], [*ties[1:], 1]])
    flat, a, sigma = (
        np.array([[c[key]] for c in currencies]) for key in ("curve", "mean_reversion", "rate_vol")
    )
    step, vol = trade["maturity"] / steps, currencies[1]["fx_vol"]
    quanto = -ties[2] * vol * sigma * [[0], [1]]
    below, weight, shifts = np.log(trade["barrier"] / currencies[1]["fx"]), 1, 0
    for time in step * (np.arange(steps) + 0.5):
        moves = np.sqrt(step) * root @ rng.standard_normal((3, count))
        after = np.exp(-a * step) * shifts + np.exp(-a * step / 2) * (
            quanto * step + sigma * moves[:2]
        )
        rates = flat + (sigma * np.expm1(-a * time) / a) ** 2 / 2 + (shifts + after) / 2
        end = below - (rates[0] - rates[1] - vol**2 / 2) * step - vol * moves[2]
        survival = -np.expm1(-2 * np.maximum(below * end, 0) / (vol**2 * step))
        below, weight, shifts = end, weight * survival * np.exp(-rates[0] * step), after
    gain = side_of(trade) * (trade["barrier"] * np.exp(-below) - trade["strike"])
    return np.mean(weight * np.maximum(gain, 0))


def sample_losses(case, scenarios, _paths, rng):
    """With margin or random rates, only today's value."""
    credit, losses = Credit(case["counterparties"][0]), np.zeros(1)
    if "currencies" in case["market"]:
        defaults = 1 - credit.survival(0, case["trades"][0]["maturity"], 1)
        today = credit.lgd * defaults * _fx_knock_out(case, 2 * scenarios, rng)
    elif "netting_sets" in case:
        today = _margined_today(case, credit, scenarios // model_of(case).normals * 4, rng)
    else:
        losses, today = _unmargined(case, credit, scenarios, rng)
    return {credit.name: losses}, {("cva0", None): today}
