"""Schedules whose ages are whole numbers of visits, by local search from a continuous optimum."""

import math
from collections.abc import Iterable, Iterator
from itertools import permutations, product

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.search.schedules.families import Family, FirstIntervalFamily

_MOST_ROUNDS = 25
_MOST_MOVED = 16
_MOST_PAIRED = 9


def on_visits(family: Family, starts: Iterable[Array], visit: float, resolution: Resolution) -> list[Array]:
    """Schedules on the visits that meet the limit, the best first. `starts` need not keep to the visits."""
    found: list[tuple[float, Array]] = []
    for start in starts:
        roundings = list(_roundings(family, family.extended(start) / visit))
        value, gaps = _best(family, roundings, visit, resolution)
        for _ in range(_MOST_ROUNDS if len(gaps) <= 100 else 3):
            if value == math.inf:
                break
            found.append((value, gaps * visit))
            better, moved = _best(family, list(_neighbours(family, gaps)), visit, resolution)
            if better > value - 1e-8:
                break
            value, gaps = better, moved
    return [gaps for _, gaps in sorted(found, key=lambda entry: entry[0])]


def _roundings(family: Family, gaps: Array) -> Iterator[Array]:
    """Shrunk a little too, because rounding may break the limit."""
    for scale in (1.0, 0.998, 0.99, 0.97, 0.93, 0.85, 0.7):
        yield np.floor(gaps * scale)
        if isinstance(family, FirstIntervalFamily):
            yield np.round(gaps * scale)
        else:
            yield np.diff(np.round(np.cumsum(gaps * scale)), prepend=0)


def _neighbours(family: Family, gaps: Array) -> Iterator[Array]:
    longer = family.extended(gaps)
    if isinstance(family, FirstIntervalFamily):
        for first, later in product(range(-3, 4), range(-1, 2)):
            yield np.append(longer[0] + first, longer[1:] + later)
        return
    places = np.unique(np.linspace(0, len(gaps) - 1, _MOST_MOVED).astype(int))
    units = np.eye(len(longer) + 1)[:, :-1]
    # A longer gap moves all later ages; taking the visit from another gap moves only those in between.
    for place, sign in product(places, (1, -1)):
        yield longer + sign * units[place]
        yield longer + sign * (units[place] - units[place + 1])
    if len(gaps) <= _MOST_PAIRED:
        yield from (longer + units[up] - units[down] for up, down in permutations(places, 2))


def _best(family: Family, members: list[Array], visit: float, resolution: Resolution) -> tuple[float, Array]:
    """The best of the members, each cut off at its best replacement, in visits."""
    gaps = np.unique(np.maximum(members, 1), axis=0)
    value, excess = family.space.log_rates(family.rates(gaps * visit, resolution))
    values = np.where(excess <= -family.space.accuracy, value, np.inf)
    count, member = divmod(int(np.argmax(values.min() + 1e-10 >= values.T)), len(gaps))
    return float(values[member, count]), gaps[member, : count + 1]
