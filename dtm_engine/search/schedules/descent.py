"""Improving a schedule by sequential quadratic programming, and its number of intervals step by step."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.search.schedules.families import ScheduleFamily
from dtm_engine.search.space import LIMIT_SLACK

_NUDGE = 1e-6
"""The step of the forward differences: far above rounding, and far below any curvature."""
_FARTHEST = 3.0
"""The most that one descent changes the logarithm of a gap, so that a wild step stays quick to price."""
_LEAST_SHARE = 0.02
"""Of an even share of life. It keeps the steps finite for gaps that hardly any part reaches."""
_BINDING, _REPAIRABLE = -1e-3, 0.01
"""A limit binds above the first excess; up to the second, a linear estimate prices the way back to it."""
_SHRINK = 0.15
"""The power by which gaps shrink as their number grows. It only sets where a descent starts."""
_MOST_COUNTED = 24
"""Beyond this many intervals, one more or less hardly changes the best gaps."""


class Effort(NamedTuple):
    resolution: Resolution
    detail: int
    """The most directions in which gaps move independently."""
    tolerance: float


class Solution(NamedTuple):
    """`value` is ln(cost rate) and `excess` is the largest ln(figure / limit)."""

    gaps: Array
    value: float
    excess: float
    multiplier: float
    """Lagrange's: what a unit of excess is worth in value; 0 where no limit holds the schedule back."""

    @property
    def merit(self) -> float:
        """The value that is left once the excess has been paid for."""
        return self.value + self.multiplier * self.excess if self.excess < _REPAIRABLE else math.inf


def descend(family: ScheduleFamily, gaps: Array, effort: Effort) -> Solution:
    """The nearest local optimum with as many gaps."""
    space = family.space
    start = family.rates(gaps[None], effort.resolution)
    # A gap matters by the share of life spent in it. In these directions the curvature is near 1.
    shares = np.diff(start.cycle_length[0], prepend=0) / start.cycle_length[0, -1]
    basis = family.basis(len(gaps), effort.detail)
    curvature = basis.T @ (basis * (np.maximum(shares, 0) + _LEAST_SHARE / len(gaps))[:, None])
    directions = basis @ np.linalg.inv(np.linalg.cholesky(curvature)).T

    def moved(points: Array) -> Array:
        factors = np.exp(np.clip(points @ directions.T, -_FARTHEST, _FARTHEST))
        return np.clip(gaps * factors, space.shortest, space.longest)

    def figures(points: Array) -> Array:
        """The value, the largest excess, and each limit's own: the largest has a corner where two bind."""
        rates = family.rates(moved(points), effort.resolution)
        logs = np.array([*space.log_rates(rates), *(limit.excess(rates) for limit in space.limits)])[:, :, -1]
        logs[1:] += LIMIT_SLACK
        return logs

    origin = np.zeros(directions.shape[1])
    levels: dict[bytes, Array] = {}
    slopes: dict[bytes, Array] = {}

    def level(point: Array) -> Array:
        if point.tobytes() not in levels:
            levels[point.tobytes()] = figures(point[None])[:, 0]
        return levels[point.tobytes()]

    def slope(point: Array) -> Array:
        # One batch shares its meshes, so the differences hold no quadrature noise.
        if point.tobytes() not in slopes:
            around = figures(point + _NUDGE * np.vstack([origin, np.eye(len(origin))]))
            slopes[point.tobytes()] = (around[:, 1:] - around[:, :1]) / _NUDGE
        return slopes[point.tobytes()]

    limits = {"type": "ineq", "fun": lambda point: -level(point)[2:], "jac": lambda point: -slope(point)[2:]}
    found = minimize(
        lambda point: level(point)[0],
        origin,
        jac=lambda point: slope(point)[0],
        method="SLSQP",
        constraints=[limits] if space.limits else [],
        # A long schedule is dear to price, so it gets fewer iterations.
        options={"ftol": effort.tolerance, "maxiter": 40 if len(gaps) <= _MOST_COUNTED else 15},
    ).x
    cost_slope, excess_slope = next(reversed(slopes.values()))[:2]
    multiplier = max(-float(cost_slope @ excess_slope) / (float(excess_slope @ excess_slope) + 1e-300), 0.0)

    def solution(point: Array) -> Solution:
        value, excess = map(float, level(point)[:2])
        return Solution(moved(point[None])[0], value, excess, multiplier if excess > _BINDING else 0.0)

    return min(solution(found), solution(origin), key=lambda each: each.merit)


def with_best_count(family: ScheduleFamily, gaps: Array, effort: Effort) -> list[Solution]:
    """Local optima for the best number of gaps and for those tried on the way, the best first."""
    tried = {len(gaps): descend(family, gaps, effort)}

    def best() -> Solution:
        return min(tried.values(), key=lambda solution: solution.merit)

    # Moving the replacement along the same gaps covers a long way at once.
    for _ in range(8):
        longer = family.extended(best().gaps)
        value, excess = family.space.log_rates(family.rates(longer[None], effort.resolution))
        merits = (value + best().multiplier * excess)[0]
        merits[0] = math.inf
        count = int(np.argmax(merits <= merits.min() + effort.tolerance / 10)) + 1
        if count in tried or merits.min() > best().merit - effort.tolerance:
            break
        tried[count] = descend(family, longer[:count], effort)
    for step in (1, -1):
        while (
            2 <= (count := len(best().gaps) + step) <= min(family.most_m, _MOST_COUNTED)
            and count not in tried
        ):
            tried[count] = descend(family, _respaced(best().gaps, count), effort)
    return sorted(tried.values(), key=lambda solution: solution.merit)


def _respaced(gaps: Array, count: int) -> Array:
    """The same pattern in `count` gaps; more inspections also allow a somewhat longer life."""
    later = np.interp(np.linspace(0, 1, count - 1), np.linspace(0, 1, len(gaps) - 1), gaps[1:])
    return np.append(gaps[0], later) * (len(gaps) / count) ** _SHRINK
