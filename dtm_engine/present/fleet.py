"""The fleet's figures in a planner's words, for window, report and terminal alike."""

import math
from collections.abc import Iterator, Sequence

from dtm_engine.model.component import Component
from dtm_engine.model.fleet_settings import FleetSettings
from dtm_engine.model.time_units import DAYS_PER_YEAR
from dtm_engine.studies.fleet.plan import VisitPlan
from dtm_engine.studies.fleet.summary import FleetRow, Total, Verdict
from dtm_engine.studies.fleet.units import named
from dtm_engine.text.numbers import counted, money, number, percent, quantity

DUE_NOTE = (
    "The list is for parts that are all new at the start and last until their planned replacement. "
    "A part that is replaced early starts its own count again."
)
CALENDAR_NOTE = (
    "This is the exact minimum, which is not a whole number of days. For a plan that fits a calendar, "
    "allow whole days or weeks."
)
_LEFT_OUT = "Left out of the totals"


def total_sentence(total: Total) -> str:
    text = (
        f"{counted(total.components, 'component')}, {counted(total.units, 'unit')}: "
        f"{money(total.yearly_cost, total.currency)} and {number(total.yearly_failures, 3)} failures a year."
    )
    if total.yearly_saving is None:
        return text
    amount = f"{money(abs(total.yearly_saving), total.currency)} a year"
    change = f"Saves {amount} against" if total.yearly_saving >= 0 else f"Costs {amount} more than"
    scope = "" if total.compared == total.components else f", where one is given ({total.compared:,})"
    return f"{text} {change} the current policy{scope}."


def summary_notes(rows: Sequence[FleetRow], totals: Sequence[Total]) -> Iterator[str]:
    """What the totals leave out, and which limits are broken."""
    if len(totals) > 1:
        yield "Each currency has a total of its own."
    groups: dict[Verdict, list[FleetRow]] = {}
    for row in rows:
        groups.setdefault(row.verdict, []).append(row)
    for verdict, words in (
        (Verdict.NO_POLICY, f"{_LEFT_OUT}, because no policy meets the limit"),
        (Verdict.FAILED, f"{_LEFT_OUT}, because the calculation failed"),
        (Verdict.BROKEN, "The chosen policy breaks the limit"),
    ):
        if verdict in groups:
            yield f"{words}: {named(row.component for row in groups[verdict])}."
    if untimed := [row.component for row in rows if row.evaluation and row.yearly_cost is None]:
        yield f"{_LEFT_OUT}, for lack of a yearly usage: {named(untimed)}."


def plan_headline(plan: VisitPlan) -> str:
    total = f"{money(plan.total_cost_rate * plan.units.per_year, plan.units.currency)} a year"
    if len(plan.left_out) == len(plan.assignments):
        return "No plan: no component has a policy that meets its limit."
    if plan.left_out:
        total += f", without {counted(len(plan.left_out), 'component')} that the plan does not cover"
    if plan.visit_interval is None:
        return f"No visits: running to failure is cheapest, at {total}."
    every = quantity(_rounded_down(plan.visit_interval), plan.units.time_unit, 6).removeprefix("1 ")
    return f"Visit every {every}: {total}."


def _rounded_down(interval: float) -> float:
    """To six digits. The best interval often lies on a limit, which a longer one would break."""
    last_digit = 10.0 ** (math.floor(math.log10(interval)) - 5)
    return math.floor(interval / last_digit * (1 + 1e-12)) * last_digit


def plan_breakdown(plan: VisitPlan) -> str:
    def yearly(rate: float) -> str:
        return money(rate * plan.units.per_year, plan.units.currency)

    if plan.visit_interval is None or not plan.unshared_cost_rate:
        return ""
    parts = plan.total_cost_rate - plan.visit_cost_rate
    extra = parts / plan.unshared_cost_rate - 1
    against = "the same as" if extra < 1e-5 else f"{percent(extra, 2)} more than"
    each = money(plan.visit_cost, plan.units.currency, 6)
    return (
        f"Visits cost {yearly(plan.visit_cost_rate)} a year, at {each} each. "
        f"The components cost {yearly(parts)}: {against} if each had its own interval."
    )


def plan_notes(plan: VisitPlan, settings: FleetSettings, floor: float) -> Iterator[str]:
    """`floor` is a total that no interval outside the search gets under."""
    yield from _gaps(plan)
    parts = [one.component for one in plan.assignments]
    if len({part.units_per_year for part in parts}) > 1:
        yield "The time units differ, so the visit interval and the total are in days."
    if plan.visit_interval is None:
        return
    if own := [part for part in parts if part.visit_interval is not None and not _is_shared(plan, part)]:
        yield f"The shared interval takes the place of the own visit interval of {named(own)}."
    if chosen := [part for part in parts if part.chosen_policy is not None]:
        yield f"The plan does not keep to the chosen policy of {named(chosen)}."
    if not settings.restricted and (tight := list(_on_their_limit(plan))):
        yield f"At this interval, the failure limit of {named(tight)} is only just met: do not round it up."
    days = plan.visit_interval * DAYS_PER_YEAR / plan.units.per_year
    if not settings.restricted and days > 1 and not math.isclose(days, round(days)):
        yield CALENDAR_NOTE
    if not any(one.multiple for one in plan.assignments) and not plan.left_out:
        yield "Nothing is due at any visit: at the allowed intervals, running to failure is cheapest."
    if plan.visit_cost == 0 and not settings.restricted:
        yield "Visits cost nothing, so many short intervals do about equally well."
    if floor < plan.total_cost_rate * (1 - 1e-3):
        share = percent(1 - floor / plan.total_cost_rate, 2)
        yield f"Not every short interval was tried; one of them might save up to {share}."


def _is_shared(plan: VisitPlan, part: Component) -> bool:
    return part.visit_interval == (plan.visit_interval or 0) * plan.units.factor(part)


def _on_their_limit(plan: VisitPlan) -> Iterator[Component]:
    for one in plan.assignments:
        limit = one.component.max_failure_rate
        if limit and one.multiple and one.evaluation and one.evaluation.failure_rate > limit * (1 - 1e-3):
            yield one.component


def _gaps(plan: VisitPlan) -> Iterator[str]:
    groups: dict[str, list[Component]] = {}
    for one in plan.left_out:
        if one.alone is None:
            reason = "the calculation failed"
        elif one.alone.feasible:
            reason = "no allowed visit interval meets every limit; allow a shorter one"
        else:
            reason = "no policy meets the limit, whatever the visit interval"
        groups.setdefault(reason, []).append(one.component)
    for reason, components in groups.items():
        yield f"Left out of the plan and its total: {named(components, 8)}, because {reason}."
