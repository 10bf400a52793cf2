"""The policy that checks and exports are about."""

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.progress import Progress
from dtm_engine.search.periodic import optimize_periodic
from dtm_engine.search.results import Optimum


def policy_in_force(component: Component, *, progress: Progress | None = None) -> Evaluation | Optimum:
    """The chosen policy, priced for today's inputs, or else the periodic optimum."""
    if component.chosen_policy is not None:
        return evaluate(component, component.chosen_policy, progress=progress)
    return optimize_periodic(component, progress=progress)
