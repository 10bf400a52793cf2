"""The set of periodic policies that a search may choose from, and what it minimises."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.exact import error_target
from dtm_engine.evaluation.grid import batches, rates_for_all_m, widened
from dtm_engine.evaluation.price import least_cost_rate, least_cycle_cost, most_uninspected_cost
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.component import Component
from dtm_engine.model.false_positives import ConstantFalsePositive, RampFalsePositive
from dtm_engine.model.limits import TINY, Limit
from dtm_engine.model.policies import Periodic

MOST_SEARCHED_M = 32_768
"""Beyond this many intervals per life, only inspection without planned replacement is considered."""

LIMIT_SLACK = 6e-7
"""How far inside the limit the search aims, so that the exact evaluation seldom has to correct it."""

_ABSENT = 1e3
"""The value and excess of an M that is not allowed: above any logarithm, yet finite for interpolation."""
_DESCENT = np.exp(-0.2 * np.arange(64))
_SPLITS = np.array([0, 0.05, 0.25, 0.45, 0.6, 0.72, 0.82, 0.9, 0.98, 1])
"""Shares of the longest interval at which bounds are tried, and of an age at which their sums are split.
Any would be valid; more would only prune a little more."""
_ALL_FAILED = 22
"""The cumulative hazard at which under one part in a billion is left."""
_STEP_PER_SPREAD, _LEAST_STEP, _MOST_STEP = 0.65, 0.03, 0.3
"""A dip in the cost is about as wide as the times' log spread. Tuned: speed against missing one."""
_GENTLE_STEEPNESS, _GENTLE_SPREAD = 3, 0.2
"""A steeper miss curve over duration, or a narrower time, can put ripples into the cost."""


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
        return float(np.min(self.value, where=self.excess <= -slack, initial=math.inf))

    def cheapest(self, intervals: Array, slack: float) -> Candidate | None:
        """The policy behind `best`, if there is one."""
        values = np.where(self.excess <= -slack, self.value, np.inf)
        row, column = np.unravel_index(np.argmin(values), values.shape)
        if values[row, column] >= _ABSENT:
            return None
        return Candidate(float(values[row, column]), Periodic(int(column) or None, float(intervals[row])))


@dataclass(frozen=True)
class Space:
    """Policies with M from `least_m` to `most_m`, and M = infinity if `endless`.

    The value is ln(cost rate). With `safest` it is the excess over the limits, which then rule nothing out.
    """

    component: Component
    least_m: int
    most_m: int
    endless: bool
    safest: bool = False

    @classmethod
    def of(cls, component: Component) -> "Space":
        """Every M that the component allows."""
        return cls(component, 1, most_searched_m(component), component.max_m is None)

    @property
    def inspects(self) -> bool:
        return self.endless or self.most_m > 1

    @property
    def limits(self) -> tuple[Limit, ...]:
        return () if self.safest else self.component.limits

    @property
    def accuracy(self) -> float:
        return error_target(self.component) / 2

    @property
    def near_limit(self) -> float:
        """An excess within this of 0 is left to the exact evaluation: the search may have its sign wrong."""
        return 10 * self.accuracy

    @property
    def shortest(self) -> float:
        # Frequent inspections are slow to price; an early replacement is not.
        return self.component.visit_interval or self.component.mean_life * (1e-6 if self.inspects else 1e-9)

    @cached_property
    def longest(self) -> float:
        """An interval that all but one part in a billion fail within."""
        times = (self.component.time_to_defect, self.component.delay_time)
        ends = (max(float(mode.at_hazard(_ALL_FAILED)) for mode in time.modes) for time in times)
        return max(sum(ends), self.shortest)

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

    def lower_bound(self, interval: float, life: float) -> float:
        """A value that no policy gets under whose interval and mean life are at most these."""
        if self.safest:
            return -math.inf
        part = self.component
        life = min(life, part.mean_life, math.inf if self.endless else self.most_m * interval)
        if part.false_positive.lowest > 0:
            life = min(life, interval / part.false_positive.lowest + part.delay_time.mean)
        return math.log(least_cost_rate(part.costs, interval, life) + TINY)

    def longest_useful(self, incumbent: float) -> float:
        """An interval from which on the first one alone breaks a limit or loses to the `incumbent` value.

        Every field of `Rates` is bounded here, so that the pruning holds under a limit on any of them.
        """
        part, mean_life = self.component, self.component.mean_life
        ages = self.snapped(np.maximum(self.longest * _DESCENT, self.shortest))
        # Lower and upper sums for the chance of failing before each age, and the least time lived by then.
        arrivals = part.time_to_defect.masses(ages[:, None] * _SPLITS)
        delays = part.delay_time.cdf(ages[:, None] * (1 - _SPLITS))
        least, most = (arrivals * delays[:, 1:]).sum(axis=1), (arrivals * delays[:, :-1]).sum(axis=1)
        life = np.maximum(part.time_to_defect.limited_mean(ages), part.delay_time.limited_mean(ages))
        if self.least_m == 1:
            # Age replacement does at least as well as these upper bounds.
            cost = most_uninspected_cost(part.costs, most)
            upper = Rates(cost / life, most / life, cycle_length=np.minimum(ages, mean_life))
            incumbent = min(incumbent, self._logs(upper).best())
        cost = least_cycle_cost(part.costs, least)
        lower = self._logs(Rates(cost / mean_life, least / mean_life, cycle_length=life))
        return float(np.min(ages, where=(lower.value > incumbent) | (lower.excess > 0), initial=self.longest))

    def rates(self, intervals: Array, resolution: Resolution) -> Rates:
        groups = list(batches(self.component, intervals, self.most_m, resolution))
        parts = [
            rates_for_all_m(self.component, intervals[group], self.most_m, resolution, self.endless)
            for group in groups
        ]
        back = np.argsort(np.concatenate(groups))
        return Rates(*(values[back] for values in stacked(parts)))

    def value(self, figures: Any) -> Any:
        """What is minimised, for an `Evaluation` or for `Rates`."""
        return self.component.excess(figures) if self.safest else np.log(figures.cost_rate + TINY)

    def _logs(self, rates: Rates) -> LogRates:
        value = self.value(rates)
        return LogRates(value, self.component.excess(rates) if self.limits else np.full_like(value, -1.0))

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
