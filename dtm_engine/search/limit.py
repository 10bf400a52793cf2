"""Keeping a policy inside the failure limit by more than the error of its evaluation."""

import math

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import RunToFailure


def _excess(result: Evaluation, limit: float) -> float:
    margin = 0 if isinstance(result.policy, RunToFailure) else 1.05 * result.error_estimate + 1e-10
    return math.log(result.failure_rate * (1 + margin) / limit + 1e-300)


def safely_within_limit(component: Component, result: Evaluation) -> bool:
    return component.max_failure_rate is None or _excess(result, component.max_failure_rate) <= 0


def onto_limit(component: Component, result: Evaluation, slope: float) -> Evaluation | None:
    """Stretch or shrink the policy until its failure rate is just inside the limit; None if that fails.

    `slope` is d ln(failure rate) / d ln(all ages) where the limit holds the policy back, and 0 elsewhere.
    """
    limit = component.max_failure_rate
    if limit is None or abs(slope) < 1e-3:
        return result if safely_within_limit(component, result) else None
    safe = None
    for attempt in range(8):
        excess = _excess(result, limit)
        if excess <= 0:
            safe = result
            if excess > -result.error_target or attempt > 2:
                break
        step = (excess + 1e-7 * 4**attempt) / slope
        result = evaluate(component, result.policy.rescaled(math.exp(-min(max(step, -0.1), 0.1))))
    return safe
