"""The two-stage grid of Driessen et al. (2017), section 3.2."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.grid import CostGrid, cost_grid
from dtm_engine.model.component import Component
from dtm_engine.model.declaration import Declared, Number, declare, duration
from dtm_engine.model.limits import TINY
from dtm_engine.model.policies import Periodic
from dtm_engine.progress import Progress, portion
from dtm_engine.search.conclusion import cap_note, optimum_from
from dtm_engine.search.limit import safely_within_limit
from dtm_engine.search.results import Optimum

_PAPERS_CAP = 40
_BREAKS_LIMIT = 1e4
"""Added to the excess, it ranks a policy behind the logarithm of any cost."""
_MOST_POLICIES = 20_000_000
"""Bounds memory and time. An interval counts as 200 policies at least, for the work that all its M share."""
_MOST_TRIED = 1000
"""Bounds the exact evaluations where the grid's leaders turn out to lie just over a limit."""


@dataclass(frozen=True)
class PaperGrid(Declared):
    """The grid's settings. M_max is the component's `max_m`, or 40 where it has none."""

    delta: float | None = declare(
        duration("Coarse step", "By default a fiftieth of the mean life.", "δ", optional=True), None
    )
    k_max: float = declare(Number("Longest interval", "In mean lives.", "k_max", low=1e-6, high=1e6), 2)
    fine_steps: int = declare(
        Number("Fine steps", "Across two coarse steps.", "λ", low=1, high=10_000, whole=True), 50
    )


def optimize_on_grid(component: Component, grid: PaperGrid, progress: Progress | None = None) -> Optimum:
    """For each M the best coarse T, then the best fine T around it. Visits replace both stages."""
    most_m = component.max_m or _PAPERS_CAP
    step = component.visit_interval or grid.delta or component.mean_life / 50
    count = max(int(grid.k_max * component.mean_life / step + 1e-9), 1)
    if count * max(most_m, 200) > _MOST_POLICIES:
        raise InputError(f"A grid of {count:,} intervals by {most_m:,} values of M is too large; coarsen it.")
    coarse = cost_grid(
        component, step * np.arange(1, count + 1), most_m=most_m, progress=portion(progress, 0, 0.2)
    )
    stages = [(coarse, np.ones(most_m, dtype=bool))]
    if component.visit_interval is None:
        centres = _ranking(component, coarse).argmin(axis=0)
        offsets = step * (2 * np.arange(1, grid.fine_steps) / grid.fine_steps - 1)
        rows = np.unique(centres if len(offsets) else centres[:0])
        for done, row in enumerate(rows):
            part = portion(progress, 0.2 + 0.8 * done / len(rows), 0.2 + 0.8 * (done + 1) / len(rows))
            fine = cost_grid(component, coarse.intervals[row] + offsets, most_m=most_m, progress=part)
            stages.append((fine, centres == row))
    intervals = np.concatenate([stage.intervals for stage, _ in stages])
    ranks = np.concatenate([np.where(own, _ranking(component, stage), np.inf) for stage, own in stages])
    # Transposed and rounded, so that the smaller M wins a tie.
    for position in np.argsort(np.round(ranks.T.ravel(), 9), kind="stable")[:_MOST_TRIED]:
        column, row = divmod(int(position), len(intervals))
        result = evaluate(component, Periodic(column + 1, float(intervals[row])))
        if safely_within_limit(component, result) or ranks[row, column] > _BREAKS_LIMIT / 2:
            break
    ends = (step if component.visit_interval else step * min(1, 2 / grid.fine_steps), step * count)
    bounds = _bounds(Periodic(column + 1, float(intervals[row])), most_m, *ends)
    return optimum_from(component, result, bounds, free_choice=most_m > 1)


def _ranking(component: Component, grid: CostGrid) -> Array:
    """Policies within the limits by their cost, then the others by their excess."""
    excess = component.excess(grid)
    return np.where(excess <= 0, np.log(grid.cost_rate + TINY), _BREAKS_LIMIT + excess)


def _bounds(policy: Periodic, most_m: int, shortest: float, longest: float) -> Iterator[str]:
    if most_m == policy.M:
        yield cap_note(most_m)
    if not shortest * (1 + 1e-9) < policy.T < longest * (1 - 1e-9):
        yield "The interval lies at the edge of the grid; a wider or finer grid may give a better policy."
