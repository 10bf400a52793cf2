"""The best policy of each family, from the simplest to the cheapest."""

from dataclasses import dataclass

from dtm_engine.model.component import Component
from dtm_engine.model.policies import Policy
from dtm_engine.progress import Progress, portion
from dtm_engine.search.alternatives import extra_fraction
from dtm_engine.search.optimize import optimize
from dtm_engine.search.practical import headline, rounded_policy
from dtm_engine.search.results import Optimum

FAMILY_NAMES = {"periodic": "Fixed interval", "first-interval": "Own first interval", "free": "Free ages"}


@dataclass(frozen=True)
class ScheduleOption:
    """`written` is the optimum's policy in the digits to show, with the same verdict against the limit.

    `extra_fraction` is against the periodic optimum; None where either breaks the limit.
    """

    name: str
    optimum: Optimum
    sentence: str
    written: Policy
    extra_fraction: float | None


def schedule_option(
    component: Component, family: str, periodic: Optimum, *, progress: Progress | None = None
) -> ScheduleOption:
    """`family` is a key of `FAMILY_NAMES`."""
    best = periodic
    if family != "periodic":
        best = optimize(component, family=family, progress=portion(progress, 0, 0.95))
    result, last = best.evaluation, portion(progress, 0.95, 0.95)
    return ScheduleOption(
        FAMILY_NAMES[family],
        best,
        headline(component, result, progress=last) if best.feasible else "No such policy meets the limit",
        rounded_policy(component, result, 3, progress=last) if best.feasible else best.policy,
        extra_fraction(result, periodic.evaluation) if best.feasible and periodic.feasible else None,
    )
