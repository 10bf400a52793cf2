"""Policies with any inspection ages: each interval has its own nodes and its own outcomes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation import sound_waits
from dtm_engine.evaluation.arrival import arrival_chances, arrival_mesh
from dtm_engine.evaluation.cycle import Cycle, Rates
from dtm_engine.evaluation.fates import follow_fates
from dtm_engine.evaluation.ledger import PAST, Entry, Ledger, no_totals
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
    together: int = 1

    def by_interval(self) -> tuple[Array, "_ListedInspections"]:
        position, last, shortest, longest = (
            values[:: self.together] for values in (self.position, self.last, *self.spacing)
        )
        later = _ListedInspections(self.ages, position, last, 0 * longest, (shortest, longest), self.steps)
        return self.first.reshape(-1, self.together), later

    def durations(self, start: int, stop: int) -> Array:
        return self.at(np.arange(start, stop))

    def at(self, steps: NDArray[np.int64]) -> Array:
        later = np.minimum(self.position + steps[:, None], self.last)
        return self.first + (self.ages[later] - self.ages[self.position])


def schedule_ledger(component: Component, ages: Array, resolution: Resolution, detailed: bool) -> Ledger:
    """For schedules on axes (schedule, age). Only a `detailed` one tells the ways in which a life ends."""
    schedules, count = ages.shape
    life = sound_life(component, np.concatenate([np.zeros((schedules, 1)), ages], axis=1))
    booked = no_totals()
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
            chances.shape[2],
        )
        for entries, (outcomes, _) in follow_fates(component, inspections, resolution, detailed):
            values = (chances @ outcomes.reshape(len(entries), len(index), chances.shape[2], -1))[:, :, 0]
            target = index[:, None] + np.arange(values.shape[2])
            within = target <= last[:, None]
            for entry, quantity in zip(entries, values, strict=True):
                booked[entry] += np.bincount(target[within], quantity[within], ages.size)
        booked[Entry.LIVED] += np.bincount(index, (chances[:, 0] * mesh.since_start).sum(axis=1), ages.size)
    ledger = Ledger(component, ages)
    for entry, values in booked.items():
        ledger.add(entry, values.reshape(ages.shape))
    ledger.add(Entry.SOUND, life.reached)
    ledger.add(Entry.LIVED, life.reached * life.lengths)
    ledger.add(Entry.ALARMS, life.reached * life.alarm)
    if sound_waits.alarms_wait(component, life):
        _add_sound_waits(ledger, life, resolution)
    return ledger


def _add_sound_waits(ledger: Ledger, life: SoundLife, resolution: Resolution) -> None:
    """A wait is booked whole in the interval in which it ends, and until then as far as it has come."""
    part, ages = ledger.component, ledger.ages
    alarms = sound_waits.unflagged(life)[:, :-1] * life.alarm
    whole = sound_waits.failing_within(part, ages, part.wait, resolution) * alarms
    whole = np.concatenate([np.zeros((2, len(ages), 1)), np.cumsum(whole, axis=2)], axis=2)
    # By the end of each interval, the waits from this many inspections are over.
    over = np.array([np.searchsorted(row + part.wait * PAST, row) for row in ages])
    sums = np.take_along_axis(whole, over[None], axis=2)
    ledger.add(Entry.WAIT_REPAIRED, np.diff(sums[0], prepend=0))
    waiting = np.arange(ages.shape[1]) - over
    if waiting.any():
        row, end, back = np.nonzero(np.arange(waiting.max()) < waiting[:, :, None])
        flag = row, end - back - 1
        unfinished = sound_waits.failing_within(part, ages[flag], ages[row, end] - ages[flag], resolution)
        for total, values in zip(sums, unfinished * alarms[flag], strict=True):
            np.add.at(total, (row, end), values)
    for entry, values in zip(sound_waits.ENTRIES, sums, strict=True):
        ledger.add(entry, np.diff(values, prepend=0))


def schedule_cycle(component: Component, ages: Array, resolution: Resolution) -> Cycle:
    """One life with inspections at `ages`, the last of which is the replacement."""
    return schedule_ledger(component, ages[None], resolution, detailed=True).cycle()


def schedule_rates(component: Component, ages: Array, resolution: Resolution) -> Rates:
    """For schedules on axes (schedule, age), the rates of replacing at each of their ages."""
    return schedule_ledger(component, ages, resolution, detailed=False).rates()
