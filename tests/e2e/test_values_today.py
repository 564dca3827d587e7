"""The values that `cvarisk check --all` shows."""

import csv
import random
import re
from collections import Counter
from pathlib import Path

import pytest

import harness
from oracle import cases, dated_swaps
from oracle.rates import trades
from oracle.rates.market import Market


def values(case):
    """By trade id."""
    path = harness.write_case(Path("case.yaml"), case) if isinstance(case, dict) else case
    done = harness.cvarisk("check", path, "--all")
    assert done.returncode == 0, done.stderr
    shown = re.findall(r"(?m)^\s*(\w+)\b.*, value (\S+)$", done.stdout)
    return {name: float(value) for name, value in shown}


@pytest.mark.parametrize("seed", range(3))
def test_dated_swaps_against_quantlib(seed):
    book = dated_swaps.Book(random.Random(seed), 80)
    shown = values(book.case())
    for trade in book.trades:
        # QuantLib has compounded a running overnight coupon daily, not continuously.
        is_compounding = trade["index"] == "overnight" and "last_fixing" in trade
        margin = 50 if is_compounding else 0.02
        assert shown[trade["id"]] == pytest.approx(book.value(trade), abs=margin), trade


@pytest.mark.parametrize("name", cases.PUBLISHED_RATES)
def test_the_published_options(name):
    case, price, _ = cases.published_rates(name)
    assert values(case) == {"O": pytest.approx(price, rel=1e-6)}


@pytest.mark.parametrize("name", ["rates_book", *cases.rates_cases()])
def test_against_the_oracle(name):
    case = cases.case(name)
    market = Market(case, case["trades"])
    today = market.today()
    wanted = {t["id"]: trades.build(market, t).value(today, 0, 0).item() for t in case["trades"]}
    assert values(case) == pytest.approx(wanted, rel=1e-7, abs=0.02)


def test_a_synthetic_bank_has_its_mix_and_a_value_for_every_trade():
    options = ("--mix", "bank", "--counterparties", 100, "--trades", 4000)
    script = harness.ROOT / "scripts" / "make_book.py"
    assert harness.cvarisk("bank", *options, program=script).returncode == 0
    with Path("bank/trades.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert set(values(Path("bank/book.yaml"))) == {row["id"] for row in rows}
    assert harness.cvarisk("check", "bank/book.yaml", "--strict").returncode == 0

    def kind(row):
        return "rates" if row["currency"] else "equity" if row["asset"][1:].isdigit() else "fx"

    shares = {name: count / len(rows) for name, count in Counter(map(kind, rows)).items()}
    assert shares == pytest.approx({"rates": 0.8, "fx": 0.15, "equity": 0.05}, abs=0.02)
    margined = Path("bank/netting_sets.csv").read_text().count(",true,")
    assert margined / len({row["netting_set"] for row in rows}) == pytest.approx(0.8, abs=0.05)
