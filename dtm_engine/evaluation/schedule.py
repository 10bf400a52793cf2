"""Policies with any inspection ages: each interval has its own nodes and its own outcomes."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation import sound_waits
from dtm_engine.evaluation.arrival import arrival_chances
from dtm_engine.evaluation.cycle import Cycle, Rates
from dtm_engine.evaluation.fates import follow_fates
from dtm_engine.evaluation.ledger import PAST, Entry, Ledger, no_totals
from dtm_engine.evaluation.listed import listed_arrivals
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.evaluation.smooth import priced_intervals, spread
from dtm_engine.evaluation.sound_life import SoundLife, sound_life
from dtm_engine.model.component import Component

_ARRIVALS_AT_ONCE = 600
"""Arrival nodes per chunk, at about five panels an interval: more means padding, fewer means overhead."""
_LONG = 24
"""From this many ages on, the first interval, which needs the most nodes, gets a chunk of its own."""


def schedule_ledger(
    component: Component, ages: Array, resolution: Resolution, detailed: bool, most: int | None = None
) -> Ledger:
    """For schedules on axes (schedule, age). Only a `detailed` one tells the ways in which a life ends.

    Where their gaps are smooth, about `most` intervals stand for all, which is good enough for a search.
    """
    schedules, count = ages.shape
    life = sound_life(component, np.concatenate([np.zeros((schedules, 1)), ages], axis=1))
    booked = no_totals()
    if most and count > most:
        outcomes = _interpolated(component, ages, life, resolution, most)
    else:
        outcomes = _outcomes(
            component, ages, life, np.flatnonzero(life.arrivals.any(axis=0)), resolution, detailed
        )
    for entry, index, values in outcomes:
        steps = np.arange(values.shape[1])
        within = (index % count)[:, None] + steps < count
        values = values * life.arrivals.ravel()[index, None]
        booked[entry] += np.bincount((index[:, None] + steps)[within], values[within], ages.size)
    ledger = Ledger(component, ages)
    for entry, values in booked.items():
        ledger.add(entry, values.reshape(ages.shape))
    ledger.add(Entry.SOUND, life.reached)
    ledger.add(Entry.LIVED, life.reached * life.lengths)
    ledger.add(Entry.ALARMS, life.reached * life.alarm)
    if sound_waits.alarms_wait(component, life):
        _add_sound_waits(ledger, life, resolution)
    return ledger


def _outcomes(
    component: Component,
    ages: Array,
    life: SoundLife,
    columns: NDArray[np.intp],
    resolution: Resolution,
    detailed: bool,
) -> Iterator[tuple[Entry, NDArray[np.intp], Array]]:
    """What a defect that arrives in one of these intervals adds to an entry, there and in the later ones."""
    schedules, count = ages.shape
    # Whole columns share a chunk and so its mesh: differences between schedules then hold no noise.
    width = max(1, _ARRIVALS_AT_ONCE // (5 * resolution.arrival_nodes * schedules))
    for taken in (
        np.split(columns, range(1 if count > _LONG else width, len(columns), width)) if len(columns) else ()
    ):
        index = (taken[:, None] + count * np.arange(schedules)).ravel()
        mesh, inspections = listed_arrivals(component, ages, life, index, resolution)
        starts = life.starts.ravel()[index, None]
        chances = arrival_chances(component.time_to_defect, mesh, starts, np.ones_like(starts))
        for entries, (values, _) in follow_fates(component, inspections, resolution, detailed, chances[:, 0]):
            yield from zip(entries, [index] * len(entries), values, strict=True)
        yield Entry.LIVED, index, (chances @ mesh.since_start[:, :, None])[:, 0]


def _interpolated(
    component: Component, ages: Array, life: SoundLife, resolution: Resolution, most: int
) -> Iterator[tuple[Entry, NDArray[np.intp], Array]]:
    """The same for all intervals, from those of a few."""
    schedules, count = ages.shape
    columns, shares = priced_intervals(life, most)
    parts = defaultdict(list)
    for entry, index, values in _outcomes(component, ages, life, columns, resolution, False):
        parts[entry].append((index, values))
    for entry, chunks in parts.items():
        priced = np.zeros((schedules, len(columns), max(values.shape[1] for _, values in chunks)))
        for index, values in chunks:
            priced[index // count, np.searchsorted(columns, index % count), : values.shape[1]] += values
        # Totals are interpolated, and then shared out over the steps. No inspection ends the last one.
        counts = np.arange(count)[:, None] + np.arange(priced.shape[2]) < count - (entry <= Entry.FOUND)
        for schedule, values in enumerate(priced * counts[columns]):
            totals = values.sum(axis=1)
            by_step = np.maximum(shares @ (values / (totals[:, None] + 1e-300)), 0) * counts
            by_step *= (spread(totals, shares) / (by_step.sum(axis=1) + 1e-200))[:, None]
            yield entry, np.arange(count) + schedule * count, by_step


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


def schedule_rates(
    component: Component, ages: Array, resolution: Resolution, most: int | None = None
) -> Rates:
    """For schedules on axes (schedule, age), the rates of replacing at each of their ages."""
    return schedule_ledger(component, ages, resolution, detailed=False, most=most).rates()
