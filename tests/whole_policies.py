"""A plain search of all whole-number policies, with nothing of `dtm_engine.answer`."""

import numpy as np

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.model.policies import RunToFailure, Strategy

DAYS = {"year": 365.25, "month": 30.4375, "week": 7, "day": 1, "hour": 1 / 24, "minute": 1 / 1440}
GRID_ERROR = 2e-5


def whole_intervals(component, longest):
    """Whole visits, or whole units; on a calendar days and months, and below five days hours.

    Hours and minutes start at half of where they end, because shorter intervals are slow to price.
    """
    step, days = component.visit_interval, DAYS.get(component.time_unit, 0)
    if step or not days:
        return np.arange(1, longest / (step or 1) + 2) * (step or 1)
    if days < 1:
        return np.concatenate([np.arange(150, 300) / 60, np.arange(1, longest + 2)])
    last = longest * days + 1
    hours, months = np.arange(60, 120) / 24, np.arange(DAYS["month"], last, DAYS["month"])
    return np.concatenate([hours, np.arange(1, last), months]) / days


def cheapest_by_strategy(component, intervals, most_m):
    """The lowest cost rate of each strategy within the limit; infinite where it has no such policy."""
    grid = cost_grid(component, intervals, most_m=component.max_m or most_m)
    limit = component.max_failure_rate or np.inf

    def cheapest(costs, failures):
        return float(np.min(costs, where=failures <= limit * (1 - GRID_ERROR), initial=np.inf))

    untended = evaluate(component, RunToFailure())
    endless = cheapest(grid.endless_cost_rate, grid.endless_failure_rate)
    return {
        Strategy.RUN_TO_FAILURE: untended.cost_rate if untended.failure_rate <= limit else np.inf,
        Strategy.AGE_REPLACEMENT: cheapest(grid.cost_rate[:, 0], grid.failure_rate[:, 0]),
        Strategy.INSPECTION_ONLY: np.inf if component.max_m else endless,
        Strategy.INSPECT_AND_REPLACE: cheapest(grid.cost_rate[:, 1:], grid.failure_rate[:, 1:]),
    }
