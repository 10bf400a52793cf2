"""Following defects from their arrival until they are found or fail."""

import math

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.delay_nodes import aligned_steps, delay_nodes
from dtm_engine.evaluation.outcomes import (
    FAILED,
    FOUND,
    INFINITE_M,
    LIVED,
    REACHED,
    EvenInspections,
    Inspections,
    Outcomes,
)
from dtm_engine.evaluation.resolution import NEGLIGIBLE_PROBABILITY, WORKING_SET, Resolution
from dtm_engine.evaluation.undetected import Undetected, first_inspected
from dtm_engine.model.distributions import Distribution, NoWarning
from dtm_engine.model.false_negatives import FalseNegative
from dtm_engine.progress import checkpoint

_LEAST_CHUNK = 16_000
"""Elements that are worth a chunk of steps: with fewer, NumPy's fixed costs prevail."""
_RESAMPLED_FROM = 16
"""Defects that outlast so many steps are likely to take many more, which repays the change of samples."""


def follow_defects(
    delay: Distribution,
    miss: FalseNegative,
    inspections: Inspections,
    resolution: Resolution,
    shares: Array | None = None,
) -> Outcomes:
    """What becomes of a defect, per arrival or `merged` by `shares`, until what remains is negligible."""
    if isinstance(delay, NoWarning):
        values: Array = np.zeros((4, len(inspections.spacing[0]), 1))
        values[FAILED] = 1
        return Outcomes(values, np.ones(1, dtype=np.int64)).merged(shares)
    single = inspections.steps
    if isinstance(inspections, EvenInspections):
        # Closed-form steps are cheap, so there are more of them.
        single = min(single, resolution.single_steps * (1 if miss.needs_delay else 8))
    if miss.needs_delay and inspections.steps > 1:
        values, undetected = _by_quadrature(delay, miss, inspections, single, resolution, shares)
    else:
        values, undetected = _in_closed_form(delay, miss, inspections, single, resolution)
    ends = np.arange(1, values.shape[2] + 1)
    if undetected is None or not isinstance(inspections, EvenInspections):
        return Outcomes(values, ends).merged(shares)
    return _continued_in_blocks(Outcomes(values, ends), undetected, inspections.steps, resolution).merged(
        shares
    )


def _in_closed_form(
    delay: Distribution, miss: FalseNegative, inspections: Inspections, steps: int, resolution: Resolution
) -> tuple[Array, Undetected | None]:
    """Misses that do not depend on the delay time factor out of its integral."""
    rows = len(inspections.spacing[0])
    unseen, failed = np.ones(rows), np.zeros(rows)
    elapsed: Array = np.zeros((1, rows))
    parts, done = [], 0
    while done < steps:
        checkpoint()
        # Chunks double, so that a defect which is soon settled costs few steps.
        stop = min(steps, done + max(1, min(max(8, done), WORKING_SET // rows)))
        durations = inspections.durations(done, stop)
        edges = np.concatenate([elapsed, durations])
        # A lone step ends in the replacement, so the miss curve plays no part in it.
        missed = miss.given(durations, np.ones(1)) if inspections.steps > 1 else np.zeros_like(durations)
        passed = unseen * np.concatenate([np.ones((1, rows)), np.cumprod(missed, axis=0)])
        lasting = delay.sf(edges)
        limited = delay.partial_mean(edges) + edges * lasting
        values = [
            delay.masses(edges.T).T,
            limited[1:] - limited[:-1],
            lasting[1:],
            lasting[1:] * (1 - missed),
        ]
        parts.append(passed[:-1] * np.array(values))
        unseen, elapsed, done = passed[-1], durations[-1:], stop
        failed += parts[-1][FAILED].sum(axis=0)
        left = unseen * np.maximum(lasting[-1], 1 - limited[-1] / delay.mean - 1e-15)
        if (left <= resolution.tolerance * (failed.mean() + NEGLIGIBLE_PROBABILITY)).all():
            break
    outcomes = np.concatenate(parts, axis=1).transpose(0, 2, 1)
    if done < steps or done == inspections.steps:
        return outcomes, None
    delays, chances, _ = delay_nodes(delay, miss, elapsed, inspections.spacing[1], resolution)
    return outcomes, Undetected(miss, inspections, delays, (chances * unseen[:, None])[:, :, None])


def _by_quadrature(
    delay: Distribution,
    miss: FalseNegative,
    inspections: Inspections,
    steps: int,
    resolution: Resolution,
    shares: Array | None,
) -> tuple[Array, Undetected | None]:
    aligned = min(steps, aligned_steps(delay, miss, float(inspections.spacing[0].min()), resolution))
    undetected, reached = first_inspected(delay, miss, inspections, aligned, resolution)
    first = inspections.durations(0, 1)[0]
    opening = np.array([delay.cdf(first), delay.limited_mean(first), reached])
    if shares is not None and undetected.merge(shares):
        opening = (opening.reshape(-1, *shares.shape) * shares).sum(axis=2)
    # Axes (quantity, step, arrival).
    parts, lived = [opening[:, None]], opening[LIVED]
    done, any_left = 1, True
    while any_left and done < steps:
        checkpoint()
        chunk = min(
            max(4, done, min(_LEAST_CHUNK // undetected.size, 4 * aligned)), WORKING_SET // undetected.size
        )
        stop = min(done + max(1, chunk), steps)
        parts.append(undetected.steps(done, stop))
        done, lived = stop, lived + parts[-1][LIVED].sum(axis=0)
        # While panels are aligned, even the rarest failures count.
        tolerance = resolution.tolerance * (NEGLIGIBLE_PROBABILITY if done < aligned else 1)
        any_left = done < inspections.steps and undetected.any_left(done, lived, tolerance)
        if any_left and done >= _RESAMPLED_FROM:
            undetected.resample(done)
    values = np.empty((4, done, len(lived)))
    np.concatenate(parts, axis=1, out=values[:FOUND])
    values[FOUND, :-1] = values[REACHED, :-1] - values[FAILED, 1:] - values[REACHED, 1:]
    values[FOUND, -1] = values[REACHED, -1] - (undetected.total() if any_left else 0)
    return np.maximum(values, 0, out=values).transpose(0, 2, 1), undetected if any_left else None


def _continued_in_blocks(
    outcomes: Outcomes, undetected: Undetected, steps: int, resolution: Resolution
) -> Outcomes:
    """Far from the arrival the miss curve hardly changes over many inspections, so they go in blocks."""
    values, ends = [outcomes.values], [outcomes.ends]
    done, lived = int(outcomes.ends[-1]), outcomes.values[LIVED].sum(axis=1)
    # A replacement cuts blocks by interpolation. After steps in closed form, that is the largest error.
    per_doubling = resolution.single_steps // (8 if steps == INFINITE_M or undetected.miss.needs_delay else 1)
    any_left = True
    while any_left and done < steps:
        checkpoint()
        size = max(1, done // per_doubling)
        count = max(1, min(per_doubling // 2, WORKING_SET // (4 * undetected.size)))
        before = done + size * np.arange(min(count, math.ceil((steps - done) / size)))
        blocks = undetected.blocks(before, size)
        values.append(blocks.transpose(0, 2, 1))
        ends.append(before + size)
        done, lived = int(ends[-1][-1]), lived + blocks[LIVED].sum(axis=0)
        any_left = undetected.any_left(done, lived, resolution.tolerance)
    return Outcomes(np.concatenate(values, axis=2), np.concatenate(ends))
