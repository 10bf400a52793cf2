"""From a visit interval found on the profiles to the exact lowest point nearby."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic
from dtm_engine.progress import Progress, portion
from dtm_engine.studies.batch import Workers

_REACH = 2.0
_SHIFTS = np.linspace(-_REACH, _REACH, 4001)
_POWERS = np.vander(_SHIFTS, 3)
_TO_PARABOLA = np.linalg.inv(np.vander([-1.0, 0.0, 1.0]))
_SAFETY = 5e-6
"""Far enough inside a limit that the optimiser, given this visit interval, finds the same policy."""


class Held(NamedTuple):
    """A component held to one multiple and one M. One of the fleet's time units holds `factor` of its own."""

    component: Component
    factor: float
    multiple: int
    M: int | None

    def policy(self, visit_interval: float) -> Periodic:
        return Periodic(self.M, self.multiple * (visit_interval * self.factor))


def _parabolas(task: tuple[Held, Sequence[float]], *, progress: Progress | None) -> Array:
    """Through three visit intervals: the cost of all units, and ln(failure rate / limit)."""
    held, intervals = task
    component, rows = held.component, []
    for interval in intervals:
        result = evaluate(component, held.policy(interval), progress=portion(progress, 0, 0))
        limit = component.max_failure_rate
        rate = max(result.failure_rate, 1e-300) * (1 + 2 * result.error_estimate + _SAFETY)
        excess = -1.0 if limit is None else max(math.log(rate / limit), -50)
        rows.append([component.count * held.factor * result.cost_rate, excess])
    return (_TO_PARABOLA @ rows).T


def polished(
    interval: float, visit_cost: float, held: Sequence[Held], workers: Workers, progress: Progress
) -> float:
    """With every multiple and M held, the total is smooth in z, and so is each limit."""
    for round_, width in enumerate((4e-3, 1e-4)):
        tasks = [(one, [interval * math.exp(shift) for shift in (-width, 0, width)]) for one in held]
        share = portion(progress, round_ / 2, (round_ + 1) / 2)
        outcomes = workers.run(_parabolas, tasks, progress=share, message="Refining the interval")
        found = [outcome.value for outcome in outcomes if outcome.value is not None]
        intervals = interval * np.exp(width * _SHIFTS)
        total = visit_cost / intervals + _POWERS @ sum((cost for cost, _ in found), np.zeros(3))
        for _, excess in found:
            if excess[2] + _REACH * abs(excess[1]) + _REACH**2 * abs(excess[0]) > 0:
                total[_POWERS @ excess > 0] = np.inf
        if total.min() == np.inf:
            break
        interval = float(intervals[np.argmin(total)])
    return interval
