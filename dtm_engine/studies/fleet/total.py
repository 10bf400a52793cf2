"""The fleet's total cost over the visit interval z, from the components' profiles, and its lowest points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.progress import checkpoint
from dtm_engine.studies.fleet.profile import NO_POLICY, Profile

PROFILE_ERROR = 3e-4
"""The share by which a total from profiles may be off; exact figures decide between closer rivals."""

_TOLERANCE = 1e-5
"""A cell whose ends lie this close to its bound is settled: far inside the profiles' error."""
_FIRST_EDGES, _EDGES_PER_CELL, _MOST_LEVELS, _MOST_CELLS = 600, 6, 16, 1500
"""These trade time against the gap left by the branch and bound. Dropped cells count in its lower bound."""
_DEEPEST = 200
"""The search starts this many times below the shortest optimum; the visits' cost bounds the rest."""
_MOST_CANDIDATES, _APART = 8, 3e-3
"""Each is priced exactly, which is slow. Closer ones would be polished to the same point."""
_BLOCK, _MOST_BLOCKS = 2000, 250
"""Multiples of a step are tried in blocks, so that the search can stop early."""
_SOME_POLICY = math.sqrt(NO_POLICY)


class Member(NamedTuple):
    """One of the fleet's time units holds `factor` of the component's."""

    profile: Profile
    units: int
    factor: float


class Totals(NamedTuple):
    """`failing` counts the components without a policy that meets their limit; `cost` leaves them out."""

    failing: Array
    cost: Array

    def add(self, costs: Array, weight: float) -> None:
        met = costs < _SOME_POLICY
        self.failing[~met] += 1
        self.cost[met] += weight * costs[met]

    @property
    def if_met(self) -> Array:
        return np.where(self.failing > 0, np.inf, self.cost)


class VisitOption(NamedTuple):
    """An infinite interval stands for no visits at all."""

    failing: float
    cost: float
    interval: float


class Search(NamedTuple):
    """The most promising intervals, the best first, and a total that no allowed interval gets under."""

    candidates: list[VisitOption]
    lower_bound: float = math.inf


@dataclass(frozen=True)
class FleetTotal:
    members: Sequence[Member]
    visit_cost: float

    @property
    def _best_intervals(self) -> list[float]:
        return [
            member.profile.minima[0][0] / member.factor for member in self.members if member.profile.minima
        ]

    @property
    def longest(self) -> float:
        """Beyond this interval every part has failed before its first visit."""
        curves = ((member.profile.curve, member.factor) for member in self.members)
        return max((math.exp(curve.positions[-1]) / factor for curve, factor in curves if curve), default=0.0)

    def totals(self, intervals: Array) -> Totals:
        totals = Totals(np.zeros(intervals.shape), self.visit_cost / intervals)
        for profile, count, factor in self.members:
            checkpoint()
            totals.add(profile.costs(intervals * factor), count * factor)
        return totals

    def _cells(self, edges: Array) -> tuple[Totals, Totals]:
        """The totals at `edges`, on axes (group, edge), and a lower bound between each two neighbours."""
        low, high = edges[:, :-1], edges[:, 1:]
        totals = Totals(np.zeros(edges.shape), self.visit_cost / edges)
        bounds = Totals(np.zeros(high.shape), self.visit_cost / high)
        for profile, count, factor in self.members:
            checkpoint()
            costs = profile.costs(edges.ravel() * factor).reshape(edges.shape)
            at_ends = np.minimum(costs[:, :-1], costs[:, 1:])
            totals.add(costs, count * factor)
            bounds.add(profile.lower_bounds(low * factor, high * factor, at_ends), count * factor)
        return totals, bounds

    def _without_visits(self) -> VisitOption:
        met = [member for member in self.members if member.profile.ceiling < NO_POLICY]
        cost = sum(count * factor * profile.ceiling for profile, count, factor in met)
        return VisitOption(len(self.members) - len(met), cost, math.inf)

    def search_all(self) -> Search:
        """Branch and bound over continuous z: the total bends or jumps where a multiple or an M changes."""
        if not self._best_intervals:
            return Search([self._without_visits()])
        shortest = min(self._best_intervals) / _DEEPEST
        ideal = sum(count * factor * p.alone.evaluation.cost_rate for p, count, factor in self.members)
        lower_bound = ideal + self.visit_cost / shortest
        edges = np.geomspace(shortest, self.longest, _FIRST_EDGES)[None, :]
        seen: list[Array] = []
        best = math.inf
        while edges.size and len(seen) < _MOST_LEVELS:
            totals, bounds = self._cells(edges)
            seen.append(np.stack([totals.failing.ravel(), totals.cost.ravel(), edges.ravel()]))
            cost, bound = totals.if_met, bounds.if_met
            best = min(best, float(cost.min()))
            unsettled = np.minimum(cost[:, :-1], cost[:, 1:]) > bound * (1 + _TOLERANCE)
            open_ = unsettled & (bound < best * (1 + PROFILE_ERROR))
            # Among equal bounds the longer intervals go first.
            order = np.lexsort((-edges[:, 1:][open_], bound[open_]))
            lower_bound = min(lower_bound, float(bound[open_][order[_MOST_CELLS:]].min(initial=math.inf)))
            low, high = (side[open_][order[:_MOST_CELLS]] for side in (edges[:, :-1], edges[:, 1:]))
            edges = np.linspace(low, high, _EDGES_PER_CELL, axis=1)
        return Search(sorted([*_leaders(np.hstack(seen), _APART), self._without_visits()]), lower_bound)

    def search_list(self, intervals: Array) -> Search:
        return Search(_leaders(np.stack([*self.totals(intervals), intervals]), 0))

    def search_multiples(self, step: float) -> Search:
        """Go up block by block, until no longer interval can do better."""
        leaders: list[VisitOption] = []
        for block in range(_MOST_BLOCKS):
            intervals = step * np.arange(block * _BLOCK + 1.0, (block + 1) * _BLOCK + 1)
            intervals = intervals[: 1 + np.searchsorted(intervals, self.longest)]
            leaders = sorted(leaders + self.search_list(intervals).candidates)[:_MOST_CANDIDATES]
            if intervals[-1] >= self.longest:
                return Search(sorted([*leaders, self._without_visits()]))
            _, beyond = self._cells(np.array([[intervals[-1], 2 * self.longest]]))
            visits = self.visit_cost / (2 * self.longest)
            if (beyond.failing.item(), beyond.cost.item() - visits) > leaders[0][:2]:
                return Search(leaders)
        raise InputError("The step between visit intervals is too small to try them all. Allow any interval.")


def _leaders(points: Array, apart: float) -> list[VisitOption]:
    """The best of `points`, whose rows are failing, cost and interval, at least a share `apart`."""
    failing, cost, intervals = points
    leaders: list[VisitOption] = []
    left = np.lexsort((-intervals, cost, failing))
    while left.size and len(leaders) < _MOST_CANDIDATES:
        leaders.append(VisitOption(*points[:, left[0]].tolist()))
        left = left[abs(intervals[left] / leaders[-1].interval - 1) > apart]
    return leaders
