"""A netting set's margin agreement."""

import numpy as np
from scipy.special import ndtri

from oracle.market import years

BUMP = 1e-4


class Agreement:
    """For the side that survives: 1 is the bank."""

    def __init__(self, case, trades, side):
        agreements = {terms["name"]: terms for terms in case.get("netting_sets", [])}
        terms = agreements.get(trades[0].get("netting_set"), {})
        self.period = years(terms.get("margin_period", 0))
        theirs = terms.get("threshold", np.inf)
        thresholds = [theirs, np.inf]
        if terms.get("two_way"):
            thresholds = [theirs, terms.get("bank_threshold", theirs)][::side]
        self.holds_above, self.posts_above = np.add(thresholds, terms.get("minimum_transfer", 0))
        self.independent_amount = terms.get("independent_amount", 0) if side > 0 else 0
        self.calls_margin = "threshold" in terms
        self.quantile = ndtri(terms.get("initial_margin", 0.5))

    def initial_margin(self, bumped, covariance):
        """`bumped(i, size)` is the value at the call with driver i moved by that much."""
        if not self.quantile:
            return 0
        deltas = [(bumped(i, BUMP) - bumped(i, -BUMP)) / (2 * BUMP) for i in range(len(covariance))]
        variance = sum(deltas[i] * deltas[j] * c for (i, j), c in np.ndenumerate(covariance))
        return self.quantile * np.sqrt(self.period * np.maximum(variance, 0))

    def exposure(self, value, value_at_call, initial_margin):
        held = np.maximum(value_at_call - self.holds_above, 0)
        posted = np.maximum(-value_at_call - self.posts_above, 0)
        return np.maximum(value - held + posted - self.independent_amount - initial_margin, 0)
