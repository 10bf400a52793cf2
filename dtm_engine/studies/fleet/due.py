"""What is due at each shared visit, for parts that are new at the start and last until their replacement."""

from dataclasses import dataclass

from dtm_engine.model.component import Component
from dtm_engine.studies.fleet.plan import VisitPlan

_FEWEST_VISITS, _MOST_VISITS = 12, 120


@dataclass(frozen=True)
class Visit:
    """`time` is in the fleet's unit, from the start."""

    number: int
    time: float
    inspected: tuple[Component, ...]
    replaced: tuple[Component, ...]


def due_at_visits(plan: VisitPlan, count: int | None = None) -> list[Visit]:
    """The first `count` visits; by default enough to see each component replaced, within reason."""
    if plan.visit_interval is None:
        return []
    rhythms = [
        (one.component, one.multiple, one.evaluation.policy.intervals_per_life)
        for one in plan.assignments
        if one.multiple and one.evaluation
    ]
    if count is None:
        longest = max((multiple * (intervals or 1) for _, multiple, intervals in rhythms), default=0)
        count = min(max(longest, _FEWEST_VISITS), _MOST_VISITS)
    inspected: list[list[Component]] = [[] for _ in range(count)]
    replaced: list[list[Component]] = [[] for _ in range(count)]
    for component, multiple, intervals in rhythms:
        for turn, index in enumerate(range(multiple - 1, count, multiple), 1):
            (replaced if intervals and turn % intervals == 0 else inspected)[index].append(component)
    return [
        Visit(index + 1, (index + 1) * plan.visit_interval, tuple(inspected[index]), tuple(replaced[index]))
        for index in range(count)
    ]
