"""Quadrature over the moment within an interval at which the defect arrives."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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

_STANDARD = np.array([1 / 16, 0.3, 0.75])
"""Breaks as shares of the interval, counted back from its end, where a defect's fate changes fastest."""
_GRADING = 5.0
"""The ratio of the geometric mesh towards either end: a higher one takes fewer panels, each less accurate."""
_TO_END, _TO_START = np.outer([_STANDARD[0], 1 - _STANDARD[-1]], _GRADING ** -np.arange(1.0, 16))
_FIXED = np.concatenate([_STANDARD, _TO_END, 1 - _TO_START])
_NARROW = 0.4
"""Detail under this share of the interval is narrower than the widest standard panel, and gets a break."""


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
    narrow, found = _NARROW * float(length.max()), [length[:, :0]]
    times, widths = peak_features(arrival, tolerance).narrower(narrow)
    if len(times):
        since = np.where(repeats & (times > start), (times - start) % length, times - start)
        found.append(np.where(widths < _NARROW * length, 1 - since / length, 0))

    times, widths = delay_features(delay, miss, component.wait, tolerance).narrower(narrow)
    # Where a defect fails within a sliver of the interval, the sliver does not matter.
    lasts = delay.mean > tolerance * length
    if len(times):
        sharp, folded = (lasts & (widths < _NARROW * length)) / length, lead(times)
        found += [sharp * times, sharp * (folded < 0.999 * times) * folded]
    features = np.concatenate(found, axis=1)
    inside = (features > 1e-13) & (features < 1 - 1e-13)

    # Grade the mesh towards both ends as far as the integrand is rough, with no wide gap before a feature.
    # The end panels are mapped to suit a singularity, so the grading stops well short of the tolerance.
    deepest = tolerance**0.4
    near_end = np.maximum(delay_smooth_below(delay, miss), deepest * np.minimum(length, delay.mean))
    near_end = np.where(lasts, near_end / length, 1)
    near_start = np.maximum(
        np.maximum(smooth_below(arrival), start), deepest * np.minimum(length, arrival.mean)
    )
    near_start /= length
    if features.size:
        near_end = np.minimum(near_end, _least(_GRADING * features, inside))
        near_start = np.minimum(near_start, _least(_GRADING * (1 - features), inside))

    shares = np.concatenate([_FIXED + 0 * length, features], axis=1)
    keep = [
        np.ones((len(length), len(_STANDARD)), dtype=bool),
        near_end < _GRADING * _TO_END,
        near_start < _GRADING * _TO_START,
        inside,
    ]
    breaks = packed(shares, np.concatenate(keep, axis=1), _STANDARD[1])
    return _nodes(breaks, length, resolution.arrival_nodes, arrival.onset)


def _least(values: Array, where: NDArray[np.bool_]) -> Array:
    return np.where(where, values, 1.0).min(axis=1, keepdims=True)


def _nodes(breaks: Array, length: Array, count: int, onset: float) -> ArrivalMesh:
    shares = _plain_nodes(breaks.tobytes(), len(breaks), count)
    # From the fourth power on, the density starts smoothly enough for the plain rule.
    if onset < 4 and onset != round(onset):
        # The power turns t^(onset - 1) dt into a polynomial. These nodes stand in for the last panel's.
        (nodes, weights), power = gauss_rule(count), math.ceil(1.5 * onset) / onset
        last, shares = 1 - breaks[:, -1:], np.concatenate([shares, np.zeros((4, len(breaks), count))], axis=2)
        since = last * nodes**power
        shares[0, :, -count:], shares[1, :, -count:] = since, 1 - since
        shares[3, :, -2 * count : -count], shares[3, :, -count:] = 0, since * (power * weights / nodes)
    return ArrivalMesh(*(length * shares))


@lru_cache(maxsize=32)
def _plain_nodes(packed_breaks: bytes, rows: int, count: int) -> Array:
    """The fields of a mesh for a length of 1. Most intervals have the same few breaks, hence the cache."""
    breaks, (nodes, weights) = np.frombuffer(packed_breaks).reshape(rows, -1), gauss_rule(count)
    # Inner panels are even in the logit, which keeps them clear of the singularities at both ends.
    logits = np.log(breaks / (1 - breaks))
    spans = (logits[:, 1:] - logits[:, :-1])[:, :, None]
    odds = np.exp(logits[:, :-1, None] + spans * nodes)
    since = 1 / (1 + odds)
    until = odds * since
    inner = spans * weights * until * since

    first, last = breaks[:, :1], 1 - breaks[:, -1:]
    shares = np.empty((4, rows, inner[0].size + 2 * count))
    np.concatenate([1 - first * nodes**2, since.reshape(rows, -1), last * nodes], axis=1, out=shares[0])
    np.concatenate([first * nodes**2, until.reshape(rows, -1), 1 - last * nodes], axis=1, out=shares[1])
    np.concatenate(
        [first * (2 * nodes * weights), inner.reshape(rows, -1), last * weights], axis=1, out=shares[2]
    )
    shares[3] = shares[2]
    return shares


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
