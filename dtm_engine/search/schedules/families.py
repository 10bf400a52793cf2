"""The two families of non-periodic policies. A member is an array of gaps between its ages."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.grid import widened
from dtm_engine.evaluation.periodic import periodic_rates
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.evaluation.schedule import schedule_rates
from dtm_engine.model.component import Component
from dtm_engine.model.policies import FirstInterval, Policy, Schedule
from dtm_engine.search.space import Space, most_searched_m

MOST_FREE_AGES = 1000
"""Each listed age has a quadrature of its own, so longer schedules take too long to search."""


@dataclass(frozen=True)
class ScheduleFamily:
    component: Component
    kind: ClassVar[type[Policy]]

    @property
    def most_m(self) -> int:
        raise NotImplementedError

    @cached_property
    def space(self) -> Space:
        return Space(self.component, 1, max(self.most_m, 2), False)

    def basis(self, count: int, detail: int) -> Array:
        """At most `detail` directions in which the logarithms of `count` gaps may move, (gap, direction)."""
        raise NotImplementedError

    def rates(self, gaps: Array, resolution: Resolution) -> Rates:
        """For members on axes (member, gap), the rates of replacing at the end of each gap."""
        raise NotImplementedError

    def policy(self, gaps: Array) -> Policy:
        raise NotImplementedError

    def extended(self, gaps: Array) -> Array:
        """`gaps` with enough further ones to show whether a later replacement pays."""
        room = min(self.most_m - len(gaps), 2 + len(gaps) // 2)
        return np.append(gaps, np.full(max(room, 0), gaps[-1]))


class FirstIntervalFamily(ScheduleFamily):
    kind = FirstInterval

    @property
    def most_m(self) -> int:
        return most_searched_m(self.component)

    def basis(self, count: int, detail: int) -> Array:
        is_first = np.arange(count) == 0
        return np.column_stack([is_first, ~is_first][:count]).astype(float)

    def rates(self, gaps: Array, resolution: Resolution) -> Rates:
        count = gaps.shape[1]
        finite, _ = periodic_rates(self.component, gaps[:, -1], count, resolution, firsts=gaps[:, 0])
        return widened(finite, count)

    def policy(self, gaps: Array) -> Policy:
        return FirstInterval(float(gaps[0]), len(gaps), float(gaps[-1]))


class FreeFamily(ScheduleFamily):
    kind = Schedule

    @property
    def most_m(self) -> int:
        return min(self.component.max_m or MOST_FREE_AGES, MOST_FREE_AGES)

    def basis(self, count: int, detail: int) -> Array:
        """Beyond `detail` gaps, a smooth family: straight between knots on a logarithmic count.

        Good intervals follow powers of their number, but the first and the last stand apart.
        """
        if count <= detail:
            return np.eye(count)
        positions = np.log(np.arange(1, count + 1))
        inner = np.linspace(2**0.25, (count - 1) ** 0.25, detail - 2) ** 4
        knots = np.log(np.unique([1, *np.round(inner), count]))
        return np.column_stack([np.interp(positions, knots, row) for row in np.eye(len(knots))])

    def rates(self, gaps: Array, resolution: Resolution) -> Rates:
        return schedule_rates(self.component, np.cumsum(gaps, axis=1), resolution)

    def policy(self, gaps: Array) -> Policy:
        return Schedule(tuple(self.space.snapped(np.cumsum(gaps)).tolist()))
