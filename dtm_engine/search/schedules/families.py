"""The two families of non-periodic policies. A member is an array of gaps between its ages."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.gradient import has_gradient, rates_near
from dtm_engine.evaluation.grid import widened
from dtm_engine.evaluation.periodic import periodic_rates
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.evaluation.schedule import schedule_rates
from dtm_engine.evaluation.smooth import smooth_changes
from dtm_engine.model.component import Component
from dtm_engine.model.policies import FirstInterval, Policy, Schedule
from dtm_engine.search.conclusion import cap_note
from dtm_engine.search.space import Space, most_searched_m

MOST_FREE_AGES = 1000
"""Each listed age has a quadrature of its own, so longer lists take too long to price."""
FREQUENT = 0.01
"""At gaps under this share of the mean delay, defects outlast most ages, so a list may have only half."""
SHORT_LIST, _LEAST_SAVING = 30, 1e-3
"""A list of more ages than this must save that share of the cost."""
_CLOSER = 6
"""A wait shapes a list's last gaps in detail. So a lone member has so many times more intervals priced."""


def gaps_of(policy: Policy, most_m: int) -> list[Array]:
    """The gaps of a policy with a fixed interval and a planned replacement, if that is what it is."""
    count, interval = policy.intervals_per_life, policy.fixed_interval
    if interval is None or count is None or most_m < count:
        return []
    return [np.append(policy.times[0], np.full(count - 1, interval))]


@dataclass(frozen=True)
class ScheduleFamily:
    component: Component
    kind: ClassVar[type[Policy]]
    age_price: ClassVar[float] = 0.0
    """The share of the cost that one more age must save."""

    @property
    def most_m(self) -> int:
        raise NotImplementedError

    @cached_property
    def space(self) -> Space:
        return Space(self.component, 1, max(self.most_m, 2), False)

    @property
    def nothing_saved(self) -> str:
        return "Uneven intervals save nothing further here."

    @property
    def cap_note(self) -> str:
        return cap_note(self.most_m)

    def least_saving(self, count: int) -> float:
        """The share of a simpler policy's cost that a member of `count` ages must save to be offered."""
        return 0.0

    def basis(self, count: int, detail: int) -> Array:
        """At most `detail` directions in which the logarithms of `count` gaps may move, (gap, direction)."""
        raise NotImplementedError

    def rates(self, gaps: Array, resolution: Resolution) -> Rates:
        """For members on axes (member, gap), the rates of replacing at the end of each gap."""
        raise NotImplementedError

    @cached_property
    def nudges_are_cheap(self) -> bool:
        """Whether `rates_near` takes hardly longer for all its members than for the first."""
        return True

    def rates_near(self, gaps: Array, resolution: Resolution, priced: int) -> Rates:
        """The rates of members that differ from the first by a nudge along `basis`, one each.

        Some intervals stand for all those of a long list: `priced`, or more where its gaps call for it.
        """
        return Rates(*(values[:, -1] for values in self.rates(gaps, resolution)))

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


@dataclass(frozen=True)
class FreeFamily(ScheduleFamily):
    most_ages: int = MOST_FREE_AGES
    kind = Schedule
    age_price = 2e-6

    @classmethod
    def around(cls, component: Component, gap: float) -> "FreeFamily":
        """For lists whose gaps are about this long."""
        return cls(component, MOST_FREE_AGES // (2 if gap < FREQUENT * component.delay_time.mean else 1))

    @property
    def nothing_saved(self) -> str:
        return f"No list of up to {self.most_m:,} ages was found that saves enough to be worth following."

    @property
    def cap_note(self) -> str:
        if self.most_m == self.component.max_m:
            return cap_note(self.most_m)
        return f"The list has {self.most_m:,} ages, the most that is searched; a longer one may cost less."

    def least_saving(self, count: int) -> float:
        return max(self.age_price * count, _LEAST_SAVING * (count > SHORT_LIST))

    @property
    def most_m(self) -> int:
        return min(self.component.max_m or self.most_ages, self.most_ages)

    def basis(self, count: int, detail: int) -> Array:
        return smooth_changes(count, detail)

    def rates_near(self, gaps: Array, resolution: Resolution, priced: int) -> Rates:
        ages = np.cumsum(gaps, axis=1)
        if self.nudges_are_cheap:
            return rates_near(self.component, ages, resolution, priced)
        rates = schedule_rates(self.component, ages, resolution, priced * (_CLOSER if len(gaps) == 1 else 1))
        return Rates(*(values[:, -1] for values in rates))

    @cached_property
    def nudges_are_cheap(self) -> bool:
        return has_gradient(self.component)

    def rates(self, gaps: Array, resolution: Resolution) -> Rates:
        return schedule_rates(self.component, np.cumsum(gaps, axis=1), resolution)

    def policy(self, gaps: Array) -> Policy:
        return Schedule(tuple(self.space.snapped(np.cumsum(gaps)).tolist()))
