"""The best policy with a first interval of its own, and the best with free ages.

Both are local searches from a grid of starts. Each keeps the simpler family's optimum unless it beats it.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from dtm_engine.arrays import Array
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.component import Component
from dtm_engine.progress import Progress, portion, reporting
from dtm_engine.search.conclusion import TIE, optimum_from
from dtm_engine.search.limit import safely_within_limit
from dtm_engine.search.periodic import optimize_periodic
from dtm_engine.search.results import Optimum
from dtm_engine.search.schedules.counts import with_best_count
from dtm_engine.search.schedules.descent import Effort, Solution, descend
from dtm_engine.search.schedules.families import (
    SHORT_LIST,
    FirstIntervalFamily,
    FreeFamily,
    ScheduleFamily,
    gaps_of,
)
from dtm_engine.search.schedules.finish import finished
from dtm_engine.search.schedules.moves import rearranged
from dtm_engine.search.schedules.starts import as_list, starting_gaps
from dtm_engine.search.space import Space

# The effort trades time against the last digits of the cost. It cannot make a figure wrong, because the
# winner is priced exactly.
_SEARCH = Effort(Resolution(3, 3, 1e-5, 24, 48), 9, 1e-6)
_FINISH_GAIN = (0.01, 3e-4)
"""The most that finishing is expected to take off the cost: with a first interval, and with free ages."""
_FAR_OVER_CAP = 4
"""Where even gaps take so many times the ages that a list may have, a shorter list is not tried."""
_CLEAR_SAVING = 3e-3
"""Free ages that save this much need no exact figure for the first-interval policy that they beat."""


def optimize_schedule(component: Component, free: bool, progress: Progress | None = None) -> Optimum:
    """The first-interval optimum, or with `free` the one with free ages."""
    best = optimize_periodic(component, progress=portion(progress, 0, 0.05))
    simple = FirstIntervalFamily(component)
    family = FreeFamily(component) if free else simple
    with reporting(portion(progress, 0.05, 1), "Optimising the schedule") as report:
        if (
            component.max_m == 1
            or _waits_too_long(component, best)
            or (component.visit_interval or 0) > component.longest_service
        ):
            return _as_member(family, best)
        starts = starting_gaps(simple, best.evaluation)
        report(0.1)
        found = _solutions(simple, starts, lambda done: report(0.1 + done * (0.2 if free else 0.7)))
        if not (free and found):
            return _as_member(family, _improved(simple, best, found))
        family = FreeFamily.around(component, float(found[0].gaps[-1]))
        start = as_list(family, found[0].gaps)
        if len(found[0].gaps) > _FAR_OVER_CAP * family.most_ages:
            lists = [descend(family, [start], _SEARCH)]
        else:
            lists = _solutions(family, [start], lambda done: report(0.3 + 0.4 * done))
            lists = rearranged(family, lists, _SEARCH)
        if lists[0].merit < found[0].merit - _CLEAR_SAVING and component.visit_interval is None:
            listed = _improved(family, best, lists)
            if (
                listed is not best
                and math.log(listed.evaluation.cost_rate) < found[0].merit - _CLEAR_SAVING / 2
            ):
                return listed
        best = _improved(simple, best, found)
        report(0.9)
        return _as_member(family, _improved(family, best, lists))


def _waits_too_long(component: Component, periodic: Optimum) -> bool:
    """Whether no flag can act before an age at which a part has already cost more than under `periodic`."""
    if not component.wait or not periodic.feasible:
        return False
    space = Space.of(component)
    return component.wait >= space.longest_useful(space.value(periodic.evaluation))


def _solutions(
    family: ScheduleFamily, starts: list[Array], report: Callable[[float], None]
) -> list[Solution]:
    """The best first."""
    solutions = []
    for done, start in enumerate(starts, 1):
        solutions.append(with_best_count(family, start, _SEARCH))
        report(done / len(starts))
    return [each for found in sorted(solutions, key=lambda found: found[0].merit) for each in found]


def _improved(family: ScheduleFamily, best: Optimum, solutions: list[Solution]) -> Optimum:
    """The policy that these solutions lead to, or `best` itself unless that policy saves enough."""

    def wins(cost_rate: float, count: int) -> bool:
        return not best.feasible or cost_rate < best.evaluation.cost_rate * (
            1 - TIE - family.least_saving(count)
        )

    if solutions:
        count, gain = len(solutions[0].gaps), _FINISH_GAIN[isinstance(family, FreeFamily)]
        if not wins(math.exp(min(solutions[0].merit - family.age_price * count - gain, 700)), count):
            return best
    results = finished(family, solutions, best.evaluation)
    results = [each for each in results if wins(each.cost_rate, each.policy.intervals_per_life or 0)]
    if not results:
        return best
    winner = min(results, key=lambda result: result.cost_rate)
    at_cap = winner.policy.intervals_per_life == family.most_m
    return optimum_from(family.component, winner, [family.cap_note] if at_cap else [])


def _as_member(family: ScheduleFamily, best: Optimum) -> Optimum:
    """A simpler family's optimum, in this family's form. Instead of a long list, it gets a first interval."""
    if not best.feasible:
        note = "That is the lowest rate of a periodic policy; no uneven schedule within the limit was found."
        return replace(best, notes=(*best.notes, note))
    result = best.evaluation
    if isinstance(result.policy, family.kind):
        return best
    short = (result.policy.intervals_per_life or 0) <= SHORT_LIST
    form = family if short else FirstIntervalFamily(family.component)
    for gaps in gaps_of(result.policy, form.most_m) if not isinstance(result.policy, form.kind) else ():
        same = evaluate(family.component, form.policy(gaps))
        if safely_within_limit(family.component, same) and same.cost_rate <= result.cost_rate * (1 + 1e-9):
            result = same
    return replace(best, evaluation=result, notes=(*best.notes, family.nothing_saved))
