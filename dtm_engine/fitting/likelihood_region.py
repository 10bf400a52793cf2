"""The maximum of a likelihood in two parameters, and the 95% region around it.

The first parameter is a level, in which the likelihood has one peak. The second is the logarithm of a spread
or a slope. The range of any quantity over the region is its profile-likelihood interval.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array

DEVIANCE = 3.841
"""The 95% point of chi-squared with one degree of freedom, to the digits that tables give."""

LogLikelihood = Callable[[float, float], float]
_SLICES = 25
_FARTHEST_LEVEL = 300.0


class Interval(NamedTuple):
    """A value with its 95% interval. An end that the data does not bound is 0 or infinite."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Peak:
    at: Array
    log_likelihood: float
    covariance: Array

    def covariance_of(self, quantities: Callable[[float, float], list[float]]) -> Array:
        """The covariance of functions of the parameters, by the delta method."""
        steps = np.diag(1e-3 * np.sqrt(np.diag(self.covariance)))
        slopes = np.array(
            [
                np.subtract(quantities(*(self.at + step)), quantities(*(self.at - step))) / (2 * step.sum())
                for step in steps
                if step.any()
            ]
        )
        free = len(slopes)
        covariance = slopes.T @ self.covariance[:free, :free] @ slopes
        return (covariance + covariance.T) / 2


@dataclass(frozen=True, eq=False)
class ConfidenceRegion:
    """The maximum, then points on the outline. `open_ends` says whether that reaches the second's limits."""

    level: Array
    second: Array
    open_ends: tuple[bool, bool] = (False, False)

    def interval(self, logarithms: Array, rising: bool = True) -> Interval:
        """That of a quantity which depends on the second parameter alone, and so shares its open ends."""
        found = log_interval(logarithms)
        open_low, open_high = self.open_ends[:: 1 if rising else -1]
        return Interval(found.value, 0.0 if open_low else found.low, math.inf if open_high else found.high)


def find_peak(
    function: LogLikelihood,
    start: tuple[float, float],
    limits: tuple[float, float],
    rough: LogLikelihood | None = None,
) -> Peak | None:
    """None where there is no single peak within `limits` of the second parameter, which equal limits fix.

    `rough` is a cheap stand-in for the search from afar.
    """
    from scipy.optimize import minimize

    free = 1 if limits[0] == limits[1] else 2
    search = rough or function
    first = np.array(start[:free])
    found = minimize(
        lambda x: -search(x[0], x[1] if free == 2 else limits[0]),
        first,
        method="Nelder-Mead",
        bounds=[(-_FARTHEST_LEVEL, _FARTHEST_LEVEL), (limits[0] - 1, limits[1] + 1)][:free],
        options={
            "initial_simplex": np.vstack([first, first + 0.5 * np.eye(free)]),
            "xatol": 1e-4,
            "fatol": 1e-6,
            "maxfev": 2000,
        },
    )
    at = np.append(found.x, limits[0])[:2]
    for _ in range(40):
        if not limits[0] <= at[1] <= limits[1]:
            return None
        log_likelihood, slope, information = _derivatives(function, at, free)
        # Less curvature than this is rounding noise on a ridge, or leaves a parameter all but free.
        if np.linalg.eigvalsh(information)[0] < 2e-3 + 1e-9 * abs(log_likelihood):
            return None
        covariance = np.zeros((2, 2))
        covariance[:free, :free] = np.linalg.inv(information)
        step = covariance[:, :free] @ slope
        if step[:free] @ slope < 1e-11 * (1 + abs(log_likelihood)):
            return Peak(at + step, function(*(at + step)), covariance)
        while function(*(at + step)) < log_likelihood and abs(step).max() > 1e-9:
            step /= 2
        at = at + step / max(1.0, abs(step).max())
    return None


def _derivatives(function: LogLikelihood, at: Array, free: int) -> tuple[float, Array, Array]:
    size, log_likelihood = 1e-3, function(*at)
    axes = size * np.eye(2)[:free]

    def along(step: Array) -> tuple[float, float]:
        far_below, below, above, far_above = (function(*(at + n * step)) for n in (-2, -1, 1, 2))
        slope = (8 * (above - below) - (far_above - far_below)) / (12 * size)
        return slope, (30 * log_likelihood - 16 * (above + below) + far_above + far_below) / (12 * size**2)

    slopes, bends = np.array([along(axis) for axis in axes]).T
    information = np.diag(bends)
    if free == 2:
        information[0, 1] = information[1, 0] = (along(axes.sum(axis=0))[1] - bends.sum()) / 2
    return log_likelihood, slopes, information


def ellipse(peak: Peak) -> ConfidenceRegion:
    """The region of a likelihood that is as good as normal."""
    angles = np.linspace(0, 2 * math.pi, 1000)
    variances, axes = np.linalg.eigh(peak.covariance)
    outline = axes * np.sqrt(DEVIANCE * np.maximum(variances, 0)) @ np.array([np.cos(angles), np.sin(angles)])
    return ConfidenceRegion(*np.column_stack([peak.at, peak.at[:, None] + outline]))


def trace_region(function: LogLikelihood, peak: Peak, limits: tuple[float, float]) -> ConfidenceRegion:
    """Slice by slice along the second parameter, which follows any banana."""
    from scipy.interpolate import CubicSpline

    tracer = _Tracer(function, peak)
    if limits[0] == limits[1]:
        return ConfidenceRegion(np.array([peak.at[0], *tracer.slice(limits[0])]), np.full(3, limits[0]))
    low, high = tracer.end(limits[0]), tracer.end(limits[1])
    # The outline is smooth in this angle, also where it turns at the ends.
    angles, fine = np.linspace(0, math.pi, _SLICES), np.linspace(0, math.pi, 20 * _SLICES)
    seconds, fine_seconds = (low + (high - low) * (1 - np.cos(a)) / 2 for a in (angles, fine))
    sides = np.array([tracer.slice(second) for second in seconds])
    levels = np.clip(CubicSpline(angles, sides)(fine), -_FARTHEST_LEVEL, _FARTHEST_LEVEL)
    points = np.append(peak.at[0], levels.T), np.append(peak.at[1], np.tile(fine_seconds, 2))
    return ConfidenceRegion(*points, (low == limits[0], high == limits[1]))


class _Tracer:
    def __init__(self, function: LogLikelihood, peak: Peak) -> None:
        self._function, self._peak = function, peak
        self._ridge = {float(peak.at[1]): float(peak.at[0])}
        self._level_step, self._second_step = np.minimum(np.sqrt(np.diag(peak.covariance)), 0.5)

    def _excess(self, level: float, second: float) -> float:
        """Negative inside the region. The root makes it nearly linear, so that few steps find its zero."""
        deviance = 2 * (self._peak.log_likelihood - self._function(level, second))
        return math.sqrt(min(max(deviance, 0), 1e4)) - math.sqrt(DEVIANCE)

    def _best_level(self, second: float) -> float:
        from scipy.optimize import minimize_scalar

        def depth(level: float) -> float:
            return -self._function(level, second)

        middle, step = self._ridge[min(self._ridge, key=lambda known: abs(known - second))], self._level_step
        step = step if depth(middle + step) < depth(middle) else -step
        behind = middle - step
        while abs(middle + step) < _FARTHEST_LEVEL and depth(middle + step) < depth(middle) - 1e-9:
            behind, middle, step = middle, middle + step, 2 * step
        bounds, tolerance = sorted((behind, middle + step)), {"xatol": 1e-4 * self._level_step}
        self._ridge[second] = minimize_scalar(depth, bounds=bounds, method="bounded", options=tolerance).x
        return self._ridge[second]

    def end(self, limit: float) -> float:
        return _crossing(
            lambda second: self._excess(self._best_level(second), second),
            float(self._peak.at[1]),
            self._second_step,
            limit,
            growth=1.2,
        )

    def slice(self, second: float) -> tuple[float, float]:
        best = self._best_level(second)
        if self._excess(best, second) > -1e-6:
            return best, best
        low, high = (
            _crossing(lambda level: self._excess(level, second), best, 2 * self._level_step, limit, growth=2)
            for limit in (-_FARTHEST_LEVEL, _FARTHEST_LEVEL)
        )
        return low, high


def _crossing(
    excess: Callable[[float], float], inside: float, step: float, limit: float, growth: float
) -> float:
    """Where `excess` turns positive between `inside` and `limit`, or else `limit`."""
    from scipy.optimize import brentq

    tolerance = 1e-7 * step
    while inside != limit:
        outside = min(inside + step, limit) if limit > inside else max(inside - step, limit)
        if excess(outside) > 0:
            return inside if excess(inside) >= 0 else brentq(excess, inside, outside, xtol=tolerance)
        inside, step = outside, step * growth
    return limit


def log_interval(over_region: Array) -> Interval:
    """The interval of a positive quantity from its logarithms. Ends a millionfold away are no bounds."""
    value, low, high = float(over_region[0]), float(over_region.min()), float(over_region.max())
    return Interval(
        math.exp(min(value, 700)),
        math.exp(low) if value - 14 < low < 700 else 0.0,
        math.exp(high) if high < min(value + 14, 700) else math.inf,
    )
