"""Defects that are found, and then fail before the repair.

A find at duration d comes too late if the delay time lies between d and d + wait. The planned replacement
only cuts the wait short, so booking each failure in the interval in which it falls serves every M.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.delay_nodes import aligned_waits, delay_nodes
from dtm_engine.evaluation.ledger import PAST
from dtm_engine.evaluation.outcomes import EvenInspections, Inspections, Outcomes
from dtm_engine.evaluation.resolution import WORKING_SET, Resolution
from dtm_engine.evaluation.undetected import log_misses
from dtm_engine.model.component import Component
from dtm_engine.progress import checkpoint

_SINGLE_STEPS = 8
"""Times `single_steps`: the intervals that are booked one by one, as `follow_defects` does."""


class _Steps:
    """The intervals after each arrival, up to the duration `reach`; far ones go in blocks."""

    def __init__(self, inspections: Inspections, reach: Array, resolution: Resolution) -> None:
        count = int(min(float(np.max(reach / inspections.spacing[0])) + 2, inspections.steps))
        single = (
            _SINGLE_STEPS * resolution.single_steps if isinstance(inspections, EvenInspections) else count
        )
        self.ends = np.arange(1, min(count, single) + 1)
        if count > single:
            blocks = np.geomspace(single, count, 2 + int(resolution.single_steps * math.log2(count / single)))
            self.ends = np.union1d(self.ends, np.round(blocks).astype(np.int64))
        # Axes (step, arrival), from the arrival on.
        self.edges = np.vstack([0 * reach, inspections.at(self.ends - 1)])
        self._rows = np.arange(len(reach))

    def index(self, durations: Array) -> NDArray[np.intp]:
        """The step that holds each of `durations`, (any, arrival); the number of steps beyond the last."""
        span, count = 2 * self.edges[-1], len(self.ends)
        # Scaled and set side by side, all arrivals' steps form one ascending list.
        ends = (self.edges[1:] / span + self._rows).T.ravel()
        places = np.searchsorted(ends, (np.minimum(durations / span, 0.75) + self._rows).T).T
        return np.maximum(places - self._rows * count, 0)

    def booked(self, index: NDArray[np.intp], values: Array) -> Array:
        """`values` summed by step, on axes (step, arrival). A last row takes what lies beyond."""
        size = len(self._rows)
        places = (index * size + self._rows).ravel()
        return np.bincount(places, values.ravel(), len(self.edges) * size).astype(float).reshape(-1, size)


class _Late(NamedTuple):
    """Per step: the chances of a failure in a wait and of its repair, and each times its duration."""

    failed: Array
    failed_at: Array
    repaired: Array
    repaired_at: Array


def follow_waits(
    component: Component, inspections: Inspections, followed: NDArray[np.int64], resolution: Resolution
) -> Outcomes:
    """Per step: failures while waiting, the time then spent failed, and the repairs that end that time.

    `followed` are the `ends` of the defects' own outcomes, after which hardly any is left to be found.
    """
    delay, miss, wait = component.delay_time, component.false_negative, component.wait
    shortest, longest = inspections.spacing
    settled = (
        aligned_waits(delay, miss, float(shortest.min()), wait, resolution) if miss.needs_delay else None
    )
    # The last step of all ends in the replacement, not in an inspection.
    followed = np.unique(np.minimum(followed, min(settled or inspections.steps, inspections.steps - 1)))
    steps = _Steps(inspections, inspections.at(followed[-1:] - 1)[0] + wait * PAST, resolution)
    if miss.needs_delay:
        looks = inspections.durations(0, min(int(followed[-1]), resolution.most_aligned + 1))
        ends = np.minimum(looks + wait, steps.edges[-1])
        # Further cuts are so close together that the arrival's own nodes resolve them.
        cuts = np.minimum(steps.edges[1 : resolution.most_aligned], ends[-1])
        edges = np.sort(np.vstack([cuts, ends]), axis=0)
        bounded = followed[-1] == len(looks)
        delays, chances, _ = delay_nodes(delay, miss, edges, longest, resolution, looks, bounded)
        late = _by_quadrature(component, inspections, np.append(0, followed), steps, delays, chances)
    else:
        single = int((followed == np.arange(1, len(followed) + 1)).sum())
        single = min(single, int((steps.ends == np.arange(1, len(steps.ends) + 1)).sum()))
        late, unseen = _in_closed_form(component, inspections.durations(0, single), steps)
        if single < followed[-1]:
            passed = inspections.durations(single - 1, single)
            delays, chances, _ = delay_nodes(delay, miss, passed, longest, resolution)
            blocks = np.append(single, followed[followed > single])
            rest = _by_quadrature(component, inspections, blocks, steps, delays, chances * unseen[:, None])
            late = _Late(*map(np.add, late, rest))
    net, ends = late.failed - late.repaired, steps.edges[1:]
    down = np.cumsum(net, axis=0) - net
    lost = down * np.diff(steps.edges, axis=0) + net * ends - late.failed_at + late.repaired_at
    return Outcomes(
        np.array([late.failed, np.maximum(lost, 0), late.repaired]).transpose(0, 2, 1), steps.ends
    )


def _in_closed_form(component: Component, looks: Array, steps: _Steps) -> tuple[_Late, Array]:
    """Where misses do not depend on the delay time. Also returns the chance that all `looks` miss."""
    delay, edges = component.delay_time, steps.edges
    missed = component.false_negative.given(looks, np.ones(1))
    unseen = np.cumprod(np.vstack([np.ones(looks.shape[1]), missed]), axis=0)
    finds, ends = unseen[:-1] * (1 - missed), looks + component.wait
    first = np.arange(1, len(looks) + 1)[:, None] + np.zeros(looks.shape, dtype=int)
    last = np.maximum(steps.index(looks + component.wait * PAST), first)
    # A wait runs through whole steps and a part of its last. Summed backwards, rounding fades with the finds.
    waiting = np.cumsum((steps.booked(last, finds) - steps.booked(first, finds))[:0:-1], axis=0)[::-1]
    waiting = np.maximum(waiting, 0)
    means = delay.partial_mean(edges)
    begun = np.minimum(np.take_along_axis(edges, last, axis=0), ends)
    chances = delay.masses(np.stack([looks, begun, ends], axis=-1))
    last_part = finds * (delay.partial_mean(ends) - np.take_along_axis(means, last, axis=0))
    repaired = finds * chances.sum(axis=-1)
    late = _Late(
        waiting * delay.masses(edges.T).T + steps.booked(last, finds * chances[..., 1])[:-1],
        waiting * np.diff(means, axis=0) + steps.booked(last, last_part)[:-1],
        steps.booked(last, repaired)[:-1],
        steps.booked(last, repaired * ends)[:-1],
    )
    return late, unseen[-1]


def _by_quadrature(
    component: Component,
    inspections: Inspections,
    blocks: NDArray[np.int64],
    steps: _Steps,
    delays: Array,
    unseen: Array,
) -> _Late:
    """Take `delays` and their chances, (arrival, node), through the inspections between `blocks`."""
    miss, wait = component.false_negative, component.wait
    failing, repaired, looked = np.zeros_like(delays), [], []
    chunk, ones = max(1, WORKING_SET // delays.size), np.ones(delays.shape[1])
    all_delays, all_failing = delays, failing
    for start in range(0, len(blocks) - 1, chunk):
        checkpoint()
        part = blocks[start : start + chunk + 1]
        looks, sizes = inspections.at(part[:-1]), np.diff(part)[:, None, None]
        at = looks[:, :, None]
        # Nodes ascend, and those that have failed in every row play no further part.
        gone = min(int((delays <= at[0]).sum(axis=1).min()), delays.shape[1] - 1)
        delays, unseen, failing, ones = delays[:, gone:], unseen[:, gone:], failing[:, gone:], ones[gone:]
        if sizes.max() == 1:
            missed = miss.given(at, delays)
            late = 1 - missed
            late *= (delays > at) & (delays <= at + wait)
        else:
            interval = inspections.spacing[0][:, None]
            met, timely = (np.clip(np.ceil((delays - at - lead) / interval), 0, sizes) for lead in (0, wait))
            log_miss, timely_log = (
                sum(log_misses(miss, delays, at - interval, interval, count)) * count / 2
                for count in (met, timely)
            )
            missed = np.exp(log_miss)
            late = np.maximum(np.exp(timely_log) - missed, 0)
        for step in range(len(late)):
            late[step] *= unseen
            unseen = unseen * missed[step]
        failing += late.sum(axis=0)
        repaired.append(late @ ones)
        if sizes.max() > 1:
            looks = looks + (late * (met + timely - 1) / 2 * interval) @ ones / (repaired[-1] + 1e-300)
        looked.append(looks)
    chances, looks = np.vstack(repaired), np.vstack(looked)
    when, last = steps.index(all_delays.T), steps.index(looks + wait * PAST)
    return _Late(
        steps.booked(when, all_failing.T)[:-1],
        steps.booked(when, (all_failing * all_delays).T)[:-1],
        steps.booked(last, chances)[:-1],
        steps.booked(last, chances * (looks + wait))[:-1],
    )
