"""A coarse pass over all intervals, which gives the branch and bound its first, estimated lower bounds."""

import math
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.resolution import COARSE
from dtm_engine.search.space import Candidate, Counts, LogRates, Space, spaced_counts, stacked

PIECES = 4
"""Each cell between two scanned intervals is judged in this many pieces."""

_SHARES = np.linspace(0, 1, PIECES + 1)
_VALUE_ERROR, _EXCESS_ERROR = 0.003, 0.01
"""What the coarse resolution may be off by."""
_MARGIN = 0.02
"""A difference in value that the coarse resolution cannot have caused."""
_FIRST_STRIDE, _STRIDE, _AGE_STRIDE = 3.6, 1.2, 9
"""The span in ln T that is priced at once. A longer one saves overhead, and may price intervals in vain."""
_USUAL_SHARE = 0.2
"""The first stride goes on to this share of the mean delay time, where most optima lie above."""
_SAFETY_SMOOTH, _SAFETY_ROUGH = 0.05, 2.0
"""The share by which a curve may bend more within a cell than around it. Tuned: speed against misses."""
_COUNTS_PER_STEP = 16
"""Large M are scanned so much more closely than T is. Between them the cost hardly bends."""


class Scan(NamedTuple):
    """`lower_bounds[i]` is the lowest value that a policy between intervals i and i + 1 might have."""

    intervals: Array
    lower_bounds: Array
    incumbent: float
    """A value that some policy reaches, going by the coarse resolution."""
    fallback: Candidate | None
    """That policy, ranked low enough to count only where refining finds nothing as good."""
    by_m: Array
    """The same bounds for each M, on axes (cell, column)."""
    counts: Counts
    """The M of each column."""

    def narrowed(self, space: Space, first: int, last: int, bar: float, slack: float) -> Space:
        """`space` up to the largest M that may get under `bar` from piece `first` to piece `last`.

        The bounds count as `slack` lower than they are.
        """
        rivals = (
            self.by_m[first // PIECES : last // PIECES + 1].min(axis=0)
            < min(bar, self.incumbent) + slack + _VALUE_ERROR
        )
        # The last column stands for every larger M.
        if rivals[-1] or not rivals.any():
            return space
        most_m = max(int(self.counts[np.flatnonzero(rivals)[-1] + 1]), space.least_m)
        return replace(space, most_m=min(most_m, space.most_m), endless=space.endless and bool(rivals[0]))


def scan(space: Space, longest: float, incumbent: float) -> Scan:
    """Go down from `longest` until no shorter interval can beat `incumbent` or what the scan finds itself."""
    count = math.ceil(math.log(max(longest / space.shortest, 1)) / space.step)
    grid = np.append(longest * np.exp(-space.step * np.arange(count)), space.shortest)
    grid = np.unique(space.snapped(grid))[::-1]
    counts = spaced_counts(space.most_m, space.step / _COUNTS_PER_STEP)
    parts: list[Rates] = []
    done, life = 0, math.inf
    usual = int((grid > _USUAL_SHARE * space.component.delay_time.mean).sum()) * space.component.warns
    while done < len(grid) and (done == 0 or not space.is_beaten(grid[done - 1], life, incumbent + _MARGIN)):
        stride = _AGE_STRIDE if not space.inspects else _STRIDE if done else _FIRST_STRIDE
        stop = min(max(done + math.ceil(stride / space.step), usual), len(grid))
        while stop > done + 2 and space.is_beaten(grid[stop - 2], life, incumbent + _MARGIN):
            stop -= 1
        parts.append(space.rates(grid[done:stop], COARSE, counts))
        incumbent = min(incumbent, space.log_rates(parts[-1]).best(slack=_EXCESS_ERROR) + _VALUE_ERROR)
        # More frequent inspections end a life sooner, but for the luck of where the last one falls.
        done, life = stop, 1.05 * float(parts[-1].cycle_length[-1].max()) + grid[stop - 1]
    rows = np.arange(done)[::-1] if done > 1 else np.zeros(2, dtype=int)
    intervals, rates = grid[rows], Rates(*(values[rows] for values in stacked(parts)))
    logs = [each.log_rates(rates) for each in space.per_limit()]
    widths = np.log(intervals[1:] / intervals[:-1])
    edges = np.append(intervals[:-1, None] * np.exp(widths[:, None] * _SHARES[:-1]), intervals[-1])
    best = space.log_rates(rates).cheapest(intervals, _EXCESS_ERROR, counts)
    fallback = best and best._replace(value=best.value + _MARGIN)
    safety = _SAFETY_SMOOTH if space.smooth else _SAFETY_ROUGH
    by_piece, by_m = _lower_bounds(np.maximum(widths, 1e-100)[:, None], logs, safety)
    return Scan(edges, by_piece, incumbent, fallback, by_m, counts)


def _lower_bounds(widths: Array, per_limit: list[LogRates], safety: float) -> tuple[Array, Array]:
    """Per piece, and on axes (cell, column)."""
    lowest = reduce(np.maximum, (_lowest_within_limit(logs, widths, safety) for logs in per_limit))
    return lowest.min(axis=2).ravel() - _VALUE_ERROR, lowest.min(axis=1)


def _lowest_within_limit(logs: LogRates, widths: Array, safety: float) -> Array:
    """A heuristic lower bound on axes (cell, piece, column)."""
    value = _floor(logs.value, widths, safety)
    if not (logs.excess > 0).any():
        return np.minimum(value[:, :-1], value[:, 1:])
    excess = _floor(logs.excess, widths, safety) - _EXCESS_ERROR
    allowed, crosses = np.where(excess <= 0, value, np.inf), np.diff(excess <= 0, axis=1)
    share = -excess[:, :-1] / np.where(crosses, np.diff(excess, axis=1), np.inf)
    on_limit = np.where(crosses, value[:, :-1] + share * np.diff(value, axis=1), np.inf)
    return np.minimum(np.minimum(allowed[:, :-1], allowed[:, 1:]), on_limit)


def _floor(values: Array, widths: Array, safety: float) -> Array:
    """A broken line under each column, by its heights at the pieces' ends: axes (cell, end, column).

    It lies under a parabola that sags more than the neighbouring cells suggest: by the share `safety`, and
    by how much the two sides disagree.
    """
    rises = values[1:] - values[:-1]
    slopes = rises / widths
    bends = np.maximum(2 * (slopes[1:] - slopes[:-1]) / (widths[1:] + widths[:-1]), 0)
    # A lone cell has no neighbours to go by, so it is taken to bend sharply.
    bends = np.concatenate([bends[:1], bends, bends[-1:]]) if len(bends) else np.full((2, 1), 10.0)
    bend = (1 + safety) * (bends[:-1] + bends[1:]) / 2 + np.abs(bends[1:] - bends[:-1]) / 2
    sag, shares = (widths**2 / 2 * bend)[:, None], _SHARES[:, None]
    return values[:-1, None] + shares * rises[:, None] - (shares * (1 - shares) + 1 / (4 * PIECES**2)) * sag
