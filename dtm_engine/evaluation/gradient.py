"""How the rates of listed ages change with each age, from one pass through the inspections and one back.

Arrays of sums have four rows: the chance of a failure, the time lived, the inspections and the flags.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.arrival import ArrivalMesh, arrival_chances
from dtm_engine.evaluation.cycle import Rates, long_run_rates
from dtm_engine.evaluation.delay_nodes import aligned_steps, shared_nodes
from dtm_engine.evaluation.listed import ListedInspections, listed_arrivals
from dtm_engine.evaluation.resolution import WORKING_SET, Resolution
from dtm_engine.evaluation.samples import Samples, shares_arrivals
from dtm_engine.evaluation.smooth import LEAST_AMOUNT, priced_intervals, spread
from dtm_engine.evaluation.sound_life import SoundLife, sound_life
from dtm_engine.model.component import Component
from dtm_engine.model.false_negatives import FalseNegative
from dtm_engine.progress import checkpoint

_FAILED, _LIVED, _INSPECTED, _FLAGGED = range(4)
_NUDGE = 1e-6
"""The relative step by which the curves' own slopes are taken."""
_MOST_TOGETHER = 10
"""With more ages, the first interval goes apart, so that the others need not take as many nodes."""
_MOST_MISSED = 0.6
"""Where defects are missed more often all along, failures come later than the delay's panels are aligned."""


def has_gradient(part: Component) -> bool:
    """Whether `rates_near` covers this part."""
    miss = part.false_negative
    if part.lead_time or part.hidden_failure or part.undetectable_share or miss.over != "progress":
        return False
    return shares_arrivals(part.delay_time, miss) and float(miss(0.6)) < _MOST_MISSED


def rates_near(part: Component, ages: Array, resolution: Resolution, most: int) -> Rates:
    """The rates of the first of these schedules, (schedule, age), and to first order those of the others.

    Where the gaps are smooth, about `most` intervals stand for all. The changes must be smooth too.
    """
    sums, slopes = _sums_and_slopes(part, ages[0], resolution, most)
    return long_run_rates(part.prices, *np.maximum(sums[:, None] + slopes @ (ages - ages[0]).T, 0))


def _sums_and_slopes(part: Component, ages: Array, resolution: Resolution, most: int) -> tuple[Array, Array]:
    """Over one life; the slopes are on axes (sum, age)."""
    lives = sound_life(part, np.append(0, ages)[None])
    life, (priced, shares) = (
        SoundLife(*(values[0] for values in lives)),
        priced_intervals(lives, most),
    )
    groups = (priced[:1], priced[1:]) if len(ages) > _MOST_TOGETHER else (priced,)
    found = [
        _defects(
            part, life.starts[group], *listed_arrivals(part, ages[None], lives, group, resolution), resolution
        )
        for group in groups
    ]
    own = np.maximum(np.hstack([sums for sums, _ in found]), LEAST_AMOUNT)
    # What each interval adds for a defect that arrives in it, and for a part that is sound at its end.
    defective, inspected = spread(own, shares), np.arange(len(ages)) < len(ages) - 1
    weights, slopes = (life.arrivals * defective) @ shares / own, np.zeros((4, len(ages)))
    for group, (_, own_slopes) in zip(groups, found, strict=True):
        # Each priced interval moves with its start, its end and the later ages.
        places = np.minimum(group + np.arange(own_slopes.shape[1])[:, None], len(ages)).ravel()
        weighted = (own_slopes * weights[:, None, np.searchsorted(priced, group)]).reshape(4, -1)
        slopes += [np.bincount(places, row, len(ages) + 1)[1:] for row in weighted]

    sound = np.array([0 * ages, life.lengths, inspected, life.alarm * inspected])
    added = life.arrivals * defective + life.reached * sound
    passed = np.maximum(1 - life.alarm * part.alarms_end_lives, 1e-300)
    arriving = np.append(1, np.cumprod(passed[:-1])) * part.time_to_defect.pdf(ages)
    rise = (part.false_positive(ages * (1 + _NUDGE)) - life.alarm) / (ages * _NUDGE)
    slopes += arriving * (defective - sound)
    slopes[:, :-1] -= (arriving * passed)[:-1] * defective[:, 1:]
    slopes[_LIVED] += life.reached - np.append(life.reached[1:], 0)
    slopes[_FLAGGED] += life.reached * rise * inspected
    slopes[:, :-1] -= (rise * part.alarms_end_lives / passed)[:-1] * np.cumsum(added[:, :0:-1], axis=1)[
        :, ::-1
    ]
    return added.sum(axis=1), slopes


def _defects(
    part: Component, starts: Array, mesh: ArrivalMesh, inspections: ListedInspections, resolution: Resolution
) -> tuple[Array, Array]:
    """The sums for a defect that arrives in each interval, and their slopes, (sum, age, interval).

    The ages are the interval's start, its end, and those after it. Time counts from its start.
    """
    delay, miss, (leads, clock) = part.delay_time, part.false_negative, inspections.by_interval()
    rows, nodes = leads.shape
    aligned = min(clock.steps, aligned_steps(delay, miss, float(clock.spacing[0].min()), resolution))
    edges, remaining = clock.durations(0, aligned), clock.last - clock.position
    samples = Samples.of(miss, leads, edges, clock.spacing[1], resolution)
    # The slopes for the interval's own length come from a stretched copy of its arrivals.
    stretched = ArrivalMesh(*(values * (1 + _NUDGE) for values in mesh))
    both, inspects = np.hstack([leads, stretched.until_end]), (remaining > 0)[:, None]
    failures, chances = shared_nodes(delay, miss, both, edges, clock.spacing[1], resolution)
    reached, basis = chances.sum(axis=1) * inspects, samples.basis(both)
    chances *= miss.given(both[:, None], failures[:, :, None] + both[:, None]) * inspects[:, None]

    def weights(nodes: ArrivalMesh, starts: Array) -> Array:
        return arrival_chances(part.time_to_defect, nodes, starts[:, None], np.ones((rows, 1)))[:, 0]

    arrivals = weights(mesh, starts)
    folded = basis[:, :, :nodes] * arrivals[:, None]
    paths = _Paths(miss, clock, failures, samples.leads(), folded @ chances[:, :, :nodes].transpose(0, 2, 1))
    later = paths.forward(aligned, resolution.tolerance)
    by_arrival = ((later @ chances) * basis).sum(axis=2)
    by_arrival[_FAILED] += delay.cdf(both)
    by_arrival[_LIVED] += delay.limited_mean(both) + np.hstack([mesh.since_start, stretched.since_start])
    by_arrival[_INSPECTED] += reached
    by_arrival[_FLAGGED] += reached

    sums, lengths = (by_arrival[..., :nodes] * arrivals).sum(axis=2), leads[:, 0] + mesh.since_start[:, 0]
    by_length = ((by_arrival[..., nodes:] * weights(stretched, starts)).sum(axis=2) - sums) / (
        lengths * _NUDGE
    )
    by_start = (by_arrival[..., :nodes] * weights(mesh, starts * (1 + _NUDGE))).sum(axis=2) - sums
    by_start /= np.maximum(starts, lengths * (starts == 0)) * _NUDGE
    by_later = paths.backward()
    crossings = _crossings(part, edges, remaining, leads, samples.leads(), folded)
    by_later[:, : aligned - 1] += crossings[:, : by_later.shape[1]]
    own = np.array([by_start - by_length, by_length - by_later.sum(axis=1)]).transpose(1, 0, 2)
    return sums, np.concatenate([own, by_later], axis=1)


def _crossings(
    part: Component, edges: Array, remaining: NDArray[np.intp], leads: Array, samples: Array, folded: Array
) -> Array:
    """A later task is too late for unseen defects that fail just then: slopes on (sum, age, interval)."""
    miss, times = part.false_negative, edges[1:].T
    delays = leads[:, :, None] + times[:, None]
    density = folded @ (part.delay_time.pdf(delays) * miss.given(leads[:, :, None], delays))
    steps = np.arange(1, len(edges))
    missed = miss.given((edges[1:, :, None] + samples)[..., None], samples[:, :, None] + times[:, None])
    density *= np.prod(missed, axis=0, where=(steps[:, None] < steps)[:, None, None])
    failing = density.sum(axis=1).T * (steps[:, None] <= remaining)
    inspects = steps[:, None] < remaining
    found = inspects * (1 - float(miss(1.0)))
    return failing * np.array([found + ~inspects, 0 * found, -1.0 * inspects, -found])


class _Chunk(NamedTuple):
    """Some steps of some nodes, on axes (step, interval, sample, node)."""

    nodes: slice
    unseen: Array
    """Before each step's task, and after the last."""
    slopes: Array
    """Of the logarithm of the miss chance."""
    inspects: Array
    lived: Array


class _Paths:
    """The samples of defects that their first inspection missed, on axes (interval, sample, node)."""

    def __init__(
        self, miss: FalseNegative, clock: ListedInspections, failures: Array, leads: Array, chances: Array
    ) -> None:
        self._miss, self._clock, self._leads, self._chances = miss, clock, leads[:, :, None], chances
        self._failures, self._remaining = failures[:, None], clock.last - clock.position
        replaced = clock.at(np.array([clock.steps]))[0, :, None, None]
        self._ends, self._fails = np.minimum(self._failures, replaced), self._failures < replaced
        self._unseen, self._chunks = np.ones(chances.shape), list[_Chunk]()

    def forward(self, aligned: int, tolerance: float) -> Array:
        """Each path's sums from its first inspection on. Its flags count from -1, for the miss there."""
        sums, nodes, done = np.zeros((4, *self._unseen.shape)), slice(None), 1
        while done < self._clock.steps:
            checkpoint()
            fitting = max(4, min(done, WORKING_SET // self._unseen[..., nodes].size))
            stop = min(max(done + fitting, min(aligned, done + 8)), self._clock.steps)
            chunk = self._chunk(nodes, done, stop)
            self._chunks.append(chunk)
            sums[_LIVED, ..., nodes] += np.einsum("srcn,srn->rcn", chunk.unseen[:-1], chunk.lived[:, :, 0])
            sums[_INSPECTED, ..., nodes] += np.einsum(
                "srcn,srn->rcn", chunk.unseen[:-1], chunk.inspects[:, :, 0]
            )
            self._unseen[..., nodes], done = chunk.unseen[-1], stop
            going = self._ends > self._clock.durations(done - 1, done)[0, :, None, None]
            matters = going & (np.abs(self._chances) * self._unseen > tolerance / 10 * (done >= aligned))
            if not len(kept := np.flatnonzero(matters.any(axis=(0, 1)))):
                self._unseen *= ~going
                break
            nodes = slice(kept[0], kept[-1] + 1)
            # What is left out counts as found.
            going[..., nodes] = False
            self._unseen *= ~going
        sums[_FAILED], sums[_FLAGGED] = self._unseen * self._fails, -self._unseen
        return sums

    def backward(self) -> Array:
        """The slopes of the sums for the ages after the first inspection, on axes (sum, age, interval)."""
        ends = np.array([self._unseen * self._fails, -self._unseen]) * self._chances
        after, parts = np.zeros((2, *self._unseen.shape)), []
        for nodes, unseen, slopes, inspects, lived in reversed(self._chunks):
            unseen = unseen * self._chances[..., nodes]
            part = np.zeros((4, len(slopes), len(self._remaining)))
            part[[_FAILED, _FLAGGED]] = np.einsum("srcn,qrcn->qsr", slopes, ends[..., nodes])
            # A likelier miss scales all that follows it. A later find prolongs the life.
            for row, following, amounts in zip(
                (_LIVED, _INSPECTED), after[..., nodes], (lived, inspects), strict=True
            ):
                added = unseen[:-1] * amounts
                for step in reversed(range(len(added))):
                    added[step], following[:] = following, following + added[step]
                part[row] = np.einsum("srcn,srcn->sr", slopes, added)
            part[_LIVED] -= np.diff(unseen.sum(axis=(2, 3)), axis=0)
            parts.append(part)
        by_age = np.concatenate(parts[::-1], axis=1)
        # So does a later replacement.
        kept = (self._unseen * self._chances * ~self._fails).sum(axis=(1, 2))
        by_age[_LIVED] += kept * (np.arange(1, by_age.shape[1] + 1)[:, None] == self._remaining)
        return by_age

    def _chunk(self, nodes: slice, start: int, stop: int) -> _Chunk:
        edges = self._clock.durations(start - 1, stop)[:, :, None, None]
        failures, durations = self._failures[..., nodes], edges[1:] + self._leads
        before_last = (np.arange(start, stop)[:, None] < self._remaining)[:, :, None, None]
        inspects = ((failures > edges[1:]) & before_last).astype(float)
        missed, nudged = self._miss.given(
            np.array([durations, durations * (1 + _NUDGE)]), failures + self._leads
        )
        slopes = (nudged - missed) / (missed + 1e-300) * (inspects / _NUDGE) / durations
        unseen = np.empty((len(edges), *missed.shape[1:]))
        unseen[0], unseen[1:] = self._unseen[..., nodes], missed * inspects + (1 - inspects)
        for step in range(1, len(unseen)):
            unseen[step] *= unseen[step - 1]
        lived = np.minimum(np.maximum(failures - edges[:-1], 0), edges[1:] - edges[:-1])
        return _Chunk(nodes, unseen, slopes, inspects, lived)
