"""What else would do: other whole intervals, and how far the recommended one may stray."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dtm_engine.answer.recommendation import Recommendation
from dtm_engine.answer.rounding import Issued, issue
from dtm_engine.answer.units import usable_interval, usual_steps
from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import FINE
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.progress import Progress, reporting
from dtm_engine.search.periodic import best_at_intervals
from dtm_engine.search.space import Space

NEAR = 0.01
# Each scan reaches this factor away from the interval. Most ranges end within the first two.
_REACHES = (1.15, 1.5, 3.0, 8.0, 30.0)
_SCAN = 14
_OTHERS = 3
_Test = Callable[[Array], NDArray[np.bool_]]


def other_intervals(answer: Recommendation, *, progress: Progress | None = None) -> list[Issued]:
    """Whole intervals beside the best one, each with its best M, from the shortest to the longest.

    The best of each step goes first, so that days, weeks and months all get a place.
    """
    component, best = answer.component, answer.best
    if best is None or (interval := best.policy.fixed_interval) is None:
        return []
    steps: dict[float, int] = {}
    for place, step in enumerate(usual_steps(component, interval)[:_OTHERS]):
        for time in step.around(interval):
            if not any(math.isclose(time, other) for other in (interval, *steps)):
                steps[time] = place
    priced = zip(steps.values(), best_at_intervals(component, list(steps), progress=progress), strict=True)
    ranked = sorted(priced, key=lambda pair: (pair[1].meets_limit is False, pair[1].cost_rate))
    leaders = dict(reversed(ranked)).values()
    shown = sorted((result for _, result in ranked), key=lambda result: result not in leaders)[:_OTHERS]
    return [issue(component, result) for result in sorted(shown, key=lambda result: result.policy.times)]


@dataclass(frozen=True)
class NearBest:
    """The unbroken ranges of whole intervals that meet the limits and cost at most 1% more than the best.

    `same_m` keeps the recommended M, and `any_m` takes the best M for each interval. The upper end is
    infinite where even running to failure is that cheap.
    """

    same_m: tuple[float, float]
    any_m: tuple[float, float]


def near_best(answer: Recommendation, *, progress: Progress | None = None) -> NearBest | None:
    """None for run to failure, and where no policy meets the limits."""
    component, best = answer.component, answer.best
    if best is None or (interval := best.policy.fixed_interval) is None:
        return None
    with reporting(progress, "Pricing nearby intervals"):
        same, wide = (
            [_end(component, interval, way, _test(component, best.evaluation, keep_m)) for way in (-1, 1)]
            for keep_m in (True, False)
        )
    return NearBest((same[0], same[1]), (min(same[0], wide[0]), max(same[1], wide[1])))


def _test(component: Component, best: Evaluation, keep_m: bool) -> _Test:
    m, ceiling = best.policy.intervals_per_life, math.log(best.cost_rate * (1 + NEAR) + 1e-300)
    most_m = (m or 1) if keep_m else min(component.max_m or 10**9, 3 * (m or 100) + 20)
    space = Space(component, 1, most_m, component.max_m is None)

    def is_near(intervals: Array) -> NDArray[np.bool_]:
        log_costs, excess = space.log_rates(space.rates(intervals, FINE))
        near = (log_costs <= ceiling) & (excess <= 0)
        return near[:, -1 if m else 0] if keep_m else np.asarray(near.any(axis=1))

    return is_near


def _end(component: Component, best: float, direction: int, is_near: _Test) -> float:
    """Scan away from `best` until an interval fails, then close in on that edge."""
    inside, outside, reaches = best, None, iter(_REACHES)
    while True:
        reach = None if outside else next(reaches, None)
        target = outside or (reach and best * reach**direction)
        if not target:
            return math.inf if direction > 0 and inside > 3 * component.mean_life else inside
        low, high = sorted((inside * (1 + direction * 1e-12), target))
        usable = {usable_interval(component, time) for time in np.geomspace(low, high, _SCAN + 1).tolist()}
        trials = sorted((t for t in usable if low <= t <= high and t != outside), reverse=direction < 0)
        if not trials and outside:
            return inside
        for trial, near in zip(trials, is_near(np.array(trials)) if trials else (), strict=True):
            if not near:
                outside = trial
                break
            inside = trial
