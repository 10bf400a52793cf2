"""Keeping a policy inside the limits by more than the error of its evaluation."""

import math

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component

_FLAT = 1e-3
"""Below this slope, stretching a policy hardly moves its excess."""
_ATTEMPTS, _LONGEST_STEP = 8, 0.1
"""Newton's method starts close to the limit, and the slope holds only nearby."""
_OVERSHOOT = 1e-7
"""Each step aims this far inside the limit, and four times further than the last, to get past any noise."""


def _excess(component: Component, result: Evaluation) -> float:
    # Running to failure has no times to stretch, and its figures are in closed form.
    margin = 1.05 * result.error_estimate + 1e-10 if result.policy.times else 0
    return float(component.excess(result)) + math.log1p(margin)


def safely_within_limit(component: Component, result: Evaluation) -> bool:
    return _excess(component, result) <= 0


def onto_limit(
    component: Component, result: Evaluation, slope: float, near: float = 0.0
) -> Evaluation | None:
    """Stretch or shrink the policy until it is just inside the limits; None if that fails.

    `slope` is d excess / d ln(all ages) where a limit holds the policy back, and 0 elsewhere. An excess
    within `near` of 0 is close enough.
    """
    if not component.limits or abs(slope) < _FLAT:
        return result if safely_within_limit(component, result) else None
    safe = None
    for attempt in range(_ATTEMPTS):
        excess = _excess(component, result)
        if excess <= 0:
            safe = result
            if excess > -max(result.error_target, near) or attempt > 2:
                break
        step = min(
            max((excess + max(_OVERSHOOT, near / 10) * 4**attempt) / slope, -_LONGEST_STEP), _LONGEST_STEP
        )
        result = evaluate(component, result.policy.rescaled(math.exp(-step)))
    return safe
