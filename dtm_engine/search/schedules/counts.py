"""The best number of gaps in a schedule: a bracket around it, and then parabolas in its logarithm."""

import math

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.search.schedules.descent import Effort, Solution, descend
from dtm_engine.search.schedules.families import ScheduleFamily

_MOST_TRIED = 10
_FIRST_STEP, _GROWTH = 0.3, 1.6
"""The first change in the logarithm of the count, and how each further one grows while they gain."""
_PLATEAU = 10
"""Differences below so many tolerances may be noise."""
_VAST = 8
"""A gap of so many times an earlier one hardly finds a defect."""
_STEEPEST = 0.1
"""A count that cannot meet the limits enters a parabola as so much worse."""
_SHRINK = 0.15
"""The power by which a life grows with its number of gaps. It only sets where a descent starts."""


def with_best_count(family: ScheduleFamily, gaps: Array, effort: Effort) -> list[Solution]:
    """Local optima for the best number of gaps and for those tried on the way, the best first."""
    tried = {len(gaps): descend(family, [gaps], effort)}

    def rank(solution: Solution) -> float:
        # On a plateau, fewer gaps win.
        return solution.merit + _PLATEAU * effort.tolerance * math.log(len(solution.gaps))

    while len(tried) < _MOST_TRIED:
        best = min(tried.values(), key=rank)
        ranks = {count: rank(solution) for count, solution in tried.items()}
        shorter = _without_late_inspections(best.gaps)
        if len(shorter) not in tried:
            tried[len(shorter)] = descend(family, [shorter], effort)
            continue
        if (count := _next_count(ranks, len(best.gaps), family.most_m, effort.tolerance)) is None:
            break
        starts = [_respaced(best.gaps, count), _cut(best.gaps, count)]
        tried[count] = descend(family, starts, effort, best.multiplier)
    return sorted(tried.values(), key=rank)


def _without_late_inspections(gaps: Array) -> Array:
    """Where the gaps grow out of all proportion, inspections should stop: one last gap takes the rest."""
    inner = gaps[1:-1]
    vast = np.flatnonzero(inner > _VAST * np.minimum.accumulate(inner))
    return np.append(gaps[: vast[0] + 1], gaps[vast[0] + 1 :].sum()) if len(vast) else gaps


def _next_count(ranks: dict[int, float], best: int, most: int, tolerance: float) -> int | None:
    """None once no other count promises a gain."""
    below = max((count for count in ranks if count < best), default=None)
    above = min((count for count in ranks if count > best), default=None)
    if above is None and best < most:
        step = max(_GROWTH * math.log(best / (below or best)), _FIRST_STEP)
        return min(max(round(best * math.exp(step)), best + 1), most)
    if below is None and best > 2:
        step = max(_GROWTH * math.log((above or best) / best), _FIRST_STEP)
        return max(min(round(best * math.exp(-step)), best - 1), 2)
    if ranks[best] == math.inf:
        return None
    counts = np.setdiff1d(np.arange((below or best) + 1, above or best), best)
    if not len(counts):
        return None
    if below is None or above is None:
        return int(counts[len(counts) // 2]) if best == 2 else None
    rises = [min(ranks[count] - ranks[best], _STEEPEST) for count in (below, best, above)]
    gains = -np.polyval(
        np.polyfit(np.log(np.array([below, best, above]) / best), rises, 2), np.log(counts / best)
    )
    noise = _PLATEAU * tolerance
    if gains.max() > noise:
        return int(counts[np.argmax(gains)])
    # A parabola over a wide bracket, or between few gaps, may hide a gain of some share of the rises.
    for end in (below, above):
        if abs(end - best) > 1 and min(rises[0], rises[2]) * min(math.log(end / best) ** 2, 1) > 2 * noise:
            return min(max(round(math.sqrt(best * end)), min(best, end) + 1), max(best, end) - 1)
    return None


def _respaced(gaps: Array, count: int) -> Array:
    """The same pattern in `count` gaps; more inspections also allow a somewhat longer life."""
    inner = gaps[1:-1] if len(gaps) > 2 else gaps[1:]
    later = np.interp(np.linspace(0, 1, count - 2), np.linspace(0, 1, len(inner)), inner)
    # What the last gap has beyond its neighbour, such as room for a wait, it keeps.
    spare = max(gaps[-1] - inner[-1], 0)
    later = np.append(later, gaps[-1] - spare)
    later *= (count / len(gaps)) ** _SHRINK * (gaps[1:].sum() - spare) / later.sum()
    later[-1] += spare
    return np.append(gaps[0], later)


def _cut(gaps: Array, count: int) -> Array:
    """The same gaps, with the replacement earlier or later."""
    return np.append(gaps[np.minimum(np.arange(count - 1), max(len(gaps) - 2, 1))], gaps[-1])
