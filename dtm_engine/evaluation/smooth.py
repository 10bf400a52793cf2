"""A few positions that stand for all the intervals of a long schedule whose gaps change smoothly."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.sound_life import SoundLife

_EVEN, _FROM_END = 5.0, 0.6
"""Positions crowd towards the start. These add an even spread, and a crowding towards the end."""
_ROUGH, _UNLIKELY = 1.5, 1e-3
"""No representative stands for a gap whose logarithm is this far off, unless few defects arrive there."""
_CLOSER = 4
"""Then there are so many times more representatives."""
LEAST_AMOUNT = 1e-30
"""Stands for 0, which has no logarithm."""


def _warped(count: int) -> Array:
    """The positions but the first and the last, on a scale from -1 to 1 along which gaps change evenly."""
    inner = np.arange(1, count - 1)
    warped = np.log(inner) - _FROM_END * np.log(count - inner) + _EVEN * inner / count
    return 2 * (warped - warped[0]) / (warped[-1] - warped[0]) - 1


def smooth_changes(count: int, most: int) -> Array:
    """At most `most` changes of `count` gaps that keep them smooth, on axes (gap, change)."""
    if count <= most:
        return np.eye(count)
    changes = np.zeros((count, most))
    changes[1:-1, 1:-1] = np.polynomial.chebyshev.chebvander(_warped(count), most - 3)
    changes[0, 0] = changes[-1, -1] = 1
    return changes


@lru_cache(maxsize=16)
def representatives(count: int, most: int) -> tuple[NDArray[np.intp], Array]:
    """At most `most` of `count` positions, and the cubics through them, on axes (position, representative).

    The first and the last stand for themselves alone: a life starts and ends with intervals unlike the rest.
    """
    if count <= most:
        return np.arange(count), np.eye(count)
    inner, warped = np.arange(1, count - 1), _warped(count)
    nearest = np.interp(np.linspace(-1, 1, most - 2), warped, inner - 1).round()
    chosen = np.unique(nearest).astype(np.intp)
    # Lagrange's formula on the four representatives around each position.
    first = np.clip(np.searchsorted(chosen, inner - 1) - 2, 0, len(chosen) - 4)
    around = first[:, None] + np.arange(4)
    knots, others = warped[chosen][around], ~np.eye(4, dtype=bool)
    spans = np.where(others, knots[:, :, None] - knots[:, None, :], 1)
    shares = np.zeros((count, len(chosen) + 2))
    shares[inner[:, None], around + 1] = np.prod(
        (warped[:, None] - knots)[:, None] / spans, axis=2, where=others
    )
    shares[0, 0] = shares[-1, -1] = 1
    return np.concatenate([[0], chosen + 1, [count - 1]]), shares


def priced_intervals(life: SoundLife, most: int) -> tuple[NDArray[np.intp], Array]:
    """The first schedule's `representatives`, and more of them where gaps that matter change fast."""
    logs = np.log(life.lengths[0])
    chosen, shares = representatives(len(logs), most)
    distances = np.max(np.abs(logs[:, None] - logs[chosen]) * (shares != 0), axis=1)
    rough = life.arrivals[0] @ (distances > _ROUGH) > _UNLIKELY * life.arrivals[0].sum()
    return representatives(len(logs), _CLOSER * most) if rough else (chosen, shares)


def spread(amounts: Array, shares: Array) -> Array:
    """The amounts of all positions, from those of the representatives on the last axis.

    They follow powers of the gaps, so their logarithms are interpolated. That also keeps them positive,
    which a descent would otherwise make use of.
    """
    return np.exp(np.log(np.maximum(amounts, LEAST_AMOUNT)) @ shares.T)
