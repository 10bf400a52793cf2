"""The dates of one life under a policy that meets the limit on exactly those dates."""

import calendar
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from dtm_engine.answer.rounding import Issued, nearest_whole
from dtm_engine.answer.units import VISIT, Step
from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic, Policy, Schedule
from dtm_engine.model.time_units import DAYS_PER_YEAR, UNIT_DAYS, calendar_unit

MOST_EVENTS = 200
"""More evenly spaced inspections than this become one repeating event."""

_MONTHS = {"month": 1, "year": 12}
_FIXED = [Step(unit, days) for unit, days in reversed(UNIT_DAYS.items()) if unit not in _MONTHS]
_FEWEST_DAYS_APART = 5


@dataclass(frozen=True)
class Repeat:
    every: int
    unit: str
    count: int | None


@dataclass(frozen=True)
class Dates:
    """With `repeat`, `inspections` holds the first only. `evaluation` prices these dates, in days."""

    inspections: tuple[date, ...]
    replacement: date | None
    repeat: Repeat | None
    evaluation: Evaluation
    notes: tuple[str, ...] = ()


def dates_of(component: Component, issued: Issued, start: date) -> Dates:
    """The dates for a part that is new on `start`: those of `issued` where the calendar allows."""
    in_days = component.replace(ranges=(), estimates=()).in_unit("day").replace(visit_interval=None)
    policy = issued.policy.rescaled(DAYS_PER_YEAR / (component.units_per_year or math.nan))
    by_calendar, met = calendar_unit(component.time_unit) is not None, issued.evaluation.meets_limit
    try:
        for dates in _following(in_days, issued, policy, start, by_calendar) if issued.whole else ():
            if dates.evaluation.meets_limit or not met:
                return dates
        # Whole days would drift away from visits that are not whole days apart.
        drifts = by_calendar and component.visit_interval is not None
        # The dates of a policy that breaks the limit carry its verdict, whatever their own.
        judged = in_days if met else in_days.without_limits()
        anew = nearest_whole(judged, evaluate(judged, policy), _FIXED[2:] if drifts else _FIXED[1:])
        if not anew.whole:
            raise InputError("no dates near its policy meet the limit.")
        notes = ("These dates are not tied to the visit interval.",) if component.visit_interval else ()
        return Dates(*_laid_out(anew.counts, anew.unit, start), anew.evaluation, notes)
    except OverflowError:
        raise InputError("its dates run beyond the year 9999.") from None


def _following(
    in_days: Component, whole: Issued, policy: Policy, start: date, by_calendar: bool
) -> Iterator[Dates]:
    """Ways to put `whole`, which is `policy` in days, on the calendar: the most faithful first."""
    counts, planned = whole.counts, policy.planned_inspections
    if by_calendar and whole.unit not in (*_MONTHS, VISIT):
        priced = whole.evaluation if policy == whole.evaluation.policy else evaluate(in_days, policy)
        yield Dates(*_laid_out(counts, whole.unit, start), priced)
    elif planned is not None and (planned <= MOST_EVENTS or policy.fixed_interval is None):
        if by_calendar and whole.unit in _MONTHS:
            months = [_moment(start, age, whole.unit) for age in _ages(counts)]
            yield _listed(in_days, [(day - start).days for day in months], start)
        ages = _ages(policy)
        apart = min(later - earlier for earlier, later in pairwise((0.0, *ages)))
        if apart >= _FEWEST_DAYS_APART:
            roundings: tuple[Callable[[float], int], ...] = (round, math.floor, math.ceil)
            for rounded in roundings:
                yield _listed(in_days, [rounded(age) for age in ages], start)
    elif by_calendar and whole.unit in _MONTHS and isinstance(counts, Periodic):
        # Months differ in length, so the shortest and the longest gap must both pass.
        days = [
            _moment(start, step * counts.T, whole.unit) for step in range(_gaps_to_see(counts, whole.unit))
        ]
        gaps = [(later - earlier).days for earlier, later in pairwise(days)]
        extremes = [evaluate(in_days, Periodic(counts.M, gap)) for gap in (min(gaps), max(gaps))]
        if all(result.meets_limit is not False for result in extremes) or not whole.evaluation.meets_limit:
            yield Dates(*_laid_out(counts, whole.unit, start), evaluate(in_days, policy))


def _gaps_to_see(counts: Periodic, unit: str) -> int:
    """Enough dates to meet every month and a leap year, within a few centuries."""
    return max(2, min(49, int(2400 / (counts.T * _MONTHS[unit]))))


def _ages(policy: Policy) -> list[float]:
    return [*policy.inspection_ages(policy.planned_inspections or 0), policy.replacement_age or 0.0]


def _listed(in_days: Component, days: list[int], start: date) -> Dates:
    policy = Schedule(tuple(days))
    return Dates(*_laid_out(policy, "day", start), evaluate(in_days, policy))


def _laid_out(counts: Policy, unit: str, start: date) -> tuple[tuple[date, ...], date | None, Repeat | None]:
    planned, end, repeat = counts.planned_inspections, counts.replacement_age, None
    if counts.fixed_interval and (planned is None or planned > MOST_EVENTS):
        first, second = counts.inspection_ages(2)
        repeat, planned = Repeat(round(second - first), unit, planned), 1
    inspections = tuple(_moment(start, age, unit) for age in counts.inspection_ages(planned or 0))
    return inspections, None if end is None else _moment(start, end, unit), repeat


def _moment(start: date, age: float, unit: str) -> date:
    if unit in _MONTHS:
        year, month = divmod(start.year * 12 + start.month - 1 + round(age) * _MONTHS[unit], 12)
        if year > date.max.year:
            raise OverflowError
        return date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))
    minutes = timedelta(minutes=round(age) * round(UNIT_DAYS[unit] * 1440))
    return (datetime.combine(start, time()) if UNIT_DAYS[unit] < 1 else start) + minutes
