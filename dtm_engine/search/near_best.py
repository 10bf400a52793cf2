"""How far the interval may stray from the optimum before it costs noticeably more."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic
from dtm_engine.progress import Progress, portion
from dtm_engine.search.results import Optimum
from dtm_engine.text.numbers import number, percent, quantity

NEAR = 0.01
# Each scan reaches this factor away from the optimum. Most ranges end within the first two.
_REACHES = (1.15, 1.5, 3.0, 8.0, 30.0)
_SCAN = 14
_Test = Callable[[Array], NDArray[np.bool_]]


@dataclass(frozen=True)
class NearBest:
    """The unbroken ranges of T around the optimum that cost at most 1% more and meet the limit.

    `same_m` keeps the optimum's M, and `any_m` takes the best M for each T. The ends are rounded inwards, and
    fall on the visits. The upper end is infinite where even running to failure is that cheap.
    """

    same_m: tuple[float, float]
    any_m: tuple[float, float]

    def words(self, time_unit: str) -> str:
        """For example "Within 1% of the best cost: 46.7 to 56 days (43.5 to 59.9 with another M)"."""
        wider = f" ({_span(*self.any_m, '')} with another M)" if self.any_m != self.same_m else ""
        return f"Within {percent(NEAR)} of the best cost: {_span(*self.same_m, time_unit)}{wider}"


def _span(low: float, high: float, unit: str) -> str:
    if math.isinf(high):
        return f"{quantity(low, unit, 7).strip()} or more"
    return f"{number(low, 7)} to {quantity(high, unit, 7).strip()}" if low < high else "this interval only"


def near_best(component: Component, optimum: Optimum, *, progress: Progress | None = None) -> NearBest | None:
    """None for run to failure, and where no policy meets the limit."""
    policy = optimum.policy
    if not optimum.feasible or not isinstance(policy, Periodic):
        return None
    ceiling, ranges = optimum.evaluation.cost_rate * (1 + NEAR), []
    for place, keep_m in enumerate((True, False)):
        step = portion(progress, place / 2, place / 2, "Near the optimum")
        is_near = _test(component, policy, ceiling, keep_m, step)
        ranges.append((_end(component, policy.T, -1, is_near), _end(component, policy.T, 1, is_near)))
    same, wide = ranges
    return NearBest(same, (min(same[0], wide[0]), max(same[1], wide[1])))


def _test(component: Component, policy: Periodic, ceiling: float, keep_m: bool, progress: Progress) -> _Test:
    limit = component.max_failure_rate or math.inf
    most_m = (policy.M or 1) if keep_m else min(component.max_m or 10**9, 3 * (policy.M or 100) + 20)

    def is_near(intervals: Array) -> NDArray[np.bool_]:
        grid = cost_grid(component, intervals, most_m=most_m, progress=progress)
        finite = (grid.cost_rate <= ceiling) & (grid.failure_rate <= limit)
        endless = (grid.inspection_only.cost_rate <= ceiling) & (grid.inspection_only.failure_rate <= limit)
        if keep_m:
            return endless if policy.M is None else finite[:, -1]
        return finite.any(axis=1) | (endless & (component.max_m is None))

    return is_near


def _end(component: Component, best: float, direction: int, is_near: _Test) -> float:
    """Scan away from `best` until an interval fails, then close in on that edge."""
    inside, outside, reaches = best, None, iter(_REACHES)
    while True:
        reach = None if outside else next(reaches, None)
        target = outside or (reach and best * reach**direction)
        if not target:
            return math.inf if direction > 0 and inside > 3 * component.mean_life else inside
        trials = _round_intervals(component, inside, target)
        trials = trials[trials != outside]
        if not len(trials) and outside:
            return inside if inside != best or component.visit_interval else _inwards(best, direction)
        for trial, near in zip(trials.tolist(), is_near(trials) if len(trials) else (), strict=True):
            if not near:
                outside = trial
                break
            inside = trial


def _round_intervals(component: Component, start: float, end: float) -> Array:
    """Intervals that a planner could use, after `start` and up to `end`, in that order."""
    trials, visit = np.geomspace(start, end, _SCAN + 1), component.visit_interval
    trials = (
        np.array([float(f"{t:.3g}") for t in trials]) if visit is None else np.round(trials / visit) * visit
    )
    low, high = sorted((start, end))
    trials = np.unique(trials[(trials >= low) & (trials <= high) & ~np.isclose(trials, start, 1e-12, 0)])
    return trials if end > start else trials[::-1]


def _inwards(best: float, direction: int) -> float:
    """`best` in four digits, rounded away from the edge that it lies on."""
    power = math.floor(math.log10(best)) - 3
    return float(f"{(math.floor if direction > 0 else math.ceil)(best / 10.0**power)}e{power}")
