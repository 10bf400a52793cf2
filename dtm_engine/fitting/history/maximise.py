"""The maximum of a likelihood, and the profile-likelihood interval of each input."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.fitting.history.lives import Mask
from dtm_engine.fitting.history.surface import LikelihoodSurface
from dtm_engine.model.estimates import NORMAL_SCORE

CONFIDENCE = 0.95
_MOST_STEPS = 150
_PROFILE_TOLERANCE = 1e-2


class Maximum(NamedTuple):
    point: Array
    log_likelihood: float
    converged: bool = True


def maximise(
    surface: LikelihoodSurface,
    start: Array,
    held: Collection[int] = (),
    tolerance: float = 1e-5,
    enough: float = math.inf,
) -> Maximum:
    """The maximum near `start` within the bounds, with the inputs `held` left where they are.

    This is BFGS, begun from the outer product of the lives' scores. That is already close to the true
    curvature, so it takes a few steps where a general optimiser takes dozens. It stops early at `enough`.
    """
    point = surface.clipped(start)
    value = surface.log_likelihood(point)
    movable = ~np.isin(np.arange(len(point)), list(held))
    if not movable.any() or value > enough:
        return Maximum(point, value)
    scores = surface.scores(point, held)
    gradient, stalls, radius = scores.sum(axis=1), 0, 1.0
    information: Array = scores @ scores.T
    for _ in range(_MOST_STEPS):
        pinned = ((point <= surface.low) & (gradient < 0)) | ((point >= surface.high) & (gradient > 0))
        step = _newton_step(gradient, information, movable & ~pinned, radius)
        if (
            gradient @ step < tolerance
            and gradient @ _newton_step(gradient, scores @ scores.T, step != 0) < 10 * tolerance
        ):
            return Maximum(point, value)
        reached, new_value = _line_search(surface, point, value, step)
        radius = min(2 * radius, 8.0) if np.linalg.norm(reached - point) > 0.9 * radius else 1.0
        stalls = stalls + 1 if new_value - value < tolerance else 0
        if stalls == 3 or new_value > enough:
            return Maximum(reached, new_value)
        scores = surface.scores(reached, held)
        new_gradient = scores.sum(axis=1)
        far_off = stalls == 1 or new_value - value > 5
        information = (
            scores @ scores.T
            if far_off
            else _bfgs_update(information, reached - point, gradient - new_gradient)
        )
        point, value, gradient = reached, new_value, new_gradient
    return Maximum(point, value, converged=False)


def _newton_step(gradient: Array, information: Array, movable: Mask, radius: float = 1.0) -> Array:
    """Each principal direction is limited on its own, so that a flat one does not hold up the others."""
    step = np.zeros_like(gradient)
    eigenvalues, axes = np.linalg.eigh(information[np.ix_(movable, movable)])
    step[movable] = axes @ np.clip(
        axes.T @ gradient[movable] / np.maximum(eigenvalues, 1e-9), -radius, radius
    )
    return step


def _line_search(surface: LikelihoodSurface, point: Array, value: float, step: Array) -> tuple[Array, float]:
    for _ in range(8):
        trial = surface.clipped(point + step)
        trial_value = surface.log_likelihood(trial)
        if trial_value > value:
            return trial, trial_value
        step = step / 3
    return point, value


def _bfgs_update(information: Array, move: Array, gradient_drop: Array) -> Array:
    """The BFGS update, with Powell's damping to keep the curvature positive."""
    expected = information @ move
    planned, found = move @ expected, move @ gradient_drop
    if planned <= 1e-14:
        return information
    if found < 0.2 * planned:
        share = 0.8 * planned / (planned - found)
        gradient_drop = share * gradient_drop + (1 - share) * expected
    return (
        information
        + np.outer(gradient_drop, gradient_drop) / (move @ gradient_drop)
        - np.outer(expected, expected) / planned
    )


class BetterMaximum(Exception):
    """A profile found a point above what was taken for the maximum."""

    def __init__(self, point: Array) -> None:
        self.point = point


def interval_end(
    surface: LikelihoodSurface,
    maximum: Maximum,
    index: int,
    side: int,
    covariance: Array | None,
    held: Collection[int] = (),
    strict: bool = False,
) -> float | None:
    """Where the profile likelihood of one input leaves the 95% interval; None if it never does.

    `side` is -1 or 1. With `strict`, a point clearly above `maximum` raises `BetterMaximum`.
    """
    centre = maximum.point[index]
    room = abs((surface.high if side > 0 else surface.low)[index] - centre)
    drift, distance = np.zeros_like(maximum.point), 0.3
    if covariance is not None and covariance[index, index] < 1:
        drift = side * covariance[index] / covariance[index, index]
        distance = NORMAL_SCORE * math.sqrt(covariance[index, index])
    # Each is (distance, root of the deviance); the root grows almost in a straight line.
    inside, outside, last = (0.0, 0.0), None, maximum.point
    well_inside = maximum.log_likelihood - 0.8
    for _ in range(25 if room > 1e-9 else 0):
        distance = min(distance, room)
        trial = _profile_point(
            surface, last, drift * (distance - inside[0]), index, centre + side * distance, held, well_inside
        )
        if strict and trial.log_likelihood > maximum.log_likelihood + 0.05:
            raise BetterMaximum(trial.point)
        root = math.sqrt(2 * max(maximum.log_likelihood - trial.log_likelihood, 0.0))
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
    surface: LikelihoodSurface,
    near: Array,
    drift: Array,
    index: int,
    value: float,
    held: Collection[int],
    enough: float,
) -> Maximum:
    starts = [surface.clipped(near + np.clip(drift, -2, 2)), near.copy()]
    for start in starts:
        start[index] = value
    if np.abs(starts[0] - starts[1]).max() > 0.2:
        starts.sort(key=surface.log_likelihood, reverse=True)
    return maximise(surface, starts[0], [*held, index], _PROFILE_TOLERANCE, enough)


def _next_distance(inside: tuple[float, float], outside: tuple[float, float] | None) -> float:
    near, near_root = inside
    if outside is None:
        return near * min(NORMAL_SCORE / max(near_root, 1e-9) * (1.3 if near > 0.5 else 1.0), 2.5)
    far, far_root = outside
    return near + (far - near) * min(max((NORMAL_SCORE - near_root) / (far_root - near_root), 0.1), 0.97)
