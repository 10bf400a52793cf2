"""A policy in words that may stand beside its verdict."""

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.progress import Progress
from dtm_engine.search.practical import ALL_DIGITS, rounded_policy
from dtm_engine.text.sentences import policy_sentence


def exact_sentence(
    component: Component, result: Evaluation, digits: int = 4, *, progress: Progress | None = None
) -> str:
    """Like `policy_sentence`, but the last digit never changes the verdict against the limit.

    The policy as written is priced, so call this where computing is allowed.
    """
    written = rounded_policy(component, result, digits, progress=progress)
    return policy_sentence(written, component.time_unit, ALL_DIGITS)
