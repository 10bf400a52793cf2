"""A plain search of all whole-number policies, with nothing of `dtm_engine.answer`."""

import numpy as np

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.model.policies import RunToFailure, Strategy

DAYS = {"year": 365.25, "month": 30.4375, "week": 7, "day": 1, "hour": 1 / 24, "minute": 1 / 1440}
GRID_ERROR = 2e-5


def whole_intervals(component, shortest, longest):
    """Whole visits or units. A calendar has days, months and, below five days, hours; hours have minutes."""
    step, days = component.visit_interval or 1, DAYS.get(component.time_unit, 0)
    if component.visit_interval or not days:
        times = step * np.arange(1, longest / step + 1)
    elif days < 1:
        times = np.append(np.arange(1, 300) / 60, np.arange(5, longest))
    else:
        last, month = longest * days, DAYS["month"]
        times = (
            np.concatenate([np.arange(1, 120) / 24, np.arange(5, last), np.arange(month, last, month)]) / days
        )
    return times[times >= shortest]


def cheapest_by_strategy(component, intervals, most_m):
    """The lowest cost rate of each strategy within the limit; infinite where it has no such policy."""
    grid = cost_grid(component, intervals, most_m=component.max_m or most_m)
    limit = component.max_failure_rate or np.inf

    def cheapest(costs, failures):
        return float(np.min(costs, where=failures <= limit * (1 - GRID_ERROR), initial=np.inf))

    untended = evaluate(component, RunToFailure())
    endless = cheapest(grid.inspection_only.cost_rate, grid.inspection_only.failure_rate)
    return {
        Strategy.RUN_TO_FAILURE: untended.cost_rate if untended.failure_rate <= limit else np.inf,
        Strategy.AGE_REPLACEMENT: cheapest(grid.cost_rate[:, 0], grid.failure_rate[:, 0]),
        Strategy.INSPECTION_ONLY: np.inf if component.max_m else endless,
        Strategy.INSPECT_AND_REPLACE: cheapest(grid.cost_rate[:, 1:], grid.failure_rate[:, 1:]),
    }
