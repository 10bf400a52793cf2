"""A policy in whole numbers of one unit, as a maintenance system takes it, priced anew."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise, product

from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model import time_units
from dtm_engine.model.component import Component
from dtm_engine.model.declaration import SMALLEST
from dtm_engine.model.policies import MOST_INTERVALS, FirstInterval, Periodic, Policy, Schedule
from dtm_engine.model.time_units import calendar_unit
from dtm_engine.text.numbers import percent, quantity

UNIT_DAYS = dict(reversed(time_units.UNIT_DAYS.items()))
"""The calendar units that a frequency can have, the coarsest first."""

VISIT = "visit"
"""The unit where the visit interval is no whole number of any other."""

# How far rounding may move an interval before a finer unit is taken. Days and hours get more room,
# since nobody prefers "every 250 hours" to "every 10 days".
_LEEWAY = {"year": 0.02, "month": 0.02, "week": 0.02, "day": 0.1, "hour": 0.1}
_LAST_LEEWAY = 0.5
_NOTABLE_COST = 0.02


@dataclass(frozen=True)
class WholePolicy:
    """`counts` is the policy in whole numbers of `unit`; `evaluation` prices it in the component's unit."""

    counts: Policy
    unit: str
    evaluation: Evaluation
    notes: tuple[str, ...] = ()

    @property
    def frequency(self) -> int | None:
        """The interval between inspections, or between replacements where there are no inspections."""
        if self.counts.planned_inspections == 0:
            return None if self.counts.replacement_age is None else round(self.counts.replacement_age)
        return round(self.counts.T) if isinstance(self.counts, Periodic | FirstInterval) else None


def whole_policy(component: Component, exact: Evaluation, units: Sequence[str] = ()) -> WholePolicy:
    """The whole-number policy nearest to `exact` that meets the limit if `exact` does.

    It has the coarsest of `units` that is not crude; by default those are the component's unit and all finer
    ones. `InputError` says where there is no such policy.
    """
    if not _intervals(exact.policy):
        return WholePolicy(exact.policy, "", exact)
    if component.chosen_policy and exact.meets_limit and component.uncertain:
        # A robust policy spends its margin on the uncertain inputs, so there is none left for rounding.
        bar = max(exact.failure_rate * (1 + 1e-9), SMALLEST)
        strict = component.replace(max_failure_rate=min(bar, component.max_failure_rate or bar))
        with suppress(InputError):
            return _whole_policy(strict, exact, units)
    return _whole_policy(component, exact, units)


def _whole_policy(component: Component, exact: Evaluation, units: Sequence[str]) -> WholePolicy:
    lengths = _unit_lengths(component)
    ladder = list(units) or [unit for unit, length in lengths.items() if length <= 1]
    found = _at_visits(component, exact, lengths, ladder) if component.visit_interval else None
    whole = found or _in_units(component, exact, {unit: lengths[unit] for unit in ladder})
    if whole is None:
        keeps = " and still meets the failure limit" if exact.meets_limit else ""
        raise InputError(
            f"No policy in whole numbers ({ladder[-1]}) is near this one{keeps}; use a finer time unit."
        )
    return replace(whole, notes=tuple(_notes(component, exact, whole)))


def _unit_lengths(component: Component) -> dict[str, float]:
    own = calendar_unit(component.time_unit)
    if own is None:
        return {component.time_unit: 1.0}
    return {unit: days / UNIT_DAYS[own] for unit, days in UNIT_DAYS.items()}


def _in_units(component: Component, exact: Evaluation, lengths: dict[str, float]) -> WholePolicy | None:
    # What is whole already stays as it is: 51 days, typed in years, must not become 7 weeks.
    fitting = [
        unit
        for unit, length in lengths.items()
        if _fits(exact.policy, length) and (length == 1 or UNIT_DAYS.get(unit, 0) >= 1)
    ]
    for unit in dict.fromkeys([*fitting, *lengths]):
        leeway = _LAST_LEEWAY if unit == list(lengths)[-1] else _LEEWAY[unit]
        if found := _nearest(component, exact, lengths[unit], leeway):
            return WholePolicy(found[0], unit, found[1])
    return None


def _at_visits(
    component: Component, exact: Evaluation, lengths: dict[str, float], ladder: list[str]
) -> WholePolicy | None:
    assert component.visit_interval is not None
    found = _nearest(component, exact, component.visit_interval, _LAST_LEEWAY)
    if found is None:
        return None
    visits, evaluation = found
    short = [unit for unit in ladder if UNIT_DAYS.get(unit, 1) < 1 and lengths[unit] < 1]
    for unit in [
        *(u for u in ladder if u not in short),
        *(u for u in lengths if u not in ladder),
        *short[:1],
    ]:
        if unit != "minute" and _fits(evaluation.policy, lengths[unit]):
            return WholePolicy(next(_roundings(evaluation.policy, lengths[unit])), unit, evaluation)
    return WholePolicy(visits, VISIT, evaluation)


def _nearest(
    component: Component, exact: Evaluation, step: float, leeway: float
) -> tuple[Policy, Evaluation] | None:
    """A policy in whole steps, and its price. Each is priced, as shorter intervals can be less safe too."""

    def priced(candidates: Iterator[Policy]) -> Iterator[tuple[Policy, Evaluation]]:
        for counts in candidates:
            policy = counts.rescaled(step)
            shift = _shift(exact.policy, policy)
            if shift <= leeway:
                unchanged = shift < 1e-14 and policy.planned_inspections == exact.policy.planned_inspections
                result = exact if unchanged else evaluate(component, policy)
                if result.meets_limit or not exact.meets_limit:
                    yield counts, result

    return next(priced(_roundings(exact.policy, step)), None) or min(
        priced(_neighbours(exact.policy, step, component.max_m) if exact.meets_limit else iter(())),
        key=lambda pair: pair[1].cost_rate,
        default=None,
    )


def _roundings(policy: Policy, step: float) -> Iterator[Policy]:
    """The policy in whole steps, rounded up or down, the nearest first."""
    if isinstance(policy, Periodic):
        yield from (Periodic(policy.M, count) for count in _around(policy.T / step, 0))
    elif isinstance(policy, FirstInterval):
        for count, first in product(_around(policy.T / step, 0), _around(policy.first / step, 0)):
            yield FirstInterval(first, policy.M, count)
    elif isinstance(policy, Schedule):
        for rounded in (round, math.floor, math.ceil):
            yield _rising([rounded(age / step) for age in policy.ages])


def _neighbours(policy: Policy, step: float, max_m: int | None) -> Iterator[Policy]:
    """Policies a little further off, for where no plain rounding meets the limit."""
    if isinstance(policy, Schedule):
        for factor in (0.998, 0.995, 0.99, 0.98, 0.96, 0.92, 1.005, 1.02):
            yield _rising([round(factor * age / step) for age in policy.ages])
    elif isinstance(policy, Periodic | FirstInterval):
        sizes: list[int | None] = [policy.M]
        if policy.M is not None and policy.M > 1:
            most = min(max(max_m or MOST_INTERVALS, policy.M), policy.M + 1)
            sizes = list(range(max(policy.M - 1, 2), most + 1))
        for count, size in product(_around(policy.T / step, 1), sizes):
            if isinstance(policy, Periodic):
                yield Periodic(size, count)
            elif size is not None:
                yield from (FirstInterval(first, size, count) for first in _around(policy.first / step, 1))


def _around(value: float, further: int) -> list[int]:
    counts = range(max(math.floor(value) - further, 1), math.ceil(value) + further + 1)
    return sorted(counts, key=lambda count: abs(count - value))


def _rising(counts: list[int]) -> Schedule:
    """Two ages that round to one are moved apart, so that no inspection is lost."""
    ages = [0]
    for count in counts:
        ages.append(max(count, ages[-1] + 1))
    return Schedule(tuple(ages[1:]))


def _intervals(policy: Policy) -> list[float]:
    if isinstance(policy, Schedule):
        return [later - earlier for earlier, later in pairwise((0.0, *policy.ages))]
    if isinstance(policy, FirstInterval):
        return [policy.first, policy.T] if policy.M > 1 else [policy.first]
    return [policy.T] if isinstance(policy, Periodic) else []


def _shift(old: Policy, new: Policy) -> float:
    return max(
        abs(after / before - 1) for before, after in zip(_intervals(old), _intervals(new), strict=True)
    )


def _fits(policy: Policy, step: float) -> bool:
    counts = [interval / step for interval in _intervals(policy)]
    return all(math.isclose(count, round(count), rel_tol=1e-9) for count in counts)


def _notes(component: Component, exact: Evaluation, whole: WholePolicy) -> Iterator[str]:
    visit, result = component.visit_interval, whole.evaluation
    if visit is not None:
        visits = quantity(visit, component.time_unit, 6)
        if whole.unit == VISIT:
            yield f"The unit is one visit; visits are {visits} apart."
        if not _fits(result.policy, visit):
            yield f"It was not moved onto the visits, {visits} apart: they are far off or break the limit."
        elif not _fits(exact.policy, visit):
            yield f"The policy was moved onto the visits, which are {visits} apart."
    if result.policy.planned_inspections != exact.policy.planned_inspections:
        yield "The number of inspections was changed, so that the rounded policy is safe enough."
    if result.meets_limit and not exact.meets_limit:
        yield "The chosen policy breaks the failure limit; it meets it only in these whole numbers."
    if result.cost_rate > exact.cost_rate * (1 + _NOTABLE_COST) > 0:
        yield f"Rounding adds {percent(result.cost_rate / exact.cost_rate - 1, 2)} to the cost."
