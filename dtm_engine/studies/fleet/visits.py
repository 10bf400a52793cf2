"""One visit interval for a whole fleet (Driessen et al. 2017, Remark 1, with a cost per visit).

Choose z, and for each component a multiple of z and an M, to minimise S / z + sum of count x cost rate.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from dtm_engine.answer.recommendation import Recommendation, Unanswered, recommend
from dtm_engine.answer.rounding import issue
from dtm_engine.answer.units import free_steps
from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_engine.model.fleet_settings import FleetSettings
from dtm_engine.progress import Progress, portion, reporting
from dtm_engine.search.conclusion import TIE, cap_note, optimum_from
from dtm_engine.search.periodic import optimize_periodic
from dtm_engine.search.results import Optimum
from dtm_engine.studies.batch import Outcome, Workers
from dtm_engine.studies.fleet.memo import Memo, remembered
from dtm_engine.studies.fleet.plan import Assignment, TotalCurve, VisitPlan, VisitPlans
from dtm_engine.studies.fleet.polish import Held, Polished, polished
from dtm_engine.studies.fleet.profile import NO_POLICY, Profile, profile_of
from dtm_engine.studies.fleet.total import PROFILE_ERROR, FleetTotal, Member, Search, VisitOption
from dtm_engine.studies.fleet.units import FleetUnits, fleet_units

_MOST_CONFIRMATIONS = 400
"""Rivals within the profiles' error are priced exactly until this many components have been."""
_CLEAR_LOSS = 2e-5
"""A rival whose refined total is this much higher does not get its policies searched again."""


def plan_visits(
    components: Sequence[Component],
    settings: FleetSettings,
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    memo: Memo | None = None,
    progress: Progress | None = None,
) -> VisitPlans:
    """The cheapest allowed visit interval under every component's limit and cap.

    Where any interval is allowed, the plan that is issued has the cheapest whole one.
    It takes the place of the components' own visit intervals. `memo` keeps work for the next call.
    """
    if settings.visit_cost is None:
        raise InputError("Shared visits need a cost per visit.")
    if not components:
        raise InputError("Shared visits need at least one component.")
    units = fleet_units(components)
    allowed = _Allowed.stated(settings, units)
    free = [part.replace(visit_interval=None) if part.visit_interval else part for part in components]
    with Workers(jobs, executor) as workers:
        first = portion(progress, 0, 0.6)
        kept = {} if memo is None else memo
        profiles = remembered(
            profile_of, free, attrgetter("optimum_key"), kept, workers, first, "Pricing intervals"
        )
        if all(outcome.value is None for outcome in profiles):
            raise InputError(f'"{components[0].name}" could not be computed: {profiles[0].error}')
        fleet = _Fleet(components, profiles, units, settings.visit_cost, workers)
        landscape = fleet.landscape()
        with reporting(portion(progress, 0.6, 0.65), "Searching the visit interval"):
            search = allowed.search(landscape)
        exact = whole = fleet.best_of(
            search.candidates, not settings.restricted, portion(progress, 0.65, 0.8)
        )
        if exact.visit_interval and not settings.restricted:
            with reporting(portion(progress, 0.8, 0.8), "Searching the visit interval"):
                candidates = landscape.search_list(
                    _whole_intervals(units.time_unit, exact.visit_interval)
                ).candidates
            found = fleet.best_of(candidates, False, portion(progress, 0.8, 0.88))
            whole = found if len(found.left_out) <= len(exact.left_out) else exact
        issued = fleet.in_whole_numbers(whole, portion(progress, 0.88, 0.98))
    with reporting(portion(progress, 0.98, 1), "Drawing the total"):
        curve = _curve(landscape, issued, allowed)
    return VisitPlans(
        replace(issued, curve=curve, restricted=settings.restricted),
        replace(exact, curve=curve, restricted=settings.restricted, floor=search.lower_bound),
    )


def _whole_intervals(time_unit: str, interval: float) -> Array:
    """From a third to three times the exact one: the total has a tooth wherever a multiple changes."""
    steps = free_steps(time_unit, interval)
    finest = next((step for step in steps if step.span <= interval / 100), steps[-1])
    counts = ((step, interval / step.span) for step in steps if step.span >= finest.span)
    return np.unique(
        [step.times(n) for step, count in counts for n in range(math.ceil(count / 3), int(3 * count) + 1)]
    )


class _Allowed(NamedTuple):
    """In the fleet's time unit."""

    step: float | None
    listed: Array

    @classmethod
    def stated(cls, settings: FleetSettings, units: FleetUnits) -> "_Allowed":
        length = units.length_of(settings.interval_unit) if settings.restricted else 1.0
        step = settings.interval_step
        return cls(None if step is None else step * length, np.unique(settings.intervals) * length)

    def search(self, landscape: FleetTotal) -> Search:
        if self.step is not None:
            return landscape.search_multiples(self.step)
        return landscape.search_list(self.listed) if self.listed.size else landscape.search_all()

    def between(self, low: float, high: float) -> Array:
        if self.step is None:
            return self.listed
        multiples = np.geomspace(max(low / self.step, 1), max(high / self.step, 1), 400)
        return self.step * np.unique(np.round(multiples))


def _on_visits(component: Component, *, progress: Progress | None) -> Optimum:
    """The optimum on multiples of a visit interval. As that is itself chosen, one visit is no bound."""
    optimum = optimize_periodic(component, progress=progress)
    cap = cap_note(optimum.policy.intervals_per_life or 0)
    return optimum_from(component, optimum.evaluation, [cap] * (cap in optimum.bounds), component.max_m != 1)


def _in_whole_numbers(one: Assignment, *, progress: Progress | None) -> Assignment:
    """With recommendations in place of both exact optima, so that like is compared with like."""
    if isinstance(one.answer, Unanswered) or one.alone is None:
        return one
    visited = one.answer.component
    answer = recommend(visited, optimum=one.answer.optimum, progress=portion(progress, 0, 0.5))
    alone = recommend(
        visited.replace(visit_interval=None), optimum=one.alone, progress=portion(progress, 0.5, 1)
    )
    return Assignment(
        one.component, answer, replace(one.alone, evaluation=alone.evaluation or one.alone.evaluation)
    )


@dataclass(frozen=True)
class _Fleet:
    components: Sequence[Component]
    profiles: Sequence[Outcome[Profile]]
    units: FleetUnits
    visit_cost: float
    workers: Workers

    def landscape(self) -> FleetTotal:
        """A component that no policy makes safe has no say in the interval."""
        members = [
            Member(outcome.value, component.count, self.units.factor(component))
            for component, outcome in zip(self.components, self.profiles, strict=True)
            if outcome.value and outcome.value.alone.feasible
        ]
        return FleetTotal(members, self.visit_cost)

    def best_of(self, candidates: list[VisitOption], movable: bool, progress: Progress) -> VisitPlan:
        """Price candidates exactly, until the next one cannot be better."""
        hopeless = sum(not (outcome.value and outcome.value.alone.feasible) for outcome in self.profiles)
        best: VisitPlan | None = None
        for tried, candidate in enumerate(candidates):
            doubt = PROFILE_ERROR if tried * len(self.components) < _MOST_CONFIRMATIONS else -PROFILE_ERROR
            if best and (candidate.failing + hopeless, candidate.cost * (1 - doubt)) > _merit(best):
                break
            share = portion(progress, 1 - 0.2**tried, 1 - 0.2 ** (tried + 1))
            interval, total = candidate.interval, math.inf
            if movable and interval < math.inf:
                interval, total = self._polished(interval, portion(share, 0, 0.4))
            if best and best.is_on_curve and best.total_cost_rate * (1 + _CLEAR_LOSS) < total < math.inf:
                continue
            plan = self._plan(interval, portion(share, 0.4 * movable, 1))
            if best is None or _beats(plan, best):
                best = plan
        assert best is not None
        return best

    def _polished(self, interval: float, progress: Progress) -> Polished:
        """The lowest point near `interval`, with the total of the whole fleet."""
        held, untended = [], 0.0
        for component, outcome in zip(self.components, self.profiles, strict=True):
            factor, profile = self.units.factor(component), outcome.value
            if profile and (choice := profile.choice(interval * factor)):
                held.append(Held(component, factor, *choice))
            elif profile and profile.ceiling < NO_POLICY:
                untended += component.count * factor * profile.ceiling
        if not held:
            return Polished(interval, math.inf)
        interval, total = polished(interval, self.visit_cost, held, self.workers, progress)
        return Polished(interval, total + untended)

    def in_whole_numbers(self, plan: VisitPlan, progress: Progress) -> VisitPlan:
        found = self.workers.run(
            _in_whole_numbers, plan.assignments, progress=progress, message="Simplifying"
        )
        pairs = zip(plan.assignments, found, strict=True)
        return replace(plan, assignments=tuple(done.value or one for one, done in pairs))

    def _plan(self, interval: float, progress: Progress) -> VisitPlan:
        # Without visits, an interval that no part lives to see leaves only running to failure.
        visited = [
            part.replace(
                visit_interval=min(interval * self.units.factor(part), 1e9 * part.mean_life),
                chosen_policy=None,
            )
            for part in self.components
        ]
        due = [index for index, outcome in enumerate(self.profiles) if outcome.value and outcome.value.curve]
        tasks = [visited[index] for index in due]
        found = dict(
            zip(
                due,
                self.workers.run(_on_visits, tasks, progress=progress, message="Finding policies"),
                strict=True,
            )
        )
        assignments = tuple(
            self._assignment(index, found.get(index), part) for index, part in enumerate(visited)
        )
        return VisitPlan(self.visit_cost, interval if interval < math.inf else None, self.units, assignments)

    def _assignment(self, index: int, found: Outcome[Optimum] | None, visited: Component) -> Assignment:
        component, profile = self.components[index], self.profiles[index].value
        optimum = found.value if found else profile.alone if profile else None
        if profile is None or optimum is None:
            return Assignment(component, Unanswered(visited, (found or self.profiles[index]).error or ""))
        best = issue(visited, optimum.evaluation) if optimum.feasible else None
        return Assignment(component, Recommendation(visited, optimum, best, rounds=False), profile.alone)


def _merit(plan: VisitPlan) -> tuple[int, float]:
    return len(plan.left_out), plan.total_cost_rate


def _beats(plan: VisitPlan, other: VisitPlan) -> bool:
    """At a tie, the plan with fewer visits wins."""
    longer = (plan.visit_interval or math.inf) > (other.visit_interval or math.inf)
    return (len(plan.left_out), plan.total_cost_rate * (1 - TIE if longer else 1 + TIE)) < _merit(other)


def _curve(landscape: FleetTotal, plan: VisitPlan, allowed: _Allowed) -> TotalCurve | None:
    centre = plan.visit_interval or landscape.longest / 5
    if not centre:
        return None
    low, high = centre / (5 if plan.visit_interval else 100), centre * (3 if plan.visit_interval else 5)
    points = allowed.between(low, high)
    span = np.geomspace(points.min(initial=low), points.max(initial=high), 900)
    intervals = np.union1d(span, [centre])
    totals = landscape.totals(np.concatenate([intervals, points])).if_met
    totals[np.isinf(totals)] = np.nan
    return TotalCurve(intervals, totals[: len(intervals)], points, totals[len(intervals) :])
