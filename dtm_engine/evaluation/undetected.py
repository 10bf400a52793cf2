"""Defects that are neither found nor failed yet, taken through their inspections.

After its first inspection, a defect's chance of staying unseen hardly depends on when in the interval it
arrived. So where it can, an interval follows a few samples, and interpolates them for all its arrivals.
"""

import math

import numpy as np

from dtm_engine.arrays import Array, gauss_basis, gauss_rule
from dtm_engine.evaluation.delay_nodes import delay_nodes, shared_nodes
from dtm_engine.evaluation.outcomes import Inspections
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.distributions import Distribution
from dtm_engine.model.false_negatives import FalseNegative

_LOOP_FROM = 300
"""With this many elements per step, a loop over the steps is quicker than `np.cumprod` along them."""
_MOST_TREND = 0.1
"""The trend of the miss chance in a block is a first-order correction, which holds only while it is small."""
_WIDE_SPREAD = 0.22
"""A delay with a lower log spread has a peak for which each arrival needs breaks of its own."""
_BENDS_PER_SAMPLE = 4.0
"""An interval that spans more of the miss curve's bends than this takes more samples, in proportion."""


class Undetected:
    """Each row has a `clock` of inspections and, on that clock, the times at which its defects would fail.

    A row stands for one arrival, or for all arrivals of an interval. `chances` is on axes (row, failure,
    arrival). Its samples arrive `leads` before the clock starts, and `basis`, on axes (row, sample, arrival),
    interpolates them. All methods leave the defects just after an inspection.
    """

    def __init__(
        self,
        miss: FalseNegative,
        clock: Inspections,
        failures: Array,
        chances: Array,
        leads: Array,
        basis: Array,
    ) -> None:
        self.miss, self.clock, self._failures, self._chances = miss, clock, failures, chances
        self._leads, self._basis = leads[:, :, None], basis
        self._delays = failures[:, None, :] + self._leads
        self._unseen = np.ones(self._delays.shape)
        self._likeliest = chances.max(axis=2)

    @classmethod
    def apart(
        cls, miss: FalseNegative, inspections: Inspections, delays: Array, chances: Array
    ) -> "Undetected":
        """A row for each arrival, with delay times and chances on axes (arrival, node)."""
        rows = len(delays)
        return cls(miss, inspections, delays, chances[:, :, None], np.zeros((rows, 1)), np.ones((rows, 1, 1)))

    @property
    def size(self) -> int:
        """The elements that one step takes."""
        return self._delays.size

    def total(self) -> Array:
        return self._summed(self._unseen[None])[0]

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
        edges = self.clock.durations(start - 1, stop)[:, :, None]
        # Axes (step, row, sample, node): the chance of starting each step unseen.
        unseen = self.miss.given(edges[..., None] + self._leads, self._delays)
        unseen[0] = self._unseen
        if self.size > _LOOP_FROM:
            for step in range(1, len(unseen)):
                unseen[step] *= unseen[step - 1]
        else:
            np.cumprod(unseen, axis=0, out=unseen)
        alive = (self._failures > edges).astype(float)
        failed, lived = self._failing(unseen[:-1], alive[:-1] - alive[1:], edges[:-1])
        self._unseen = unseen[-1] * alive[-1, :, None]
        unseen[:-1] *= alive[1:, :, None]
        reached = self._summed(unseen[:-1])
        lived += (reached.reshape(*edges[1:].shape[:2], -1) * (edges[1:] - edges[:-1])).reshape(reached.shape)
        return np.array([failed, lived, reached])

    def blocks(self, before: Array, size: int) -> Array:
        """The `Outcomes` of blocks of `size` equal steps after `before` steps, (quantity, block, arrival).

        Each is a geometric series in the mean miss chance, corrected for that chance's trend.
        """
        begun, interval = self.clock.at(before - 1)[:, :, None], self.clock.spacing[0][:, None]
        ahead = np.maximum((self._failures - begun) / interval, 0)
        met = np.minimum(np.floor(ahead), size)
        count, lasts = met[:, :, None], (ahead >= size).astype(float)
        early, late = log_misses(
            self.miss, self._delays, begun[..., None] + self._leads, interval[:, None], count
        )
        log_miss = (early + late) / 2
        spent = np.expm1(count * log_miss)
        through = np.cumprod((1 + spent) * lasts[:, :, None], axis=0)
        entering = self._unseen * np.concatenate([np.ones((1, *through.shape[1:])), through[:-1]])
        trend = np.clip((early - late) * (count / (4 * math.sqrt(3))), -_MOST_TREND, _MOST_TREND)
        finds = -spent * entering
        reached = self._summed(np.maximum(finds / -np.expm1(log_miss) * (1 + trend), finds))
        failed, lived = self._failing(entering - finds, (1 - lasts) * (ahead > 0), begun + met * interval)
        lived += (reached.reshape(*begun.shape[:2], -1) * interval).reshape(reached.shape)
        self._unseen = self._unseen * through[-1]
        return np.array([failed, lived, reached, self._summed(finds)])

    def _summed(self, values: Array) -> Array:
        """Over the nodes: from axes (step, row, sample, node) to (step, arrival)."""
        return np.einsum("srca,rca->sra", values @ self._chances, self._basis).reshape(len(values), -1)

    def _failing(self, unseen: Array, fails: Array, begun: Array) -> Array:
        """The chance of failing, and the time lived since `begun` before it, each on axes (step, arrival).

        `fails` marks the one step in which a node fails, on axes (step, row, node).
        """
        some = slice(int(np.max(np.flatnonzero(fails.any(axis=(0, 1))), initial=0)) + 1)
        fails = fails[:, :, some]
        chances = np.einsum("srcn,srn->rnc", unseen[..., some], fails) @ self._basis * self._chances[:, some]
        marks = np.array([fails, fails * (self._failures[:, some] - begun[:, :, some])])
        return (marks.transpose(0, 2, 1, 3) @ chances).transpose(0, 2, 1, 3).reshape(2, len(fails), -1)


def first_inspected(
    delay: Distribution, miss: FalseNegative, inspections: Inspections, aligned: int, resolution: Resolution
) -> tuple[Undetected, Array]:
    """The defects that their first inspection misses, and each arrival's chance of reaching it."""
    leads, clock = inspections.by_interval()
    edges = clock.durations(0, aligned)
    gaps = np.where(edges[1] > 0, edges[1], clock.spacing[1])[:, None]
    # The later misses are smooth in the logarithm of the time to the second inspection.
    spans = np.log1p(leads.max(axis=1, keepdims=True) / gaps)
    count = _samples(delay, miss, float(spans.max()), resolution)
    if count < leads.shape[1] / 2:
        failures, chances = shared_nodes(delay, miss, leads, edges, clock.spacing[1], resolution)
        reached = (np.ones(chances.shape[1]) @ chances).ravel()
        chances *= miss.given(leads[:, None, :], failures[:, :, None] + leads[:, None, :])
        samples = gaps * np.expm1(spans * gauss_rule(int(count))[0])
        basis = gauss_basis(int(count), np.log1p(leads / gaps) / spans).transpose(0, 2, 1)
        return Undetected(miss, clock, failures, chances, samples, basis), reached
    edges = inspections.durations(0, aligned)
    delays, chances, _ = delay_nodes(delay, miss, edges, inspections.spacing[1], resolution)
    missed = chances * miss.given(edges[0][:, None], delays)
    return Undetected.apart(miss, inspections, delays, missed), chances.sum(axis=1)


def _samples(delay: Distribution, miss: FalseNegative, span: float, resolution: Resolution) -> float:
    """How many stand for an interval's arrivals; infinite where a curve is not known to be smooth."""
    if delay.log_spread < _WIDE_SPREAD or not len(miss.bends) or not span > 0:
        return math.inf
    # A shift by one interval also takes one more miss, whose chance may be tiny.
    bends = span * max(miss.steepness, -math.log(float(miss(1.0)) + 1e-300))
    return math.ceil(resolution.arrival_nodes * max(bends / _BENDS_PER_SAMPLE, 1))


def log_misses(
    miss: FalseNegative, delays: Array, begun: Array, interval: Array, count: Array
) -> tuple[Array, Array]:
    """ln β at the two points of Gauss's rule for a sum over the `count` inspections after `begun`."""
    middle, reach = begun + interval * (count + 1) / 2, interval * np.sqrt(np.maximum(count**2 - 1, 0) / 12)
    early, late = (
        np.log(np.clip(miss.given(at, delays), 1e-300, 1 - 1e-16)) for at in (middle - reach, middle + reach)
    )
    return early, late
