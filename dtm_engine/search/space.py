"""The set of periodic policies that a search may choose from, and what it minimises."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.grid import batches, rates_for_all_m, widened
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic

MOST_SEARCHED_M = 32_768
"""Beyond this many intervals per life, only inspection without planned replacement is considered."""

_ABSENT = 1e3


class LogRates(NamedTuple):
    """On axes (interval, M), with M = infinity in column 0. `excess` is ln(failure rate / limit)."""

    value: Array
    excess: Array

    def best(self, slack: float = 0.0) -> float:
        """The lowest value among the policies that meet the limit with `slack` to spare."""
        return float(np.min(self.value, where=self.excess <= -slack, initial=math.inf))


class Candidate(NamedTuple):
    """A policy that is close to the best of its kind, by interpolation."""

    value: float
    policy: Periodic
    limit_slope: float = 0.0
    """d ln(failure rate) / d ln T where the limit holds the policy back, else 0."""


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
        return min(max(0.6 * spread, 0.03), 0.25)

    def snapped(self, intervals: Array) -> Array:
        visit = self.component.visit_interval
        return intervals if visit is None else np.maximum(np.round(intervals / visit), 1) * visit

    def floor_at_or_below(self, interval: float) -> float:
        """A value that no policy with this interval or a shorter one gets under.

        A life of length L holds at least L / T - 1 inspections and one replacement.
        """
        if self.safest:
            return -math.inf
        part, costs = self.component, self.component.costs
        renewal = min(costs.preventive, costs.corrective)
        life = part.mean_life if self.endless else min(part.mean_life, self.most_m * interval)
        if part.false_positive.lowest > 0:
            life = min(life, interval / part.false_positive.lowest + part.delay_time.mean)
        inspection = min(costs.inspection, renewal)
        return math.log(inspection / interval + (renewal - inspection) / life + 1e-300)

    def floor_given_early_failure(self, chance: Array) -> Array:
        """A value that no policy gets under whose first interval ends in failure with this chance."""
        life, costs = self.component.mean_life, self.component.costs
        cost = min(costs.preventive, costs.corrective) + max(costs.corrective - costs.preventive, 0) * chance
        floor = np.log((chance if self.safest else cost) / life + 1e-300)
        return floor if self.limit is None else np.where(chance / life > self.limit, np.inf, floor)

    def rates(self, intervals: Array, resolution: Resolution) -> Rates:
        groups = list(batches(self.component, intervals, self.most_m, resolution))
        parts = [
            rates_for_all_m(self.component, intervals[group], self.most_m, resolution, self.endless)
            for group in groups
        ]
        back = np.argsort(np.concatenate(groups))
        return Rates(*(values[back] for values in stacked(parts)))

    def log_rates(self, rates: Rates) -> LogRates:
        log_failure = np.log(rates.failure + 1e-300)
        value = log_failure.copy() if self.safest else np.log(rates.cost + 1e-300)
        excess = np.full_like(value, -1.0) if self.limit is None else log_failure - math.log(self.limit)
        for values in (value, excess):
            values[:, int(self.endless) : self.least_m] = _ABSENT
        return LogRates(value, excess)


def stacked(parts: list[Rates]) -> Rates:
    """Tables for different intervals, one under the other."""
    if len(parts) == 1:
        return parts[0]
    columns = max(part.cost.shape[1] for part in parts)
    return Rates(*map(np.concatenate, zip(*(widened(part, columns) for part in parts), strict=True)))
