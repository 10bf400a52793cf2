"""A coarse pass over all intervals, which rules out most of them."""

import math
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.resolution import COARSE
from dtm_engine.search.space import LogRates, Space, stacked

COARSE_ERROR = 0.01
"""How far off the coarse resolution may be, with room to spare."""


class Scan(NamedTuple):
    """`hopes[i]` is the lowest value that a policy between intervals i and i + 1 might have."""

    intervals: Array
    rates: Rates
    hopes: Array
    assured: float
    """A value that some policy certainly reaches."""


def scan(space: Space, longest: float, assured: float) -> Scan:
    """Go down from `longest` until no shorter interval can beat `assured` or what the scan finds itself."""
    count = math.ceil(math.log(max(longest / space.shortest, 1)) / space.step)
    grid = np.append(longest * np.exp(-space.step * np.arange(count)), space.shortest)
    grid = np.unique(space.snapped(grid))[::-1]
    parts: list[Rates] = []
    done = 0
    while done < len(grid) and (done == 0 or space.floor_at_or_below(grid[done - 1]) < assured):
        # Age replacement is cheap to price, and its first stride spans every usual optimum.
        stride = 3 if space.inspects and done == 0 else 1.5 if space.inspects else 9
        stop = min(done + math.ceil(stride / space.step), len(grid))
        while stop > done + 2 and space.floor_at_or_below(grid[stop - 2]) >= assured:
            stop -= 1
        parts.append(space.rates(grid[done:stop], COARSE))
        assured = min(assured, space.log_rates(parts[-1]).best(slack=2 * COARSE_ERROR) + COARSE_ERROR)
        done = stop
    intervals = grid[:done][::-1]
    rates = Rates(*(values[::-1] for values in stacked(parts)))
    if done == 1:
        intervals, rates = np.repeat(intervals, 2), stacked([rates, rates])
    return Scan(intervals, rates, _hopes(np.log(intervals), space.log_rates(rates)), assured)


def _hopes(positions: Array, rates: LogRates) -> Array:
    widths = np.maximum(np.diff(positions), 1e-300)[:, None]
    left, right = rates.value[:-1], rates.value[1:]
    excess = rates.excess - 2 * COARSE_ERROR
    if (excess <= 0).all():
        hopes = np.minimum(left, right)
    else:
        # Where the limit crosses a cell, only the stretch on its safe side counts, and a little more.
        before, after = excess[:-1], excess[1:]
        crossing = before / np.where(before == after, 1.0, before - after)
        start = np.where((before > 0) & (after <= 0), np.maximum(crossing - 0.2, 0), 0.0)
        end = np.where((before <= 0) & (after > 0), np.minimum(crossing + 0.2, 1), 1.0)
        hopes = left + np.minimum(start * (right - left), end * (right - left))
        hopes[np.minimum(before, after) > _dips(excess, widths)] = np.inf
    return (hopes - _dips(rates.value, widths)).min(axis=1) - COARSE_ERROR


def _dips(values: Array, widths: Array) -> Array:
    """How far a convex curve can fall below the lower end of each cell, given its neighbours' slopes."""
    slopes = np.diff(values, axis=0) / widths
    unknown = np.full_like(slopes[:1], 2.0)
    falling = np.maximum(np.concatenate([unknown, -slopes[:-1]]), 0)
    rising = np.maximum(np.concatenate([slopes[1:], unknown]), 0)
    # The two neighbours' lines, continued into the cell, meet at its lowest possible point.
    meeting = np.clip((rising - slopes) / (falling + rising + 1e-300), 0, 1)
    return np.maximum(np.minimum(slopes, 0) + falling * meeting, 0) * widths
