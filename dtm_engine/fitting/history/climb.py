"""Finding the top of a likelihood surface, and how far each input can stray from it."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.fitting.history.lives import Mask
from dtm_engine.fitting.history.surface import Surface
from dtm_engine.model.estimates import NORMAL_SCORE

CONFIDENCE = 0.95
_MOST_STEPS = 150
_PROFILE_TOLERANCE = 1e-2


class Summit(NamedTuple):
    point: Array
    log_likelihood: float
    converged: bool = True


def climb(
    surface: Surface,
    start: Array,
    held: Collection[int] = (),
    tolerance: float = 1e-5,
    enough: float = math.inf,
) -> Summit:
    """The highest point near `start` within the bounds, with the inputs `held` left where they are.

    This is BFGS, begun from the outer product of the lives' scores. That is already close to the true
    curvature, so it takes a few steps where a general optimiser takes dozens. It stops early at `enough`.
    """
    point = surface.clipped(start)
    height = surface.log_likelihood(point)
    movable = ~np.isin(np.arange(len(point)), list(held))
    if not movable.any() or height > enough:
        return Summit(point, height)
    scores = surface.scores(point, held)
    slope, stalls, reach = scores.sum(axis=1), 0, 1.0
    curvature: Array = scores @ scores.T
    for _ in range(_MOST_STEPS):
        pinned = ((point <= surface.low) & (slope < 0)) | ((point >= surface.high) & (slope > 0))
        step = _newton_step(slope, curvature, movable & ~pinned, reach)
        if (
            slope @ step < tolerance
            and slope @ _newton_step(slope, scores @ scores.T, step != 0) < 10 * tolerance
        ):
            return Summit(point, height)
        reached, new_height = _advance(surface, point, height, step)
        reach = min(2 * reach, 8.0) if np.linalg.norm(reached - point) > 0.9 * reach else 1.0
        stalls = stalls + 1 if new_height - height < tolerance else 0
        if stalls == 3 or new_height > enough:
            return Summit(reached, new_height)
        scores = surface.scores(reached, held)
        new_slope = scores.sum(axis=1)
        far_off = stalls == 1 or new_height - height > 5
        curvature = scores @ scores.T if far_off else _updated(curvature, reached - point, slope - new_slope)
        point, height, slope = reached, new_height, new_slope
    return Summit(point, height, converged=False)


def _newton_step(slope: Array, curvature: Array, movable: Mask, reach: float = 1.0) -> Array:
    """Each principal direction is limited on its own, so that a flat one does not hold up the others."""
    step = np.zeros_like(slope)
    bends, axes = np.linalg.eigh(curvature[np.ix_(movable, movable)])
    step[movable] = axes @ np.clip(axes.T @ slope[movable] / np.maximum(bends, 1e-9), -reach, reach)
    return step


def _advance(surface: Surface, point: Array, height: float, step: Array) -> tuple[Array, float]:
    for _ in range(8):
        trial = surface.clipped(point + step)
        trial_height = surface.log_likelihood(trial)
        if trial_height > height:
            return trial, trial_height
        step = step / 3
    return point, height


def _updated(curvature: Array, move: Array, flattening: Array) -> Array:
    """The BFGS update, with Powell's damping to keep the curvature positive."""
    expected = curvature @ move
    planned, found = move @ expected, move @ flattening
    if planned <= 1e-14:
        return curvature
    if found < 0.2 * planned:
        share = 0.8 * planned / (planned - found)
        flattening = share * flattening + (1 - share) * expected
    return (
        curvature
        + np.outer(flattening, flattening) / (move @ flattening)
        - np.outer(expected, expected) / planned
    )


class HigherGround(Exception):
    """A profile found a point above what was taken for the summit."""

    def __init__(self, point: Array) -> None:
        self.point = point


def interval_end(
    surface: Surface,
    summit: Summit,
    index: int,
    side: int,
    covariance: Array | None,
    held: Collection[int] = (),
    strict: bool = False,
) -> float | None:
    """Where the profile likelihood of one input leaves the 95% interval; None if it never does.

    `side` is -1 or 1. With `strict`, a point clearly above `summit` raises `HigherGround`.
    """
    centre = summit.point[index]
    room = abs((surface.high if side > 0 else surface.low)[index] - centre)
    drift, distance = np.zeros_like(summit.point), 0.3
    if covariance is not None and covariance[index, index] < 1:
        drift = side * covariance[index] / covariance[index, index]
        distance = NORMAL_SCORE * math.sqrt(covariance[index, index])
    # Each is (distance, root of the deviance); the root grows almost in a straight line.
    inside, outside, last = (0.0, 0.0), None, summit.point
    well_inside = summit.log_likelihood - 0.8
    for _ in range(25 if room > 1e-9 else 0):
        distance = min(distance, room)
        trial = _profile_point(
            surface, last, drift * (distance - inside[0]), index, centre + side * distance, held, well_inside
        )
        if strict and trial.log_likelihood > summit.log_likelihood + 0.05:
            raise HigherGround(trial.point)
        root = math.sqrt(2 * max(summit.log_likelihood - trial.log_likelihood, 0.0))
        if root < NORMAL_SCORE and distance == room:
            return None
        if abs(root - NORMAL_SCORE) < 0.02:
            return float(centre + side * min(distance * NORMAL_SCORE / root, room))
        if root < NORMAL_SCORE:
            drift = (trial.point - last) / (distance - inside[0])
            inside, last = (distance, root), trial.point
        else:
            outside = (distance, root)
        if outside is not None and outside[0] - inside[0] < 2e-3 * outside[0]:
            break
        distance = _next_distance(inside, outside)
    return None if outside is None else float(centre + side * outside[0])


def _profile_point(
    surface: Surface,
    near: Array,
    drift: Array,
    index: int,
    value: float,
    held: Collection[int],
    enough: float,
) -> Summit:
    starts = [surface.clipped(near + np.clip(drift, -2, 2)), near.copy()]
    for start in starts:
        start[index] = value
    if np.abs(starts[0] - starts[1]).max() > 0.2:
        starts.sort(key=surface.log_likelihood, reverse=True)
    return climb(surface, starts[0], [*held, index], _PROFILE_TOLERANCE, enough)


def _next_distance(inside: tuple[float, float], outside: tuple[float, float] | None) -> float:
    near, near_root = inside
    if outside is None:
        return near * min(NORMAL_SCORE / max(near_root, 1e-9) * (1.3 if near > 0.5 else 1.0), 2.5)
    far, far_root = outside
    return near + (far - near) * min(max((NORMAL_SCORE - near_root) / (far_root - near_root), 0.1), 0.97)
