"""Where to begin: a coarse grid of first intervals and later intervals, each with every M."""

import math

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.periodic import periodic_rates
from dtm_engine.evaluation.resolution import COARSE
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.search.schedules.families import FREQUENT, ScheduleFamily

_FIRST_HAZARDS = np.geomspace(3e-4, 2, 9)
"""First inspections are tried from where hardly any part has a defect to where most have one."""
_RIVALS, _MOST_STARTS = 0.03, 3
"""A descent may make up this much in value. Each start costs a whole descent."""
_MOST_M = 2048
"""The search for the best count goes beyond this where it pays."""
_NEAR_LIMIT = 0.3
"""The grid is coarse, so a point with this excess is near enough for a start."""


def starting_gaps(family: ScheduleFamily, periodic: Evaluation) -> list[Array]:
    """A few local minima of the grid that inspect, meet the limit and are close to the best."""
    component, space = family.component, family.space
    known = periodic.policy.fixed_interval or component.mean_life
    delay = component.delay_time.mean or known
    # The ends of the grid are generous guesses around the periodic optimum; a descent may leave them.
    longest = space.longest_useful(math.log(1.5 * periodic.cost_rate + 1e-300))
    # Even a short burst of inspections is too dear where one interval costs many times the whole policy.
    affordable = component.costs.inspection / (30 * periodic.cost_rate + 1e-300)
    # Where inspections are very frequent already, still shorter intervals are slow to price.
    closer = 6 if known > FREQUENT * delay else 2
    shortest = min(
        max(min(known, delay) / closer, affordable, 1e-4 * component.mean_life, space.shortest), known
    )
    longest = max(min(longest, 4 * max(known, delay)), shortest)
    intervals = np.geomspace(shortest, longest, 2 + int(2 * math.log(longest / shortest)))
    intervals = np.unique(space.snapped(np.append(intervals, known)))
    firsts = np.concatenate([mode.at_hazard(_FIRST_HAZARDS) for mode in component.time_to_defect.modes[:4]])
    firsts = np.unique(space.snapped(np.append(firsts + min(delay / 3, known), [known / 2, known])))

    most_m = min(family.most_m, _MOST_M)
    values, counts = np.full((2, len(intervals) + 2, len(firsts) + 2), np.inf)
    for row, interval in enumerate(intervals, 1):
        rates, _ = periodic_rates(
            component, np.full(len(firsts), interval), most_m, COARSE, firsts=firsts, every_m=False
        )
        value, excess = space.log_rates(rates)
        merits = np.where(excess <= _NEAR_LIMIT, value + np.maximum(excess, 0), np.inf)[:, 1:]
        if merits.size:
            values[row, 1:-1] = merits.min(axis=1)
            counts[row, 1:-1] = np.argmax(merits <= merits.min(axis=1, keepdims=True) + 1e-6, axis=1) + 2
    around = np.lib.stride_tricks.sliding_window_view(values, (3, 3)).min(axis=(2, 3))
    inner = values[1:-1, 1:-1]
    rows, columns = np.nonzero((inner == around) & (inner < values.min() + _RIVALS))
    return [
        np.append(firsts[column], np.full(int(counts[row + 1, column + 1]) - 1, intervals[row]))
        for _, row, column in sorted(zip(inner[rows, columns], rows, columns, strict=True))[:_MOST_STARTS]
    ]


def as_list(family: ScheduleFamily, gaps: Array) -> Array:
    """The start for free ages: these gaps, less any inspection whose wait outlasts the replacement."""
    gaps = gaps[: family.most_m]
    ages = np.cumsum(gaps)
    useful = max(int((ages[:-1] < ages[-1] - family.component.wait).sum()), 1)
    return np.append(gaps[:useful], gaps[useful:].sum())
