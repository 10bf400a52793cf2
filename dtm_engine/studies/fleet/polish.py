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

_WIDE, _NARROW = 4e-3, 1e-4
"""In ln z: the first spans what the profiles may be off by, the second what the first leaves open."""
_REACH = 2.0
"""A parabola is trusted up to this many of its widths."""
_SHIFTS = np.linspace(-_REACH, _REACH, 4001)
_POWERS = np.vander(_SHIFTS, 3)
_TO_PARABOLA = np.linalg.inv(np.vander([-1.0, 0.0, 1.0]))
_SAFETY = 1e-9
"""More than a parabola misses a limited figure by, over the narrow width."""


class Held(NamedTuple):
    """A component held to one multiple and one M. One of the fleet's time units holds `factor` of its own."""

    component: Component
    factor: float
    multiple: int
    M: int | None


def _parabolas(task: tuple[Held, Sequence[float]], *, progress: Progress | None) -> Array:
    """Through three visit intervals: the cost of all units, and the excess over each limit."""
    held, intervals = task
    component, rows = held.component, []
    for interval in intervals:
        policy = Periodic(held.M, held.multiple * (interval * held.factor))
        result = evaluate(component, policy, progress=portion(progress, 0, 0))
        margin = math.log1p(2 * result.error_estimate + _SAFETY)
        excesses = (max(limit.excess(result) + margin, -50) for limit in component.limits)
        rows.append([component.count * held.factor * result.cost_rate, *excesses])
    return (_TO_PARABOLA @ rows).T


class Polished(NamedTuple):
    """`total` is that of the visits and the held components; infinite where their limits cannot all hold."""

    interval: float
    total: float


def polished(
    start: float, visit_cost: float, held: Sequence[Held], workers: Workers, progress: Progress
) -> Polished:
    """With every multiple and M held, the total is smooth in z, and so is each limit.

    One wide parabola gives the costs. A limit must hold to the last digit, so it gets a narrow one too.
    """
    best, costs = Polished(start, math.inf), np.zeros(3)
    for width, span in ((_WIDE, (0, 0.9)), (_NARROW, (0.9, 1))):
        tasks = [(one, [best.interval * math.exp(shift) for shift in (-width, 0, width)]) for one in held]
        outcomes = workers.run(
            _parabolas, tasks, progress=portion(progress, *span), message="Refining the interval"
        )
        found = [
            (one, done.value) for one, done in zip(held, outcomes, strict=True) if done.value is not None
        ]
        if width == _WIDE:
            costs = sum((cost for _, (cost, *_) in found), costs)
        intervals = best.interval * np.exp(width * _SHIFTS)
        total = visit_cost / intervals + np.polyval(costs, np.log(intervals / start) / _WIDE)
        for excess in (row for _, rows in found for row in rows[1:] if _may_break(row)):
            total[_POWERS @ excess > 0] = np.inf
        if total.min() == np.inf:
            break
        best = Polished(float(intervals[np.argmin(total)]), float(total.min()))
        held = [one for one, rows in found if any(map(_may_break, rows[1:]))]
    return best


def _may_break(excess: Array) -> bool:
    """Whether the limit is passed anywhere within reach, or just beyond."""
    reach = _REACH * (1 + 2 * _NARROW / _WIDE)
    return bool(excess[2] + reach * abs(excess[1]) + reach**2 * abs(excess[0]) > 0)
