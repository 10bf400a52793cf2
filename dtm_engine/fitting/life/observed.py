"""The share that has had the event by each age, without assuming a family: the points of a probability plot.

This is Turnbull's estimate, iterated on hazards. With exact and right-censored ages only, its first step is
already the Kaplan-Meier estimate, late entry included.
"""

from dataclasses import dataclass

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.fitting.life.data import LifeData
from dtm_engine.progress import checkpoint

_MOST_AGES = 2000
_MOST_POINTS = 300


@dataclass(frozen=True, eq=False)
class Observed:
    """`shares` are among the units that reached age `since`, below which nobody was watched.

    At an exact age, the share is halfway up the step.
    """

    ages: Array
    shares: Array
    since: float


def observed_shares(data: LifeData) -> Observed:
    events = ~data.survived
    since = float(data.entry.min())
    ages = np.unique(np.concatenate([data.lower, data.upper[events], data.entry]))
    if len(ages) > _MOST_AGES:
        ends = np.unique(data.upper[events])
        ages = np.union1d(_spread(ages, _MOST_AGES), _spread(ends, _MOST_POINTS))
    # Cell j is the stretch up to and including ages[j].
    last = np.searchsorted(ages, data.upper[events])
    first = np.minimum(np.searchsorted(ages, data.lower[events], "right"), last)
    first[data.exact[events]] = last[data.exact[events]]
    joined = np.searchsorted(ages, data.entry, "right")
    joined[events] = np.minimum(joined[events], first)
    gone = np.searchsorted(ages, data.lower[~events], "right")
    size = len(ages) + 1
    watched = np.cumsum(np.bincount(joined, data.count, size) - np.bincount(gone, data.count[~events], size))
    spans, places = np.unique(first * size + last, return_inverse=True)
    hazard = _hazards(spans // size, spans % size, np.bincount(places, data.count[events]), watched[:-1])
    shares = np.append(0, -np.expm1(np.cumsum(np.log1p(-hazard))))
    cells = _spread(np.unique(last), _MOST_POINTS)
    exact = np.isin(cells, last[data.exact[events]])
    heights = np.where(exact, (shares[cells] + shares[cells + 1]) / 2, shares[cells + 1])
    visible = (heights > 1e-8) & (heights < 1 - 1e-8)
    return Observed(ages[cells][visible], heights[visible], since)


def _spread(values: np.ndarray, most: int) -> np.ndarray:
    """Some of the values, more densely at the start, which a probability plot stretches."""
    if len(values) <= most:
        return values
    return values[np.unique(np.round(np.linspace(0, 1, most) ** 2 * (len(values) - 1)).astype(int))]


def _hazards(first: np.ndarray, last: np.ndarray, count: np.ndarray, watched: np.ndarray) -> Array:
    size = len(watched)
    masses = np.bincount(last, minlength=size).clip(max=1).astype(float)
    hazard = np.zeros(size)
    for _ in range(min(3000, 20 + 30_000_000 // len(count))):
        checkpoint()
        beyond = np.append(np.cumsum(masses[::-1])[::-1], 0)
        ranged = first < last
        weights = ranged * count / np.maximum(beyond[first] - beyond[last + 1], 1e-12)
        claims = np.cumsum(np.bincount(first, weights, size + 1) - np.bincount(last + 1, weights, size + 1))
        events = masses * claims[:-1].clip(min=0) + np.bincount(last, ~ranged * count, size)
        at_risk = np.maximum(watched - np.cumsum(events) + events, 1e-9)
        before, hazard = hazard, np.clip(events / at_risk, 0, 1 - 1e-9)
        masses = hazard * np.exp(np.append(0, np.cumsum(np.log1p(-hazard[:-1]))))
        if abs(hazard - before).max() < 1e-8:
            break
    return hazard
