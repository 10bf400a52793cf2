"""What a better inspection is worth: the optimum again, with fewer errors."""

from dataclasses import dataclass
from typing import ClassVar

from numpy.typing import ArrayLike

from dtm_engine.arrays import Array
from dtm_engine.model.component import Component
from dtm_engine.model.false_negatives import ConstantFalseNegative, FalseNegative, TableFalseNegative
from dtm_engine.model.false_positives import (
    CallableFalsePositive,
    ConstantFalsePositive,
    FalsePositive,
    RampFalsePositive,
    TableFalsePositive,
)
from dtm_engine.progress import Progress, reporting
from dtm_engine.search.conclusion import TIE
from dtm_engine.search.optimize import optimize
from dtm_engine.search.results import Optimum


@dataclass(frozen=True)
class Improvement:
    """`saving` is per time unit and unit in service; None unless both inspections can meet the limit."""

    key: str
    title: str
    component: Component
    optimum: Optimum
    saving: float | None

    @property
    def saving_per_inspection(self) -> float | None:
        """The surcharge on each inspection at which this policy would cost what today's optimum does."""
        result = self.optimum.evaluation
        if self.saving is None or result.inspections_per_cycle <= 0:
            return None
        return self.saving * result.cycle_length / result.inspections_per_cycle


@dataclass(frozen=True)
class InspectionWorth:
    component: Component
    today: Optimum
    improvements: tuple[Improvement, ...]


def inspection_worth(component: Component, *, progress: Progress | None = None) -> InspectionWorth:
    """The periodic optimum with false alarms halved, with misses halved, and without either."""
    fewer_alarms = component.replace(false_positive=halved_false_alarms(component.false_positive))
    fewer_misses = component.replace(false_negative=halved_misses(component.false_negative))
    perfect = component.replace(
        false_positive=ConstantFalsePositive(0), false_negative=ConstantFalseNegative(0)
    )
    variants = (
        ("false_alarms_halved", "False alarms halved", fewer_alarms),
        ("misses_halved", "Misses halved", fewer_misses),
        ("perfect", "Perfect inspection", perfect),
    )
    with reporting(progress, "Optimising with better inspections") as report:
        today, improvements = optimize(component), []
        for done, (key, title, variant) in enumerate(variants, 1):
            report(done / (len(variants) + 1))
            optimum = optimize(variant)
            improvements.append(Improvement(key, title, variant, optimum, _saving(today, optimum)))
    return InspectionWorth(component, today, tuple(improvements))


def _saving(today: Optimum, better: Optimum) -> float | None:
    if not (today.feasible and better.feasible):
        return None
    before, after = today.evaluation, better.evaluation
    noise = max(TIE, before.error_target) * before.cost_rate
    return before.cost_rate - after.cost_rate if abs(before.cost_rate - after.cost_rate) > noise else 0.0


def halved_false_alarms(curve: FalsePositive) -> FalsePositive:
    if isinstance(curve, ConstantFalsePositive):
        return curve.replace(probability=curve.probability / 2)
    if isinstance(curve, RampFalsePositive):
        return curve.replace(base=curve.base / 2, rise=curve.rise / 2)
    if isinstance(curve, TableFalsePositive):
        return curve.replace(points=[(age, chance / 2) for age, chance in curve.points])
    return CallableFalsePositive(lambda age: curve(age) / 2)


def halved_misses(curve: FalseNegative) -> FalseNegative:
    if isinstance(curve, ConstantFalseNegative):
        return curve.replace(probability=curve.probability / 2)
    if isinstance(curve, TableFalseNegative):
        return curve.replace(points=[(where, chance / 2) for where, chance in curve.points])
    return _HalvedMisses(curve)


@dataclass(frozen=True)
class _HalvedMisses(FalseNegative):
    """Half a log-odds curve is no log-odds curve. This keeps the hints that the quadrature needs."""

    title: ClassVar[str] = "Halved"
    whole: FalseNegative

    def __call__(self, argument: ArrayLike) -> Array:
        return self.whole(argument) / 2

    def given(self, duration: Array, delay: Array) -> Array:
        return self.whole.given(duration, delay) / 2

    @property
    def over(self) -> str:
        return self.whole.over

    @property
    def needs_delay(self) -> bool:
        return self.whole.needs_delay

    @property
    def steepness(self) -> float:
        return self.whole.steepness

    @property
    def bends(self) -> Array:
        return self.whole.bends

    @property
    def corners(self) -> Array:
        return self.whole.corners
