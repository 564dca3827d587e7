"""A case's hedges, and the value of a credit default swap by quadrature."""

import itertools

import numpy as np

from oracle.credit import Credit
from oracle.market import years


def trades(case):
    return [hedge for hedge in case.get("hedges", []) if hedge["type"] != "cds"]


def swaps(case):
    parties = {party["name"]: party for party in case["counterparties"]}
    rows = [hedge for hedge in case.get("hedges", []) if hedge["type"] == "cds"]
    return [DefaultSwap(row, parties[row["reference"]]) for row in rows]


class DefaultSwap:
    def __init__(self, terms, party):
        self.terms, self.credit = terms, Credit(party)

    def _flows(self, horizon):
        """Times after the horizon, and their weights. Curves may bend at each quarter."""
        maturity = max(years(self.terms["maturity"]), horizon)
        ends = np.unique([horizon, maturity, *np.arange(0, maturity, 0.25), *self.credit.tenors])
        nodes, weights = np.polynomial.legendre.leggauss(3)
        for low, high in itertools.pairwise(ends[(ends >= horizon) & (ends <= maturity)]):
            times = (low + high + (high - low) * nodes) / 2
            yield from zip(times, (high - low) / 2 * weights, strict=True)

    def value(self, start, horizon, scaling, discount):
        """At `start`, of the flows after the horizon. `discount` is a function of their time."""
        total = 0
        for time, weight in self._flows(horizon):
            protection = self.credit.loss_density(start, time, scaling)
            premium = self.terms["coupon"] * self.credit.survival(start, time, scaling)
            total = total + weight * discount(time) * (protection - premium)
        return self.terms["notional"] * total
