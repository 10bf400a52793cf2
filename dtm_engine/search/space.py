"""The set of periodic policies that a search may choose from, and what it minimises."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.exact import error_target
from dtm_engine.evaluation.grid import batches, rates_for_all_m, widened
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.component import Component
from dtm_engine.model.false_positives import ConstantFalsePositive, RampFalsePositive
from dtm_engine.model.limits import TINY, Limit
from dtm_engine.model.policies import Periodic
from dtm_engine.search.bounds import first_interval_bounds, inspects_in_vain, lowest_cost_rate

MOST_SEARCHED_M = 32_768
"""Beyond this many intervals per life, only inspection without planned replacement is considered."""

LIMIT_SLACK = 6e-7
"""How far inside the limit the search aims, so that the exact evaluation seldom has to correct it."""

_ABSENT = 1e3
"""The value and excess of an M that is not allowed: above any logarithm, yet finite for interpolation."""
_DESCENT = np.exp(-0.2 * np.arange(64))
"""Shares of the longest interval at which bounds are tried. More would only prune a little more."""
_ALL_FAILED = 22
"""The cumulative hazard at which under one part in a billion is left."""
_STEP_PER_SPREAD, _LEAST_STEP, _MOST_STEP = 0.65, 0.03, 0.3
"""A dip in the cost is about as wide as the times' log spread. Tuned: speed against missing one."""
_GENTLE_STEEPNESS, _GENTLE_SPREAD = 3, 0.2
"""A steeper miss curve over duration, or a narrower time, can put ripples into the cost."""
_MOST_PER_WAIT, _MOST_WHEN_SAFEST = 500, 50
"""Inspections within the wait or the delay time; fewer for a policy that is only quoted as the nearest."""
_JAGGED_ACCURACY = 1e-3
"""Where two limits cannot both be met, the nearest policy is only quoted, to three digits."""
_MOST_CORNERS = 3
"""More corners than these in one bracket are each too slight to be worth a split."""

Counts = NDArray[np.intp]


@lru_cache(maxsize=16)
def spaced_counts(most: int, spacing: float) -> Counts:
    """0 to `most`: every small number, and large ones that differ by the share `spacing`."""
    large = np.round(np.exp(np.arange(0, math.log(most), spacing)))
    return np.unique(np.concatenate([np.arange(min(1 / spacing + 2, most)), large, [most]])).astype(np.intp)


def most_searched_m(component: Component) -> int:
    return min(component.max_m or MOST_SEARCHED_M, MOST_SEARCHED_M)


class Candidate(NamedTuple):
    """A policy that is close to the best of its kind, by interpolation."""

    value: float
    policy: Periodic
    limit_slope: float = 0.0
    """d excess / d ln T where a limit holds the policy back, else 0."""


class LogRates(NamedTuple):
    """On axes (interval, M), with M = infinity in column 0. `value` is what the search minimises.

    `excess` is the largest ln(figure / limit), and -1 without any limit.
    """

    value: Array
    excess: Array

    def best(self, slack: float = 0.0) -> float:
        """The lowest value among the policies that meet the limit with `slack` to spare."""
        return float(self.value.min(where=self.excess <= -slack, initial=math.inf))

    def cheapest(self, intervals: Array, slack: float, counts: Counts | None = None) -> Candidate | None:
        """The policy behind `best`, if there is one. `counts` are the columns' M, where some are left out."""
        values = np.where(self.excess <= -slack, self.value, np.inf)
        row, column = divmod(int(values.argmin()), values.shape[1])
        if values[row, column] >= _ABSENT:
            return None
        count = int(column if counts is None else counts[column])
        return Candidate(float(values[row, column]), Periodic(count or None, float(intervals[row])))


@dataclass(frozen=True)
class Space:
    """Policies with M from `least_m` to `most_m`, and M = infinity if `endless`.

    The value is ln(cost rate). With `safest` it is the excess over the limits, which then rule nothing out.
    Without `every_m`, tables of rates end at the last M that can be the best.
    """

    component: Component
    least_m: int
    most_m: int
    endless: bool
    safest: bool = False
    every_m: bool = True

    @classmethod
    def of(cls, component: Component) -> "Space":
        """All that a search for the component may choose from."""
        return cls(component, 1, most_searched_m(component), component.max_m is None, every_m=False)

    @property
    def inspects(self) -> bool:
        return self.endless or self.most_m > 1

    @property
    def limits(self) -> tuple[Limit, ...]:
        return () if self.safest else self.component.limits

    @property
    def jagged(self) -> bool:
        """Whether the value is the larger of two excesses, whose corner thousands of M reach alike."""
        return self.safest and len(self.component.limits) > 1 and self.component.may_stay_failed

    @property
    def accuracy(self) -> float:
        return _JAGGED_ACCURACY if self.jagged else error_target(self.component) / 2

    @property
    def near_limit(self) -> float:
        """An excess within this of 0 is left to the exact evaluation: the search may have its sign wrong."""
        return 10 * self.accuracy

    @property
    def shortest(self) -> float:
        part = self.component
        if part.visit_interval or not self.inspects:
            return part.visit_interval or part.mean_life * 1e-9
        # Frequent inspections are slow to price. Beside a wait or a blind spot they soon gain nothing more.
        floor = min(part.wait, part.delay_time.mean) / _MOST_PER_WAIT
        if self.safest and (part.wait or part.undetectable_share):
            floor = min(part.wait or math.inf, part.delay_time.mean or part.mean_life) / _MOST_WHEN_SAFEST
        return max(part.mean_life * 1e-6, floor)

    @cached_property
    def longest(self) -> float:
        """An interval that all but one part in a billion fail within, plus any use of staying failed."""
        times = (self.component.time_to_defect, self.component.delay_time)
        ends = (max(float(mode.at_hazard(_ALL_FAILED)) for mode in time.modes) for time in times)
        return max(sum(ends) + self.component.longest_time_failed, self.shortest)

    @property
    def step(self) -> float:
        """A spacing in ln T that does not step over a dip in the cost."""
        spread = min(self.component.time_to_defect.log_spread, 2 * self.component.delay_time.log_spread)
        return min(max(_STEP_PER_SPREAD * spread, _LEAST_STEP), _MOST_STEP)

    @property
    def smooth(self) -> bool:
        """Whether the cost can be expected to bend gently between two steps."""
        part = self.component
        gentle = isinstance(part.false_positive, ConstantFalsePositive | RampFalsePositive)
        gentle &= part.false_negative.over == "progress" or part.false_negative.steepness <= _GENTLE_STEEPNESS
        return gentle and min(part.time_to_defect.log_spread, part.delay_time.log_spread) > _GENTLE_SPREAD

    def corners(self, low: float, high: float) -> list[float]:
        """The intervals between these that fit the wait a whole number of times, if there are only a few.

        There the planned replacement starts to cut one more wait short, and the cost's slope jumps.
        """
        wait = self.component.wait
        first, last = math.floor(wait / high * (1 + 1e-9)) + 1, math.ceil(wait / low * (1 - 1e-9)) - 1
        last = min(last, self.most_m - 1)
        return [wait / count for count in range(last, first - 1, -1)] if last - first < _MOST_CORNERS else []

    def per_limit(self) -> list["Space"]:
        """This space under each limit alone. Each excess is smooth in T, but their maximum has corners."""
        limits = self.component.limits
        if len(limits) < 2:
            return [self]
        free = self.component.without_limits()
        return [replace(self, component=free.replace(**{one.field: one.value})) for one in limits]

    def snapped(self, intervals: Array) -> Array:
        visit = self.component.visit_interval
        return intervals if visit is None else np.maximum(np.round(intervals / visit), 1) * visit

    def longest_life(self, interval: float) -> float:
        return math.inf if self.endless else self.most_m * interval

    def is_beaten(self, interval: float, life: float, value: float) -> bool:
        """Whether the policies whose interval and mean life are at most these lose to one of this `value`.

        They may lose to a replacement at a lower age still, which a space without inspections finds.
        """
        if self.safest or value == math.inf:
            return False
        part, life = self.component, min(life, self.longest_life(interval))
        if math.log(lowest_cost_rate(part, interval, life) + TINY) >= value:
            return True
        free_ages = self.most_m > 1 and part.visit_interval is None
        return free_ages and inspects_in_vain(part, interval, math.exp(value))

    def longest_useful(self, incumbent: float) -> float:
        """An interval from which on the first one alone breaks a limit or loses to the `incumbent` value."""
        ages = self.snapped(np.maximum(self.longest * _DESCENT, self.shortest))
        lower, upper = map(self._logs, first_interval_bounds(self.component, ages))
        if self.least_m == 1:
            incumbent = min(incumbent, upper.best())
        return float(np.min(ages, where=(lower.value > incumbent) | (lower.excess > 0), initial=self.longest))

    def rates(self, intervals: Array, resolution: Resolution, counts: Counts | None = None) -> Rates:
        """With `counts`, only those columns."""
        groups, parts = list(batches(self.component, intervals, self.most_m, resolution)), []
        for group in groups:
            rates = rates_for_all_m(
                self.component, intervals[group], self.most_m, resolution, self.endless, self.every_m
            )
            if counts is not None:
                last = rates.cost_rate.shape[1] - 1
                kept = np.minimum(counts[: np.searchsorted(counts, last) + 1], last)
                rates = Rates(*(values[:, kept] for values in rates))
            parts.append(rates)
        back = np.concatenate(groups).argsort()
        return Rates(*(values[back] for values in stacked(parts)))

    def value(self, figures: Any) -> Any:
        """What is minimised, for an `Evaluation` or for `Rates`."""
        return self.component.excess(figures) if self.safest else np.log(figures.cost_rate + TINY)

    def _logs(self, rates: Rates) -> LogRates:
        value = self.value(rates)
        return LogRates(
            value, self.component.excess(rates) if self.limits else np.full(np.shape(value), -1.0)
        )

    def log_rates(self, rates: Rates) -> LogRates:
        logs = self._logs(rates)
        for values in logs:
            values[:, int(self.endless) : self.least_m] = _ABSENT
        return logs


def stacked(parts: list[Rates]) -> Rates:
    """Tables for different intervals, one under the other."""
    if len(parts) == 1:
        return parts[0]
    columns = max(part.cost_rate.shape[1] for part in parts)
    return Rates(*map(np.concatenate, zip(*(widened(part, columns) for part in parts), strict=True)))
