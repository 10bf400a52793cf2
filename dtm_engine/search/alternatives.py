"""The optimum beside everything else that a planner might do, or might be told to expect."""

import math
from dataclasses import dataclass
from enum import StrEnum

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.false_negatives import ConstantFalseNegative
from dtm_engine.model.false_positives import ConstantFalsePositive
from dtm_engine.model.policies import RunToFailure, Strategy
from dtm_engine.progress import Progress, portion
from dtm_engine.search.comparison import compare
from dtm_engine.search.periodic import optimize_periodic
from dtm_engine.search.practical import exact_label
from dtm_engine.search.results import Comparison, Optimum
from dtm_engine.text.numbers import percent
from dtm_engine.text.sentences import cost_words


class Kind(StrEnum):
    """The rows of the comparison, by their names."""

    OPTIMUM = "Optimum"
    PROMISED = "Constant errors, promised"
    CONSTANT = "Constant errors, real"
    PERFECT = "Perfect inspections"
    AGE_REPLACEMENT = "Age replacement only"
    INSPECTION_ONLY = "Inspection only"
    RUN_TO_FAILURE = "Run to failure"
    CURRENT = "Current policy"
    CHOSEN = "Chosen policy"


EXPLANATIONS = {
    Kind.OPTIMUM: "The cheapest policy with a fixed interval.",
    Kind.PROMISED: "What a model with constant chances of a false alarm and a miss predicts for its own "
    "best policy. It will not come true.",
    Kind.CONSTANT: "The same policy with the chances as they really vary.",
    Kind.PERFECT: "The best policy if inspections never made a mistake. It shows what better ones are worth.",
    Kind.AGE_REPLACEMENT: "The best policy without inspections.",
    Kind.INSPECTION_ONLY: "The best policy without a planned replacement.",
    Kind.RUN_TO_FAILURE: "No inspections and no planned replacement.",
    Kind.CURRENT: "What is done today.",
    Kind.CHOSEN: "The policy that checks and exports use in place of the optimum.",
}


@dataclass(frozen=True)
class Alternative:
    """One row. `label` is its policy in the paper's notation.

    Where it is not `feasible`, no policy of this kind meets the limit, and `evaluation` is the safest one.
    `extra_fraction` is its cost above the optimum's; None where either is not feasible.
    """

    kind: Kind
    evaluation: Evaluation
    label: str
    feasible: bool
    extra_fraction: float | None
    notes: tuple[str, ...] = ()

    @property
    def real(self) -> bool:
        """Whether the figures hold for this part, and not for other inspections than it has."""
        return self.kind not in (Kind.PROMISED, Kind.PERFECT)


@dataclass(frozen=True)
class Alternatives:
    """`comparison` and the two rows of the constant model are absent where no policy meets the limit."""

    component: Component
    rows: tuple[Alternative, ...]
    comparison: Comparison | None

    @property
    def gap_words(self) -> str:
        """What it costs to treat the chances of a mistake as constant."""
        if self.comparison is None or self.comparison.gap_percent is None:
            return "No policy meets the limit, so there is no optimum to compare with."
        gap, real = self.comparison.gap_percent / 100, self.comparison.constant_policy
        opening = "Treating inspection errors as constant"
        if abs(gap) < 1e-7:
            words = f"{opening} costs no more than the optimum (gap 0%)"
        else:
            promise = cost_words(self.comparison.promised.cost_rate, self.component)
            words = (
                f"{opening} costs {percent(abs(gap))} {'more' if gap > 0 else 'less'} than the optimum: "
                f"that model promises {promise}, and its policy really costs "
                f"{cost_words(real.cost_rate, self.component)}"
            )
        return " ".join([f"{words}.", *self.comparison.notes])


def alternatives(
    component: Component, *, optimum: Optimum | None = None, progress: Progress | None = None
) -> Alternatives:
    """The rows in the order of `Kind`. Pass the periodic `optimum` if it is known."""

    def step(place: int, kind: Kind) -> Progress:
        return portion(progress, place / 6, (place + 1) / 6, kind)

    def best(model: Component, place: int, kind: Kind, strategy: Strategy | None = None) -> Optimum:
        return optimize_periodic(model, strategy=strategy, progress=step(place, kind))

    optimum = optimum or best(component, 0, Kind.OPTIMUM)
    results: dict[Kind, Optimum | Evaluation] = {Kind.OPTIMUM: optimum}
    comparison = None
    if optimum.feasible:
        comparison = compare(component, optimum=optimum, progress=step(1, Kind.CONSTANT))
        results |= {Kind.PROMISED: comparison.promised, Kind.CONSTANT: comparison.constant_policy}
    perfect = component.replace(
        false_positive=ConstantFalsePositive(0.0), false_negative=ConstantFalseNegative(0.0)
    )
    results[Kind.PERFECT] = best(perfect, 2, Kind.PERFECT)
    results[Kind.AGE_REPLACEMENT] = best(component, 3, Kind.AGE_REPLACEMENT, Strategy.AGE_REPLACEMENT)
    uncapped = component.replace(max_m=None)
    results[Kind.INSPECTION_ONLY] = best(uncapped, 4, Kind.INSPECTION_ONLY, Strategy.INSPECTION_ONLY)
    last = portion(progress, 5 / 6, 5 / 6)
    for kind, policy in (
        (Kind.RUN_TO_FAILURE, RunToFailure()),
        (Kind.CURRENT, component.current_policy),
        (Kind.CHOSEN, component.chosen_policy),
    ):
        if policy is not None:
            results[kind] = evaluate(component, policy, progress=last)
    rows: dict[Kind, Alternative] = {
        kind: _alternative(kind, perfect if kind is Kind.PERFECT else component, result, optimum, last)
        for kind, result in results.items()
        if kind is not Kind.PROMISED
    }
    if comparison is not None:
        promise = comparison.promised
        extra = extra_fraction(promise, optimum.evaluation)
        rows[Kind.PROMISED] = Alternative(Kind.PROMISED, promise, rows[Kind.CONSTANT].label, True, extra)
    return Alternatives(component, tuple(rows[kind] for kind in Kind if kind in rows), comparison)


def _alternative(
    kind: Kind, model: Component, result: Optimum | Evaluation, optimum: Optimum, progress: Progress
) -> Alternative:
    evaluation = result.evaluation if isinstance(result, Optimum) else result
    feasible, notes = (result.feasible, result.notes) if isinstance(result, Optimum) else (True, ())
    extra = extra_fraction(evaluation, optimum.evaluation) if feasible and optimum.feasible else None
    return Alternative(
        kind, evaluation, exact_label(model, evaluation, progress=progress), feasible, extra, notes
    )


def extra_fraction(evaluation: Evaluation, reference: Evaluation) -> float | None:
    """How much dearer `evaluation` is; None where the reference costs nothing and it does."""
    if math.isclose(evaluation.cost_rate, reference.cost_rate, rel_tol=1e-7):
        return 0.0
    return evaluation.cost_rate / reference.cost_rate - 1 if reference.cost_rate else None
