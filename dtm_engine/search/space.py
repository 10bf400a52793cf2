"""The set of periodic policies that a search may choose from, and what it minimises."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.exact import error_target
from dtm_engine.evaluation.grid import batches, rates_for_all_m, widened
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.component import Component
from dtm_engine.model.false_positives import ConstantFalsePositive, RampFalsePositive
from dtm_engine.model.policies import Periodic

MOST_SEARCHED_M = 32_768
"""Beyond this many intervals per life, only inspection without planned replacement is considered."""

LIMIT_SLACK = 6e-7
"""How far inside the limit the search aims, so that the exact evaluation seldom has to correct it."""

_ABSENT = 1e3
_DESCENT = np.exp(-0.2 * np.arange(64))
_SPLITS = np.array([0, 0.05, 0.25, 0.45, 0.6, 0.72, 0.82, 0.9, 0.98, 1])


class Candidate(NamedTuple):
    """A policy that is close to the best of its kind, by interpolation."""

    value: float
    policy: Periodic
    limit_slope: float = 0.0
    """d ln(failure rate) / d ln T where the limit holds the policy back, else 0."""


class LogRates(NamedTuple):
    """On axes (interval, M), with M = infinity in column 0. `excess` is ln(failure rate / limit)."""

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

    With `safest` the failure rate is minimised in place of the cost, and the limit is ignored.
    """

    component: Component
    least_m: int
    most_m: int
    endless: bool
    safest: bool = False

    @property
    def inspects(self) -> bool:
        return self.endless or self.most_m > 1

    @property
    def limit(self) -> float | None:
        return None if self.safest else self.component.max_failure_rate

    @property
    def accuracy(self) -> float:
        return error_target(self.component) / 2

    @property
    def shortest(self) -> float:
        return self.component.visit_interval or self.component.mean_life * (1e-6 if self.inspects else 1e-9)

    @cached_property
    def longest(self) -> float:
        """An interval that all but one part in a billion fail within."""
        times = (self.component.time_to_defect, self.component.delay_time)
        return max(
            sum(max(float(mode.at_hazard(22)) for mode in time.modes) for time in times), self.shortest
        )

    @property
    def step(self) -> float:
        """A spacing in ln T that does not step over a dip in the cost."""
        spread = min(self.component.time_to_defect.log_spread, 2 * self.component.delay_time.log_spread)
        return min(max(0.65 * spread, 0.03), 0.3)

    @property
    def smooth(self) -> bool:
        """Whether the cost is sure to bend gently between two steps."""
        part = self.component
        gentle = isinstance(part.false_positive, ConstantFalsePositive | RampFalsePositive)
        gentle &= part.false_negative.over == "progress" or part.false_negative.steepness <= 3
        return gentle and min(part.time_to_defect.log_spread, part.delay_time.log_spread) > 0.2

    def snapped(self, intervals: Array) -> Array:
        visit = self.component.visit_interval
        return intervals if visit is None else np.maximum(np.round(intervals / visit), 1) * visit

    def floor(self, interval: float, life: float) -> float:
        """A value that no policy gets under whose interval and mean life are at most these.

        A life of length L holds at least L / T - 1 inspections and one replacement.
        """
        if self.safest:
            return -math.inf
        part, costs = self.component, self.component.costs
        renewal = min(costs.preventive, costs.corrective)
        life = min(life, part.mean_life, math.inf if self.endless else self.most_m * interval)
        if part.false_positive.lowest > 0:
            life = min(life, interval / part.false_positive.lowest + part.delay_time.mean)
        inspection = min(costs.inspection, renewal)
        return math.log(inspection / interval + (renewal - inspection) / life + 1e-300)

    def longest_useful(self, assured: float) -> float:
        """An interval beyond which so many parts fail within the first one that a policy cannot win."""
        part, costs = self.component, self.component.costs
        ages = self.snapped(np.maximum(self.longest * _DESCENT, self.shortest))
        # Lower and upper sums for the chance of failing before each age.
        arrivals = part.time_to_defect.masses(ages[:, None] * _SPLITS)
        delays = part.delay_time.cdf(ages[:, None] * (1 - _SPLITS))
        early, failures = (arrivals * delays[:, 1:]).sum(axis=1), (arrivals * delays[:, :-1]).sum(axis=1)
        renewal, penalty = (
            min(costs.preventive, costs.corrective),
            max(costs.corrective - costs.preventive, 0),
        )
        bar = math.exp(min(assured, 700))
        if self.least_m == 1:
            # Age replacement is a rival whose failures have an upper bound and whose life a lower one.
            life = np.maximum(part.time_to_defect.limited_mean(ages), part.delay_time.limited_mean(ages))
            rival = (failures if self.safest else costs.preventive + penalty * failures) / life
            bar = float(np.min(rival, where=failures <= (self.limit or math.inf) * life, initial=bar))
        floor = (early if self.safest else renewal + penalty * early) / part.mean_life
        hopeless = (floor > bar) | (early > (self.limit or math.inf) * part.mean_life)
        return float(np.min(ages, where=hopeless, initial=self.longest))

    def rates(self, intervals: Array, resolution: Resolution) -> Rates:
        groups = list(batches(self.component, intervals, self.most_m, resolution))
        parts = [
            rates_for_all_m(self.component, intervals[group], self.most_m, resolution, self.endless)
            for group in groups
        ]
        back = np.argsort(np.concatenate(groups))
        return Rates(*(values[back] for values in stacked(parts)))

    def log_rates(self, rates: Rates) -> LogRates:
        log_failure = np.log(rates.failure_rate + 1e-300)
        value = log_failure.copy() if self.safest else np.log(rates.cost_rate + 1e-300)
        excess = np.full_like(value, -1.0) if self.limit is None else log_failure - math.log(self.limit)
        for values in (value, excess):
            values[:, int(self.endless) : self.least_m] = _ABSENT
        return LogRates(value, excess)


def stacked(parts: list[Rates]) -> Rates:
    """Tables for different intervals, one under the other."""
    if len(parts) == 1:
        return parts[0]
    columns = max(part.cost_rate.shape[1] for part in parts)
    return Rates(*map(np.concatenate, zip(*(widened(part, columns) for part in parts), strict=True)))
