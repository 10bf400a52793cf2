"""Improving the gaps of a schedule by sequential quadratic programming."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import COARSE, Resolution
from dtm_engine.model.component import Component
from dtm_engine.search.schedules.families import ScheduleFamily
from dtm_engine.search.space import LIMIT_SLACK

_NUDGE = 1e-6
"""The step of the forward differences: far above rounding, and far below any curvature."""
_FARTHEST = 3.0
"""The most that one descent changes the logarithm of a gap, so that a wild step stays quick to price."""
_RESTRAINT = 1e-3
"""A price on the mean squared move. Without it, gaps that hardly any part reaches would run wild."""
_MOST_DEAR = 12
"""Where each direction takes a schedule of its own to price, there are fewer, and at most these."""
_LEAST_SHARE = 0.02
"""Of an even share of life. It keeps the steps finite for gaps that hardly any part reaches."""
_BINDING, _REPAIRABLE = -1e-3, 0.01
"""A limit binds above the first excess; up to the second, a linear estimate prices the way back to it."""
_PRICED_PER_DIRECTION = 2
"""Of a long list, about so many intervals are priced for each direction in which it moves."""
_MOST_PRICED, _MOST_STALLS = 40, 2
"""A descent ends after so many points, or so many steps that gain less than its tolerance."""


class Effort(NamedTuple):
    resolution: Resolution
    detail: int
    """The most directions in which gaps move independently."""
    tolerance: float


class Solution(NamedTuple):
    """`value` is ln(cost rate) plus the price of the ages, and `excess` is the largest ln(figure / limit)."""

    gaps: Array
    value: float
    excess: float
    multiplier: float
    """Lagrange's: what a unit of excess is worth in value; 0 where no limit holds the schedule back."""

    @property
    def merit(self) -> float:
        """The value that is left once the excess has been paid for."""
        # The estimate is linear, so the further from the limit, the less it may promise.
        paid = self.multiplier * (self.excess + self.excess**2)
        return self.value + paid if self.excess < _REPAIRABLE else math.inf


class _Settled(Exception):
    """Further steps would only chase the quadrature's noise."""


class _Descent:
    """The figures around a start, in directions along which the curvature is near 1."""

    def __init__(self, family: ScheduleFamily, gaps: Array, effort: Effort) -> None:
        if not family.nudges_are_cheap:
            effort = effort._replace(detail=min(effort.detail, 2 + effort.detail * 3 // 5, _MOST_DEAR))
        self._family, self._gaps, self._effort = family, gaps, effort
        # A gap matters by the share of life spent in it.
        shares = _shares_of_life(family.component, gaps) + _LEAST_SHARE / len(gaps)
        basis = family.basis(len(gaps), effort.detail)
        self._directions = basis @ np.linalg.inv(np.linalg.cholesky(basis.T @ (basis * shares[:, None]))).T
        self._restraint = self._directions.T @ self._directions * _RESTRAINT / len(gaps)
        self.origin: Array = np.zeros(basis.shape[1])
        self._nudges = _NUDGE * np.vstack([self.origin, np.eye(len(self.origin))])
        self._priced: dict[bytes, Array] = {}
        self._stalls = 0
        self._best_point: Array = self.origin
        self.best: Solution | None = None

    def level(self, point: Array) -> Array:
        """The value, the largest excess, and each limit's own."""
        level = self._around(point, self._family.nudges_are_cheap)[:, 0].copy()
        level[0] += point @ self._restraint @ point / 2
        return level

    def slope(self, point: Array) -> Array:
        # One batch shares its meshes, so the differences hold no quadrature noise.
        around = self._around(point, True)
        slope = (around[:, 1:] - around[:, :1]) / _NUDGE
        slope[0] += self._restraint @ point
        return slope

    def _moved(self, points: Array) -> Array:
        factors = np.exp(np.clip(points @ self._directions.T, -_FARTHEST, _FARTHEST))
        return np.clip(self._gaps * factors, self._family.space.shortest, self._family.space.longest)

    def _around(self, point: Array, nudged: bool) -> Array:
        """The figures at the point, and if `nudged` after a nudge in each direction too."""
        family, effort, key = self._family, self._effort, point.tobytes()
        if key not in self._priced and len(self._priced) >= _MOST_PRICED:
            raise _Settled
        if key in self._priced and (not nudged or self._priced[key].shape[1] > 1):
            return self._priced[key]
        members = self._moved(point + self._nudges)
        if family.nudges_are_cheap:
            self._priced[key] = _figures(family, members, effort)
        elif not nudged:
            self._priced[key] = _figures(family, members[:1], effort)
        else:
            # An error in a slope enters the optimum only as its square, so coarse differences will do.
            around = _figures(family, members, effort._replace(resolution=COARSE))
            self._priced[key] = self._around(point, False) + (around - around[:, :1])
        if nudged:
            self._judge(point, members[0])
        return self._priced[key]

    def _judge(self, point: Array, gaps: Array) -> None:
        """Keep the best schedule so far, and stop once steps near the limits gain nothing."""
        value, excess = self._around(point, True)[:2, 0].tolist()
        cost_slope, excess_slope = self.slope(point)[:2]
        worth = -float(cost_slope @ excess_slope) / (float(excess_slope @ excess_slope) + 1e-300)
        value += self._family.age_price * len(gaps)
        found = Solution(gaps, value, excess, max(worth, 0.0) if excess > _BINDING else 0.0)
        best, tolerance = self.best or found, self._effort.tolerance
        near = max(abs(each.excess) if each.multiplier else max(each.excess, 0) for each in (found, best))
        # Where two limits bind, one multiplier does not price the way back to them.
        if self.best and near**2 < (tolerance if len(self._family.space.limits) < 2 else tolerance**2):
            step = point - self._best_point
            self._stalls += abs(found.merit - best.merit) < tolerance or float(step @ step) < tolerance
        if found.merit <= best.merit:
            self.best, self._best_point = found, point.copy()
        if self._stalls >= _MOST_STALLS:
            raise _Settled


def descend(family: ScheduleFamily, starts: list[Array], effort: Effort, multiplier: float = 0.0) -> Solution:
    """The local optimum nearest to the best of `starts`, whose excess is paid for with `multiplier`."""
    descents = (_Descent(family, gaps, effort) for gaps in starts)
    descent = min(descents, key=lambda each: float(each.level(each.origin)[:2] @ [1, multiplier]))
    limits = {
        "type": "ineq",
        "fun": lambda point: -descent.level(point)[2:],
        "jac": lambda point: -descent.slope(point)[2:],
    }
    with suppress(_Settled):
        descent.slope(descent.origin)
        found = minimize(
            lambda point: descent.level(point)[0],
            descent.origin,
            jac=lambda point: descent.slope(point)[0],
            method="SLSQP",
            constraints=[limits] if family.space.limits else [],
            options={"ftol": effort.tolerance},
        )
        descent.slope(found.x)
    assert descent.best is not None
    return descent.best


def _figures(family: ScheduleFamily, members: Array, effort: Effort) -> Array:
    """The value, the largest excess, and each limit's own: the largest has a corner where two bind."""
    space, rates = (
        family.space,
        family.rates_near(members, effort.resolution, _PRICED_PER_DIRECTION * effort.detail + 2),
    )
    excesses = [limit.excess(rates) + LIMIT_SLACK for limit in space.limits]
    return np.array(
        [space.value(rates), np.max(excesses or [np.full(len(members), -1.0)], axis=0), *excesses]
    )


def _shares_of_life(part: Component, gaps: Array) -> Array:
    """Roughly: as if every defect lasted half the mean delay time."""
    ages = np.cumsum(gaps)
    unflagged = np.cumprod(np.append(1, 1 - part.false_positive(ages[:-1]) * part.alarms_end_lives))
    lived = unflagged * gaps * part.time_to_defect.sf(np.maximum(ages - gaps - part.delay_time.mean / 2, 0))
    return lived / lived.sum()
