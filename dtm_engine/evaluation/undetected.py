"""Defects that are neither found nor failed yet, taken through their inspections."""

import math

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.delay_nodes import delay_nodes, shared_nodes
from dtm_engine.evaluation.ledger import PAST
from dtm_engine.evaluation.outcomes import Inspections
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.evaluation.samples import Samples, shares_arrivals
from dtm_engine.model.distributions import Distribution
from dtm_engine.model.false_negatives import FalseNegative

_LOOP_FROM = 300
"""With this many elements per step, a loop over the steps is quicker than `np.cumprod` along them."""
_MOST_TREND = 0.1
"""The trend of the miss chance in a block is a first-order correction, which holds only while it is small."""


class Undetected:
    """Each row has a `clock` of inspections and, on that clock, the times at which its defects would fail.

    A row stands for one arrival or, with `samples`, for all arrivals of an interval. `chances` is on axes
    (row, node, arrival). All methods leave the defects just after an inspection.
    """

    def __init__(
        self,
        miss: FalseNegative,
        clock: Inspections,
        failures: Array,
        chances: Array,
        samples: Samples | None = None,
    ) -> None:
        self.miss, self.clock, self._failures, self._chances = miss, clock, failures, chances
        self._sample(samples)

    def _sample(self, samples: Samples | None) -> None:
        self._samples, rows = samples, len(self._failures)
        self._leads = samples.leads()[:, :, None] if samples else np.zeros((rows, 1, 1))
        self._basis = samples.basis(samples.arrivals) if samples else np.ones((rows, 1, 1))
        self._delays = self._failures[:, None, :] + self._leads
        self._unseen: Array = np.ones(self._delays.shape)
        # An upper bound for any one arrival.
        self._likeliest = self._chances @ np.ones(self._chances.shape[2])

    def merge(self, shares: Array) -> bool:
        """Where rows are intervals, go on with the mean of their arrivals by `shares`. Tell if they are."""
        if self._samples is None:
            return False
        self._unseen = (self._basis * shares[:, None]) @ self._chances.transpose(0, 2, 1)
        self._chances, self._likeliest = np.ones((*self._failures.shape, 1)), np.ones(self._failures.shape)
        self._basis = np.ones(self._leads.shape)
        return True

    def resample(self, done: int) -> None:
        """The later a step, the less it depends on the moment of arrival, and the fewer samples it takes."""
        if not (fewer := self._samples and self._samples.after(self.clock.durations(done, done + 1).T)):
            return
        if self._chances.shape[2] > 1:
            self._chances = self._chances * (self._unseen.transpose(0, 2, 1) @ self._basis)
            self._sample(fewer)
        else:
            unseen = fewer.basis(self._leads[:, :, 0]) @ self._unseen
            self._sample(fewer)
            self._unseen, self._basis = unseen, np.ones(self._leads.shape)

    @property
    def size(self) -> int:
        """The elements that one step takes."""
        return self._delays.size

    def total(self) -> Array:
        return self._summed(self._unseen[:, None]).ravel()

    def any_left(self, done: int, lived: Array, tolerance: float) -> bool:
        """Drop the nodes that do not matter after `done` steps and the time `lived`; tell if any do."""
        ahead = self._failures - self.clock.durations(done - 1, done).T
        weight = np.maximum(1, ahead / lived.reshape(len(ahead), -1).min(axis=1, keepdims=True))
        weight *= self._likeliest * self._unseen.max(axis=1)
        matters = np.flatnonzero((weight > tolerance / 10).any(axis=0))
        if len(matters):
            kept = slice(matters[0], matters[-1] + 1)
            self._failures, self._likeliest = self._failures[:, kept], self._likeliest[:, kept]
            self._delays, self._unseen = self._delays[:, :, kept].copy(), self._unseen[:, :, kept]
            self._chances = self._chances[:, kept]
        return len(matters) > 0

    def steps(self, start: int, stop: int) -> Array:
        """The `Outcomes` of these steps but the finds, on axes (quantity, step, arrival)."""
        edges = self.clock.durations(start - 1, stop).T[:, :, None]
        # Axes (row, step, sample, node): the chance of starting each step unseen.
        unseen = self.miss.given(edges[..., None] + self._leads[:, None], self._delays[:, None])
        unseen[:, 0] = self._unseen
        if self.size > _LOOP_FROM:
            for step in range(1, stop - start + 1):
                unseen[:, step] *= unseen[:, step - 1]
        else:
            np.cumprod(unseen, axis=1, out=unseen)
        some = self._due(edges[:, -1])
        alive = (self._failures[:, None, some] > edges).astype(float)
        failed, lived = self._failing(unseen[:, :-1], alive[:, :-1] - alive[:, 1:], edges[:, :-1])
        unseen[:, :-1, :, some] *= alive[:, 1:, None]
        self._unseen = unseen[:, -1].copy()
        self._unseen[:, :, some] *= alive[:, -1:]
        reached = self._summed(unseen[:, :-1])
        return _by_arrival(failed, lived + reached * (edges[:, 1:] - edges[:, :-1]), reached)

    def blocks(self, before: NDArray[np.int64], size: int) -> Array:
        """The `Outcomes` of blocks of `size` equal steps after `before` steps, (quantity, block, arrival).

        Each is a geometric series in the mean miss chance, corrected for that chance's trend.
        """
        begun, interval = self.clock.at(before - 1).T[:, :, None], self.clock.spacing[0][:, None, None]
        ahead = np.maximum((self._failures[:, None] - begun) / interval, 0)
        met = np.minimum(np.floor(ahead), size)
        count, lasts = met[:, :, None], (ahead >= size).astype(float)
        starts = begun[..., None] + self._leads[:, None]
        early, late = log_misses(self.miss, self._delays[:, None], starts, interval[:, None], count)
        log_miss = (early + late) / 2
        spent = np.expm1(count * log_miss)
        through = np.cumprod((1 + spent) * lasts[:, :, None], axis=1) * self._unseen[:, None]
        entering = np.concatenate([self._unseen[:, None], through[:, :-1]], axis=1)
        trend = np.clip((early - late) * (count / (4 * math.sqrt(3))), -_MOST_TREND, _MOST_TREND)
        finds = -spent * entering
        reached = self._summed(np.maximum(finds / -np.expm1(log_miss) * (1 + trend), finds))
        some = np.s_[..., self._due(begun[:, -1] + size * interval[:, 0])]
        fails = ((1 - lasts) * (ahead > 0))[some]
        failed, lived = self._failing(entering[some] - finds[some], fails, begun + met[some] * interval)
        self._unseen = through[:, -1]
        return _by_arrival(failed, lived + reached * interval, reached, self._summed(finds))

    def _due(self, times: Array) -> slice:
        """The nodes that fail by these times in any row. Nodes ascend."""
        return slice(int((self._failures <= times * PAST).sum(axis=1).max()))

    def _summed(self, values: Array) -> Array:
        """Over the nodes: from axes (row, step, sample, node) to (row, step, arrival)."""
        rows, steps, samples, nodes = values.shape
        sums = values.reshape(rows, -1, nodes) @ self._chances
        return np.einsum("rsca,rca->rsa", sums.reshape(rows, steps, samples, -1), self._basis)

    def _failing(self, unseen: Array, fails: Array, begun: Array) -> tuple[Array, Array]:
        """The chance of failing, and the time lived since `begun` before it, on axes (row, step, arrival).

        `fails` marks the one step in which each of the first nodes fails, on axes (row, step, node).
        """
        some = slice(fails.shape[2])
        chances = (unseen[..., some] * fails[:, :, None]).sum(axis=1).transpose(0, 2, 1) @ self._basis
        chances *= self._chances[:, some]
        return fails @ chances, (fails * (self._failures[:, None, some] - begun)) @ chances


def _by_arrival(*quantities: Array) -> Array:
    """From axes (row, step, arrival) each, to (quantity, step, all arrivals)."""
    return np.array([values.transpose(1, 0, 2) for values in quantities]).reshape(
        len(quantities), quantities[0].shape[1], -1
    )


def first_inspected(
    delay: Distribution, miss: FalseNegative, inspections: Inspections, aligned: int, resolution: Resolution
) -> tuple[Undetected, Array]:
    """The defects that their first inspection misses, and each arrival's chance of reaching it."""
    leads, clock = inspections.by_interval()
    edges = clock.durations(0, aligned)
    # Where failures outlast the aligned panels, it takes each arrival's own nodes to even out the jumps.
    covered = aligned == inspections.steps or aligned < min(resolution.most_aligned, resolution.single_steps)
    if covered and shares_arrivals(delay, miss):
        samples = Samples.of(miss, leads, edges, clock.spacing[1], resolution)
        if samples.number < leads.shape[1] / 2:
            failures, chances = shared_nodes(delay, miss, leads, edges, clock.spacing[1], resolution)
            reached = (np.ones(chances.shape[1]) @ chances).ravel()
            chances *= miss.given(leads[:, None, :], failures[:, :, None] + leads[:, None, :])
            return Undetected(miss, clock, failures, chances, samples), reached
    edges = inspections.durations(0, aligned)
    delays, chances, _ = delay_nodes(delay, miss, edges, inspections.spacing[1], resolution)
    missed = chances * miss.given(edges[0][:, None], delays)
    return Undetected(miss, inspections, delays, missed[:, :, None]), chances.sum(axis=1)


def log_misses(
    miss: FalseNegative, delays: Array, begun: Array, interval: Array, count: Array
) -> tuple[Array, Array]:
    """ln β at the two points of Gauss's rule for a sum over the `count` inspections after `begun`."""
    count = np.maximum(count, 1)
    middle, reach = begun + interval * (count + 1) / 2, interval * np.sqrt((count**2 - 1) / 12)
    early, late = (
        np.log(np.clip(miss.given(at, delays), 1e-300, 1 - 1e-16)) for at in (middle - reach, middle + reach)
    )
    return early, late
