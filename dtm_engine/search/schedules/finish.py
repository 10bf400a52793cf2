"""From the solutions of a coarse search to policies that are priced exactly and keep to the limits."""

import math
from collections.abc import Iterator

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.resolution import COARSE, FINE, Resolution
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.search.conclusion import TIE
from dtm_engine.search.limit import onto_limit, safely_within_limit
from dtm_engine.search.schedules.descent import Effort, Solution, descend
from dtm_engine.search.schedules.families import (
    SHORT_LIST,
    FreeFamily,
    ScheduleFamily,
    gaps_of,
)
from dtm_engine.search.schedules.visits import on_visits

_MEDIUM = Resolution(4, 3, 1e-6, 32, 128)
_EVERY_GAP, _SMOOTHLY = Effort(FINE, SHORT_LIST, 1e-8), Effort(_MEDIUM, 12, 1e-6)
_CLOSE, _FEW = 1e-4, 12
"""Polishing may reorder solutions whose merits are this close, where they have so few gaps."""
_MOST_RECOUNTS = 8
_NEAR = 1e-4
"""A long list is dear to price, so it stays where it is once it lies this close inside a limit."""
_NUDGE, _PRICED = 1e-3, 12
"""The stretch over which the slope of the excess is taken, and the intervals that are priced for it."""


def finished(family: ScheduleFamily, solutions: list[Solution], simpler: Evaluation) -> list[Evaluation]:
    """`solutions` have the best first. With visits, the `simpler` family's optimum is a start too."""
    component = family.component
    if component.visit_interval is None:
        return list(_polished(family, solutions)) if solutions else []
    seeds = [*(each.gaps for each in solutions[:1]), *gaps_of(simpler.policy, family.most_m)]
    long = isinstance(family, FreeFamily) and max(map(len, seeds), default=0) > SHORT_LIST / 2
    seeds, resolution = (seeds[:1], _MEDIUM) if long else (seeds, FINE)
    on_grid = on_visits(family, seeds, component.visit_interval, resolution)
    priced = (evaluate(component, family.policy(gaps)) for gaps in on_grid)
    return next(([result] for result in priced if safely_within_limit(component, result)), [])


def _polished(family: ScheduleFamily, solutions: list[Solution]) -> Iterator[Evaluation]:
    """The leading solutions, with every gap free in a short list."""
    part, bar = family.component, solutions[0].merit + _CLOSE
    rivals = [each for each in solutions[1:3] if each.merit < bar and len(each.gaps) <= _FEW]
    for solution in (solutions[0], *rivals):
        long = isinstance(family, FreeFamily) and len(solution.gaps) > SHORT_LIST
        if not isinstance(family, FreeFamily):
            solution = _with_best_replacement(family, solution)
        elif len(solution.gaps) < family.most_ages:
            # A list that is cut off at the most ages loses far more than polishing would gain.
            solution = descend(family, [solution.gaps], _SMOOTHLY if long else _EVERY_GAP)
        gaps, slope = solution.gaps, _limit_slope(family, solution.gaps)
        if long and solution.multiplier > 0 and slope:
            # The descent priced only some intervals. That error is made good before the dearer exact price.
            excess = float(part.excess(family.rates(gaps[None], _MEDIUM))[0, -1])
            gaps = gaps * math.exp(np.clip(-(excess + _NEAR / 3) / slope, -10 * _NUDGE, 10 * _NUDGE))
        result = evaluate(part, family.policy(gaps))
        held = solution.multiplier > 0 or not safely_within_limit(part, result)
        if (safe := onto_limit(part, result, slope * held, _NEAR * long)) is not None:
            yield safe


def _with_best_replacement(family: ScheduleFamily, solution: Solution) -> Solution:
    """One pass prices every count of fixed gaps, and shows a dip that their search stepped over."""
    best = descend(family, [solution.gaps], _EVERY_GAP)
    for _ in range(_MOST_RECOUNTS):
        longer = family.extended(best.gaps)
        value, excess = family.space.log_rates(family.rates(longer[None], FINE))
        merits = (value + best.multiplier * excess)[0, 1:]
        # Of counts that tie, the lowest.
        count = int(np.argmax(merits <= merits.min() + TIE / 2)) + 2
        if (
            count == len(best.gaps)
            or (found := descend(family, [longer[:count]], _EVERY_GAP)).merit > best.merit + TIE
        ):
            break
        best, gain = found, best.merit - found.merit
        if gain < TIE:
            break
    return best


def _limit_slope(family: ScheduleFamily, gaps: Array) -> float:
    """d excess / d ln(all ages)."""
    if not family.component.limits:
        return 0.0
    rates = family.rates_near(gaps * np.array([[1], [1 + _NUDGE]]), COARSE, _PRICED)
    return float(np.diff(family.component.excess(rates))[0]) / _NUDGE
