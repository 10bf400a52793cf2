"""Refining the promising stretches of a scan, the most promising first.

The lowest cost over M has many local minima in T, but each single M is smooth. So every M is interpolated
and minimised across a stretch, and the stretch is narrowed where the interpolation is too rough.
"""

import heapq
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.policies import Periodic
from dtm_engine.search.interpolation import DEGREE, Curves, Minima
from dtm_engine.search.scan import PIECES, Scan
from dtm_engine.search.space import LIMIT_SLACK, Candidate, Space

_MOST_NARROWINGS = 200
_SAME = 1e-11


class _Stretch(NamedTuple):
    hope: float
    low: float
    high: float
    depth: int = 0


class Zoom:
    """Collects `candidates` from scans, and keeps `assured`, a value that some policy certainly reaches."""

    def __init__(self, resolution: Resolution, assured: float) -> None:
        self.resolution, self.assured = resolution, assured
        self.candidates: list[Candidate] = []
        self._narrowings = 0

    def refine(self, space: Space, scan: Scan) -> None:
        hopes = scan.hopes.copy()
        self._keep(scan.fallback, math.inf)
        while (hope := float(hopes.min())) < self.assured:
            first, last = _run_around_lowest(hopes, min(self.assured, hope + 0.012))
            hopes[first : last + 1] = np.inf
            queue = [_Stretch(hope, float(scan.intervals[first]), float(scan.intervals[last + 1]))]
            before = self.assured
            while queue:
                stretch = heapq.heappop(queue)
                if stretch.hope < self.assured:
                    for part in self._examine(space, stretch):
                        heapq.heappush(queue, part)
            if self.assured < min(before, hope):
                # The scan was too gloomy here, so it may be elsewhere too.
                hopes -= 3 * (hope - self.assured)

    def _examine(self, space: Space, stretch: _Stretch) -> list[_Stretch]:
        """Take candidates from the stretch, or return the parts of it that need a closer look."""
        visit, (_, low, high, depth) = space.component.visit_interval, stretch
        if visit is not None and high - low <= (DEGREE + 1) * visit:
            self._take_each(space, visit * np.arange(math.ceil(low / visit - 1e-6), high / visit + 1e-6))
            return []
        curves = Curves(space, low, high, self.resolution)
        if visit is None:
            # At a corner the polynomials may mislead, so what lowers the bar stays a candidate itself.
            self._keep(curves.rates.cheapest(curves.nodes, LIMIT_SLACK), space.accuracy)
        best = curves.contenders(self.assured)
        if best is None:
            return []
        # Past the first narrowings, what is left of the error is the quadrature's own roughness.
        if best.error <= space.accuracy * (1 if depth < 2 else 4):
            minima = curves.minima(best.columns)
            if visit is None:
                self._take(minima, space.accuracy)
            else:
                leading = minima.intervals[np.argsort(minima.values)[:3], None] + visit * np.arange(-1, 2)
                self._take_each(space, np.unique(space.snapped(leading)))
            return []
        self._narrowings += 1
        if self._narrowings > _MOST_NARROWINGS or high < low * (1 + 1e-7):
            self._take_each(space, np.unique(space.snapped(curves.nodes)))
            return []
        wide = math.log(best.high / best.low) > 0.6 * math.log(high / low)
        ends = [best.low, math.sqrt(best.low * best.high), best.high] if wide else [best.low, best.high]
        return [_Stretch(best.hope, start, end, depth + 1) for start, end in pairwise(ends)]

    def _keep(self, candidate: Candidate | None, error: float) -> None:
        if candidate is not None:
            self.candidates.append(candidate)
            self.assured = min(self.assured, candidate.value + error)

    def _take_each(self, space: Space, intervals: Array) -> None:
        """Every interval counts, because the exact evaluation may find the best one just over the limit."""
        if not len(intervals):
            return
        rates = space.log_rates(space.rates(intervals, self.resolution))
        columns = np.arange(rates.value.shape[1])
        values = np.where(rates.excess <= 10 * space.accuracy, rates.value, np.inf)
        for interval, row in zip(intervals, values, strict=True):
            self._take(Minima(columns, row, np.full(len(row), interval), np.zeros(len(row))), math.inf)
        self.assured = min(self.assured, rates.best(10 * space.accuracy) + space.accuracy)

    def _take(self, minima: Minima, error: float) -> None:
        """Keep the best of each strategy, and the runners-up that inspect and replace."""
        columns, values, intervals, slopes = minima
        hybrids = np.flatnonzero(columns > 1)
        hybrids = hybrids[np.argsort(values[hybrids] + _SAME * np.log(columns[hybrids]))[:3]]
        for index in (*np.flatnonzero(columns <= 1), *hybrids):
            if values[index] < math.inf:
                policy = Periodic(int(columns[index]) or None, float(intervals[index]))
                self.candidates.append(Candidate(float(values[index]), policy, float(slopes[index])))
        self.assured = min(self.assured, float(values.min()) + error)


def _run_around_lowest(hopes: Array, bar: float) -> tuple[int, int]:
    """The first and last of the neighbouring pieces under `bar` that one polynomial can span."""
    first = last = int(np.argmin(hopes))
    for _ in range(2 * PIECES - 1):
        before = hopes[first - 1] if first > 0 else math.inf
        after = hopes[last + 1] if last + 1 < len(hopes) else math.inf
        if min(before, after) >= bar:
            break
        first, last = (first - 1, last) if before < after else (first, last + 1)
    return first, last
