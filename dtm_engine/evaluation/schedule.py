"""Policies with any inspection ages: each interval has its own nodes and its own outcomes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.arrival import arrival_chances, arrival_mesh
from dtm_engine.evaluation.cycle import Cycle, Rates, cycle_from, rates_by_last_interval
from dtm_engine.evaluation.defects import follow_defects
from dtm_engine.evaluation.outcomes import FAILED, FOUND, LIVED, REACHED
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.evaluation.sound_life import SoundLife, sound_life
from dtm_engine.model.component import Component

_ARRIVALS_AT_ONCE = 600
"""Arrival nodes per chunk, at about five panels an interval: more means padding, fewer means overhead."""


class _ListedInspections(NamedTuple):
    """The ages from `position` to `last` of the flattened `ages`; the last one repeats."""

    ages: Array
    position: NDArray[np.intp]
    last: NDArray[np.intp]
    first: Array
    spacing: tuple[Array, Array]
    steps: int

    def durations(self, start: int, stop: int) -> Array:
        later = np.minimum(self.position + np.arange(start, stop)[:, None], self.last)
        return self.first + (self.ages[later] - self.ages[self.position])


class _PerInterval(NamedTuple):
    life: SoundLife
    defective: Array
    """The four `Outcomes` on axes (quantity, schedule, interval)."""
    until_arrival: Array
    early: Array


def _table(component: Component, ages: Array, resolution: Resolution) -> _PerInterval:
    schedules, count = ages.shape
    life = sound_life(component, np.concatenate([np.zeros((schedules, 1)), ages], axis=1))
    defective = np.zeros((4, schedules * count))
    until_arrival, early = np.zeros((2, schedules * count))
    later = np.concatenate([life.lengths[:, 1:], life.lengths[:, -1:]], axis=1)[:, ::-1]
    shortest, longest = (
        bound.accumulate(later, axis=1)[:, ::-1].ravel() for bound in (np.minimum, np.maximum)
    )
    starts, lengths, arrivals = life.starts.ravel(), life.lengths.ravel(), life.arrivals.ravel()
    # Neighbours in this order need about as many steps, so little of a chunk is padding.
    order = np.arange(schedules * count).reshape(schedules, count).T.ravel()
    order = order[np.repeat(life.arrivals.any(axis=0), schedules)]
    # Whole columns share a chunk and so its mesh: differences between schedules then hold no noise.
    chunk = schedules * max(1, _ARRIVALS_AT_ONCE // (5 * resolution.arrival_nodes * schedules))
    for index in np.array_split(order, range(chunk, len(order), chunk)) if len(order) else ():
        last = index - index % count + count - 1

        def lead(times: Array, index: NDArray[np.intp] = index) -> Array:
            gaps = (ages[index // count] - ages.ravel()[index][:, None])[:, None, :]
            return times - np.max(gaps * (gaps < times[:, None]), axis=2, initial=0.0)

        mesh = arrival_mesh(component, starts[index], lengths[index], lead, resolution)
        chances = arrival_chances(component.time_to_defect, mesh, starts[index, None], arrivals[index, None])
        each = np.repeat(index, chances.shape[2])
        inspections = _ListedInspections(
            ages.ravel(),
            each,
            np.repeat(last, chances.shape[2]),
            mesh.until_end.ravel(),
            (shortest[each], longest[each]),
            int((last - index).max()) + 1,
        )
        outcomes = follow_defects(component, inspections, resolution).values
        values = (chances @ outcomes.reshape(4, len(index), chances.shape[2], -1))[:, :, 0]
        target = index[:, None] + np.arange(values.shape[2])
        within = target <= last[:, None]
        for quantity in range(4):
            defective[quantity] += np.bincount(target[within], values[quantity][within], schedules * count)
        early[index] = values[FAILED, :, 0]
        until_arrival[index] = (chances[:, 0] * mesh.since_start).sum(axis=1)
    return _PerInterval(life, defective.reshape(4, *ages.shape), until_arrival.reshape(ages.shape), early)


def schedule_cycle(component: Component, ages: Array, resolution: Resolution) -> Cycle:
    """One life with inspections at `ages`, the last of which is the replacement."""
    life, defective, until_arrival, early = _table(component, ages[None], resolution)
    inspected = life.reached[0, :-1]
    return cycle_from(
        sound=float(inspected.sum()),
        alarms=float(inspected @ life.alarm[0, :-1]),
        early=float(early.sum()),
        kept=float(life.reached[0, -1]),
        lived=float(life.reached[0] @ life.lengths[0] + until_arrival.sum()),
        closing=defective[:, 0].sum(axis=1),
        before_last=defective[:, 0, :-1].sum(axis=1),
    )


def schedule_rates(component: Component, ages: Array, resolution: Resolution) -> Rates:
    """For schedules on axes (schedule, age), the rates of replacing at each of their ages."""
    life, defective, until_arrival, _ = _table(component, ages, resolution)
    table = defective[:FOUND]
    table[LIVED] += life.reached * life.lengths + until_arrival
    table[REACHED] += life.reached
    return rates_by_last_interval(component.costs, table)
