"""Table 6 of Driessen et al. (2017) for any component: one input changed at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from dtm_engine.answer.recommendation import recommend
from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.inputs import NumericInput
from dtm_engine.model.study_settings import InputRange
from dtm_engine.progress import Progress, reporting
from dtm_engine.search.comparison import compare
from dtm_engine.search.results import Comparison
from dtm_engine.studies.ranges import input_at, range_doubt, require_usable, with_value

_WIDE = 20
"""From this ratio of high to low, a sweep steps by equal factors."""


@dataclass(frozen=True)
class Case:
    """The component with `varied` at `value`, optimised anew. In the base case nothing is varied.

    `kept` is what the policy issued would do here if it were left as it is.
    """

    component: Component
    varied: NumericInput | None
    value: float | None
    comparison: Comparison
    kept: Evaluation | None

    @property
    def best(self) -> Evaluation | None:
        """None where no policy meets the limit."""
        optimum = self.comparison.optimum
        return optimum.evaluation if optimum.feasible else None


@dataclass(frozen=True)
class Sensitivity:
    """`cases` are grouped by input, with rising values."""

    base: Case
    cases: tuple[Case, ...]
    notes: tuple[str, ...] = ()

    @property
    def swings(self) -> list[tuple[Case, Case]]:
        """The lowest and highest case of each input; the input that moves the cost most comes first."""
        groups: dict[NumericInput | None, list[Case]] = {}
        for case in self.cases:
            groups.setdefault(case.varied, []).append(case)
        return sorted(((group[0], group[-1]) for group in groups.values()), key=self._width, reverse=True)

    def _width(self, ends: tuple[Case, Case]) -> tuple[bool, float]:
        costs = [case.best.cost_rate for case in (*ends, self.base) if case.best]
        turns_verdict = 0 < len(costs) < 3
        return turns_verdict, max(costs, default=0.0) - min(costs, default=0.0)


def low_and_high(component: Component, *, progress: Progress | None = None) -> Sensitivity:
    """Each input that has a range, at its low and at its high value."""
    if not component.ranges:
        raise InputError("No input has a low and a high value yet.")
    require_usable(component, component.ranges)
    values = [(span.path, end) for span in component.ranges for end in sorted({span.low, span.high})]
    doubts = filter(None, (range_doubt(component, span) for span in component.ranges))
    return Sensitivity(*_cases(component, values, progress), tuple(doubts))


def sweep(component: Component, *, progress: Progress | None = None) -> Sensitivity:
    """The input of `component.study.sweep` in `steps` values from low to high."""
    span = component.study.sweep
    if span is None:
        raise InputError("No input has been chosen for a sweep yet.")
    require_usable(component, [span])
    values = [(span.path, value) for value in sweep_values(span, component.study.steps)]
    return Sensitivity(*_cases(component, values, progress))


def steps_by_factor(low: float, high: float) -> bool:
    return low > 0 and high >= _WIDE * low


def sweep_values(span: InputRange, steps: int) -> list[float]:
    spaced = np.geomspace if steps_by_factor(span.low, span.high) else np.linspace
    inner = (float(f"{value:.12g}") for value in spaced(span.low, span.high, steps)[1:-1])
    return sorted({span.low, span.high, *(value for value in inner if span.low < value < span.high)})


def _cases(
    component: Component, values: Sequence[tuple[str, float]], progress: Progress | None
) -> tuple[Case, tuple[Case, ...]]:
    compared = cache(compare)
    with reporting(progress, "Optimising each case") as report:
        issued = recommend(component, optimum=compared(component).optimum).issued

        def case(part: Component, varied: NumericInput | None, value: float | None) -> Case:
            return Case(
                part, varied, value, compared(part), evaluate(part, issued.policy) if issued else None
            )

        base, cases = case(component, None, None), []
        for done, (path, value) in enumerate(values, 1):
            report(done / (len(values) + 1))
            cases.append(case(with_value(component, path, value), input_at(component, path), value))
    return base, tuple(cases)
