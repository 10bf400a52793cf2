"""What the reliability checks return."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.evaluation.simulation.results import Simulation
from dtm_engine.model.component import Component
from dtm_engine.search.results import Optimum


class Agreement(StrEnum):
    AGREES = "agrees"
    DISAGREES = "disagrees"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True, kw_only=True)
class Compared:
    """An exact figure beside the simulated one, whose 95% interval runs from `low` to `high`."""

    exact: float
    simulated: float
    low: float
    high: float
    agreement: Agreement


@dataclass(frozen=True, kw_only=True)
class SecondOpinion:
    """`figures` are keyed by the fields of `Simulation`. Both are empty where no life could be played out."""

    simulation: Simulation | None
    figures: dict[str, Compared]
    agreement: Agreement
    reason: str


@dataclass(frozen=True, kw_only=True)
class Survival:
    """One life from new: the chances that it has ended by each of `ages`, just before any work at that age.

    `replaced` counts every preventive replacement, and `in_service` is the rest. With `stepped`, every
    inspection is among the ages.
    """

    ages: tuple[float, ...]
    failed: tuple[float, ...]
    replaced: tuple[float, ...]
    in_service: tuple[float, ...]
    stepped: bool


@dataclass(frozen=True, kw_only=True)
class HorizonRisk:
    """The chance of at least one failure by each of `times`, the last of which is the horizon.

    Parts are new at time 0 and are renewed at every replacement; `all_units` takes them as independent.
    """

    times: tuple[float, ...]
    one_unit: tuple[float, ...]
    all_units: tuple[float, ...]

    @property
    def horizon(self) -> float:
        return self.times[-1]


class Workload(NamedTuple):
    """Long-run events per time unit, for one unit. Every replacement and every failure takes a spare."""

    inspections: float
    planned_replacements: float
    true_finds: float
    false_alarms: float
    failures: float
    spares: float


@dataclass(frozen=True, kw_only=True)
class Checks:
    """Every check of the policy in `evaluation`, for `component` with its check settings.

    `optimum` is None where the policy was stated or chosen. Where it is not feasible, `evaluation` is that of
    the safest policy found, which is no recommendation. `best_within_limit`, `best_without_limit` and
    `constant_policy` are None without a failure limit, and the last also where no policy meets it.
    `frontier` runs from the cheapest to the safest.
    `survival` and `risk` are None where parts outlive a million inspections. `sentence` and `constant_label`
    state the checked and the constant-probability policy in numbers that keep their verdicts.
    """

    component: Component
    evaluation: Evaluation
    sentence: str
    optimum: Optimum | None
    best_within_limit: Optimum | None
    best_without_limit: Optimum | None
    constant_policy: Evaluation | None
    constant_label: str
    survival: Survival | None
    risk: HorizonRisk | None
    workload: Workload
    second_opinion: SecondOpinion
    running_calendar: Simulation | None
    frontier: tuple[Evaluation, ...]

    @property
    def attainable(self) -> bool:
        """False where an optimum was asked for and no policy meets the limit."""
        return self.optimum is None or self.optimum.feasible

    @property
    def meets_limit(self) -> bool | None:
        return self.evaluation.meets_limit if self.attainable else False

    @property
    def margin(self) -> float | None:
        """The share of the limit that is left unused; negative where the limit is broken."""
        limit = self.component.max_failure_rate
        return None if limit is None else 1 - self.evaluation.failure_rate / limit

    @property
    def borderline(self) -> bool:
        """Whether the margin is within the numerical error of the failure rate."""
        return self.margin is not None and abs(self.margin) <= self.evaluation.error_estimate

    @property
    def limit_cost_rate(self) -> float | None:
        """What the limit adds to the cost of the optimum, per time unit and unit."""
        within, without = self.best_within_limit, self.best_without_limit
        if within is None or without is None or not within.feasible:
            return None
        return max(within.evaluation.cost_rate - without.evaluation.cost_rate, 0.0)
