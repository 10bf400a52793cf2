"""A coarse pass over all intervals, which rules out most of them."""

import math
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.resolution import COARSE
from dtm_engine.search.space import Candidate, LogRates, Space, stacked

PIECES = 4
"""Each cell between two scanned intervals is judged in this many pieces."""

_SHARES = np.linspace(0, 1, PIECES + 1)
# What the coarse resolution may be off by, in the value and in the failure rate.
_VALUE_ERROR, _EXCESS_ERROR = 0.003, 0.01
_SURE = 0.02


class Scan(NamedTuple):
    """`hopes[i]` is the lowest value that a policy between intervals i and i + 1 might have."""

    intervals: Array
    hopes: Array
    likely: float
    """A value that some policy reaches, going by the coarse resolution."""
    fallback: Candidate | None
    """That policy, ranked low enough to count only where refining finds nothing as good."""


def scan(space: Space, longest: float, likely: float) -> Scan:
    """Go down from `longest` until no shorter interval can beat `likely` or what the scan finds itself."""
    count = math.ceil(math.log(max(longest / space.shortest, 1)) / space.step)
    grid = np.append(longest * np.exp(-space.step * np.arange(count)), space.shortest)
    grid = np.unique(space.snapped(grid))[::-1]
    parts: list[Rates] = []
    done, life = 0, math.inf
    while done < len(grid) and (done == 0 or space.floor(grid[done - 1], life) < likely + _SURE):
        stride = 9 if not space.inspects else 3.6 if done == 0 else 1.2
        stop = min(done + math.ceil(stride / space.step), len(grid))
        while stop > done + 2 and space.floor(grid[stop - 2], life) >= likely + _SURE:
            stop -= 1
        parts.append(space.rates(grid[done:stop], COARSE))
        likely = min(likely, space.log_rates(parts[-1]).best(slack=_EXCESS_ERROR) + _VALUE_ERROR)
        # More frequent inspections end a life sooner, but for the luck of where the last one falls.
        done, life = stop, 1.05 * float(parts[-1].cycle_length[-1].max()) + grid[stop - 1]
    rows = np.arange(done)[::-1] if done > 1 else np.zeros(2, dtype=int)
    intervals, rates = grid[rows], space.log_rates(Rates(*(values[rows] for values in stacked(parts))))
    widths = np.log(intervals[1:] / intervals[:-1])
    edges = np.append(intervals[:-1, None] * np.exp(widths[:, None] * _SHARES[:-1]), intervals[-1])
    best = rates.cheapest(intervals, _EXCESS_ERROR)
    fallback = best and best._replace(value=best.value + _SURE)
    hopes = _hopes(np.maximum(widths, 1e-100)[:, None], rates, 0.05 if space.smooth else 2.0)
    return Scan(edges, hopes, likely, fallback)


def _hopes(widths: Array, rates: LogRates, doubt: float) -> Array:
    hopes = np.full((len(widths), PIECES), np.inf)
    for start in range(0, rates.value.shape[1], 2048):
        value, excess = (values[:, start : start + 2048] for values in rates)
        lowest = _lowest(value, widths, doubt)
        if (excess > 0).any():
            lowest[_lowest(excess, widths, doubt) > _EXCESS_ERROR] = np.inf
        hopes = np.minimum(hopes, lowest.min(axis=2))
    return hopes.ravel() - _VALUE_ERROR


def _lowest(values: Array, widths: Array, doubt: float) -> Array:
    """A bound on each column, on axes (cell, piece, column).

    It is a parabola that sags more than the neighbouring cells suggest: by the share `doubt`, and by how much
    the two sides disagree.
    """
    rises = values[1:] - values[:-1]
    slopes = rises / widths
    bends = np.maximum(2 * (slopes[1:] - slopes[:-1]) / (widths[1:] + widths[:-1]), 0)
    bends = np.concatenate([bends[:1], bends, bends[-1:]]) if len(bends) else np.full((2, 1), 10.0)
    bend = (1 + doubt) * (bends[:-1] + bends[1:]) / 2 + np.abs(bends[1:] - bends[:-1]) / 2
    sag, shares = (widths**2 / 2 * bend)[:, None], _SHARES[:, None]
    curve = values[:-1, None] + shares * rises[:, None] - shares * (1 - shares) * sag
    return np.minimum(curve[:, :-1], curve[:, 1:]) - sag / (4 * PIECES**2)
