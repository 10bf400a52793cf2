"""The best policy of each family, from the simplest to the cheapest."""

from dataclasses import dataclass

from dtm_engine.model.component import Component
from dtm_engine.model.policies import Policy
from dtm_engine.progress import Progress, portion
from dtm_engine.search.alternatives import extra_fraction
from dtm_engine.search.optimize import optimize
from dtm_engine.search.practical import ALL_DIGITS, rounded_policy
from dtm_engine.search.results import Optimum
from dtm_engine.text.sentences import policy_sentence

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
    name, result = FAMILY_NAMES[family], best.evaluation
    if not best.feasible:
        return ScheduleOption(name, best, "No such policy meets the limit", best.policy, None)
    written = rounded_policy(
        component, result, 4 if best is periodic else 3, progress=portion(progress, 0.95, 0.95)
    )
    extra = extra_fraction(result, periodic.evaluation) if periodic.feasible else None
    return ScheduleOption(
        name, best, policy_sentence(written, component.time_unit, ALL_DIGITS), written, extra
    )
