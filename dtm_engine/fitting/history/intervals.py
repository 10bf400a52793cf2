"""Intervals for the free inputs, and what becomes of those that the records do not determine."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.fitting.history.climb import HigherGround, Summit, climb, interval_end
from dtm_engine.fitting.history.summit import polished
from dtm_engine.fitting.history.surface import Surface
from dtm_engine.model.declaration import Unit
from dtm_engine.model.estimates import NORMAL_SCORE, Ends

_MOST_RESTARTS = 3


class Inference(NamedTuple):
    """All on the real scale. `kept` are the `held` inputs that still have their starting value."""

    summit: Summit
    ends: list[Ends]
    held: list[int]
    kept: list[int]
    covariance: Array


def infer(surface: Surface, summit: Summit, report: Callable[[float], None]) -> Inference:
    summit, ends, covariance = _profiles(surface, summit, report)
    loose = [index for index, pair in enumerate(ends) if None in pair]
    # Spreads go first: a limit on a mean is only of use once its spread is settled.
    loose.sort(key=lambda index: surface.inputs[index].spec.unit is Unit.TIME)
    held: list[int] = []
    kept: list[int] = []
    for index in loose:
        wanted = surface.inputs[index].spec.to_real(surface.inputs[index].value)
        point = summit.point.copy()
        point[index] = _nearest_allowed(surface, summit, index, wanted, held)
        held.append(index)
        kept += [index] if point[index] == wanted else []
        summit = climb(surface, point, held, 1e-3)
    known = [index for index in range(len(ends)) if index not in held]
    if held:
        summit = polished(surface, summit.point, held)
        covariance = _covariance(surface, summit, held)
        # An interval must also hold under the values that are now assumed.
        for index in known:
            for side in (-1, 1):
                end = interval_end(surface, summit, index, side, covariance, held)
                ends[index] = _including(ends[index], summit.point[index] if end is None else end)
    return Inference(summit, ends, held, kept, _matched(covariance, ends, known))


def widened(inference: Inference, paths: Sequence[str], freer: Surface, summit: Summit) -> Inference:
    """With intervals that also hold on `freer`, where inputs that had to be assumed are free as well."""
    covariance, ends = _covariance(freer, summit), list(inference.ends)
    known = [index for index in range(len(paths)) if index not in inference.held]
    for index in known:
        there = freer.paths.index(paths[index])
        for side in (-1, 1):
            end = interval_end(freer, summit, there, side, covariance)
            ends[index] = _including(ends[index], summit.point[there] if end is None else end)
    full = np.zeros((len(paths), len(paths)))
    full[np.ix_(known, known)] = inference.covariance
    return inference._replace(ends=ends, covariance=_matched(full, ends, known))


def _profiles(
    surface: Surface, summit: Summit, report: Callable[[float], None]
) -> tuple[Summit, list[Ends], Array | None]:
    size, restarts = len(summit.point), 0
    while True:
        covariance, strict, ends = _covariance(surface, summit), restarts < _MOST_RESTARTS, []
        try:
            for index in range(size):
                report(index / size)
                low, high = (
                    interval_end(surface, summit, index, side, covariance, strict=strict) for side in (-1, 1)
                )
                ends.append((low, high))
        except HigherGround as found:
            summit, restarts = polished(surface, found.point), restarts + 1
        else:
            return summit, ends, covariance


def _nearest_allowed(surface: Surface, summit: Summit, index: int, wanted: float, held: list[int]) -> float:
    side = 1 if wanted > summit.point[index] else -1
    if _profile_allows(surface, summit, index, wanted, held):
        return wanted
    end = interval_end(surface, summit, index, side, None, held)
    return wanted if end is None or side * (end - wanted) >= 0 else end


def _profile_allows(surface: Surface, summit: Summit, index: int, real: float, held: list[int]) -> bool:
    point, enough = summit.point.copy(), summit.log_likelihood - NORMAL_SCORE**2 / 2
    point[index] = real
    return climb(surface, point, [*held, index], 1e-2, enough).log_likelihood >= enough


def _covariance(surface: Surface, summit: Summit, held: Sequence[int] = ()) -> Array | None:
    """The inverse of the observed information, or None where the summit is not a proper peak."""
    size = len(summit.point)
    free = np.ix_(*[[index for index in range(size) if index not in held]] * 2)
    information = surface.information(summit.point)[free]
    if information.size == 0 or np.linalg.eigvalsh(information).min() < 1e-6:
        return None
    covariance = np.zeros((size, size))
    covariance[free] = np.linalg.inv(information)
    return (covariance + covariance.T) / 2


def _including(ends: Ends, real: float) -> Ends:
    low, high = ends
    return None if low is None else min(low, real), None if high is None else max(high, real)


def _matched(covariance: Array | None, ends: list[Ends], known: list[int]) -> Array:
    """The correlations of `covariance`, with spreads that reproduce the widths of the intervals.

    The curvature at the summit alone understates a long ridge, and knows nothing of the inputs held.
    """
    errors = np.array([np.ptp(np.array(ends[index])) / (2 * NORMAL_SCORE) for index in known])
    if covariance is None:
        return np.diag(errors**2)
    block = covariance[np.ix_(known, known)]
    stretch = errors / np.sqrt(np.diag(block))
    return block * np.outer(stretch, stretch)
