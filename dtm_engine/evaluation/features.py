"""Where the integrands change quickly, so that panels can break there."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.model.distributions import LANDMARK_HAZARDS, Distribution
from dtm_engine.model.false_negatives import FalseNegative

# These thresholds trade panels against accuracy. They are tuned on the test instances, and `evaluate` refines
# where they fall short.
_SHARP = 0.6
"""Detail is sharp where its width is under this share of its time."""
_REGULAR_SPREAD = 0.25
"""A delay with a lower log spread passes the miss curve's bends on to the arrival time almost unblurred."""
_MOST_CORNERS = 40
"""Only the sharpest corners of a table of misses get a break."""
_ROUGH_POWER, _ROUGH_SPREAD = 1.5, 0.4
"""A curve is rough near 0 if it starts with a lower power, or is a lognormal with a wider log spread."""
_WIDEST_PANEL, _BENDS_PER_PANEL = 1.5, 3
"""A panel of the delay time spans at most this much of its logarithm, and of the miss curve's bends."""


class Features(NamedTuple):
    """Times at which to break, each with the width of the detail there."""

    times: Array
    widths: Array

    def narrower(self, widths: Array | float) -> "Features":
        keep = self.widths < widths
        return Features(self.times[keep], self.widths[keep])


def _with_widths(times: Array) -> Features:
    if len(times) < 2:
        return Features(times[:0], times[:0])
    gaps, widths = times[1:] - times[:-1], np.empty(len(times))
    widths[0], widths[1:-1], widths[-1] = gaps[0], np.minimum(gaps[:-1], gaps[1:]), gaps[-1]
    return Features(times, widths)


def _joined(parts: list[Features]) -> Features:
    return parts[0] if len(parts) == 1 else Features(*map(np.concatenate, zip(*parts, strict=True)))


def _sharp(features: Features) -> Features:
    """Those that a mesh which is even in the logarithm would step over."""
    return features.narrower(_SHARP * features.times)


@lru_cache(maxsize=64)
def density_features(distribution: Distribution, tolerance: float) -> Features:
    matters = (tolerance / 10 <= LANDMARK_HAZARDS) & (4 - 1.2 * math.log(tolerance) >= LANDMARK_HAZARDS)
    return _joined([_with_widths(mode.landmarks[matters]) for mode in distribution.modes])


@lru_cache(maxsize=64)
def peak_features(distribution: Distribution, tolerance: float) -> Features:
    return _sharp(density_features(distribution, tolerance))


def delay_features(delay: Distribution, miss: FalseNegative, wait: float, tolerance: float) -> Features:
    """The times after an arrival at which its fate changes quickly."""
    parts = [peak_features(delay, tolerance)]
    if wait:
        times, widths = parts[0]
        parts.append(Features(times[times > wait] - wait, widths[times > wait]))
    regular = [mode.mean for mode in delay.modes if mode.log_spread < _REGULAR_SPREAD]
    for scale in [1.0] if miss.over == "duration" else regular:
        corners = miss.corners[:_MOST_CORNERS] * scale
        parts += [_sharp(_with_widths(miss.bends * scale)), Features(corners, 0 * corners)]
    return _joined(parts)


@lru_cache(maxsize=64)
def smooth_below(distribution: Distribution) -> float:
    """A time below which one mapped panel integrates the lower tail well; 0 where there is none."""
    times = []
    for mode in distribution.modes:
        singular = mode.onset < _ROUGH_POWER and mode.onset != 1
        rough = singular if math.isfinite(mode.onset) else mode.log_spread > _ROUGH_SPREAD
        times.append(0.0 if rough else float(mode.at_hazard(0.1)))
    return min(times)


def delay_smooth_below(delay: Distribution, miss: FalseNegative) -> float:
    """The same for the fate of a defect, which the first fall of the miss curve shapes too."""
    time = smooth_below(delay)
    if 0 < miss.steepness < _ROUGH_POWER:
        return 0.0
    # The middle bend is where the curve has fallen halfway.
    falls = np.concatenate([1.5 * miss.bends[4:5], miss.corners])
    fall = float(falls.min(initial=math.inf)) if len(falls) or miss.steepness == 0 else 0.0
    return min(time, fall if miss.over == "duration" else time * min(fall, 1.0))


@lru_cache(maxsize=64)
def delay_mesh(delay: Distribution, steepness: float) -> tuple[Features, Array]:
    """Breaks that resolve the delay's density and the miss curve together, and the cdf at them."""
    widest = min(_WIDEST_PANEL, _BENDS_PER_PANEL / max(steepness, 1))
    parts = []
    for mode in delay.modes:
        logs = np.log(np.unique(np.maximum(mode.landmarks, mode.mean * 1e-12)))
        pieces = np.ceil((logs[1:] - logs[:-1]) / widest)
        positions = np.concatenate([[0], pieces.cumsum()])
        parts.append(_with_widths(np.exp(np.interp(np.arange(positions[-1] + 1), positions, logs))))
    mesh = _joined(parts)
    order = np.argsort(mesh.times)
    return Features(mesh.times[order], mesh.widths[order]), delay.cdf(mesh.times[order])


def packed(candidates: Array, keep: NDArray[np.bool_], filler: Array | float) -> Array:
    """Each row's kept candidates in ascending order, padded with `filler` to the longest row."""
    if len(keep) == 1:
        return np.sort(candidates[keep])[None]
    width = int(keep.sum(axis=1).max(initial=0))
    kept = np.sort(np.where(keep, candidates, np.inf), axis=1)[:, :width]
    return np.sort(np.where(kept < np.inf, kept, filler), axis=1)
