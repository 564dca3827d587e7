"""When a name defaults."""

import functools
import itertools

import numpy as np
from scipy.ndimage import gaussian_filter1d

from oracle.market import years


class Credit:
    def __init__(self, party):
        self.name = party["name"]
        self.lgd = party["lgd"] if "lgd" in party else 1 - party["recovery"]
        curve = party["spread"] if isinstance(party["spread"], dict) else {1: party["spread"]}
        self.tenors = np.array([0, *map(years, curve)])
        self.integrals = self.tenors * [0, *curve.values()] / self.lgd
        self.vol, self.hazard_vol = party["spread_vol"], party.get("hazard_vol", 0)
        self.loading = party.get("loading", 0)
        self.drivers = [self.name, "CREDIT"] if self.loading else [self.name]

    def motion(self, motions):
        own = np.sqrt(1 - self.loading**2) * motions[self.name]
        return own + self.loading * motions.get("CREDIT", 0)

    def scaling(self, motions, horizon):
        return np.exp(self.vol * self.motion(motions) - self.vol**2 * horizon / 2)

    def _hazard_and_integral(self, times):
        piece = np.searchsorted(self.tenors[1:-1], times)
        hazard = (np.diff(self.integrals) / np.diff(self.tenors))[piece]
        return hazard, self.integrals[piece] + hazard * (times - self.tenors[piece])

    def _integral(self, times):
        return self._hazard_and_integral(times)[1]

    def survival(self, start, times, scaling):
        """Of a hazard that stands still, as is the next."""
        return np.exp(-scaling * (self._integral(times) - self._integral(start)))

    def loss_density(self, start, times, scaling):
        hazard, _ = self._hazard_and_integral(times)
        return self.lgd * scaling * hazard * self.survival(start, times, scaling)

    @functools.cached_property
    def _fitted(self):
        """Times, and b over the quoted hazard at them. The density of the driver, among those
        that have survived, is carried forward on a grid."""
        step, cell, vol = 0.02, 0.04, self.hazard_vol
        times, grid = np.arange(step / 2, 32, step), cell * np.arange(-800, 801)
        density, ratios = np.exp(-(grid**2) / step), []
        for time in times:
            wanted = self._integral(time + step / 2) - self._integral(time - step / 2)
            factor, ratio = np.exp(vol * grid - vol**2 * time / 2), ratios[-1] if ratios else 1
            for _ in range(4):
                survival = np.exp(-ratio * wanted * factor)
                ratio *= -wanted / np.log(density @ survival / density.sum())
            ratios.append(ratio)
            density = gaussian_filter1d(density * survival, np.sqrt(step) / cell, truncate=7)
        return times, ratios

    def likelihood(self, motions, scaling):
        """The density of default at the last date, given the driver at each date from the start,
        over that of a hazard that stands still. Between dates the hazard is its bridge's mean."""
        vol, start, end = self.hazard_vol, min(motions), max(motions)

        def factor(time, motion, variance=0):
            exponent = vol * (motion - motions[start]) + vol**2 * (variance + start - time) / 2
            return np.interp(time, *self._fitted) * np.exp(exponent)

        excess = 0
        for low, high in itertools.pairwise(sorted(motions)):
            quoted = np.diff(self._integral(np.linspace(low, high, 3)))
            for share, weight in zip(0.5 + np.array([-1, 1]) / np.sqrt(12), quoted, strict=True):
                motion = motions[low] + share * (motions[high] - motions[low])
                variance = share * (1 - share) * (high - low)
                excess = excess + weight * (
                    factor(low + share * (high - low), motion, variance) - 1
                )
        return factor(end, motions[end]) * np.exp(-scaling * excess)
