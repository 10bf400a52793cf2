"""The log-likelihood of a life table."""

import math

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.fitting.life.data import LifeData
from dtm_engine.fitting.life.families import LifeFamily
from dtm_engine.progress import checkpoint

_IMPOSSIBLE = -1e100


def reference_age(data: LifeData) -> float:
    """The geometric mean age of the events, where the data says most about the level."""
    events = ~data.survived
    middles = data.lower[events] / 2 + data.upper[events] / 2
    return math.exp(np.average(np.log(middles), weights=data.count[events]))


class LifeLikelihood:
    """Call it with a level and the logarithm of a spread. Densities are per unit of the table's time."""

    def __init__(self, data: LifeData, family: LifeFamily, reference: float) -> None:
        def merged(ages: Array, rows: np.ndarray) -> tuple[Array, np.ndarray]:
            distinct, places = np.unique(ages[rows], return_inverse=True)
            return np.log(distinct / reference), np.bincount(places, data.count[rows], len(distinct))

        ranged = ~data.exact & ~data.survived
        between, informative = ranged & (data.lower > 0), ~data.survived | (data.lower > data.entry)
        self._family = family
        self._exact = merged(data.upper, data.exact)
        self._before = merged(data.upper, ranged & ~between)
        self._after = merged(data.lower, data.survived & informative)
        self._entered = merged(data.entry, (data.entry > 0) & informative)
        self._between = np.log(np.array([data.lower[between], data.upper[between]]) / reference)
        self._between_count = data.count[between]
        self._jacobian = -float(data.count[data.exact] @ np.log(data.upper[data.exact]))

    def __call__(self, level: float, log_spread: float) -> float:
        checkpoint()
        family, spread = self._family, math.exp(log_spread)
        with np.errstate(all="ignore"):
            total = self._jacobian + self._exact[1] @ family.log_density(self._exact[0], level, spread)
            for (ages, count), upper in ((self._before, False), (self._after, True)):
                if len(ages):
                    total += count @ family.log_tails(ages, level, spread, upper=upper)
            if len(self._between_count):
                total += self._between_count @ self._log_masses(level, spread)
            if len(self._entered[0]):
                reached = family.log_tails(self._entered[0], level, spread, upper=True)
                # So far into the tail, subtracting it would leave only rounding noise.
                total = _IMPOSSIBLE if reached[-1] < -1e5 else total - self._entered[1] @ reached
        return float(total) if total > _IMPOSSIBLE else _IMPOSSIBLE

    def _log_masses(self, level: float, spread: float) -> Array:
        """From whichever tail is the smaller, which keeps the digits."""
        above, below = (self._family.log_tails(self._between, level, spread, upper=u) for u in (True, False))
        early = below[1] < above[0]
        larger, smaller = np.where(early, below[::-1], above)
        return larger + np.log(np.maximum(-np.expm1(smaller - larger), 1e-300))
