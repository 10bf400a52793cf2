"""Quadrature over the moment within an interval at which the defect arrives."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array, gauss_rule
from dtm_engine.evaluation.features import (
    delay_features,
    delay_smooth_below,
    packed,
    peak_features,
    smooth_below,
)
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.component import Component
from dtm_engine.model.distributions import Distribution

# Breaks as shares of the interval, counted back from its end, and the ladders that continue them.
_STANDARD = np.array([1 / 16, 0.3, 0.75])
_RUNG = 5.0
_LADDER = _RUNG ** -np.arange(1.0, 16)


class ArrivalMesh(NamedTuple):
    """Nodes per interval, on axes (interval, node).

    An interval that starts at age 0 takes `new_weights`, which allow for a singular density there.
    """

    since_start: Array
    until_end: Array
    weights: Array
    new_weights: Array


def arrival_mesh(
    component: Component,
    start: Array,
    length: Array,
    lead: Callable[[Array], Array],
    resolution: Resolution,
    repeats: bool = False,
) -> ArrivalMesh:
    """Nodes for intervals of `length` from age `start`; with `repeats`, they serve every later one too.

    `lead(durations)` tells, per interval, how long before its end a defect must arrive for some later
    inspection to fall exactly each duration after the arrival.
    """
    start, length = start[:, None], length[:, None]
    arrival, delay, miss = component.time_to_defect, component.delay_time, component.false_negative
    tolerance = resolution.tolerance
    deepest = tolerance**0.4

    # Where a defect fails within a sliver of the interval, the sliver does not matter.
    low = np.maximum(delay_smooth_below(delay, miss), deepest * np.minimum(length, delay.mean)) / length
    near_end = _STANDARD[0] * _LADDER
    groups = [
        (_STANDARD, length > 0),
        (near_end, (near_end * _RUNG > low) & (delay.mean > tolerance * length)),
    ]

    low = np.maximum(np.maximum(smooth_below(arrival), start), deepest * np.minimum(length, arrival.mean))
    near_start = (1 - _STANDARD[-1]) * _LADDER
    groups.append((1 - near_start, near_start * _RUNG > low / length))

    times, widths = peak_features(arrival, tolerance)
    since = np.where(repeats & (times > start), (times - start) % length, times - start)
    groups.append((1 - since / length, widths < 0.4 * length))

    times, widths = delay_features(delay, miss, tolerance)
    sharp = (widths < 0.4 * length) & (times > tolerance * length)
    folded = lead(times)
    groups += [(times / length, sharp), (folded / length, sharp & (folded < 0.999 * times))]

    zeros = np.zeros_like(length)
    shares = np.concatenate([share + zeros for share, _ in groups], axis=1)
    keep = np.concatenate([kept & (share + zeros > 1e-13) for share, kept in groups], axis=1)
    breaks = packed(shares, keep & (shares < 1 - 1e-13), _STANDARD[1])
    return _nodes(breaks, length, resolution.arrival_nodes, arrival.onset)


def _nodes(breaks: Array, length: Array, count: int, onset: float) -> ArrivalMesh:
    nodes, weights = gauss_rule(count)
    rows = len(breaks)

    # Inner panels are even in the logit, which keeps them clear of the singularities at both ends.
    logits = np.log(breaks / (1 - breaks))
    spans = (logits[:, 1:] - logits[:, :-1])[:, :, None]
    odds = np.exp(logits[:, :-1, None] + spans * nodes)
    since = 1 / (1 + odds)
    until = odds * since
    inner = spans * weights * until * since

    first, last = breaks[:, :1], 1 - breaks[:, -1:]
    since_parts = [1 - first * nodes**2, since.reshape(rows, -1), last * nodes]
    until_parts = [first * nodes**2, until.reshape(rows, -1), 1 - last * nodes]
    weight_parts = [first * (2 * nodes * weights), inner.reshape(rows, -1), last * weights]
    new_parts = weight_parts
    if onset < 4 and onset != round(onset):
        # The power turns t^(onset - 1) dt into a polynomial.
        power = math.ceil(1.5 * onset) / onset
        since_parts.append(last * nodes**power)
        until_parts.append(1 - since_parts[-1])
        unused = np.zeros((rows, count))
        new_parts = [*weight_parts[:2], unused, last * (power * nodes ** (power - 1) * weights)]
        weight_parts = [*weight_parts, unused]
    parts = (since_parts, until_parts, weight_parts, new_parts)
    return ArrivalMesh(*(length * np.concatenate(part, axis=1) for part in parts))


def arrival_chances(arrival: Distribution, mesh: ArrivalMesh, starts: Array, masses: Array) -> Array:
    """The chance of an arrival at each node, on axes (mesh row, interval, node).

    `starts` and `masses` are on axes (mesh row, interval). Each interval's nodes add up to its exact mass.
    """
    chances = arrival.pdf(starts[:, :, None] + mesh.since_start[:, None, :])
    opening = np.where(starts[:, :1] == 0, mesh.new_weights, mesh.weights)
    chances[:, 0] *= opening
    # Where defects arrive sooner than even the first node, that node takes them.
    chances[np.arange(len(chances)), 0, mesh.since_start.argmin(axis=1)] += 1e-280
    chances[:, 1:] *= mesh.weights[:, None, :]
    chances *= (masses / (chances.sum(axis=2) + 1e-300))[:, :, None]
    return chances
