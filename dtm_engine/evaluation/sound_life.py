"""The part of a life before any defect: false alarms, and the chance that a defect arrives."""

import math
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import NEGLIGIBLE_PROBABILITY, Resolution
from dtm_engine.model.component import Component

_FIRST_TRY, _GROWTH = 96, 2
"""Beyond so many intervals it pays to guess how many a life takes; a guess that falls short is multiplied."""
_GUESSES = np.geomspace(1e-3, 1, 64)
_GUESS_STEPS = np.diff(_GUESSES, prepend=0)


class SoundLife(NamedTuple):
    """Per interval, on axes (policy, interval)."""

    starts: Array
    lengths: Array
    arrivals: Array
    """The chance that a defect arrives in it."""
    reached: Array
    """The chance of reaching its end sound."""
    alarm: Array
    """The chance that an inspection at its end flags a sound part."""

    def part(self, columns: slice) -> "SoundLife":
        return SoundLife(*(values[:, columns] for values in self))


def sound_life(component: Component, edges: Array) -> SoundLife:
    """The intervals between `edges`, which start at age 0."""
    alarm = component.false_positive(edges[:, 1:])
    unflagged = np.ones(alarm.shape)
    if component.alarms_end_lives:
        (1 - alarm[:, :-1]).cumprod(axis=1, out=unflagged[:, 1:])
    arrivals, sound = component.time_to_defect.masses_and_rest(edges)
    return SoundLife(
        edges[:, :-1],
        edges[:, 1:] - edges[:, :-1],
        unflagged * arrivals,
        unflagged * sound,
        alarm,
    )


def even_sound_life(
    component: Component, first: Array, interval: Array, most: int, resolution: Resolution
) -> tuple[SoundLife, bool]:
    """Up to `most` intervals, or until hardly a sound part is left; and whether it came to that."""
    needed = float(((component.time_to_defect.horizon - first) / interval).max()) + 2
    lowest = component.false_positive.lowest
    if lowest > 0 and component.alarms_end_lives:
        needed = min(needed, 2 + math.log(NEGLIGIBLE_PROBABILITY * 1e-6) / math.log1p(-min(lowest, 0.999)))
    wanted = int(min(max(needed, 1), most))
    count = wanted if wanted <= _FIRST_TRY else _likely_count(component, first, interval, wanted, resolution)
    while True:
        edges = first[:, None] + interval[:, None] * np.arange(-1.0, count)
        edges[:, 0] = 0
        life = sound_life(component, edges)
        # What is left must be small beside the defects so far, and must stay so over the time that remains.
        remaining = life.reached * np.minimum(edges[:, 1:] / component.time_to_defect.mean + 1, 1e4)
        bar = resolution.tolerance * (life.arrivals.cumsum(axis=1) + NEGLIGIBLE_PROBABILITY)
        spent = (remaining <= bar).all(axis=0)
        if spent.any():
            return life.part(slice(int(spent.argmax()) + 1)), True
        if count == wanted:
            return life, needed <= most
        count = min(wanted, _GROWTH * count)


def _likely_count(
    component: Component, first: Array, interval: Array, most: int, resolution: Resolution
) -> int:
    """A number of intervals that most likely spends the life, from a few ages along it."""
    counts = most * _GUESSES
    ages, arrival = first[:, None] + interval[:, None] * counts, component.time_to_defect
    alarms = np.minimum(component.false_positive(ages), 0.999) * component.alarms_end_lives
    unflagged = np.exp((np.log1p(-alarms) * (most * _GUESS_STEPS)).cumsum(axis=1))
    sound = arrival.sf(ages)
    defects = (unflagged * (1 - sound)).max(axis=1, keepdims=True) + NEGLIGIBLE_PROBABILITY
    left = (unflagged * sound * (ages / arrival.mean + 1) > resolution.tolerance * defects).any(axis=0)
    return min(most, int(1.2 * counts.max(where=left, initial=counts[0])) + 4)


class FarTail(NamedTuple):
    """Sums over all intervals after a `SoundLife`, per policy."""

    arrivals: Array
    tilt: Array
    """The slope of the arrivals' density across an interval, times the interval."""
    inspections: Array
    alarms: Array
    lived: Array
    ages: Array
    alarm_weights: Array
    """With these, a sum over `ages` stands for one over the inspections that would flag a sound part."""


def far_tail(component: Component, life: SoundLife, resolution: Resolution) -> FarTail:
    """After thousands of intervals all changes slowly, and sums become integrals (Euler-Maclaurin)."""
    arrival, interval = component.time_to_defect, life.lengths[:, -1:]
    start = life.starts[:, -1:] + interval
    ending = component.alarms_end_lives
    left = life.reached[:, -1] * (1 - life.alarm[:, -1] * ending)
    panels = 8 * resolution.single_steps
    step = np.log(np.maximum(arrival.horizon / start, 1.0)) / panels
    ages = start * np.exp(step * np.arange(panels + 1))
    simpson = np.where(np.arange(panels + 1) % 2, 4.0, 2.0)
    simpson[[0, -1]] = 1

    hazard = -np.log1p(-np.minimum(component.false_positive(ages) * ending, 1 - 1e-12)) / interval
    exposure = np.zeros_like(ages)
    np.cumsum((hazard[:, 1:] + hazard[:, :-1]) / 2 * np.diff(ages), axis=1, out=exposure[:, 1:])
    # An interval's middle lies half an interval before the next inspection.
    unflagged = np.exp(hazard[:, :1] * interval / 2 - exposure) * left[:, None] / (arrival.sf(start) + 1e-300)
    weights = unflagged * ages * step * simpson / 3
    density = arrival.pdf(ages)
    arrivals = np.minimum((weights * density).sum(axis=1), left)
    inspected = ages + interval / 2
    sound, alarm_weights = arrival.sf(inspected), weights * component.false_positive(inspected) / interval
    return FarTail(
        arrivals,
        (weights * density * hazard).sum(axis=1) - unflagged[:, 0] * density[:, 0],
        (weights * sound).sum(axis=1) / interval[:, 0],
        (left - arrivals) * (hazard.max(axis=1) > 0) if ending else (alarm_weights * sound).sum(axis=1),
        (weights * arrival.sf(ages)).sum(axis=1),
        inspected,
        alarm_weights,
    )
