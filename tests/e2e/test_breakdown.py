"""Exposure profiles and today's sensitivities."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtri

import harness
import processes
from agreement import ERRORS, assert_close, method
from oracle import breakdowns, cases
from oracle.formulas import black

RATE, SPOT, VOL, DIVIDEND, LGD = 0.03, 100, 0.25, 0.01, 0.6
CALL = {"type": "call", "strike": 105, "maturity": 2, "quantity": 1000}
MORE = {"risk.sensitivities": True, "risk.profile": True}


def one_trade(trade=CALL, party=None, asset=None, **risk):
    stock = {"name": "STOCK", "spot": SPOT, "vol": VOL, "dividend": DIVIDEND} | (asset or {})
    acme = {"name": "ACME", "spread": 0.02, "lgd": LGD, "spread_vol": 0.6} | (party or {})
    return {
        "market": {"rate": RATE, "assets": [stock]},
        "counterparties": [acme],
        "trades": [{"id": "T", "counterparty": "ACME", "asset": "STOCK"} | trade],
        "risk": {"horizon": "10d", "confidence": [], "sensitivities": True} | risk,
    }


def value_of_call(spot=SPOT, time=0, rate=RATE):
    left = CALL["maturity"] - time
    forward = spot * math.exp((rate - DIVIDEND) * left)
    return 1000 * math.exp(-rate * left) * black(1, forward, CALL["strike"], VOL * math.sqrt(left))


def assert_matches(results, truth, share):
    """No error may be above that share of the largest true figure of its name or kind, so that
    large ones cannot pass."""
    assert_close(results, truth)
    for figure, at in truth:
        kin = figure if at else figure.partition(":")[0] + ":"
        largest = max(abs(value) for key, (value, _) in truth.items() if key[0].startswith(kin))
        assert results.breakdown[figure, at].error <= share * largest, (figure, at)


@pytest.mark.parametrize(
    ("exposure", "confidence"), [("auto", 0.5), ("auto", 0.999), ("simulated", 0.95)]
)
def test_the_profile_of_a_call_has_a_closed_form(solve, exposure, confidence):
    """Its value is a martingale, and rises with the spot."""
    times = [0.25, 1, 1.99]
    case = one_trade(profile=[*times, 2, 3], pfe_confidence=confidence, sensitivities=False)
    tolerance = 0.002 if exposure == "auto" else 0.02
    results = solve(case, method(exposure=exposure, tolerance=tolerance))
    truth = {}
    for time in times:
        growth = (RATE - DIVIDEND - VOL**2 / 2) * time + VOL * math.sqrt(time) * ndtri(confidence)
        truth["pfe:ACME", time] = (value_of_call(SPOT * math.exp(growth), time), 0)
        truth["expected:ACME", time] = (value_of_call() * math.exp(RATE * time), 0)
    assert_matches(results, truth, 2 * tolerance)
    assert [value for (_, time), value in results.breakdown.items() if time >= 2] == [(0, 0)] * 4


@pytest.mark.parametrize("hazard_vol", [0, 0.8])
@pytest.mark.parametrize("spread", [0.02, 0.3, 0, {1: 0.04, 2: 0.02}], ids=str)
def test_the_sensitivities_of_a_call_have_a_closed_form(solve, spread, hazard_vol):
    """Its CVA is its price times LGD times the chance of default, however an uncorrelated hazard
    moves. The last two curves have no hazard for all or part of its life."""
    hazard = 2 * (spread[2] if isinstance(spread, dict) else spread) / LGD
    lost = LGD * -math.expm1(-hazard)
    truth = {
        "spread:ACME": 1e-4 * value_of_call() * 2 * math.exp(-hazard),
        "spot:STOCK": lost * 50 * (value_of_call(SPOT * 1.0001) - value_of_call(SPOT * 0.9999)),
        "rate:RATE": lost
        * 50
        * (value_of_call(rate=RATE + 1e-6) - value_of_call(rate=RATE - 1e-6)),
    }
    case = one_trade(party={"spread": spread, "hazard_vol": hazard_vol})
    results = solve(case, method(tolerance=0.003))
    assert_matches(results, {(key, None): (value, 0) for key, value in truth.items()}, 0.003)


def test_each_of_a_sets_spots_gets_its_own_slope(solve):
    """Long calls add up."""
    case = one_trade()
    (stock,), (call,) = case["market"]["assets"], case["trades"]
    spots = {"A": 80, "B": 95, "C": 110, "D": 130}
    case["market"]["assets"] = [stock | {"name": name, "spot": spots[name]} for name in spots]
    case["trades"] = [call | {"id": name, "asset": name} for name in spots]
    lost = LGD * -math.expm1(-2 * 0.02 / LGD)
    slopes = {
        (f"spot:{name}", None): 50 * (value_of_call(spot * 1.0001) - value_of_call(spot * 0.9999))
        for name, spot in spots.items()
    }
    truth = {key: (lost * slope, 0) for key, slope in slopes.items()}
    assert_matches(solve(case, method(tolerance=0.002)), truth, 0.002)


def test_slopes_that_offset_do_not_get_the_wide_errors_of_rare_ones(solve):
    """The delta of this straddle is 0, on paths whose deltas are not."""
    strike = SPOT * math.exp(2 * (RATE - DIVIDEND + VOL**2 / 2))
    case = one_trade(CALL | {"strike": strike})
    case["trades"].append(case["trades"][0] | {"id": "P", "type": "put"})
    runs = [solve(case, method(tolerance=0.5, seed=seed)) for seed in range(1, 17)]
    estimates, errors = np.transpose([run.breakdown["spot:STOCK", None] for run in runs])
    assert 0.45 < np.sqrt(np.mean(estimates**2)) / np.mean(errors) < 1.4


@pytest.mark.parametrize("name", breakdowns.NAMES)
def test_against_the_oracle(solve, name):
    tolerance = 0.1 if name == "margin_on_asian" else 0.02
    results = solve(breakdowns.case(name), method(tolerance=tolerance))
    truth = breakdowns.truth(name)
    assert set(results.breakdown) == set(truth)
    if name == "margin_on_asian":  # what little work reaches is not worth a limit
        assert_close(results, truth)
    else:
        assert_matches(results, truth, 0.1 if name in ("book", "basket") else 0.03)


@pytest.mark.parametrize("name", ["two_way", "seasoned_overnight", "physical_swaption"])
def test_with_every_trade_sampled(solve, name):
    results = solve(breakdowns.case(name), method(exposure="simulated", tolerance=0.03))
    assert_matches(results, breakdowns.truth(name), 0.1)


PAR = {"spread": {"1y": 0.15, "3y": 0.2}, "bootstrap": True}
HESTON = {"model": "heston", "long_vol": 0.3, "mean_reversion": 2, "vol_of_vol": 0.4, "rho": -0.6}
BUMPED = {
    "heston": (one_trade(asset=HESTON), ("spot", "STOCK", 0.05)),
    "par_spreads": (one_trade(party=PAR), ("spread", "ACME", 0.02)),
    "par_spreads_that_move": (one_trade(party=PAR | {"hazard_vol": 0.5}), ("spread", "ACME", 0.02)),
    "digital": (one_trade(CALL | {"type": "digital_put"}), ("spot", "STOCK", 0.05)),
    "barrier": (
        one_trade(CALL | {"barrier": 80, "barrier_type": "down_out"}),
        ("spot", "STOCK", 0.05),
    ),
}


@pytest.mark.parametrize(("case", "bump"), BUMPED.values(), ids=BUMPED)
def test_against_runs_of_bumped_cases(solve, case, bump):
    kind, factor, size = bump
    plain = case | {"risk": case["risk"] | {"sensitivities": False}}
    tolerance = 8e-4 if kind == "spread" else 3e-3
    books = (breakdowns.bumped(plain, kind, factor, way * size) for way in (-1, 1))
    down, up = (solve(book, method(tolerance=tolerance)).today["cva"] for book in books)
    scale = breakdowns.UNITS[kind] / (2 * size)
    truth = (scale * (up.estimate - down.estimate), scale * math.hypot(up.error, down.error))
    assert truth[1] < 0.02 * abs(truth[0])
    results = solve(case, method(tolerance=4 * tolerance))
    assert_matches(results, {(f"{kind}:{factor}", None): truth}, 0.03)


def test_a_heston_call_keeps_its_value_on_average(solve):
    results = solve(one_trade(asset=HESTON, profile=[1], sensitivities=False))
    growth = math.exp(RATE) / (LGD * -math.expm1(-2 * 0.02 / LGD))
    truth = [growth * part for part in results.today["cva"]]
    assert_matches(results, {("expected:ACME", 1): truth}, 0.011)


def test_what_the_book_proves_to_be_0_has_no_error(solve):
    """Names with a sold option first, with nothing else, with nothing left and with no trade."""
    case = one_trade(profile=[1, 2.5])
    acme, (call,) = case["counterparties"][0], case["trades"]
    case["counterparties"] += [acme | {"name": name} for name in ("SOLD", "NONE")]
    case["bank"] = acme | {"name": "BANK"}
    case["market"]["assets"].append({"name": "UNUSED", "spot": 1, "vol": 0.1})
    sold = call | {"quantity": -1, "maturity": 3}
    case["trades"] = [
        sold | {"id": "A", "netting_set": "A"},
        call | {"netting_set": "B"},
        sold | {"id": "C", "counterparty": "SOLD"},
    ]
    figures = solve(case).breakdown
    assert len(figures) == 4 + 1 + 2 + 2 * 3 * 2
    assert {key for key, value in figures.items() if value != (0, 0)} == {
        *((factor, None) for factor in ("spread:ACME", "rate:RATE", "spot:STOCK")),
        ("expected:ACME", 1),
        ("pfe:ACME", 1),
    }


def test_an_exposure_too_rare_to_draw_is_not_called_0(solve):
    forward = {"type": "forward", "strike": 115, "maturity": 2, "quantity": 1000}
    results = solve(one_trade(forward, profile=[0.01, 1]))
    strike = 115 * math.exp(-RATE * 1.99)
    truth = 1000 * black(1, SPOT * math.exp(0.01 * RATE - 2 * DIVIDEND), strike, VOL * 0.1)
    estimate, error = results.breakdown["expected:ACME", 0.01]
    assert 0 < truth < 0.1
    assert abs(estimate - truth) < error


def test_errors_are_honest(solve):
    case, truth = breakdowns.case("step_vols"), breakdowns.truth("step_vols")
    runs = [solve(case, method(seed=seed, tolerance=0.03)).breakdown for seed in range(1, 21)]
    for kinds in (("spread", "rate", "spot"), "expected", "pfe"):
        misses = [
            (run[key].estimate - value) / math.hypot(run[key].error, uncertainty)
            for key, (value, uncertainty) in truth.items()
            for run in runs
            if key[0].startswith(kinds) and key[1] != 0.02
        ]
        assert 0.6 < np.sqrt(np.mean(np.square(misses))) < 1.3, kinds
        assert abs(np.mean(misses)) < ERRORS / math.sqrt(len(misses)), kinds


def test_they_leave_the_risk_figures_as_they_were(solve):
    plain, more = (solve("book", method(tolerance=0.02) | keys) for keys in ({}, MORE))
    assert not plain.breakdown
    assert more.breakdown
    assert (more.figures(), more.contributions) == (plain.figures(), plain.contributions)


def test_the_same_bits_on_any_ranks_and_after_stops():
    """The case has every kind of summand, and most of its work is theirs."""
    case = cases.case("mixed")
    case["counterparties"][1]["hazard_vol"] = 0.4
    case["trades"] += [
        CALL
        | {"id": asset, "asset": asset, "counterparty": "ACME", "netting_set": "C", "quantity": 1}
        for asset in ("STOCK", "OIL", "GOLD")
    ]
    case["risk"] |= {"confidence": [], "profile": [0.5, 1.5], "sensitivities": True}
    path = harness.write_case(Path("mixed.yaml"), case)
    settings = method(tolerance=0.04)
    unbroken = harness.solve(path, Path("unbroken.h5"), settings)
    words = ("run", path, *harness.set_options(settings), "--resume", "--max-time")
    stops = []
    for ranks in (2, None, None, 3, *[None] * 200):
        limit = f"{unbroken.run['seconds'] / 8:.3f}s"
        status = harness.cvarisk(*words, limit, ranks=ranks, env=processes.NO_DELAY).returncode
        if status != 3:
            break
        stops.append(harness.read_results("mixed.h5").breakdown)
    assert status == 0
    assert stops
    assert processes.bits("mixed.h5") == processes.bits("unbroken.h5")
    for stopped in stops:
        for key, (estimate, error) in stopped.items():
            final = unbroken.breakdown[key]
            assert abs(estimate - final.estimate) <= 6 * math.hypot(error, final.error), key


def test_a_stop_leaves_them_and_a_tighter_tolerance_goes_on():
    output = Path("book.h5")
    loose = harness.solve("book", output, MORE | method(tolerance=0.02))
    words = ("--resume", "--max-time", "0.2s")
    stopped = harness.solve("book", output, MORE | method(tolerance=1e-5), *words, status=3)
    assert set(stopped.breakdown) == set(loose.breakdown)

    output = Path("tight.h5")
    harness.solve("book", output, MORE | method(tolerance=0.02))
    tight = harness.solve("book", output, MORE | method(tolerance=0.002), "--resume")
    for figure in ("spot:GOLD", "expected:ALDER", "pfe:ALDER"):
        before, after = (
            np.max([value for key, value in run.breakdown.items() if key[0] == figure], axis=0)
            for run in (loose, tight)
        )
        assert after[1] <= 0.002 * after[0] < before[1]


def test_a_run_says_so_if_they_miss_the_tolerance():
    """The rate's parts nearly cancel, and each keeps the bias of its bump."""
    words = (
        "run",
        harness.write_case(Path("book.yaml"), breakdowns.case("book")),
        "--force",
        "--set",
    )
    assert "miss the tolerance" in harness.cvarisk(*words, "method.tolerance=0.001").stderr
    assert "miss the tolerance" not in harness.cvarisk(*words, "method.tolerance=0.02").stderr
