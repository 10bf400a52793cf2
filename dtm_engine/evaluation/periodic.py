"""Policies with a fixed interval, with or without a first interval of its own.

What happens after a defect arrives depends only on the time to the next inspection, not on the interval
that it arrives in. So one set of outcomes per node serves every interval, and a convolution gives every M.
"""

from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.arrival import ArrivalMesh, arrival_chances, arrival_mesh
from dtm_engine.evaluation.cycle import Cycle, Rates, cycle_from, long_run_rates, rates_by_last_interval
from dtm_engine.evaluation.defects import follow_defects
from dtm_engine.evaluation.outcomes import FAILED, FOUND, INFINITE_M, EvenInspections, Outcomes
from dtm_engine.evaluation.resolution import WORKING_SET, Resolution
from dtm_engine.evaluation.sound_life import FarTail, SoundLife, even_sound_life, far_tail
from dtm_engine.model.component import Component
from dtm_engine.progress import checkpoint

_SUMMED_INTERVALS = 16
"""Times `single_steps`: the intervals summed one by one, after which `far_tail` may take an integral."""
_MOST_DIRECT = 48
"""A convolution this short is summed directly, which is quick enough and has no FFT's rounding."""


class _EqualIntervals(NamedTuple):
    """Consecutive intervals of one length, from number `offset` + 1 on, and their defects' outcomes."""

    offset: int
    life: SoundLife
    mesh: ArrivalMesh
    outcomes: Outcomes

    def far_chances(self, tail: FarTail) -> Array:
        """The chance of an arrival at each node in any interval of the tail, on axes (policy, node)."""
        interval = self.life.lengths[:, -1:]
        density = tail.arrivals[:, None] + tail.tilt[:, None] * (self.mesh.since_start - interval / 2)
        chances = density * self.mesh.weights
        return chances * (tail.arrivals / (chances.sum(axis=1) + 1e-300))[:, None]


def _runs(
    component: Component, life: SoundLife, interval: Array, steps: int, resolution: Resolution
) -> list[_EqualIntervals]:
    def run(offset: int, part: SoundLife, repeats: bool) -> _EqualIntervals:
        start, length = part.starts[:, 0], interval if repeats else part.lengths[:, 0]
        mesh = arrival_mesh(
            component, start, length, lambda times: times % interval[:, None], resolution, repeats
        )
        spacing = np.repeat(interval, mesh.weights.shape[1])
        inspections = EvenInspections(mesh.until_end.ravel(), spacing, steps - offset)
        return _EqualIntervals(offset, part, mesh, follow_defects(component, inspections, resolution))

    count = life.starts.shape[1]
    if np.array_equal(life.lengths[:, 0], interval):
        return [run(0, life, count > 1)]
    opening = run(0, life.part(slice(1)), False)
    return [opening, run(1, life.part(slice(1, None)), True)] if count > 1 else [opening]


def periodic_cycle(
    component: Component, first: float, interval: float, count: int | None, resolution: Resolution
) -> Cycle:
    """One life of `count` intervals, or without a planned replacement."""
    intervals = np.array([interval])
    most = count or _SUMMED_INTERVALS * resolution.single_steps
    life, spent = even_sound_life(component, np.array([first]), intervals, most, resolution)
    last = count or INFINITE_M
    sums, early, lived = np.zeros((4, 2)), 0.0, float(life.reached[0] @ life.lengths[0])
    for run in _runs(component, life, intervals, last, resolution):
        outcomes, since = run.outcomes, run.mesh.since_start[0]
        totals, chunk = outcomes.values.sum(axis=2), max(WORKING_SET // len(since), len(outcomes.ends))
        for start in range(0, run.life.starts.shape[1], chunk):
            checkpoint()
            part = run.life.part(slice(start, start + chunk))
            chances = arrival_chances(component.time_to_defect, run.mesh, part.starts, part.arrivals)[0]
            by_node = chances.sum(axis=0)
            early += float(outcomes.values[FAILED, :, 0] @ by_node)
            lived += float(since @ by_node)
            steps = last - run.offset - start - np.arange(len(chances) + 1)
            if steps[-1] >= outcomes.ends[-1]:
                sums += (totals @ by_node)[:, None]
            else:
                through = outcomes.through(steps)
                sums[:, 0] += np.einsum("qni,in->q", through[:, :, :-1], chances)
                sums[:, 1] += np.einsum("qni,in->q", through[:, :, 1:], chances)
    inspected = life.reached[0, : last - 1]
    sound, alarms = float(inspected.sum()), float(inspected @ life.alarm[0, : last - 1])
    if count is None and not spent:
        tail = far_tail(component, life, resolution)
        by_node = run.far_chances(tail)[0]
        sums += (totals @ by_node)[:, None]
        early += float(outcomes.values[FAILED, :, 0] @ by_node)
        sound, alarms = sound + float(tail.inspections[0]), alarms + float(tail.alarms[0])
        lived += float(tail.lived[0])
    kept = float(life.reached[0, -1]) if life.reached.shape[1] == count else 0.0
    return cycle_from(
        sound=sound,
        alarms=alarms,
        early=early,
        kept=kept,
        lived=lived,
        closing=sums[:, 0],
        before_last=sums[:, 1],
    )


def periodic_rates(
    component: Component,
    intervals: Array,
    most_m: int,
    resolution: Resolution,
    infinite_m: bool = False,
    firsts: Array | None = None,
) -> tuple[Rates, Rates | None]:
    """Rates on axes (interval, M - 1), and with `infinite_m` those of inspection only.

    The columns end early where a larger M makes no difference. The intervals should be of a similar size.
    """
    most = max(most_m, _SUMMED_INTERVALS * resolution.single_steps) if infinite_m else most_m
    life, spent = even_sound_life(
        component, intervals if firsts is None else firsts, intervals, most, resolution
    )
    policies, count = life.starts.shape
    runs = _runs(component, life, intervals, INFINITE_M if infinite_m else most_m, resolution)
    width = min(most_m, count + max(int(run.outcomes.ends[-1]) for run in runs) - 1)
    # Failures, time lived and the chance of reaching the end, per interval; `totals` sums all intervals.
    table = np.zeros((3, policies, max(width, count)))
    table[1, :, :count], table[2, :, :count] = life.reached * life.lengths, life.reached
    totals = table.sum(axis=2)
    for run in runs:
        offset, part, mesh, outcomes = run
        chances = arrival_chances(component.time_to_defect, mesh, part.starts, part.arrivals)
        until_arrival = (chances @ mesh.since_start[:, :, None])[:, :, 0]
        table[1, :, offset : offset + chances.shape[1]] += until_arrival
        if width > offset:
            steps = outcomes.by_step(width - offset)[:FOUND].reshape(3, policies, chances.shape[2], -1)
            spread = _convolved(chances[:, : width - offset], steps)[:, :, : width - offset]
            table[:, :, offset : offset + spread.shape[2]] += spread
        if infinite_m:
            by_node = chances.sum(axis=1)
            totals[1] += until_arrival.sum(axis=1)
            if not spent and run is runs[-1]:
                tail = far_tail(component, life, resolution)
                by_node += run.far_chances(tail)
                totals[1:] += tail.lived, tail.inspections
            totals += (outcomes.values[:FOUND].sum(axis=2).reshape(3, policies, -1) * by_node).sum(axis=2)
    finite = rates_by_last_interval(component.costs, table[:, :, :width])
    return finite, long_run_rates(component.costs, *totals) if infinite_m else None


def _convolved(chances: Array, steps: Array) -> Array:
    """Sum over nodes of chances (policy, interval, node) convolved with steps (3, policy, node, step)."""
    policies, intervals, nodes = chances.shape
    count = steps.shape[3]
    length = intervals + count - 1
    if min(intervals, count) <= _MOST_DIRECT:
        pairs = steps.transpose(0, 1, 3, 2) @ chances.transpose(0, 2, 1)
        pairs = pairs if count <= intervals else pairs.transpose(0, 1, 3, 2)
        # Reading padded rows with a stride one shorter shifts each row one further than the one before.
        rows, columns = pairs.shape[2:]
        padded = np.zeros((3, policies, rows, length + 1))
        padded[..., :columns] = pairs
        shifted = padded.reshape(3, policies, -1)[..., : rows * length]
        return shifted.reshape(3, policies, rows, length).sum(axis=2)
    size = 1 << (length - 1).bit_length()
    spectrum = np.zeros((3, policies, size // 2 + 1), dtype=complex)
    for node in range(nodes):
        checkpoint()
        spectrum += np.fft.rfft(chances[:, :, node], size) * np.fft.rfft(steps[:, :, node], size)
    result = np.maximum(np.fft.irfft(spectrum, size)[..., :length], 0)
    # The transform's rounding would drown the tiny failure probabilities of the first intervals.
    head = slice(_MOST_DIRECT)
    result[..., head] = _convolved(chances[:, head], steps[..., head])[..., head]
    return result
