"""Digitals, barriers and Heston assets."""

import itertools
import math
import re

import numpy as np
import pytest

import harness
from agreement import assert_agrees, method
from oracle import cases
from oracle.exotics.models import model_of

TODAY = ("cva0", None)
TODAY_ONLY = {"risk.thresholds": [], "risk.confidence": []}
CONSTANT_VARIANCE = {"model": "heston", "long_vol": 0.25, "vol_of_vol": 0, "rho": -0.7}


def with_trades(name, *changes, asset=None):
    case = cases.case(name)
    case["market"]["assets"][0] |= asset or {}
    case["trades"] = [case["trades"][0] | {"id": f"T{i:02}"} | c for i, c in enumerate(changes)]
    return case


def printed_values(case, tmp_path):
    done = harness.cvarisk("check", harness.write_case(tmp_path / "case.yaml", case), "--all")
    assert done.returncode == 0, done.stderr
    return [float(text.replace(",", "")) for text in re.findall(r", value (\S+)", done.stdout)]


@pytest.mark.parametrize("name", cases.PUBLISHED_EXOTICS)
def test_formulas_give_the_published_prices(name, tmp_path):
    case, _ = cases.published_exotic(name)
    price = pytest.approx(cases.PUBLISHED_EXOTICS[name][-1], rel=2e-6)
    assert printed_values(case, tmp_path) == [price]
    model = model_of(case)
    assert model.price(case["trades"][0], *model.today, 2) * math.exp(-0.06) == pytest.approx(
        price.expected, rel=1e-4
    )


@pytest.mark.parametrize("exposure", ["closed_form", "simulated"])
@pytest.mark.parametrize("name", cases.PUBLISHED_EXOTICS)
def test_todays_cva_from_published_prices(solve, name, exposure):
    case, truth = cases.published_exotic(name)
    settings = method(exposure=exposure, tolerance=0.01 if "heston" in name else 0.003)
    assert_agrees(solve(case, TODAY_ONLY | settings), {TODAY: truth})


def assert_prices_agree(case, tmp_path, **options):
    model = model_of(case)
    prices = [
        model.price(trade, *model.today, model.maturity, **options) for trade in case["trades"]
    ]
    wanted = math.exp(-model.rate * model.maturity) * np.array(prices)
    assert printed_values(case, tmp_path) == pytest.approx(wanted, rel=2e-6, abs=1e-7)


@pytest.mark.parametrize(("vol", "dividend"), [(0.25, 0.01), (0.03, 0.12), (1.5, -0.02)])
def test_the_formula_of_every_kind_of_barrier(vol, dividend, tmp_path):
    kinds = itertools.product(["call", "put"], [70, 105, 140], [("up", 125), ("down", 85)])
    trades = [
        {"type": kind, "strike": strike, "barrier": level, "barrier_type": f"{way}_{knock}"}
        for kind, strike, (way, level) in kinds
        for knock in ("in", "out")
    ]
    case = with_trades("barrier", *trades, asset={"vol": vol, "dividend": dividend})
    assert_prices_agree(case, tmp_path)


@pytest.mark.parametrize(
    ("maturity", "vol", "mean_reversion", "vol_of_vol", "rho"),
    [(0.02, 0.2, 2, 0.5, -0.7), (10, 0.2, 0.5, 1, -0.9), (1, 0.6, 0, 0.4, 0.6), (3, 0, 5, 0.01, 0)],
)
def test_hestons_formulas(maturity, vol, mean_reversion, vol_of_vol, rho, tmp_path):
    asset = {"vol": vol, "mean_reversion": mean_reversion, "vol_of_vol": vol_of_vol, "rho": rho}
    trades = [
        {"type": kind, "strike": 100 * math.exp(distance * maturity**0.5), "maturity": maturity}
        for kind in ("call", "put", "digital_call", "digital_put")
        for distance in (-0.5, 0, 0.3)
    ]
    assert_prices_agree(with_trades("heston", *trades, asset=asset), tmp_path, points=2048)


@pytest.mark.parametrize(
    ("name", "estimator", "exposure", "tolerance"),
    [
        ("digital", "smoothed", "auto", 0.01),
        ("digital", "adaptive", "simulated", 0.1),
        ("barrier", "auto", "auto", 0.02),
        ("near_barrier", "smoothed", "auto", 0.02),
        ("near_barrier", "smoothed", "simulated", 0.04),
        ("near_barrier", "adaptive", "auto", 0.08),
        ("near_barrier", "mlmc", "auto", 0.1),
        ("near_barrier", "nested_mc", "auto", 0.1),
        ("heston", "auto", "auto", 0.02),
        ("heston_at_zero", "auto", "auto", 0.04),
    ],
)
def test_the_tail_against_the_oracle(solve, name, estimator, exposure, tolerance):
    settings = method(estimator=estimator, exposure=exposure, tune_inner=True, tolerance=tolerance)
    assert_agrees(solve(cases.case(name), settings), cases.truth(name))


@pytest.mark.parametrize(
    ("name", "exposure", "tolerance"),
    [
        ("margined_digital", "auto", 0.003),
        ("margined_digital", "simulated", 0.05),
        ("margined_barrier", "auto", 0.005),
        ("margined_barrier", "simulated", 0.1),
        ("margined_heston", "auto", 0.015),
        ("fx_barrier", "auto", 0.01),
    ],
)
def test_with_initial_margin_or_random_rates(solve, name, exposure, tolerance):
    settings = method(exposure=exposure, tolerance=tolerance)
    assert_agrees(solve(cases.case(name), settings), cases.truth(name))


@pytest.mark.parametrize("exposure", ["auto", "simulated"])
def test_in_and_out_add_up_to_the_plain_option(solve, exposure):
    both = [{"barrier": 103, "barrier_type": knock} for knock in ("up_in", "up_out")]
    case = with_trades("heston", *both)
    case["market"] = cases.case("barrier")["market"]
    plain = solve(case | {"trades": cases.case("heston")["trades"]}, method(tolerance=0.003))
    assert_agrees(solve(case, method(exposure=exposure, tolerance=0.02)), plain.figures())


def test_a_barrier_that_is_already_broken(tmp_path):
    trades = [{"barrier": 100, "barrier_type": knock} for knock in ("up_out", "down_in")]
    case = with_trades("heston", *trades, {})
    case["market"] = cases.case("barrier")["market"]
    out, knocked_in, plain = printed_values(case, tmp_path)
    assert (out, knocked_in) == (0, plain)


@pytest.mark.parametrize("name", ["digital", "near_barrier"])
def test_heston_with_a_constant_variance_is_geometric_brownian_motion(solve, name):
    case = cases.case(name)
    case["market"]["assets"][0] |= CONSTANT_VARIANCE | {"mean_reversion": 0.1}
    if name == "digital":
        assert_agrees(solve(case), cases.truth(name))
    else:  # its payoffs are sampled, so its tail is dear
        assert_agrees(solve(case, TODAY_ONLY), {TODAY: cases.truth(name)[TODAY]})


def test_a_barrier_on_heston(solve):
    """QuantLib 1.44's finite differences give 4.633."""
    trade = {"type": "call", "quantity": 1, "barrier": 130, "barrier_type": "up_out"}
    settings = TODAY_ONLY | method(tolerance=0.02, payoff_samples=1)
    results = solve(with_trades("heston_at_zero", trade), settings)
    assert_agrees(results, {TODAY: (4.633 * cases.CVA_OF_A_PRICE, 1e-4)})


@pytest.mark.parametrize("name", ["digital", "up_out"])
def test_without_a_closed_form(solve, name):
    case, truth = cases.published_exotic(name)
    case["market"]["assets"][0] |= {"model": "cev", "beta": 1}
    assert_agrees(solve(case, TODAY_ONLY | method(tolerance=0.007)), {TODAY: truth})


def test_digitals_on_a_spread_and_on_a_multiple(solve):
    """The log of one asset over the other is normal."""
    case = with_trades("digital", {"asset": {"STOCK": 1, "OTHER": -1}, "strike": 0})
    case["market"]["assets"].append({"name": "OTHER", "spot": 95, "vol": 0.3, "dividend": 0.01})
    case["market"]["correlations"] = [["STOCK", "OTHER", 0.9]]
    distance = (math.log(100 / 95) + 0.3**2 - 0.25**2) / math.sqrt(2 * (0.1525 - 0.135))
    price = math.exp(-0.06) * math.erfc(-distance / math.sqrt(2)) / 2
    settings = TODAY_ONLY | method(tolerance=0.003)
    assert_agrees(solve(case, settings), {TODAY: (price * cases.CVA_OF_A_PRICE, 0)})
    doubled = with_trades("digital", {"asset": {"STOCK": 2}, "strike": 210})
    assert_agrees(solve(doubled, settings), {TODAY: cases.truth("digital")[TODAY]})


@pytest.mark.parametrize("name", ["up_out", "heston"])
def test_in_another_currency_and_with_a_moving_hazard(solve, name):
    """Neither the base currency's rate, a quanto term nor an unrelated hazard changes the price."""
    case, truth = cases.published_exotic(name)
    case["market"] = {
        "currency": "USD",
        "currencies": [
            {"name": "USD", "curve": 0.05, "mean_reversion": 0.03, "rate_vol": 0.01},
            {"name": "EUR", "curve": 0.03, "fx": 2, "fx_vol": 0.2},
        ],
        "assets": [case["market"]["assets"][0] | {"currency": "EUR"}],
        "correlations": [["STOCK", "EURUSD", 0.6], ["STOCK", "USD", -0.4]],
    }
    case["counterparties"][0]["hazard_vol"] = 0.5
    settings = TODAY_ONLY | method(exposure="closed_form", tolerance=0.01)
    assert_agrees(solve(case, settings), {TODAY: (2 * truth.value, 0)})


@pytest.mark.parametrize(
    "case",
    [
        cases.case("fx_barrier"),
        with_trades("heston", {}, asset={"rho": -1}),
        with_trades("heston", {"barrier": 130, "barrier_type": "up_out"}),
    ],
)
def test_a_formula_that_does_not_hold_is_refused(case, tmp_path):
    path = harness.write_case(
        tmp_path / "case.yaml", case | {"method": {"exposure": "closed_form"}}
    )
    done = harness.cvarisk("check", path)
    assert done.returncode != 0
    assert "has no closed form" in done.stderr


@pytest.mark.parametrize("name", ["barrier", "heston"])
def test_an_unknown_currency_is_reported_where_formulas_are_asked_for(name, tmp_path):
    case = with_trades(name, {}, asset={"currency": "XXX"}) | {
        "method": {"exposure": "closed_form"}
    }
    case["market"] = cases.case("fx_barrier")["market"] | {"assets": case["market"]["assets"]}
    done = harness.cvarisk("check", harness.write_case(tmp_path / "case.yaml", case))
    assert "XXX" in done.stderr
    assert "closed form" not in done.stderr


def test_heston_with_no_variance_at_all(solve):
    case = with_trades("heston", {"strike": 100}, asset={"vol": 0, "long_vol": 0})
    price = 100 * (math.exp(-0.02) - math.exp(-0.06))
    assert_agrees(solve(case, TODAY_ONLY), {TODAY: (price * cases.CVA_OF_A_PRICE, 0)})
