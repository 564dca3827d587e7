"""Cases that defeat a careless estimator, each against a formula of its own."""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm

from agreement import assert_agrees, assert_close, method, shortfalls
from oracle import cases

LGD = 0.6
HORIZON = 10 / 365


def book(assets, trades, spread_vol, **risk):
    return {
        "market": {"rate": 0, "assets": [{"spot": 100} | asset for asset in assets]},
        "counterparties": [{"name": "C", "spread": 0.02, "lgd": LGD, "spread_vol": spread_vol}],
        "trades": [{"id": i, "counterparty": "C"} | trade for i, trade in enumerate(trades)],
        "risk": {"horizon": HORIZON} | risk,
    }


def default_chance(years, hazard_scale=1):
    return -np.expm1(-0.02 / LGD * hazard_scale * years)


def hedged_lookback_at(time, random, vol=0.3):
    """A one-year lookback call less 0.6 of its asset, on an exact path and minimum."""
    spread, left = vol * np.sqrt(time), vol * np.sqrt(1 - time)
    end = spread * random.standard_normal(time.size) - spread**2 / 2
    low = (end - np.sqrt(end**2 + 2 * spread**2 * random.exponential(size=time.size))) / 2
    d = (end - low) / left + left / 2
    growth = norm.cdf(d) + left * (norm.pdf(d) - d * norm.cdf(-d)) - 0.6
    return 100 * (np.exp(end) * growth - np.exp(low) * norm.cdf(d - left))


def test_two_extremes_in_one_netting_set_have_their_joint_law(solve):
    random = np.random.default_rng(1)
    time = -np.log1p(-default_chance(1) * random.random(400_000)) * LGD / 0.02
    values = hedged_lookback_at(time, random) - hedged_lookback_at(time, random)
    losses = LGD * default_chance(1) * np.maximum(values, 0)
    trades = [
        trade | {"asset": asset, "maturity": 1, "quantity": sign * quantity}
        for asset, sign in (("A", 1), ("B", -1))
        for trade, quantity in (
            ({"type": "lookback_call"}, 1),
            ({"type": "forward", "strike": 100}, -0.6),
        )
    ]
    case = book([{"name": name, "vol": 0.3} for name in "AB"], trades, 0.5)
    truth = {("cva0", None): (losses.mean(), losses.std() / np.sqrt(losses.size))}
    assert_agrees(solve(case, method(tolerance=0.02)), truth)


def last_minute_forward(strike, **risk):
    """It ends just after the horizon, and is worth nothing unless the asset has soared by then."""
    trade = {"type": "forward", "asset": "A", "strike": strike, "quantity": 1e6}
    asset = {"name": "A", "vol": 0.03, "drift": "200%"}
    return book([asset], [trade | {"maturity": HORIZON * 1.01}], 0, **risk)


def test_todays_value_of_a_far_trade_that_ends_just_after_the_horizon(solve):
    def exposure(time):
        d = np.log(100 / 102.5) / (0.03 * np.sqrt(time)) + 0.03 * np.sqrt(time) / 2
        call = 100 * norm.cdf(d) - 102.5 * norm.cdf(d - 0.03 * np.sqrt(time))
        return 1e6 * 0.02 * np.exp(-time * 0.02 / LGD) * call

    truth = quad(exposure, 0, 1.01 * HORIZON, epsabs=0)[0]
    results = solve(last_minute_forward(102.5, confidence=[]), method(tolerance=0.03))
    assert_agrees(results, {("cva0", None): (truth, 0)})


def assert_agrees_without_todays_value(results, truth):
    """Today's value needs a move of over 14 deviations. Never drawn, it cannot converge."""
    assert results.today["cva"].estimate == 0 < results.today["cva"].error
    assert shortfalls(results) == [("cva0", None)]
    assert_close(results, truth)


def test_a_loss_too_rare_for_the_pilot_is_still_found(solve):
    def loss(driver):
        spot = 100 * np.exp((2 - 0.03**2 / 2) * HORIZON + 0.03 * np.sqrt(HORIZON) * driver)

        def exposure(time):
            d = np.log(spot / 107.48) / (0.03 * np.sqrt(time)) + 0.03 * np.sqrt(time) / 2
            return spot * norm.cdf(d) - 107.48 * norm.cdf(d - 0.03 * np.sqrt(time))

        return 1e6 * 0.02 * quad(exposure, 0, HORIZON / 100)[0]

    truth = norm.sf(brentq(lambda driver: loss(driver) - 0.1, 0, 6))
    for estimator in ("adaptive", "auto"):
        case = last_minute_forward(107.48, thresholds=[0.1])
        results = solve(case, method(estimator=estimator, tolerance=0.1), status=4)
        assert_agrees_without_todays_value(results, {("probability", 0.1): (truth, 0)})


def test_a_var_on_an_atom_ends_the_run(solve):
    # The loss is within 1e-3 of 0 in a third of the scenarios, and its deviation is about 2.
    results = solve(last_minute_forward(105.6, confidence=[0.2]))
    assert_close(results, {("var", 0.2): (0, 1e-3)})
    assert shortfalls(results) in (
        [],
        [("cva0", None)],
    )  # which is below the least size that counts
    assert 0 < results.today["cva"].estimate < 1e-20


def still_forward(spread_vol, **risk):
    trade = {"type": "forward", "asset": "A", "strike": 50, "maturity": 5, "quantity": 1}
    return book([{"name": "A", "vol": 0}], [trade], spread_vol, **risk)


def test_smoothing_stays_exact_under_a_huge_spread_shock(solve):
    def loss(driver):
        scale = np.exp(1.5 * driver - 1.5**2 / 2)
        return 50 * LGD * (default_chance(4, scale) - default_chance(5))

    truth = {
        ("probability", x): (norm.sf(brentq(lambda y, x=x: loss(y) - x, -6, 6)), 0) for x in (3, 9)
    }
    case = still_forward(1.5, horizon=1, thresholds=[3, 9])
    assert_agrees(solve(case, method(estimator="smoothed", tolerance=3e-4)), truth, errors=3)


def test_a_constant_loss_sharpens_with_the_tolerance(solve):
    loss = 50 * LGD * (default_chance(5 - HORIZON) - default_chance(5))
    results = solve(still_forward(0, confidence=[0.99]), method(tolerance=1e-4))
    assert_agrees(results, {("var", 0.99): (loss, 0), ("es", 0.99): (loss, 0)})


def test_a_loose_tolerance_does_not_hide_the_bias_of_a_tail_mean(solve):
    results = solve("forward", method(estimator="adaptive", exposure="simulated", tolerance=0.1))
    assert_agrees(results, cases.truth("forward"), errors=3)
