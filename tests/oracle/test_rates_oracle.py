"""The oracle for rates against figures that it had no part in, and against the model's laws."""

import numpy as np
import pytest
from scipy.special import ndtri

from oracle import cases, loss
from oracle.formulas import sobol
from oracle.market import years
from oracle.rates import loss as rates_loss
from oracle.rates.market import Future
from oracle.rates.trades import deciders


def claims(case, paths):
    return list(loss.claims(case, paths, np.random.default_rng(0), rates_loss.Claim))


@pytest.mark.parametrize("name", ["swap", "fx_forward", "rates_book", "two_way", "bilateral"])
def test_agrees_with_the_known_answers(name):
    got = rates_loss.solve(cases.case(name), repeats=2)
    for key, truth in cases.truth(name).items():
        margin = {"probability": 2e-2, "var": 3e-3}.get(key[0], 2e-3)
        assert got[key][0] == pytest.approx(truth.value, rel=margin), key


@pytest.mark.parametrize("name", cases.PUBLISHED_RATES)
def test_agrees_with_the_published_values(name):
    case, price, truth = cases.published_rates(name)
    (claim,) = claims(case, 2**9)
    assert claim.value(claim.market.today(), 0, 0).item() == pytest.approx(price, rel=1e-6)
    assert claim.today() == pytest.approx(truth.value, rel=1e-3)


@pytest.mark.parametrize("name", cases.rates_cases())
def test_discounted_values_are_martingales(name):
    """A wrong quanto term, convexity, option formula or exercise rule would break this."""
    claim = claims(cases.case(name), 0)[0]
    market, today = claim.market, claim.market.today()
    for trade, share in ((trade, share) for trade in claim.trades for share in (0.31, 0.93)):
        date = share * max(trade.events)
        future = Future(market, today, [date, *trade.looks_back(date)])

        def discounted(path, trade=trade, date=date):
            return trade.value(path, date, date) * np.exp(-path[date]["account", market.base])

        axes = future.axes(*deciders([trade], date), discounted)
        normals = ndtri(sobol(future.dimension, 2**13, claim.rng)) @ axes
        values = discounted(future.path(normals))
        expected = trade.value(today, 0, date).item()
        assert values.mean() == pytest.approx(expected, abs=3e-3 * values.std() + 1e-6)


@pytest.mark.parametrize("name", ["cap_and_swap", "exercise_in_horizon", "foreign_equity_option"])
def test_the_fit_over_scenarios_holds_for_large_losses(name):
    case = cases.case(name)
    (claim,), horizon = claims(case, 2**8), years(case["risk"]["horizon"])
    future = rates_loss.scenarios_of(case, [claim])
    normals = ndtri(sobol(future.dimension, 2**10, claim.rng))
    fitted = claim.fit(horizon)(future.path(normals))

    ranked = np.argsort(fitted)[[500, 900, 1000, 1020]]
    pasts = rates_loss.as_pasts(future.path(normals[ranked]))
    times, profile = claim.profile(pasts)
    scaling = claim.credit.scaling({"ACME": pasts[horizon]["spread", "ACME"]}, horizon)
    direct = (profile * claim.credit.loss_density(horizon, times, scaling)).sum(axis=1)
    direct *= np.exp(-pasts[horizon]["account", "USD"][:, 0])
    assert fitted[ranked] == pytest.approx(direct, abs=5e-3 * fitted.std(), rel=3e-3)
