"""Means that rare paths hold, against Black's formula."""

import copy
import signal
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import harness
import processes
from agreement import assert_agrees, method
from oracle import black_books


@pytest.mark.parametrize("name", ["long_calls", "wild_call", "rare_forward", "huge_vol"])
def test_todays_value_is_found(solve, name):
    case = black_books.case(name)
    assert_agrees(solve(case, method(tolerance=0.02)), black_books.today(case))


@pytest.mark.parametrize(("name", "strike"), [("rare_forward", 300), ("wild_call", 100)])
def test_sampled_payoffs_find_their_rare_paths_too(solve, name, strike):
    case = copy.deepcopy(black_books.case(name))
    case["trades"][0] |= {"type": "call", "strike": strike}
    case["risk"] = {"horizon": "10d"}
    settings = method(tolerance=0.03, exposure="simulated")
    assert_agrees(solve(case, settings), black_books.today(case))


def test_no_name_of_a_thousand_misses(solve):
    case = black_books.many_names(1000)
    assert_agrees(solve(case), black_books.today(case), errors=4.5)


def one_asset_book(trades, vol=0.2):
    return {
        "market": {"rate": 0, "assets": [{"name": "A", "spot": 100, "vol": vol}]},
        "counterparties": [{"name": "C", "spread": 0.02, "lgd": 0.6, "spread_vol": 0.5}],
        "trades": [
            {"id": i, "counterparty": "C", "asset": "A", "maturity": 1, "quantity": 1e6} | trade
            for i, trade in enumerate(trades)
        ],
        "risk": {"horizon": "10d"},
    }


def test_a_set_that_netting_makes_seldom_an_asset(solve):
    """No strike is far, but the two forwards add up to one that is struck at 250."""

    def loss(time):
        d = np.log(100 / 250) / (0.2 * np.sqrt(time)) + 0.1 * np.sqrt(time)
        call = 100 * norm.cdf(d) - 250 * norm.cdf(d - 0.2 * np.sqrt(time))
        return 1e6 * 0.02 * np.exp(-time / 30) * call

    bought = {"type": "forward", "strike": 115, "quantity": 6e6}
    sold = {"type": "forward", "strike": 88, "quantity": -5e6}
    results = solve(one_asset_book([bought, sold]), method(tolerance=0.02))
    assert_agrees(results, {("cva0", None): (quad(loss, 0, 1, epsabs=0)[0], 0)})


def test_trades_that_cancel_are_worth_exactly_nothing(solve):
    terms = [{"type": "forward", "strike": 90}, {"type": "asian_put", "strike": 99, "fixings": 4}]
    trades = [trade | {"quantity": q} for trade in terms for q in (0.1, 0.2, -0.3)]
    assert solve(one_asset_book(trades)).today["cva"][:2] == (0, 0)


def test_a_volatility_beyond_reach_is_named():
    case = one_asset_book([{"type": "call", "strike": 100, "maturity": 30}], vol=4)
    done = harness.cvarisk("run", harness.write_case(Path("wild.yaml"), case), "--quiet")
    assert done.returncode == 4
    assert "A is too volatile to sample" in done.stdout + done.stderr
    assert Path("wild.h5").exists()


def test_a_chunk_of_many_minutes_is_abandoned():
    """Each sample follows ten thousand fixings a thousand times, so the first chunk outlasts the
    time that the harness allows."""
    trade = {"type": "asian_call", "strike": 100, "fixings": 10000}
    case = one_asset_book([trade]) | {"method": {"payoff_samples": 1024}}
    path = harness.write_case(Path("slow.yaml"), case)
    assert harness.cvarisk("run", path, "--max-time", "0.3s", timeout=20).returncode == 3
    with processes.running("run", path, "-o", "term.h5") as process:
        processes.wait_until(Path(".term.h5.lock").exists)
        process.send_signal(signal.SIGTERM)
        assert harness.finish(process, timeout=20).returncode == 3
