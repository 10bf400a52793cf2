"""Every M across a bracket of intervals, as polynomials through Chebyshev points."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.search.space import LIMIT_SLACK, Space

DEGREE = 7
"""Each degree costs one more interval to price; a lower one needs more branching."""
_NARROW_DEGREE, _NARROW = 4, 0.3
"""A lower degree serves a bracket that is narrower than this share of the scan's step."""
_DENSE = np.linspace(-1, 1, 65)
_REFINEMENTS = 5
"""Each searches 32 times more finely than the last, which places a minimum to 3e-8 of the bracket."""
_BROKEN = 1e4
"""Above any value, so that a point within the limits beats all others; among those, the nearest wins."""
_MOST_COLUMNS = 96
"""More rival M than these are thinned."""

SAME = 1e-11
"""Of values that differ only by rounding, the one with the smaller M wins."""


@cache
def _chebyshev(degree: int) -> tuple[Array, Array, Array]:
    """The nodes, and the maps from values there to the powers and to the last four Chebyshev terms."""
    nodes = -np.cos(np.pi * np.arange(degree + 1) / degree)
    to_powers = np.eye(DEGREE + 1, degree + 1) @ np.linalg.inv(np.vander(nodes, increasing=True))
    return nodes, to_powers, np.linalg.inv(np.polynomial.chebyshev.chebvander(nodes, degree))[-4:]


class Contenders(NamedTuple):
    """The columns and the part of the bracket that may hold the best policy, and how low it may be."""

    columns: NDArray[np.intp]
    low: float
    high: float
    lower_bound: float
    error: float


class Minima(NamedTuple):
    """Per column: the lowest value within the limit, its interval, and the limit's slope if it binds."""

    columns: NDArray[np.intp]
    values: Array
    intervals: Array
    slopes: Array


class Curves:
    """Polynomials in ln T, mapped onto (-1, 1), for the value and the excess of every M."""

    def __init__(self, space: Space, low: float, high: float, resolution: Resolution) -> None:
        self._space, self._low, self._high = space, low, high
        self._half_width = max(math.log(high / low) / 2, 1e-300)
        narrow = 2 * self._half_width < _NARROW * space.step and space.smooth
        positions, self._to_powers, self._last_terms = _chebyshev(_NARROW_DEGREE if narrow else DEGREE)
        self.nodes = self._intervals(positions)
        self.rates = space.log_rates(space.rates(self.nodes, resolution))
        # A visit cannot be nudged onto the limit, so one that is close gets the benefit of the doubt.
        slack = LIMIT_SLACK if space.component.visit_interval is None else -space.near_limit
        excess = self.rates.excess + slack
        # A curve that stays clear of the limit need not be interpolated, and may be too steep for it.
        swing = np.abs(excess[1:] - excess[:-1]).min(axis=0) + 0.01
        self._infeasible = excess.min(axis=0) > swing
        excess = np.where(self._infeasible | (excess.max(axis=0) < -swing), np.sign(excess[0]), excess)
        # Axes (value or excess, node, column).
        self._samples = np.array([self.rates.value, excess])

    def _intervals(self, positions: Array) -> Array:
        return np.minimum(self._low * np.exp((positions + 1) * self._half_width), self._high)

    def _allowed(self, positions: Array) -> Array:
        """The nearest positions that lie within the bracket, and on a visit where there are visits."""
        visit = self._space.component.visit_interval
        if visit is None:
            return np.minimum(np.maximum(positions, -1), 1)
        least, most = math.ceil(self._low / visit - 1e-6), math.floor(self._high / visit + 1e-6)
        visits = np.clip(np.round(self._intervals(positions) / visit), least, most)
        return np.log(visits * visit / self._low) / self._half_width - 1

    def contenders(self, incumbent: float) -> Contenders | None:
        nodes = self.rates.value
        reach = nodes.min(axis=0) - np.abs(nodes[1:] - nodes[:-1]).max(axis=0)
        columns = np.flatnonzero((reach < incumbent) & ~self._infeasible)
        if len(columns) > _MOST_COLUMNS and self._space.component.visit_interval is None:
            columns = self._thinned(columns)
        samples, positions = self._samples[:, :, columns], self._allowed(_DENSE)
        curves = np.vander(positions, DEGREE + 1, increasing=True) @ self._to_powers @ samples
        errors = _interpolation_error(np.abs(self._last_terms @ samples))
        value, excess = curves + 2 * errors[:, None]
        certain = np.min(value, where=excess <= 0, initial=math.inf)
        value, excess = _lowest_nearby(curves) - 2 * errors[:, None]
        lower_bounds = np.where(excess <= 0, value, np.inf)
        promising = (lower_bounds <= min(incumbent, certain + self._space.accuracy)) & (excess <= 0)
        places, kept = np.flatnonzero(promising.any(axis=1)), promising.any(axis=0)
        if not len(places):
            return None
        low, high = self._intervals(positions[[max(places[0] - 1, 0), min(places[-1] + 1, len(_DENSE) - 1)]])
        # An error in the excess moves the optimum along the limit, which usually changes the cost by less.
        error = float((errors[0] + errors[1] / 4)[kept].max())
        return Contenders(columns[kept], float(low), float(high), float(lower_bounds.min()), error)

    def _thinned(self, columns: NDArray[np.intp]) -> NDArray[np.intp]:
        """The cost is smooth in a large M too. So keep a spread of `columns`, and all around its best."""
        kept, near = [columns[:2]], columns[columns > 1]
        while len(near) > _MOST_COLUMNS / 2:
            targets = np.geomspace(near[0], near[-1], _MOST_COLUMNS // 2).round()
            kept.append(near[np.unique(np.searchsorted(near, targets))])
            best = int(np.argmin(self._lowest(kept[-1])[1] + SAME * np.log(kept[-1])))
            inner = near[
                (near > kept[-1][:best].max(initial=0))
                & (near < kept[-1][best + 1 :].min(initial=near[-1] + 1))
            ]
            if len(inner) == len(near):
                break
            near = inner
        return np.unique(np.concatenate([*kept, near]))

    def _lowest(self, columns: NDArray[np.intp]) -> tuple[Array, Array]:
        """Per column the best position, and its rank: the value, or far more where the limit is broken."""
        coefficients = (self._to_powers @ self._samples[:, :, columns]).transpose(2, 0, 1)
        rows = np.arange(len(columns))
        centre, reach = np.zeros(len(columns)), 1.0
        for _ in range(_REFINEMENTS):
            positions = self._allowed(centre[:, None] + reach * _DENSE)
            value, excess = (coefficients @ _powers(positions).transpose(1, 0, 2)).transpose(1, 0, 2)
            ranks = np.where(excess <= 0, value, _BROKEN + excess)
            best = np.argmin(ranks, axis=1)
            centre, reach = positions[rows, best], reach / 32
        return centre, ranks[rows, best]

    def minima(self, columns: NDArray[np.intp]) -> Minima:
        centre, ranks = self._lowest(columns)
        coefficients, powers = self._to_powers @ self._samples[1][:, columns], _powers(centre)
        excess = (powers * coefficients).sum(axis=0)
        slopes = np.arange(1, DEGREE + 1) @ (powers[:-1] * coefficients[1:])
        binds = (excess > -LIMIT_SLACK) & (self._space.component.visit_interval is None)
        intervals = self._space.snapped(self._intervals(centre))
        return Minima(
            columns, np.where(ranks < _BROKEN, ranks, np.inf), intervals, slopes * binds / self._half_width
        )


def _powers(positions: Array) -> Array:
    """On a new first axis."""
    powers = np.ones((DEGREE + 1, *positions.shape))
    for degree in range(DEGREE):
        np.multiply(powers[degree], positions, out=powers[degree + 1])
    return powers


def _interpolation_error(terms: Array) -> Array:
    """The size of the first terms left out, going by how fast the last Chebyshev terms fall."""
    earlier, last = terms[:, 0] + terms[:, 1], terms[:, 2] + terms[:, 3]
    return last * np.minimum(3 * last / (earlier + 1e-300), 1)


def _lowest_nearby(curves: Array) -> Array:
    """A bound on smooth curves around each of their dense points, on axes (curve, point, column)."""
    padded = np.concatenate([curves[:, :1], curves, curves[:, -1:]], axis=1)
    before, after = padded[:, :-2], padded[:, 2:]
    bend = np.abs(before + after - 2 * curves) / 4
    return np.minimum(curves, (curves + np.minimum(before, after)) / 2) - bend
