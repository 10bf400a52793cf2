"""Every component with its policy in force, in yearly figures, and the totals of those."""

import heapq
import math
from collections.abc import Hashable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.progress import Progress, portion, silent
from dtm_engine.search.chosen import policy_in_force
from dtm_engine.search.results import Optimum
from dtm_engine.studies.batch import Workers
from dtm_engine.studies.fleet.memo import Memo, problem_key, remembered
from dtm_engine.text.numbers import currency_of


class Verdict(Enum):
    NO_LIMIT = "No failure limit"
    MET = "Limit met"
    MET_UNLIKE_TODAY = "Limit met; broken today"
    BROKEN = "Limit broken"
    NO_POLICY = "No policy meets the limit"
    FAILED = "Not computed"

    @property
    def passes(self) -> bool:
        return self not in (Verdict.BROKEN, Verdict.NO_POLICY, Verdict.FAILED)


@dataclass(frozen=True)
class FleetRow:
    """`result` is the chosen policy's `Evaluation` or the `Optimum`. Yearly figures are for all units."""

    component: Component
    result: Evaluation | Optimum | None
    current: Evaluation | None = None
    error: str = ""

    @property
    def evaluation(self) -> Evaluation | None:
        if isinstance(self.result, Optimum):
            return self.result.evaluation if self.result.feasible else None
        return self.result

    @cached_property
    def verdict(self) -> Verdict:
        if self.evaluation is None:
            return Verdict.FAILED if self.result is None else Verdict.NO_POLICY
        if not self.evaluation.meets_limit:
            return Verdict.NO_LIMIT if self.evaluation.meets_limit is None else Verdict.BROKEN
        return Verdict.MET_UNLIKE_TODAY if self.current and not self.current.meets_limit else Verdict.MET

    @property
    def notes(self) -> tuple[str, ...]:
        notes = self.result.notes if isinstance(self.result, Optimum) else ()
        warnings = self.evaluation.warnings if self.evaluation else ()
        return tuple(dict.fromkeys(filter(None, (self.error, *notes, *warnings))))

    @cached_property
    def yearly_cost(self) -> float | None:
        return self._yearly(self.evaluation.cost_rate) if self.evaluation else None

    @cached_property
    def yearly_failures(self) -> float | None:
        return self._yearly(self.evaluation.failure_rate) if self.evaluation else None

    @cached_property
    def yearly_risk(self) -> float | None:
        """The part of the yearly cost that is due to failures."""
        return self._yearly(self.evaluation.cost_split.failures) if self.evaluation else None

    @cached_property
    def yearly_saving(self) -> float | None:
        """Against the current policy; negative where the policy in force costs more."""
        if self.evaluation is None or self.current is None:
            return None
        return self._yearly(self.current.cost_rate - self.evaluation.cost_rate)

    def _yearly(self, rate: float) -> float | None:
        per_year = self.component.units_per_year
        return None if per_year is None else rate * per_year * self.component.count


class Total(NamedTuple):
    """Of the rows in one currency that have yearly figures. The saving covers `compared` of them."""

    currency: str
    components: int
    units: int
    yearly_cost: float
    yearly_failures: float
    yearly_saving: float | None
    compared: int


def totals(rows: Sequence[FleetRow]) -> list[Total]:
    """One per currency, that of most components first."""
    groups: dict[str, list[FleetRow]] = {}
    for row in rows:
        if row.yearly_cost is not None:
            groups.setdefault(currency_of(row.component.currency), []).append(row)
    return sorted((_total(*group) for group in groups.items()), key=lambda total: -total.components)


def _total(currency: str, rows: list[FleetRow]) -> Total:
    savings = [saving for row in rows if (saving := row.yearly_saving) is not None]
    return Total(
        currency,
        len(rows),
        sum(row.component.count for row in rows),
        math.fsum(row.yearly_cost or 0 for row in rows),
        math.fsum(row.yearly_failures or 0 for row in rows),
        math.fsum(savings) if savings else None,
        len(savings),
    )


class Shares(NamedTuple):
    """The shares of some components in the yearly cost and risk of all in one currency."""

    currency: str
    components: list[Component]
    costs: list[float]
    risks: list[float]
    others: int
    other_currencies: bool


def largest_shares(rows: Sequence[FleetRow], most: int) -> Shares | None:
    """Those with the largest share of either, by falling cost, in the currency of most components."""
    sums = totals(rows)
    if not sums or not sums[0].yearly_cost:
        return None
    total = sums[0]
    priced = [
        row for row in rows if row.yearly_cost and currency_of(row.component.currency) == total.currency
    ]
    risk = math.fsum(row.yearly_risk or 0 for row in priced) or 1

    def shares(row: FleetRow) -> tuple[float, float]:
        return (row.yearly_cost or 0) / total.yearly_cost, (row.yearly_risk or 0) / risk

    largest = sorted(heapq.nlargest(most, priced, key=lambda row: max(shares(row))), key=shares, reverse=True)
    costs, risks = ([shares(row)[index] for row in largest] for index in (0, 1))
    components = [row.component for row in largest]
    return Shares(total.currency, components, costs, risks, total.components - len(largest), len(sums) > 1)


def priced_today(component: Component, *, progress: Progress | None = None) -> Evaluation | None:
    policy = component.current_policy
    return None if policy is None else evaluate(component, policy, progress=progress)


def _figures(
    component: Component, *, progress: Progress | None
) -> tuple[Evaluation | Optimum, Evaluation | None]:
    result = policy_in_force(component, progress=portion(progress, 0, 0.9))
    return result, priced_today(component, progress=portion(progress, 0.9, 1))


def _key(component: Component) -> Hashable:
    return problem_key(component), component.chosen_policy, component.current_policy


def summarise(
    components: Sequence[Component],
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    memo: Memo | None = None,
    progress: Progress | None = None,
) -> list[FleetRow]:
    """A row per component. With the `memo` of an earlier call, only what has changed is computed."""
    with Workers(jobs, executor) as workers:
        kept = {} if memo is None else memo
        outcomes = remembered(
            _figures, components, _key, kept, workers, progress or silent, "Finding policies"
        )
    return [
        FleetRow(component, *outcome.value)
        if outcome.value
        else FleetRow(component, None, None, outcome.error or "")
        for component, outcome in zip(components, outcomes, strict=True)
    ]
