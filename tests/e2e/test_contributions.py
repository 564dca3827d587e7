"""Each counterparty's contribution to ES."""

from pathlib import Path

import pytest

import harness
import processes
from agreement import assert_agrees, assert_close, method
from oracle import black_books, cases, loss


def assert_sound(results):
    """They add up to ES, and each meets the tolerance."""
    for at, es in results.es.items():
        parts = [value for (_, place), value in results.contributions.items() if place == at]
        assert sum(part.estimate for part in parts) == pytest.approx(es.estimate, rel=1e-9)
        size = max(abs(es.estimate), results.run["loss_deviation"])
        assert max(part.error for part in parts) <= results.run["tolerance"] * size


def opposite_forwards(adjustment):
    """ACME's CVA rises as the index falls, and BIRCH's falls."""
    case = cases.case("dva")
    (acme,), (short,) = case["counterparties"], case["trades"]
    case["counterparties"] = [acme | {"spread_vol": 0.2}, acme | {"name": "BIRCH", "spread_vol": 0}]
    case["trades"].append(short | {"id": "F2", "counterparty": "BIRCH", "quantity": 900})
    case["risk"] = {"horizon": "10d", "confidence": [0.5, 0.975], "adjustment": adjustment}
    return case


@pytest.mark.parametrize(
    "settings",
    [
        method(tolerance=0.002),
        method(tolerance=0.01, exposure="simulated"),
        method(tolerance=0.02, estimator="adaptive", change_of_measure=False),
        method(tolerance=0.03, estimator="nested_mc"),
    ],
    ids=str,
)
def test_the_books_contributions_are_the_known_ones(solve, settings):
    results = solve("book", settings | {"risk.thresholds": []})
    known = {key: value for key, value in cases.truth("book").items() if "es_of" in key[0]}
    assert len(known) == len(results.contributions) == 6
    assert_agrees(results, known)
    assert_sound(results)


@pytest.mark.parametrize("adjustment", ["cva", "dva", "bilateral"])
def test_names_that_offset_each_other(solve, adjustment):
    case = opposite_forwards(adjustment)
    results = solve(case)
    assert results.contributions["BIRCH", 0.975].estimate < 0
    assert_agrees(results, loss.solve(case, paths=2**7))
    assert_sound(results)


def test_a_hundred_names_of_all_sizes(solve):
    case = black_books.case("many_names")
    results = solve(case)
    truth = black_books.truth(case, scenarios=2**13)
    assert_agrees(results, {key: value for key, value in truth.items() if "es_of" in key[0]}, 4.5)
    assert_sound(results)


def test_a_small_names_error_covers_its_defaults_before_the_horizon(solve):
    """Were those seldom drawn, its value would be a little off and seem sure in most seeds."""
    case = black_books.many_names(10)
    truth = black_books.truth(case, scenarios=2**13)
    small = {key: truth[key] for key in truth if key[0].startswith("es_of") and truth[key][0] < 50}
    assert len(small) == 4
    for seed in range(1, 4):
        assert_agrees(solve(case, method(tolerance=0.002, seed=seed)), small)


def test_a_lone_name_has_all_of_es_and_an_idle_one_none(solve):
    paper = solve("paper")
    assert list(paper.contributions.values()) == list(paper.es.values())
    zeros = solve(cases.case("zeros"))
    assert zeros.contributions["SAFE", 0.975] == zeros.contributions["IDLE", 0.975] == (0, 0)
    assert_sound(zeros)


def test_a_constant_loss_is_each_names_value_running_off(solve):
    case = black_books.many_names(3)
    for trade in case["trades"]:
        trade |= {"maturity": 0.02, "strike": 100}
    results = solve(case)
    today = black_books.today(case).items()
    wanted = {(f"es_of:{at}", 0.99): (-value, 0) for (_, at), (value, _) in today if at}
    assert_agrees(results, wanted)
    assert_sound(results)


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [("book", 0.01), (black_books.many_names(300), 0.01), (black_books.many_names(10), 0.0015)],
    ids=["book", "many", "tight"],
)
def test_they_add_little_work_and_can_be_left_out(solve, case, tolerance):
    settings = method(tolerance=tolerance)
    without, usual = solve(case, settings | {"risk.contributions": False}), solve(case, settings)
    assert not without.contributions
    assert without.run["work"] < usual.run["work"] <= 1.3 * without.run["work"]


def test_they_survive_a_stop_and_any_number_of_ranks():
    settings, output = method(tolerance=1e-3), Path("hedged.h5")
    words = ("run", harness.CASES / "hedged.yaml", "--resume", "--checkpoint", "0.02s")
    with processes.running(*words, *processes.ENDLESS) as process:
        processes.wait_for_save(process, output)
        while not harness.read_results(output).contributions:
            processes.wait_for_save(process, output)
        process.terminate()
        assert harness.finish(process).returncode == 3
    assert_close(harness.read_results(output), cases.truth("hedged"))

    output = Path("book.h5")
    unbroken = harness.solve("book", Path("unbroken.h5"), settings, ranks=3)
    words = ("run", harness.CASES / "book.yaml", *harness.set_options(settings), "--resume")
    while harness.cvarisk(*words, "--max-time", "0.1s").returncode == 3:
        pass
    assert processes.bits(output) == processes.bits(unbroken.path)
