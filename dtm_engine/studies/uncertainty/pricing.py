"""One policy, priced in every draw."""

from collections.abc import Callable, Sequence

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.resolution import FINE
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic, Policy
from dtm_engine.progress import Progress, checkpoint, reporting
from dtm_engine.search.space import MOST_SEARCHED_M, Space
from dtm_engine.studies.uncertainty.chance import Chance
from dtm_engine.studies.uncertainty.draws import Draws
from dtm_engine.studies.uncertainty.results import Spread

_SPOT_CHECKS = 16
_AGREEMENT = 1e-4
_NEAR_LIMIT = 0.01


def spread_of(component: Component, policy: Policy, draws: Draws, progress: Progress | None) -> Spread:
    """Refining the quadrature takes most of an evaluation's time, and the draws' own scatter dwarfs its gain.

    So a fixed interval is priced in one pass, and exactly only near the limit, at the extremes and in a
    sample. If any of those disagrees, every draw is priced exactly.
    """
    parts = draws.components
    limits = np.array([part.max_failure_rate or np.inf for part in parts])
    rates: Array = np.empty((2, len(parts)))
    exact: dict[int, Evaluation] = {}
    with reporting(progress, "Pricing the policy in each draw") as report:
        if isinstance(policy, Periodic) and len(parts) > _SPOT_CHECKS and (policy.M or 0) <= MOST_SEARCHED_M:
            rates = _in_one_pass(policy, parts, lambda fraction: report(0.8 * fraction))
            for place in _worth_checking(rates, limits):
                checkpoint()
                exact[place] = evaluate(parts[place], policy)
        if not exact or not all(_agrees(rates[:, place], result) for place, result in exact.items()):
            for place, part in enumerate(parts):
                report(place / len(parts))
                exact[place] = exact.get(place) or evaluate(part, policy)
        nominal = evaluate(component, policy)
    for place, result in exact.items():
        rates[:, place] = result.cost_rate, result.failure_rate
    chance = Chance(int(np.sum(rates[1] <= limits)), len(parts), exact=not draws.values.size)
    inaccurate = sum(not result.accurate for result in exact.values())
    return Spread(nominal, rates[0], rates[1], chance if component.max_failure_rate else None, inaccurate)


def _in_one_pass(policy: Periodic, parts: Sequence[Component], report: Callable[[float], None]) -> Array:
    """Cost and failure rate on axes (2, draw)."""
    rates = np.empty((2, len(parts)))
    for place, part in enumerate(parts):
        report(place / len(parts))
        found = Space(part, 1, policy.M or 1, policy.M is None).rates(np.array([policy.T]), FINE)
        column = min(policy.M or 0, found.cost.shape[1] - 1)
        rates[:, place] = found.cost[0, column], found.failure[0, column]
    return rates


def _worth_checking(rates: Array, limits: Array) -> set[int]:
    near = np.flatnonzero(np.abs(rates[1] / limits - 1) < _NEAR_LIMIT)
    return {
        *range(_SPOT_CHECKS),
        *near.tolist(),
        *rates.argmin(axis=1).tolist(),
        *rates.argmax(axis=1).tolist(),
    }


def _agrees(rates: Array, result: Evaluation) -> bool:
    return np.allclose(rates, [result.cost_rate, result.failure_rate], rtol=_AGREEMENT, atol=0)
