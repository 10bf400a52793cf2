"""Refining the promising stretches of a scan.

The lowest cost over M has many local minima in T, but each single M is smooth. So a stretch is priced at
Chebyshev points, every M is interpolated and minimised, and the stretch is narrowed where that is too rough.
"""

import heapq
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.exact import error_target
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.policies import Periodic
from dtm_engine.search.scan import Scan
from dtm_engine.search.space import Candidate, LogRates, Space

_DEGREE = 8
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_LAST_TERMS = np.linalg.inv(np.polynomial.chebyshev.chebvander(_NODES, _DEGREE))[-2:]
_DENSE = np.linspace(-1, 1, 65)
_AROUND = np.linspace(-1, 1, 33)
_MOST_NARROWINGS = 200
_SAME = 1e-11

LIMIT_SLACK = 6e-7
"""How far inside the limit the search aims, so that the exact evaluation seldom has to correct it."""


class _Stretch(NamedTuple):
    hope: float
    low: float
    high: float
    depth: int = 0


class Zoom:
    """Collects `candidates` from scans, and keeps `assured`, a value that one of them certainly reaches."""

    def __init__(self, resolution: Resolution, assured: float) -> None:
        self.resolution, self.assured = resolution, assured
        self.candidates: list[Candidate] = []

    def refine(self, space: Space, scan: Scan) -> None:
        hopes, narrowings = scan.hopes.copy(), 0
        while hopes.min() < self.assured:
            first = last = int(np.argmin(hopes))
            hope = float(hopes[first])
            for _ in range(2):
                before = hopes[first - 1] if first > 0 else np.inf
                after = hopes[last + 1] if last + 1 < len(hopes) else np.inf
                if min(before, after) < self.assured:
                    first, last = (first - 1, last) if before < after else (first, last + 1)
            hopes[first : last + 1] = np.inf
            queue = [_Stretch(hope, float(scan.intervals[first]), float(scan.intervals[last + 1]))]
            while queue:
                stretch = heapq.heappop(queue)
                if stretch.hope < self.assured:
                    narrowings += stretch.depth > 0
                    for part in self._examine(space, stretch, narrowings < _MOST_NARROWINGS):
                        heapq.heappush(queue, part)

    def _examine(self, space: Space, stretch: _Stretch, may_narrow: bool) -> list[_Stretch]:
        """Take candidates from the stretch, or return the parts of it that need a closer look."""
        visit = space.component.visit_interval
        if visit is not None and stretch.high - stretch.low <= (_DEGREE + 1) * visit:
            intervals = visit * np.arange(math.ceil(stretch.low / visit - 1e-6), stretch.high / visit + 1e-6)
            if len(intervals):
                self._take_nodes(intervals, space.log_rates(space.rates(intervals, self.resolution)))
            return []
        curves = _Curves(space, stretch, self.resolution)
        if visit is None:
            self.assured = min(self.assured, curves.rates.best(LIMIT_SLACK) + _accuracy(space))
        columns, promising, hope = curves.contenders(self.assured)
        if not len(columns):
            return []
        # Past the first narrowings, what is left of the error is the quadrature's own roughness.
        if curves.error(columns) <= _accuracy(space) * (1 if stretch.depth < 2 else 4):
            self._take(*curves.minima(columns), _accuracy(space))
            return []
        if not may_narrow or stretch.high < stretch.low * (1 + 1e-7):
            intervals = np.unique(space.snapped(curves.intervals(_NODES)))
            self._take_nodes(intervals, space.log_rates(space.rates(intervals, self.resolution)))
            return []
        places = np.flatnonzero(promising)
        low, high = curves.snapped(_DENSE[[max(places[0] - 1, 0), min(places[-1] + 1, len(_DENSE) - 1)]])
        ends = curves.intervals(np.linspace(low, high, 3 if high - low > 1.2 else 2)).tolist()
        return [_Stretch(hope, a, b, stretch.depth + 1) for a, b in pairwise(ends)]

    def _take_nodes(self, intervals: Array, rates: LogRates) -> None:
        """Every row counts, because the exact evaluation may find the best one just over the limit."""
        columns = np.arange(rates.value.shape[1])
        values = np.where(rates.excess <= LIMIT_SLACK, rates.value, np.inf)
        for interval, row in zip(intervals, values, strict=True):
            self._take(columns, row, np.full(len(row), interval), np.zeros(len(row)), math.inf)
        self.assured = min(self.assured, rates.best(1e-4) + 1e-4)

    def _take(
        self, columns: NDArray[np.intp], values: Array, intervals: Array, slopes: Array, error: float
    ) -> None:
        """Keep the best of each strategy, and the runners-up that inspect and replace."""
        hybrids = np.flatnonzero(columns > 1)
        hybrids = hybrids[np.argsort(values[hybrids] + _SAME * np.log(columns[hybrids]))[:3]]
        for index in (*np.flatnonzero(columns <= 1), *hybrids):
            if values[index] < math.inf:
                policy = Periodic(int(columns[index]) or None, float(intervals[index]))
                self.candidates.append(Candidate(float(values[index]), policy, float(slopes[index])))
        self.assured = min(self.assured, float(values.min()) + error)


def _accuracy(space: Space) -> float:
    return error_target(space.component) / 2


class _Curves:
    """Polynomials in ln T, mapped onto (-1, 1), for the value and the excess of every M."""

    def __init__(self, space: Space, stretch: _Stretch, resolution: Resolution) -> None:
        self.space, self.stretch = space, stretch
        self.half_width = max(math.log(stretch.high / stretch.low) / 2, 1e-300)
        self.rates = space.log_rates(space.rates(self.intervals(_NODES), resolution))
        value, excess = self.rates.value, self.rates.excess + LIMIT_SLACK
        # A curve that stays clear of the limit need not be interpolated, and may be too steep for it.
        swing = np.abs(np.diff(excess, axis=0)).min(axis=0) + 0.01
        clear = (excess.max(axis=0) < -swing) | (excess.min(axis=0) > swing)
        excess = np.where(clear, np.sign(excess[0]), excess)
        self.value, self.excess = _TO_POWERS @ value, _TO_POWERS @ excess
        self.value_error = np.abs(_LAST_TERMS @ value).sum(axis=0)
        self.excess_error = np.abs(_LAST_TERMS @ excess).sum(axis=0)

    def intervals(self, positions: Array) -> Array:
        return np.minimum(self.stretch.low * np.exp((positions + 1) * self.half_width), self.stretch.high)

    def snapped(self, positions: Array) -> Array:
        visit = self.space.component.visit_interval
        if visit is None:
            return np.clip(positions, -1, 1)
        least, most = math.ceil(self.stretch.low / visit - 1e-6), math.floor(self.stretch.high / visit + 1e-6)
        visits = np.clip(np.round(self.intervals(positions) / visit), least, most)
        return np.log(visits * visit / self.stretch.low) / self.half_width - 1

    def contenders(self, assured: float) -> tuple[NDArray[np.intp], NDArray[np.bool_], float]:
        """The columns and the dense positions that may hold the best policy, and how low it may be."""
        nodes = self.rates.value
        reach = nodes.min(axis=0) - np.abs(np.diff(nodes, axis=0)).max(axis=0)
        columns = np.flatnonzero((reach < assured) & (np.abs(self.excess[0] - 1) > 1e-9))
        powers = np.vander(self.snapped(_DENSE), _DEGREE + 1, increasing=True)
        value, excess = powers @ self.value[:, columns], powers @ self.excess[:, columns]
        value_error, excess_error = self.value_error[columns], self.excess_error[columns]
        certain = np.min(value + 2 * value_error, where=excess + 2 * excess_error <= 0, initial=math.inf)
        hopes = np.where(
            _lowest_nearby(excess) <= 2 * excess_error, _lowest_nearby(value) - 2 * value_error, np.inf
        )
        promising = hopes <= min(assured, certain + _accuracy(self.space))
        return columns[promising.any(axis=0)], promising.any(axis=1), float(hopes.min(initial=math.inf))

    def error(self, columns: NDArray[np.intp]) -> float:
        return float((self.value_error[columns] + self.excess_error[columns] / 4).max())

    def minima(self, columns: NDArray[np.intp]) -> tuple[NDArray[np.intp], Array, Array, Array]:
        """Per column, the lowest value within the limit, its interval, and the limit's slope if it binds."""
        coefficients = np.stack([self.value[:, columns].T, self.excess[:, columns].T], axis=2)
        rows = np.arange(len(columns))
        positions, reach = np.tile(_DENSE, (len(columns), 1)), 1 / 32
        for _ in range(6):
            positions = self.snapped(positions)
            powers = np.vander(positions.ravel(), _DEGREE + 1, increasing=True).reshape(*positions.shape, -1)
            value, excess = (powers @ coefficients).transpose(2, 0, 1)
            best = np.argmin(np.where(excess <= 0, value, 1e4 + excess), axis=1)
            centre = positions[rows, best]
            positions, reach = centre[:, None] + reach * _AROUND, reach / 16
        value, excess = value[rows, best], excess[rows, best]
        slopes = (
            (powers[rows, best, :-1] * coefficients[:, 1:, 1]) @ np.arange(1, _DEGREE + 1) / self.half_width
        )
        binds = (excess > -LIMIT_SLACK) & (self.space.component.visit_interval is None)
        return (
            columns,
            np.where(excess <= 0, value, np.inf),
            self.space.snapped(self.intervals(centre)),
            slopes * binds,
        )


def _lowest_nearby(values: Array) -> Array:
    """A bound on a smooth curve around each of its dense points."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    before, after = padded[:-2], padded[2:]
    bend = np.abs(before + after - 2 * values) / 4
    return np.minimum(values, (values + np.minimum(before, after)) / 2) - bend
