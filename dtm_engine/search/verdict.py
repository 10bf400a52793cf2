"""From priced candidates to an optimum: the tie rule, the limit, and the words that go with it."""

from collections.abc import Iterable

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Strategy
from dtm_engine.search.results import Optimum, Status
from dtm_engine.text.numbers import number
from dtm_engine.text.sentences import failure_words

TIE = 1e-7
"""Costs that differ by less than this share are equal."""

_STRATEGY_NOTES = {
    Strategy.RUN_TO_FAILURE: "Run to failure is best: neither inspection nor planned replacement pays.",
    Strategy.AGE_REPLACEMENT: "Age replacement only is best: periodic inspection does not pay.",
    Strategy.INSPECTION_ONLY: "Inspection only is best: a planned replacement does not pay.",
}


def optimum_from(
    component: Component, result: Evaluation, bounds: Iterable[str] = (), free_choice: bool = True
) -> Optimum:
    """`bounds` are sentences on the ends of the search that the policy lies on.

    Without `free_choice` the strategy was given, so nothing is claimed about the others.
    """
    bounds, limit = tuple(bounds), component.max_failure_rate
    if limit is not None and not result.meets_limit:
        unit, kind = component.time_unit, "" if free_choice else " of this kind"
        note = (
            f"No policy{kind} meets the limit of {number(limit)} failures per {unit}. "
            f"The lowest failure rate that can be reached is {number(result.failure_rate)} per {unit} "
            f"({failure_words(result.failure_rate, component)})."
        )
        return Optimum(evaluation=result, status=Status.INFEASIBLE, notes=(note, *bounds))
    notes = []
    if free_choice and result.policy.strategy in _STRATEGY_NOTES:
        notes.append(_STRATEGY_NOTES[result.policy.strategy])
    if limit is not None and result.failure_rate > limit * (1 - 1e-3):
        notes.append("The policy lies on the failure limit.")
    return Optimum(
        evaluation=result, status=Status.ON_BOUND if bounds else Status.OPTIMAL, notes=(*notes, *bounds)
    )


def cap_note(cap: int) -> str:
    return f"M is at its cap of {cap:,}; a higher cap may give a better policy."
