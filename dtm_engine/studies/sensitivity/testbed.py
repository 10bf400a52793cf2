"""The 13 instances of Driessen et al. (2017, section 5.1): a base and six inputs, each lowered and raised."""

from dataclasses import replace

from dtm_engine.model.component import Component, Costs
from dtm_engine.model.distributions import Weibull
from dtm_engine.model.false_negatives import LogOddsFalseNegative
from dtm_engine.model.false_positives import RampFalsePositive
from dtm_engine.model.study_settings import InputRange
from dtm_engine.progress import Progress
from dtm_engine.studies.ranges import scaled_range
from dtm_engine.studies.sensitivity.cases import Sensitivity, low_and_high
from dtm_engine.text.numbers import percent

PAPER_BASE = Component(
    name="The paper's testbed",
    time_unit="day",
    currency="USD",
    time_to_defect=Weibull(900, 0.5),
    delay_time=Weibull(100, 0.5),
    costs=Costs(100, 1000, 100_000),
    false_positive=RampFalsePositive(0.05, 0.5, 900),
    false_negative=LogOddsFalseNegative(0.05, 2, 5),
    max_m=40,
)
_FACTORS = {
    "costs.inspection": (0.5, 2.0),
    "false_positive.rise": (0.5, 1.5),
    "false_negative.eta": (0.5, 1.5),
    "costs.corrective": (0.5, 2.0),
    "time_to_defect.cv": (0.5, 2.0),
    "delay_time.cv": (0.5, 2.0),
}


def paper_ranges(component: Component) -> list[InputRange]:
    """The paper's factors, applied to those of its six inputs that `component` has."""
    inputs = component.numeric_inputs()
    return [scaled_range(component, path, *factors) for path, factors in _FACTORS.items() if path in inputs]


def paper_testbed(component: Component = PAPER_BASE, *, progress: Progress | None = None) -> Sensitivity:
    """The paper's experiment, around its own base instance or around another component."""
    study = low_and_high(component.replace(ranges=paper_ranges(component)), progress=progress)
    notes = []
    gaps = [gap for case in (study.base, *study.cases) if (gap := case.comparison.gap_percent) is not None]
    if gaps:
        average, peak = percent(sum(gaps) / len(gaps) / 100, 2), percent(max(gaps) / 100, 2)
        notes.append(f"Over these {len(gaps)} instances the gap averages {average} and peaks at {peak}.")
    if component.replace(max_m=PAPER_BASE.max_m).problem == PAPER_BASE.problem:
        notes.append("The paper prints larger gaps; the manual sets its figures beside the recomputed ones.")
    if component == PAPER_BASE:
        notes.append("As in the paper, M is at most 40.")
    known, inputs = PAPER_BASE.numeric_inputs(), component.numeric_inputs()
    if missing := [known[path].label for path in _FACTORS if path not in inputs]:
        notes.append(f"Left out, because this component has no such input: {'; '.join(missing)}.")
    return replace(study, notes=tuple(notes))
