"""Booking the ledger of policies with a fixed interval, by convolution."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation import sound_waits
from dtm_engine.evaluation.arrival import ArrivalMesh, arrival_chances
from dtm_engine.evaluation.convolution import convolved, convolved_outcomes
from dtm_engine.evaluation.equal_intervals import SUMMED_INTERVALS, EqualIntervals, runs_of
from dtm_engine.evaluation.ledger import (
    PAST,
    Entry,
    Ledger,
    Totals,
    intervals_to_settle,
    no_totals,
)
from dtm_engine.evaluation.outcomes import INFINITE_M
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.evaluation.sound_life import SoundLife, even_sound_life, far_tail
from dtm_engine.model.component import Component

_INTERVALS_AT_ONCE = 32_768
"""Bounds the memory for a life of very many intervals."""


class PeriodicBook:
    """The ledger of policies with fixed intervals up to `most_m`, and if `endless` the `totals` too."""

    def __init__(
        self,
        component: Component,
        firsts: Array,
        intervals: Array,
        most_m: int,
        resolution: Resolution,
        endless: bool,
        detailed: bool,
    ) -> None:
        self._component, self._firsts, self._intervals = component, firsts, intervals
        self._resolution, self._endless = resolution, endless
        most = max(most_m, SUMMED_INTERVALS * resolution.single_steps) if endless else most_m
        life, spent = even_sound_life(component, firsts, intervals, most, resolution)
        runs = runs_of(component, life, intervals, INFINITE_M if endless else most_m, resolution, detailed)
        longest = max(int(fate.outcomes.ends[-1]) for run in runs for fate in run.fates)
        longest += int(min(intervals_to_settle(component, intervals.min(), resolution.tolerance), most_m))
        self._width = min(most_m, life.starts.shape[1] + longest - 1)
        self._ledger = Ledger(component, self._ages(self._width))
        self.totals: Totals = no_totals()

        self._add(Entry.SOUND, life.reached)
        self._add(Entry.LIVED, life.reached * life.lengths)
        if detailed or component.lead_time or component.prices.flag:
            self._add(Entry.ALARMS, life.reached * life.alarm)
        for run in (*runs[:-1], *runs[-1].thinned(component.time_to_defect, resolution)):
            self._add_defects(run)
        if sound_waits.alarms_wait(component, life):
            self._add_sound_waits(life, runs[-1].mesh)
        if endless and not spent:
            self._add_tail(life, runs[-1])

    def ledger(self, most_m: int) -> Ledger:
        """Where some parts stay failed, each further interval makes a difference."""
        if self._component.may_stay_failed and most_m > self._width:
            return self._ledger.extended(self._ages(most_m))
        return self._ledger

    def most_useful_m(self, most_m: int) -> int:
        """Once only failed parts are left, the cost rate moves steadily towards that of never replacing them.

        Doing nothing is cheaper than that, so a later replacement can be best only as far as a limit reaches.
        """
        part, hidden = self._component, self._component.hidden_failure
        if hidden is None or not part.may_stay_failed or not part.limits:
            return self._width
        left = self._ledger.total(Entry.BLIND_FAILED) + self._ledger.total(Entry.FAILED) * (hidden.miss == 1)
        # Twice what is needed, so that neighbouring intervals have the same columns where these matter.
        further = 2 * part.longest_time_failed / max(float(np.min(left * self._intervals)), 1e-300)
        return int(min(self._width + further, most_m))

    def _ages(self, count: int) -> Array:
        return self._firsts[:, None] + self._intervals[:, None] * np.arange(count)

    def _add(self, entry: Entry, values: Array, start: int = 0) -> None:
        self._ledger.add(entry, values, start)
        if self._endless:
            self.totals[entry] += values.sum(axis=1)

    def _add_totals(self, run: EqualIntervals, by_node: Array) -> None:
        for entries, outcomes in run.fates:
            sums = (outcomes.values.sum(axis=2).reshape(len(entries), *by_node.shape) * by_node).sum(axis=2)
            for entry, values in zip(entries, sums, strict=True):
                self.totals[entry] += values

    def _chances(self, mesh: ArrivalMesh, starts: Array, masses: Array) -> Iterator[tuple[int, Array]]:
        for start in range(0, starts.shape[1], _INTERVALS_AT_ONCE):
            part = np.s_[:, start : start + _INTERVALS_AT_ONCE]
            yield start, arrival_chances(self._component.time_to_defect, mesh, starts[part], masses[part])

    def _add_defects(self, run: EqualIntervals) -> None:
        for start, chances in self._chances(run.mesh, run.life.starts, run.life.arrivals):
            start += run.offset
            self._add(Entry.LIVED, (chances @ run.mesh.since_start[:, :, None])[:, :, 0], start)
            room = self._width - start
            for entries, outcomes in run.fates if room > 0 else ():
                sums = convolved_outcomes(chances[:, :room], outcomes, room)
                for entry, values in zip(entries, sums, strict=True):
                    self._ledger.add(entry, values, start)
            if self._endless:
                self._add_totals(run, chances.sum(axis=1))

    def _add_tail(self, life: SoundLife, run: EqualIntervals) -> None:
        part, tail = self._component, far_tail(self._component, life, self._resolution)
        self._add_totals(run, run.far_chances(tail))
        self.totals[Entry.SOUND] += tail.inspections
        self.totals[Entry.ALARMS] += tail.alarms
        self.totals[Entry.LIVED] += tail.lived
        if part.lead_time and part.alarms_end_lives and tail.alarm_weights.any():
            waits = sound_waits.failing_within(part, tail.ages, part.wait, self._resolution)
            for entry, values in zip(sound_waits.ENTRIES, waits * tail.alarm_weights, strict=True):
                self.totals[entry] += values.sum(axis=1)

    def _add_sound_waits(self, life: SoundLife, mesh: ArrivalMesh) -> None:
        """A wait is booked whole in the interval in which it ends, and until then as far as it has come."""
        part, width, count = self._component, self._width, life.starts.shape[1]
        unflagged = sound_waits.unflagged(life)
        whole = sound_waits.failing_within(part, self._ages(count), part.wait, self._resolution)
        whole *= unflagged[:, :-1] * life.alarm
        whole = np.concatenate([np.zeros((2, len(unflagged), 1)), np.cumsum(whole, axis=2)], axis=2)
        # By the end of each interval, the waits from this many inspections are over.
        spanned = np.floor(np.minimum(part.wait * PAST / self._intervals, width)).astype(int)[:, None]
        over = np.clip(np.arange(width) - spanned, 0, count)
        sums = np.take_along_axis(whole, over[None], axis=2)
        self._ledger.add(Entry.WAIT_REPAIRED, np.diff(sums[0], prepend=0))
        if spanned.any() and count > 1 and width > 1:
            sums[:, :, 1:] += self._unfinished_waits(mesh, unflagged, spanned, over)
        for entry, values, total in zip(sound_waits.ENTRIES, sums, whole[:, :, -1], strict=True):
            self._ledger.add(entry, np.diff(values, prepend=0))
            self.totals[entry] += total

    def _unfinished_waits(
        self, mesh: ArrivalMesh, unflagged: Array, spanned: NDArray[np.intp], over: NDArray[np.intp]
    ) -> Array:
        """At the end of each interval from the second on, for the parts that still wait after a false alarm.

        A defect that arrives in interval i is theirs with the chance A(over) - A(i - 1).
        """
        part, count, room = self._component, unflagged.shape[1] - 1, self._width - 1
        steps = np.arange(min(spanned.max(), room))
        durations = mesh.until_end[:, :, None] + (self._intervals[:, None] * steps)[:, None]
        fates = sound_waits.failing_by(part.delay_time, durations) * (steps < spanned)[:, None]
        edges = self._ages(min(count + len(steps), room) + 1)
        earlier = unflagged[:, np.minimum(np.arange(1, edges.shape[1]), count)]
        later = np.take_along_axis(unflagged, over[:, 1:], axis=1)
        sums = np.zeros((2, *later.shape))
        for start, chances in self._chances(mesh, edges[:, :-1], part.time_to_defect.masses(edges)):
            kept = chances * earlier[:, start : start + chances.shape[1], None]
            of_all, of_kept = (convolved(each, fates)[:, :, : room - start] for each in (chances, kept))
            place = np.s_[..., start : start + of_all.shape[2]]
            sums[place] += np.maximum(later[place] * of_all - of_kept, 0)
        return sums
