"""Policies in round numbers: the way to state one, and the practical intervals beside the optimum."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import FirstInterval, Periodic, Policy, Schedule
from dtm_engine.model.time_units import CALENDAR_DAYS, calendar_unit
from dtm_engine.progress import Progress, portion
from dtm_engine.search.periodic import best_at_intervals
from dtm_engine.search.results import Optimum
from dtm_engine.text.numbers import quantity
from dtm_engine.text.sentences import policy_label, policy_sentence

ALL_DIGITS = 13
"""Enough to write a rounded policy in full, and few enough to hide the noise in 3 × 0.1."""

# A rounded policy may stand beside the exact one's figures only while it is this close to them.
_COST_LEEWAY, _FAILURE_LEEWAY = 1e-3, 0.03
_QUOTED_DIGITS, _VISIT_DIGITS = 4, 7
_SHORTLIST = 3


@dataclass(frozen=True)
class PracticalInterval:
    """An interval of `count` times `unit`, which is `interval` time units, with its best M.

    The extra cost is against the optimum.
    It is `shortlisted` where it is among the few to show if there is no room for all.
    """

    count: float
    unit: str
    interval: float
    evaluation: Evaluation
    extra_cost_rate: float
    extra_fraction: float
    shortlisted: bool = False

    @property
    def words(self) -> str:
        """For example "7 weeks"."""
        return quantity(self.count, self.unit, _VISIT_DIGITS)


class Headline(NamedTuple):
    sentence: str
    policy: Policy


def headline(component: Component, exact: Evaluation, *, progress: Progress | None = None) -> Headline:
    """The policy in a sentence with round numbers, such as "Inspect every 51 days; replace at day 306, ...".

    The sentence is itself a policy, whose replacement age is M times its interval. It has been priced, and
    has the same verdict against the limit as `exact`.
    """
    policy, unit = exact.policy, component.time_unit
    if _is_short(policy):
        return Headline(policy_sentence(policy, unit, ALL_DIGITS), policy)
    for other, length in _calendar_lengths(component).items():
        if other != "hour" and all(_is_whole(time / length) for time in _times(policy)):
            return Headline(policy_sentence(policy.rescaled(1 / length), other, ALL_DIGITS - 3), policy)
    digits = 2 if min(_gaps(policy)) < 100 else 3
    rounded = rounded_policy(component, exact, digits, progress=progress)
    return Headline(policy_sentence(rounded, unit, ALL_DIGITS), rounded)


def exact_label(component: Component, exact: Evaluation, *, progress: Progress | None = None) -> str:
    """Like `policy_label`, "(6, 51.19)", but the last digit never changes the verdict against the limit."""
    if isinstance(exact.policy, Schedule):
        return policy_label(exact.policy)
    return policy_label(rounded_policy(component, exact, progress=progress), ALL_DIGITS)


def rounded_policy(
    component: Component, exact: Evaluation, digits: int = _QUOTED_DIGITS, *, progress: Progress | None = None
) -> Policy:
    """The policy with its shortest interval in `digits` digits, or in as many more as keep its figures."""
    policy = exact.policy
    if _is_short(policy, digits):
        return policy
    # Rounding must not move the work off the visits.
    fewest = digits if component.visit_interval is None else _VISIT_DIGITS
    for count in range(fewest, ALL_DIGITS - 2):
        for candidate in dict.fromkeys(_roundings(policy, count)):
            if candidate == policy or _is_alike(exact, evaluate(component, candidate, progress=progress)):
                return candidate
    return policy


def _is_alike(exact: Evaluation, rounded: Evaluation) -> bool:
    return (
        rounded.meets_limit == exact.meets_limit
        and math.isclose(rounded.cost_rate, exact.cost_rate, rel_tol=_COST_LEEWAY)
        and math.isclose(rounded.failure_rate, exact.failure_rate, rel_tol=_FAILURE_LEEWAY, abs_tol=1e-200)
    )


def _roundings(policy: Policy, digits: int) -> Iterator[Policy]:
    """To the nearest, then down, then up."""
    power = math.floor(math.log10(min(_gaps(policy)))) - digits + 1
    for direction in (round, math.floor, math.ceil):
        times = [float(f"{direction(time / 10.0**power)}e{power}") for time in _times(policy)]
        if isinstance(policy, Periodic):
            yield Periodic(policy.M, times[0])
        elif isinstance(policy, FirstInterval):
            yield FirstInterval(times[0], policy.M, times[1])
        elif all(earlier < later for earlier, later in pairwise(times)):
            yield Schedule(tuple(times))


def _times(policy: Policy) -> tuple[float, ...]:
    """The numbers in which a policy is given."""
    if isinstance(policy, FirstInterval):
        return policy.first, policy.T
    if isinstance(policy, Periodic):
        return (policy.T,)
    return policy.ages if isinstance(policy, Schedule) else ()


def _gaps(policy: Policy) -> tuple[float, ...]:
    if isinstance(policy, Schedule):
        return tuple(later - earlier for earlier, later in pairwise((0.0, *policy.ages)))
    return _times(policy)


def _is_short(policy: Policy, digits: int = _QUOTED_DIGITS) -> bool:
    return all(float(f"{time:.{digits}g}") == time for time in _times(policy))


def _is_whole(count: float) -> bool:
    return count < 1e6 and math.isclose(count, round(count), rel_tol=1e-12)


def _calendar_lengths(component: Component) -> dict[str, float]:
    """Each calendar unit in the component's time unit, the longest first; none for a usage unit."""
    own = calendar_unit(component.time_unit)
    if own is None:
        return {}
    return {unit: days / CALENDAR_DAYS[own] for unit, days in reversed(CALENDAR_DAYS.items())}


@dataclass(frozen=True)
class _Step:
    """Intervals come in multiples of `size` times `unit`; one `unit` is `length` time units."""

    unit: str
    length: float
    size: float


def practical_intervals(
    component: Component, optimum: Optimum, *, progress: Progress | None = None
) -> tuple[PracticalInterval, ...]:
    """The round intervals on both sides of the periodic optimum, from the shortest to the longest.

    They are whole days, weeks and months (hours or years where those suit), or round usage figures, and
    always fall on the visits. There are none for run to failure, or where no policy meets the limit.
    """
    policy, best = optimum.policy, optimum.evaluation.cost_rate
    if not optimum.feasible or not isinstance(policy, Periodic):
        return ()
    found: list[tuple[_Step, float]] = []
    for step in _steps(component, policy.T):
        for count in _counts_around(policy.T, step):
            if not any(math.isclose(count * step.length, n * other.length) for other, n in found):
                found.append((step, count))
    intervals = [count * step.length for step, count in found]
    priced = best_at_intervals(component, intervals, progress=portion(progress, 0, 1, "Practical intervals"))
    options = [
        PracticalInterval(count, step.unit, count * step.length, result, extra, extra / best if best else 0.0)
        for (step, count), result in zip(found, priced, strict=True)
        for extra in [0.0 if math.isclose(result.cost_rate, best, rel_tol=1e-9) else result.cost_rate - best]
    ]
    shortlist = _shortlist(options, [step for step, _ in found])
    order = sorted(range(len(options)), key=intervals.__getitem__)
    return tuple(replace(options[index], shortlisted=index in shortlist) for index in order)


def _shortlist(options: list[PracticalInterval], steps: list[_Step]) -> list[int]:
    """The best of each step first, so that days, weeks and months all get a place."""
    results = [option.evaluation for option in options]
    ranked = sorted(
        range(len(options)), key=lambda i: (results[i].meets_limit is False, results[i].cost_rate)
    )
    leaders = {steps[index]: index for index in reversed(ranked)}.values()
    return sorted(ranked, key=lambda index: index not in leaders)[:_SHORTLIST]


def _steps(component: Component, interval: float) -> list[_Step]:
    """From the coarsest to the finest."""
    lengths, own, visit = _calendar_lengths(component), component.time_unit, component.visit_interval
    steps = [
        _Step(unit, length, 1.0)
        for unit, length in lengths.items()
        if length <= 2 * interval
        and (unit != "hour" or interval < 72 * length or length == 1)
        and (unit != "year" or interval >= length)
    ]
    if not steps:
        power = math.floor(math.log10(interval))
        steps = [_Step(own, 1.0, float(size)) for size in (f"1e{power}", f"5e{power - 1}", f"1e{power - 1}")]
    if visit is None:
        return steps
    on_visits = [
        replace(step, size=round(visits * visit / (step.size * step.length)) * step.size)
        for step in steps
        for visits in [next((n for n in range(1, 32) if _is_whole(n * visit / (step.size * step.length))), 0)]
        if visits
    ]
    return [*on_visits, _Step(own, 1.0, visit)]


def _counts_around(interval: float, step: _Step) -> list[float]:
    """The neighbours on both sides, and the interval itself where it is round already."""
    steps = interval / (step.size * step.length)
    multiples = range(max(math.ceil(steps - 1e-9) - 1, 1), math.floor(steps + 1e-9) + 2)
    return [float(f"{n * step.size:.14g}") for n in multiples if n <= 2 * steps * (1 + 1e-9)]
