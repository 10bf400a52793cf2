"""How one life ends, age by age.

A life cut short by a replacement at age t fails as often as the whole life fails by t. So every point is an
exact evaluation of a shorter policy, and keeps its relative accuracy however rare failures are.
"""

import math
from bisect import insort
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.component import Component
from dtm_engine.model.declaration import SMALLEST
from dtm_engine.model.policies import MOST_INTERVALS, FirstInterval, Periodic, Policy, Schedule
from dtm_engine.progress import Progress, portion
from dtm_engine.studies.checks.results import Survival

_POINTS = 72
# Beyond this many inspections the curve is smooth enough without points between them, which are slow.
_MOST_BEFORE_A_SPLIT = 40
_NEGLIGIBLE = 1e-6
# Each point takes up to a second with more inspections than these, so the curve gets fewer points.
_MANY_LISTED = 64
_MANY_REGULAR = 20_000


class _Point(NamedTuple):
    failed: float
    replaced: float
    in_service: float


class LifeCourse:
    """Points of the survival curve of one policy, each computed once."""

    def __init__(self, component: Component, policy: Policy) -> None:
        self.policy = policy
        self._component = component
        self._points = {0.0: _Point(0.0, 0.0, 1.0)}

    def work_ages(self, until: float) -> Array:
        """The ages below `until` of the inspections and the planned replacement."""
        policy = self.policy
        if isinstance(policy, Periodic | FirstInterval):
            first = policy.first if isinstance(policy, FirstInterval) else policy.T
            count = min(policy.M or MOST_INTERVALS, max(math.ceil((until - first) / policy.T) + 1, 0))
            earlier = np.arange(count, dtype=float)
            ages = first + earlier * policy.T if isinstance(policy, FirstInterval) else (earlier + 1) * first
        else:
            ages = np.array(policy.ages if isinstance(policy, Schedule) else ())
        return ages[ages < until]

    def survival(self, until: float = math.inf, progress: Progress | None = None) -> Survival | None:
        """The curve up to about `until`, or to the age that hardly any part outlives.

        None where parts outlive more inspections than a policy can be cut short at.
        """
        report = portion(progress, 0.0, 1.0, "Following one life")
        end = self._end(until, portion(report, 0.0, 0.0))
        if end is None:
            return None
        work = self.work_ages(end)
        slow = len(work) > (_MANY_LISTED if isinstance(self.policy, Schedule) else _MANY_REGULAR)
        most = _POINTS // 3 if slow else _POINTS
        ages = sorted(
            {0.0, end, *(work.tolist() if len(work) <= _MOST_BEFORE_A_SPLIT else work[:1].tolist())}
        )
        while True:
            step = portion(report, len(ages) / most, len(ages) / most)
            points = [self._at(age, step) for age in ages]
            if len(ages) >= most or (split := _best_split(ages, points, work)) is None:
                break
            insort(ages, split)
        failed, replaced, in_service = zip(*points, strict=True)
        return Survival(
            ages=tuple(ages),
            failed=_rising(failed),
            replaced=_rising(replaced),
            in_service=in_service,
            stepped=set(ages).issuperset(work),
        )

    def _end(self, until: float, progress: Progress) -> float | None:
        """Ages grow until what is left of the life matters neither to its length nor to its failures."""
        last = min(until, self.policy.replacement_age or math.inf)
        age = self._component.mean_life / 4
        while True:
            stop = self._rounded_up(min(age, last))
            point = self._at(stop, progress)
            if stop >= last or point.in_service <= _NEGLIGIBLE * point.failed:
                return stop
            if stop < min(age, last):
                return stop if point.in_service <= _NEGLIGIBLE else None
            age = 1.5 * stop

    def _rounded_up(self, age: float) -> float:
        """`age`, or after many inspections the next one, at which the policy is quick to evaluate."""
        work = self.work_ages(age)
        if len(work) <= _MOST_BEFORE_A_SPLIT:
            return age
        later = self.work_ages(math.inf if isinstance(self.policy, Schedule) else 2 * age)
        return float(later[min(len(work), len(later) - 1)])

    def _at(self, age: float, progress: Progress) -> _Point:
        if age not in self._points:
            result = evaluate(self._component, self._cut_at(age), progress=progress)
            paths = result.event_paths
            self._points[age] = _Point(
                result.failure_probability,
                paths.false_alarm + paths.found,
                paths.replaced_sound + paths.replaced_defective,
            )
        return self._points[age]

    def _cut_at(self, age: float) -> Policy:
        policy, earlier = self.policy, self.work_ages(age).tolist()
        if not earlier:
            return Periodic(1, age)
        if isinstance(policy, Periodic | FirstInterval):
            regular = policy.replace(M=len(earlier) + 1)
            if regular.replacement_age == age:
                return regular
        return Schedule((*earlier, age))


def _rising(chances: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(np.minimum(np.maximum.accumulate(chances), 1.0).tolist())


def _best_split(ages: list[float], points: list[_Point], work: Array) -> float | None:
    """The age that halves the stretch in which most happens; an inspection, where the stretch holds one."""
    failed = points[-1].failed or 1.0
    best, best_weight = None, 0.0
    for (start, end), (before, after) in zip(pairwise(ages), pairwise(points), strict=True):
        first, beyond = int(np.searchsorted(work, start, "right")), int(np.searchsorted(work, end))
        weight = (after.failed - before.failed) / failed + 0.3 * (end - start) / ages[-1]
        if first < beyond:
            split, weight = float(work[(first + beyond - 1) // 2]), weight + after.replaced - before.replaced
        elif first <= _MOST_BEFORE_A_SPLIT and end - start > max(1e-9 * end, 2 * SMALLEST):
            split = (start + end) / 2
        else:
            continue
        if weight > best_weight:
            best, best_weight = split, weight
    return best
