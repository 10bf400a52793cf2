"""Best-first branch and bound over ln T, with lower bounds that are estimated, not proved.

The lowest cost over M has many local minima in T, but each single M is smooth. So every M is interpolated
and minimised across a bracket, and the bracket is narrowed or split where the interpolation is too rough.
"""

import heapq
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.policies import Periodic
from dtm_engine.search.interpolation import DEGREE, SAME, Curves, Minima
from dtm_engine.search.scan import PIECES, Scan
from dtm_engine.search.space import LIMIT_SLACK, Candidate, Space

_MOST_BRANCHINGS, _NARROWEST = 200, 1e-7
"""Beyond this count or below this relative width, a curve is too jagged to interpolate: take its nodes."""
_BRACKET_RISE = 0.012
"""Pieces whose bounds lie this close to the lowest share a bracket. Tuned: their number against width."""
_WIDEST = 2 * PIECES
"""The most pieces in one bracket."""
_SAFETY_FACTOR = 3
"""Other bounds may be further off than the one that was caught."""
_SPLIT_ABOVE = 0.6
"""A bracket that keeps more than this share of its width is halved, so that every branching gains."""
_RUNNERS_UP = 3
"""The exact evaluation may reorder close rivals, or find the leader just over a limit."""


class _Bracket(NamedTuple):
    lower_bound: float
    low: float
    high: float
    depth: int = 0


class BranchAndBound:
    """Collects `candidates` from scans, and keeps `incumbent`, a value that some policy certainly reaches."""

    def __init__(self, resolution: Resolution, incumbent: float) -> None:
        self.resolution, self.incumbent = resolution, incumbent
        self.candidates: list[Candidate] = []
        self._branchings = 0

    def refine(self, space: Space, scan: Scan) -> None:
        lower_bounds, relaxed = scan.lower_bounds.copy(), 0.0
        self._keep(scan.fallback, math.inf)
        while (lower_bound := float(lower_bounds.min())) < self.incumbent:
            first, last = _run_around_lowest(lower_bounds, min(self.incumbent, lower_bound + _BRACKET_RISE))
            lower_bounds[first : last + 1] = np.inf
            queue = [_Bracket(lower_bound, float(scan.intervals[first]), float(scan.intervals[last + 1]))]
            before, near = self.incumbent, scan.narrowed(space, first, last, self.incumbent, relaxed)
            while queue:
                bracket = heapq.heappop(queue)
                if bracket.lower_bound < self.incumbent:
                    for part in self._examine(near, bracket):
                        heapq.heappush(queue, part)
            if self.incumbent < min(before, lower_bound):
                # A policy beat the scan's lower bound, so relax all the others.
                relaxed += _SAFETY_FACTOR * (lower_bound - self.incumbent)
                lower_bounds -= _SAFETY_FACTOR * (lower_bound - self.incumbent)

    def _examine(self, space: Space, bracket: _Bracket) -> list[_Bracket]:
        """Take candidates from the bracket, or return the parts of it that need a closer look."""
        visit, (_, low, high, depth) = space.component.visit_interval, bracket
        if visit is not None and high - low <= (DEGREE + 1) * visit:
            self._take_each(space, visit * np.arange(math.ceil(low / visit - 1e-6), high / visit + 1e-6))
            return []
        if corners := space.corners(low, high):
            return [_Bracket(bracket.lower_bound, *ends, depth) for ends in pairwise([low, *corners, high])]
        curves = Curves(space, low, high, self.resolution)
        if visit is None:
            # At a corner the polynomials may mislead, so what lowers the incumbent stays a candidate itself.
            self._keep(curves.rates.cheapest(curves.nodes, LIMIT_SLACK), space.accuracy)
        best = curves.contenders(self.incumbent)
        if best is None:
            return []
        # Past the first branchings, what is left of the error is the quadrature's own roughness.
        if best.error <= space.accuracy * (1 if depth < 2 else 4):
            minima = curves.minima(best.columns)
            if visit is None:
                self._take(minima, space.accuracy)
            else:
                leading = minima.intervals[np.argsort(minima.values)[:_RUNNERS_UP], None]
                self._take_each(space, np.unique(space.snapped(leading + visit * np.arange(-1, 2))))
            return []
        self._branchings += 1
        if self._branchings > _MOST_BRANCHINGS or high < low * (1 + _NARROWEST):
            self._take_each(space, np.unique(space.snapped(curves.nodes)))
            return []
        wide = math.log(best.high / best.low) > _SPLIT_ABOVE * math.log(high / low)
        ends = [best.low, math.sqrt(best.low * best.high), best.high] if wide else [best.low, best.high]
        return [_Bracket(best.lower_bound, start, end, depth + 1) for start, end in pairwise(ends)]

    def _keep(self, candidate: Candidate | None, error: float) -> None:
        if candidate is not None:
            self.candidates.append(candidate)
            self.incumbent = min(self.incumbent, candidate.value + error)

    def _take_each(self, space: Space, intervals: Array) -> None:
        """Every interval counts, because the exact evaluation may find the best one just over the limit."""
        if not len(intervals):
            return
        rates = space.log_rates(space.rates(intervals, self.resolution))
        columns = np.arange(rates.value.shape[1])
        values = np.where(rates.excess <= space.near_limit, rates.value, np.inf)
        for interval, row in zip(intervals, values, strict=True):
            self._take(Minima(columns, row, np.full(len(row), interval), np.zeros(len(row))), math.inf)
        self.incumbent = min(self.incumbent, rates.best(space.near_limit) + space.accuracy)

    def _take(self, minima: Minima, error: float) -> None:
        """Keep the best of each strategy, and the runners-up that inspect and replace."""
        columns, values, intervals, slopes = minima
        hybrids = np.flatnonzero(columns > 1)
        hybrids = hybrids[np.argsort(values[hybrids] + SAME * np.log(columns[hybrids]))[:_RUNNERS_UP]]
        for index in (*np.flatnonzero(columns <= 1), *hybrids):
            if values[index] < math.inf:
                policy = Periodic(int(columns[index]) or None, float(intervals[index]))
                self.candidates.append(Candidate(float(values[index]), policy, float(slopes[index])))
        self.incumbent = min(self.incumbent, float(values.min()) + error)


def _run_around_lowest(lower_bounds: Array, bar: float) -> tuple[int, int]:
    """The first and last of the pieces under `bar` that one polynomial can span with the lowest."""
    first = last = int(np.argmin(lower_bounds))
    for piece in np.argsort(lower_bounds)[: int((lower_bounds < bar).sum())].tolist():
        if max(last, piece) - min(first, piece) < _WIDEST:
            first, last = min(first, piece), max(last, piece)
    return first, last
