"""Rates, currencies and two-way margin against true figures, and against themselves."""

import copy
from pathlib import Path

import pytest

import harness
import processes
from agreement import assert_agrees, method
from oracle import cases


@pytest.mark.parametrize("name", cases.KNOWN_RATES)
def test_the_known_answers(solve, name):
    # A rare probability sets the swap's work, and its other figures are then within 0.2%.
    results = solve(cases.own_file(name), method(tolerance=0.025 if name == "swap" else 0.007))
    assert_agrees(results, cases.truth(name), errors=3)


@pytest.mark.parametrize("name", cases.PUBLISHED_RATES)
def test_the_published_options(solve, name):
    case, _, truth = cases.published_rates(name)
    assert_agrees(solve(case, method(tolerance=0.002)), {("cva0", None): truth}, errors=3)


@pytest.mark.parametrize("name", cases.rates_cases())
def test_against_the_oracle(solve, name):
    tolerance = 0.06 if name.startswith(("margined", "physical")) else 0.025
    assert_agrees(solve(cases.case(name), method(tolerance=tolerance)), cases.truth(name))


@pytest.mark.parametrize(
    "name",
    [
        "fixing_in_horizon",
        "overnight_in_horizon",
        "cap_and_swap",
        "physical_swaption",
        "step_vols",
        "foreign_equity_option",
        "margined_swap",
    ],
)
def test_simulated_exposure(solve, name):
    case = cases.case(name)
    case["risk"] |= {"confidence": [], "thresholds": []}
    results = solve(case, method(exposure="simulated", tolerance=0.015))
    assert_agrees(results, {("cva0", None): cases.truth(name)["cva0", None]})


def test_the_tail_with_simulated_exposure(solve):
    results = solve(cases.case("fixing_in_horizon"), method(exposure="simulated", tolerance=0.1))
    assert_agrees(results, cases.truth("fixing_in_horizon"))


@pytest.mark.parametrize("estimator", ["adaptive", "smoothed", "mlmc", "nested_mc"])
def test_each_estimator(solve, estimator):
    results = solve("fx_forward", method(estimator=estimator, tolerance=0.06))
    assert results.run["estimator"] == estimator
    assert_agrees(results, cases.truth("fx_forward"))


def with_a_still_currency(case):
    case = copy.deepcopy(case)
    curve = case["market"].pop("rate")
    currency = {"name": "USD", "curve": curve, "mean_reversion": 0.05, "rate_vol": 0}
    case["market"] |= {"currency": "USD", "currencies": [currency]}
    return case


@pytest.mark.parametrize("name", ["book", "collateral", "bilateral", "basket", *cases.EXOTIC[::2]])
def test_a_currency_without_volatility_is_a_constant_rate(solve, name):
    results = solve(with_a_still_currency(cases.case(name)), method(tolerance=0.08))
    assert_agrees(results, cases.truth(name))


def test_the_same_bits_on_any_ranks_and_across_a_stop():
    settings = method(tolerance=0.005)
    settings, unbroken = processes.long_run("rates_book", Path("unbroken.h5"), settings)
    output, case = Path("rates_book.h5"), harness.CASES / "rates_book.yaml"
    words = ("run", case, *harness.set_options(settings), "--checkpoint", "0.05s")
    with processes.running(*words) as process:
        for _ in range(2):
            processes.wait_for_save(process, output)
        process.terminate()
        assert harness.finish(process).returncode == 3
    assert harness.read_results(output).run["inner_samples"] < unbroken.run["inner_samples"]

    assert harness.solve(case, output, settings, "--resume", ranks=3).run["ranks"] == 3
    assert processes.bits(output) == processes.bits(unbroken.path)
