"""The oracle against figures that it had no part in."""

import numpy as np
import pytest

from oracle import cases, loss
from oracle.market import Market


@pytest.mark.parametrize("name", [*cases.SHIPPED, "hedged"])
def test_agrees_with_the_known_answers(name):
    got = loss.solve(cases.case(name), repeats=2)
    for key, truth in cases.truth(name).items():
        if key[0].startswith("es_of:"):  # this oracle finds no contributions
            continue
        margin = {"probability": 1e-2, "var": 3e-3}.get(key[0], 1e-3)
        of_es = 5e-3 * got["es", key[1]][0] if key[0].startswith("es_of") else 0
        assert got[key][0] == pytest.approx(truth.value, rel=margin, abs=of_es), key


@pytest.mark.parametrize("name", cases.PUBLISHED)
def test_agrees_with_the_published_values(name):
    case, truth = cases.published(name)
    (claim,) = loss.claims(case, 2**9, np.random.default_rng(0))
    assert claim.today() == pytest.approx(truth.value, rel=1e-3)


def payoff(trade, state):
    if trade["type"] == "lookback_call":
        return state["spot", "STOCK"] - state["low", "STOCK"]
    if trade["type"] == "lookback_put":
        return state["high", "STOCK"] - state["spot", "STOCK"]
    if "fixings" in trade:
        level = state["fixed", trade["id"]] / trade["fixings"]
    elif isinstance(trade["asset"], dict):
        level = sum(weight * state["spot", name] for name, weight in trade["asset"].items())
    else:
        level = state["spot", "STOCK"]
    return np.maximum((level - trade["strike"]) * (-1 if "put" in trade["type"] else 1), 0)


@pytest.mark.parametrize("name", cases.EXOTIC)
def test_formulas_agree_with_simulated_payoffs(name):
    case = cases.case(name)
    option = case["trades"][0]
    case["market"]["assets"] = [
        asset | {"drift": case["market"]["rate"] - asset.get("dividend", 0)}
        for asset in case["market"]["assets"]
    ]
    market, rng = Market(case, [option]), np.random.default_rng(0)

    def mean_at(date, value):
        state, _ = loss.draw_scenarios(market, date, 2**15, rng)
        return np.exp(-market.rate * date) * value(state).mean()

    price = mean_at(2, lambda state: payoff(option, state))
    assert market.value(option, market.today(), 0, rng).item() == pytest.approx(price, rel=3e-3)
    midway = mean_at(0.9, lambda state: market.value(option, state, 0.9, rng))
    assert midway == pytest.approx(price, rel=3e-3)


@pytest.mark.parametrize("name", ["cev", "asian_put", "lookback_call"])
def test_the_fit_over_scenarios_holds_for_large_losses(name):
    case, rng = cases.case(name), np.random.default_rng(0)
    (claim,) = loss.claims(case, 2**8, rng)
    state, _ = loss.draw_scenarios(claim.market, 0.25, 2**10, rng)
    fitted = claim.at_horizon(0.25, state, {"ACME": np.zeros(2**10)})

    ranked = np.argsort(fitted)[[100, 500, 900, 1000, 1020]]
    times, profile = claim.profile({key: row[ranked, None] for key, row in state.items()}, 0.25)
    density = claim.credit.loss_density(0.25, times, claim.credit.scaling({"ACME": 0}, 0.25))
    assert fitted[ranked] == pytest.approx(profile @ density, abs=5e-3 * fitted.std(), rel=3e-3)
