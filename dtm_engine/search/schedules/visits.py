"""Schedules whose ages are whole numbers of visits, by local search from a continuous optimum."""

import math
from collections.abc import Iterable, Iterator
from itertools import permutations, product

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.search.schedules.families import FirstIntervalFamily, ScheduleFamily

# These trade time against the last fraction of the cost: a round prices every neighbour.
_MOST_ROUNDS = 25
_MOST_MOVED = 10
_MOST_PAIRED = 9
_BUDGET = 3000
"""For a free schedule, in rounds times the square of its length."""


def on_visits(
    family: ScheduleFamily, starts: Iterable[Array], visit: float, resolution: Resolution
) -> list[Array]:
    """Schedules on the visits that meet the limit, the best first. `starts` need not keep to the visits."""
    found: list[tuple[float, Array]] = []
    for start in starts:
        roundings = list(_roundings(family, family.extended(start) / visit))
        value, gaps = _best(family, roundings, visit, resolution)
        if value == math.inf:
            continue
        found.append((value, gaps * visit))
        for _ in range(_rounds(family, len(gaps))):
            better, moved = _best(family, list(_neighbours(family, gaps)), visit, resolution)
            if better > value - 1e-8:
                break
            value, gaps = better, moved
            found.append((value, gaps * visit))
    return [gaps for _, gaps in sorted(found, key=lambda entry: entry[0])]


def _rounds(family: ScheduleFamily, count: int) -> int:
    """A long free schedule is dear to price, and its rounding errors even out without any moves."""
    return _MOST_ROUNDS if isinstance(family, FirstIntervalFamily) else min(_BUDGET // count**2, _MOST_ROUNDS)


def _roundings(family: ScheduleFamily, gaps: Array) -> Iterator[Array]:
    """Shrunk a little too, because rounding may break the limit."""
    for scale in (1.01, 1.0, 0.996, 0.99, 0.98, 0.96, 0.92, 0.85, 0.7):
        if isinstance(family, FirstIntervalFamily):
            yield from (np.floor(gaps * scale), np.round(gaps * scale))
        else:
            yield np.diff(np.round(np.cumsum(gaps * scale)), prepend=0)


def _neighbours(family: ScheduleFamily, gaps: Array) -> Iterator[Array]:
    longer = family.extended(gaps)
    if isinstance(family, FirstIntervalFamily):
        for first, later in product((-8, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8), (-1, 0, 1)):
            yield np.append(longer[0] + first, longer[1:] + later)
        return
    longer = longer[: len(gaps) + 1]
    places = np.unique(np.linspace(0, len(gaps) - 1, _MOST_MOVED).astype(int))
    units = np.eye(len(longer) + 1)[:, :-1]
    # A longer gap moves all later ages; taking the visit from another gap moves only those in between.
    for place, sign in product(places, (1, -1)):
        yield longer + sign * units[place]
        yield longer + sign * (units[place] - units[place + 1])
    if len(gaps) <= _MOST_PAIRED:
        yield from (longer + units[up] - units[down] for up, down in permutations(places, 2))


def _best(
    family: ScheduleFamily, members: list[Array], visit: float, resolution: Resolution
) -> tuple[float, Array]:
    """The best of the members, each cut off at its best replacement, in visits."""
    gaps = np.unique(np.maximum(members, 1), axis=0)
    value, excess = family.space.log_rates(family.rates(gaps * visit, resolution))
    values = np.where(excess <= -family.space.accuracy, value, np.inf)
    count, member = divmod(int(np.argmax(values.min() + 1e-10 >= values.T)), len(gaps))
    return float(values[member, count]), gaps[member, : count + 1]
