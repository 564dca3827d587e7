"""What makes large sets cheap must not move their figures: bands of default times, tables of
options, bridged fixings, an aimed tilt and the controls for margin."""

import numpy as np
import pytest
from scipy.special import ndtri

from agreement import assert_agrees, method
from oracle import black_books
from oracle.formulas import black, sobol

RATE, HAZARD, LGD = 0.03, 0.1, 0.6


def book(assets, trades, correlations=()):
    return {
        "market": {"rate": RATE, "assets": assets, "correlations": list(correlations)},
        "counterparties": [
            {"name": "C", "spread": HAZARD * LGD, "recovery": 1 - LGD, "spread_vol": 0.8}
        ],
        "trades": [{"id": i, "counterparty": "C"} | trade for i, trade in enumerate(trades)],
        "risk": {"horizon": "10d", "confidence": []},
    }


def cva(edges, exposures):
    """From the discounted expected exposure in the middle of each span."""
    return -LGD * np.diff(np.exp(-HAZARD * edges)) @ exposures


def agreeing(value, share):
    return {("cva0", None): (value, share * value)}


def options(count, assets, least_quantity):
    rng = np.random.default_rng(count)
    return [
        {
            "type": str(rng.choice(["call", "put"])),
            "asset": str(rng.choice(assets)),
            "strike": float(rng.lognormal(4.6, 0.25)),
            "maturity": float(np.exp(rng.uniform(-2, 2))),
            "quantity": float(rng.uniform(least_quantity, 1000)),
        }
        for _ in range(count)
    ]


def test_bought_and_sold_options_on_one_asset(solve):
    vol, trades = 0.3, options(150, ["A"], -1000)
    edges = np.union1d(np.linspace(0, 7.4, 150), [trade["maturity"] for trade in trades])
    normals = np.linspace(-7, 8, 600)
    weights = np.exp(-(normals**2) / 2) / np.exp(-(normals**2) / 2).sum()

    def exposure(time):
        spots = 100 * np.exp(vol * np.sqrt(time) * normals - vol**2 * time / 2)
        value = 0 * spots
        for trade in (trade for trade in trades if trade["maturity"] > time):
            strike = trade["strike"] * np.exp(-RATE * trade["maturity"])
            deviation = vol * np.sqrt(trade["maturity"] - time)
            sign = 1 if trade["type"] == "call" else -1
            value += trade["quantity"] * black(sign, spots, strike, deviation)
        return weights @ np.maximum(value, 0)

    truth = cva(edges, [exposure(time) for time in (edges[1:] + edges[:-1]) / 2])
    results = solve(book([{"name": "A", "spot": 100, "vol": vol}], trades), method(tolerance=0.002))
    assert_agrees(results, agreeing(truth, 1e-4))


@pytest.mark.parametrize(
    "settings", [{}, method(estimator="adaptive", change_of_measure=False, tolerance=0.03)]
)
def test_the_tail_of_a_set_in_bands(solve, settings):
    assets = [{"name": name, "spot": 100, "vol": 0.25, "drift": 0.05} for name in "AB"]
    case = book(assets, options(30, ["A", "B"], 0))
    case["risk"]["confidence"] = [0.95]
    assert_agrees(solve(case, settings), black_books.truth(case))


def asian(asset, fixings, strike=0, quantity=1):
    terms = {"fixings": fixings, "strike": strike, "quantity": 1e4 * quantity}
    return {"type": "asian_call", "asset": asset, "maturity": 1} | terms


@pytest.mark.parametrize("fixings", [5, 73, 365])
def test_each_fixing_counts_once_even_on_the_horizon(solve, fixings):
    mean = np.exp(RATE * np.arange(1, fixings + 1) / fixings).mean()
    value = 1e4 * np.exp(-RATE) * (100 * mean - 95)
    case = book([{"name": "A", "spot": 100, "vol": 0.01}], [asian("A", fixings, 95)])
    truth = agreeing(cva(np.array([0, 1]), [value]), 0)
    assert_agrees(solve(case, method(tolerance=0.002)), truth)


def brownian_paths(count, steps, rng):
    """Over a year, by their principal components."""
    times = np.arange(1, steps + 1) / steps
    variances, axes = np.linalg.eigh(np.minimum.outer(times, times))
    normals = ndtri(sobol(count * steps, 2**15, rng)).reshape(-1, steps, count)
    return times, np.einsum(
        "ts,psc->cpt", (axes * np.sqrt(variances))[:, ::-1], normals, optimize=True
    )


def test_an_asian_with_weekly_fixings(solve):
    times, (motion,) = brownian_paths(1, 52, np.random.default_rng(1))
    means = 100 * np.exp((RATE - 0.5**2 / 2) * times + 0.5 * motion).mean(axis=1)
    value = 1e4 * np.exp(-RATE) * np.maximum(means - 110, 0).mean()
    case = book([{"name": "A", "spot": 100, "vol": 0.5}], [asian("A", 52, 110)])
    truth = agreeing(cva(np.array([0, 1]), [value]), 5e-4)
    assert_agrees(solve(case, method(tolerance=0.003)), truth)


def test_the_gap_between_two_means_that_move_together(solve):
    """Struck at 0, each is worth what has been fixed plus the forwards of the rest."""
    fixings, vol, correlation = 40, 0.3, 0.9
    times, (first, other) = brownian_paths(2, 2 * fixings, np.random.default_rng(2))
    second = correlation * first + np.sqrt(1 - correlation**2) * other
    gap = 100 * np.exp((RATE - vol**2 / 2) * times) * (np.exp(vol * first) - np.exp(vol * second))
    exposures = []
    for k in range(fixings):
        to_come = np.exp(RATE * (times[2 * k + 1 :: 2] - times[2 * k])).sum()
        total = gap[:, 1 : 2 * k : 2].sum(axis=1) + gap[:, 2 * k] * to_come
        exposures.append(1e4 * np.exp(-RATE) * np.maximum(total, 0).mean() / fixings)
    assets = [{"name": name, "spot": 100, "vol": vol} for name in "AB"]
    case = book(
        assets, [asian("A", fixings), asian("B", fixings, 0, -1)], [["A", "B", correlation]]
    )
    truth = agreeing(cva(np.linspace(0, 1, fixings + 1), exposures), 1e-3)
    assert_agrees(solve(case, method(tolerance=0.004)), truth)


def test_a_set_that_only_many_assets_together_make_an_asset(solve):
    count, vol, strike = 8, 0.2, 118
    normals = ndtri(sobol(count, 2**16, np.random.default_rng(3))) + 0.6
    weights = np.exp(count * 0.6**2 / 2 - 0.6 * normals.sum(axis=1))

    def exposure(time):
        spots = 100 * np.exp(vol * np.sqrt(time) * normals - vol**2 * time / 2)
        return 1e3 * np.mean(weights * np.maximum((spots - strike * np.exp(-RATE)).sum(axis=1), 0))

    edges = np.linspace(0, 1, 101)
    truth = cva(edges, [exposure(time) for time in edges[1:] - 0.005])
    assets = [{"name": f"A{i}", "spot": 100, "vol": vol} for i in range(count)]
    forward = {"type": "forward", "strike": strike, "maturity": 1, "quantity": 1e3}
    trades = [forward | {"asset": asset["name"]} for asset in assets]
    results = solve(book(assets, trades), method(tolerance=0.004))
    assert_agrees(results, agreeing(truth, 1e-3))
    assert results.run["work"] < 1e9


def test_margined_sets_give_what_they_do_without_their_controls(solve):
    """The delta control's switch also turns off the margin step's control, and the coupling."""
    assets = [{"name": name, "spot": 100, "vol": 0.25, "drift": 0.05} for name in "ABC"]
    trades = [trade | {"netting_set": "N"} for trade in options(40, list("ABC"), -1000)]
    case = book(assets, trades, [["A", "B", 0.7]])
    case["netting_sets"] = [{"name": "N", "threshold": 2000, "margin_period": "14d"}]
    case["risk"]["confidence"] = [0.95]
    plain = solve(case, method(delta_control=False, tolerance=0.005, seed=2))
    controlled = solve(case, method(tolerance=0.005))
    assert_agrees(controlled, plain.figures())
    assert controlled.run["work"] < plain.run["work"] / 3
