"""How charts and tables give cost and failures: per year where there is one, else per usage unit."""

from dataclasses import dataclass

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.text.numbers import money, plural
from dtm_gui.plots.description import Axis

NO_POLICY = "No policy meets the limit"


@dataclass(frozen=True)
class Period:
    """A rate per time unit times `factor` is a rate per `name`."""

    factor: float
    name: str
    currency: str

    @classmethod
    def of(cls, component: Component) -> "Period":
        per_year = component.units_per_year
        return cls(per_year or 1.0, "year" if per_year else component.time_unit, component.currency)

    @property
    def cost_unit(self) -> str:
        return f"{self.currency} per {self.name}".strip()

    def cost(self, evaluation: Evaluation) -> float:
        return evaluation.cost_rate * self.factor

    def money(self, cost_rate: float) -> str:
        return money(cost_rate * self.factor, self.currency)


def time_axis(component: Component, label: str, high: float | None = None) -> Axis:
    return Axis(label, plural(component.time_unit), low=0, high=high)


def model_key(component: Component) -> tuple[object, ...]:
    """All that a result about the optimum depends on, its wording included."""
    return component.problem, component.time_unit, component.currency, component.yearly_usage
