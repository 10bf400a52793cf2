"""What the search for a shared visit interval returns."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dtm_engine.answer.recommendation import Answer
from dtm_engine.arrays import Array
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.search.results import Optimum
from dtm_engine.studies.fleet.units import FleetUnits


@dataclass(frozen=True)
class Assignment:
    """A component, and its `answer` with the shared visit interval in place of its own.

    `alone` is its best policy if it could be visited at any time.
    """

    component: Component
    answer: Answer
    alone: Optimum | None = None

    @property
    def evaluation(self) -> Evaluation | None:
        """None after an error, and where no policy meets the limit."""
        return self.answer.evaluation

    @property
    def multiple(self) -> int | None:
        """It is due at every so many visits."""
        interval = self.evaluation and self.evaluation.policy.fixed_interval
        visit = self.answer.component.visit_interval
        return round(interval / visit) if interval and visit else None

    @property
    def extra_by_sharing(self) -> float | None:
        """The share by which it costs more than `alone`, to the accuracy of the search."""
        if self.evaluation is None or self.alone is None or not self.alone.evaluation.cost_rate:
            return None
        return max(round(self.evaluation.cost_rate / self.alone.evaluation.cost_rate - 1, 4), 0.0)


@dataclass(frozen=True, eq=False)
class TotalCurve:
    """Totals to about four digits, for a plot. They are NaN where some limit cannot be met."""

    intervals: Array
    totals: Array
    allowed: Array
    allowed_totals: Array


@dataclass(frozen=True)
class VisitPlan:
    """Times and rates are in `units`. Without a `visit_interval`, visits do not pay at all.

    The totals leave out the components without a policy. `restricted` says that only some intervals were
    allowed, and `floor` is a total that no interval outside the search gets under.
    """

    visit_cost: float
    visit_interval: float | None
    units: FleetUnits
    assignments: tuple[Assignment, ...]
    curve: TotalCurve | None = None
    restricted: bool = False
    floor: float = math.inf

    @property
    def visit_cost_rate(self) -> float:
        return self.visit_cost / (self.visit_interval or math.inf)

    @cached_property
    def total_cost_rate(self) -> float:
        """S / z plus the sum of count times cost rate."""
        priced = ((one.component, one.evaluation) for one in self.assignments)
        return self.visit_cost_rate + math.fsum(
            self._of_all(part, result) for part, result in priced if result
        )

    @cached_property
    def unshared_cost_rate(self) -> float:
        """What the same components would cost with free visits whenever each wants one."""
        priced = (one for one in self.assignments if one.evaluation)
        return math.fsum(self._of_all(one.component, one.alone.evaluation) for one in priced if one.alone)

    @cached_property
    def left_out(self) -> tuple[Assignment, ...]:
        return tuple(one for one in self.assignments if one.evaluation is None)

    @property
    def is_on_curve(self) -> bool:
        """Not where a limit fails at the chosen interval that another interval would meet."""
        return not any(one.alone and one.alone.feasible for one in self.left_out)

    def adopted(self) -> list[Component]:
        """The components with this visit interval, and without a chosen policy that would overrule it."""
        assert self.visit_interval is not None
        parts = (one.component for one in self.assignments)
        return [
            part.replace(visit_interval=self.visit_interval * self.units.factor(part), chosen_policy=None)
            for part in parts
        ]

    def _of_all(self, component: Component, result: Evaluation) -> float:
        return component.count * self.units.factor(component) * result.cost_rate


class VisitPlans(NamedTuple):
    """The plan in whole numbers that is `issued`, and the `exact` minimum that it stands in for."""

    issued: VisitPlan
    exact: VisitPlan
