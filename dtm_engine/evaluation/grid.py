"""Cost and failure rate of many periodic policies at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.periodic import periodic_rates
from dtm_engine.evaluation.resolution import COARSE, FINE, WORKING_SET, Resolution
from dtm_engine.evaluation.samples import shares_arrivals
from dtm_engine.model.component import Component
from dtm_engine.progress import Progress, reporting


@dataclass(frozen=True)
class CostGrid:
    """The fields of `Rates` on axes (interval, M - 1), and per interval the rates for M = infinity."""

    intervals: Array
    cost_rate: Array
    failure_rate: Array
    cycle_length: Array
    unavailability: Array
    inspection_only: Rates


def checked_intervals(intervals: ArrayLike) -> Array:
    intervals = np.atleast_1d(np.asarray(intervals, dtype=float))
    if not (np.isfinite(intervals) & (intervals > 0)).all():
        raise InputError("Every interval must be a number above 0.")
    return intervals


def cost_grid(
    component: Component,
    intervals: ArrayLike,
    *,
    most_m: int,
    quick: bool = False,
    progress: Progress | None = None,
) -> CostGrid:
    """Every policy with one of `intervals` and M up to `most_m`, good to about 1e-5, or 1e-2 if `quick`.

    There is no error estimate: use it for curves and screening, and `evaluate` for a verdict.
    """
    intervals, resolution = checked_intervals(intervals), COARSE if quick else FINE
    table = np.empty((len(Rates._fields), len(intervals), most_m + 1))
    with reporting(progress, "Pricing policies") as report:
        done = 0
        for batch in batches(component, intervals, most_m, resolution):
            rates = rates_for_all_m(component, intervals[batch], most_m, resolution, infinite_m=True)
            table[:, batch] = widened(rates, most_m + 1)
            done += len(batch)
            report(done / len(intervals))
    return CostGrid(intervals, **Rates(*table[:, :, 1:])._asdict(), inspection_only=Rates(*table[:, :, 0]))


def rates_for_all_m(
    component: Component,
    intervals: Array,
    most_m: int,
    resolution: Resolution,
    infinite_m: bool,
    every_m: bool = True,
) -> Rates:
    """Rates on axes (interval, M), where column 0 is M = infinity if `infinite_m`, else the largest M.

    The columns end early where a larger M makes no difference, or without `every_m` cannot be the best.
    """
    intervals = np.minimum(intervals, component.longest_service)
    finite, unbounded = periodic_rates(component, intervals, most_m, resolution, infinite_m, every_m=every_m)
    unbounded = unbounded or Rates(*(values[:, -1] for values in finite))
    return Rates(
        *(
            np.concatenate([first[:, None], rest], axis=1)
            for first, rest in zip(unbounded, finite, strict=True)
        )
    )


def widened(rates: Rates, columns: int) -> Rates:
    """`rates` with its last column repeated up to `columns`."""
    index = np.minimum(np.arange(columns), rates.cost_rate.shape[1] - 1)
    return Rates(*(values[:, index] for values in rates))


def batches(
    component: Component, intervals: Array, most_m: int, resolution: Resolution
) -> Iterator[NDArray[np.intp]]:
    """Positions of intervals that are alike enough to share a table, the longest first."""
    order = np.argsort(-intervals)
    ordered = intervals[order]
    # A rough model of the work. Its numbers affect only which intervals share a batch, and so the speed.
    steps = np.minimum(4 * component.delay_time.mean / ordered, min(resolution.single_steps, most_m + 8))
    columns = np.minimum(component.time_to_defect.horizon / ordered, max(most_m, 4096))
    if component.alarms_end_lives:
        columns = np.minimum(columns, 20 / max(component.false_positive.lowest, 1e-9))
    columns = columns + np.minimum(component.delay_time.mean / ordered, most_m)
    # Evaluations per interval. All in a batch take as many as its shortest; a batch has a fixed cost too.
    followed = (
        1 if shares_arrivals(component.delay_time, component.false_negative) and not component.wait else 5
    )
    work = ((steps * followed + 20) * 10 * resolution.delay_nodes + 3 * columns) * resolution.arrival_nodes
    start = 0
    while start < len(order):
        ahead = work[start : start + 64]
        padded = ahead * np.arange(1, len(ahead) + 1)
        fits = (padded - np.cumsum(ahead) < WORKING_SET) & (padded < 11 * WORKING_SET)
        stop = start + max(1, int(fits.sum()))
        yield order[start:stop]
        start = stop
