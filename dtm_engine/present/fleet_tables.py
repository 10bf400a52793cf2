"""The fleet's tables, for the window, the workbook, the report and the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from dtm_engine.errors import InputError
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.export.dossier import Dossier
from dtm_engine.export.policy_table import whole_sentence
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic, Strategy
from dtm_engine.present.fleet import DUE_NOTE, plan_breakdown, plan_headline, summary_notes
from dtm_engine.progress import Progress, checkpoint, portion
from dtm_engine.studies.batch import run_batch
from dtm_engine.studies.fleet.due import Visit, due_at_visits
from dtm_engine.studies.fleet.plan import Assignment, VisitPlan
from dtm_engine.studies.fleet.summary import FleetRow, priced_today, totals
from dtm_engine.studies.fleet.units import named
from dtm_engine.studies.fleet.visits import plan_visits
from dtm_engine.studies.stating import exact_sentence
from dtm_engine.text.numbers import currency_of, plural
from dtm_engine.text.sentences import policy_sentence
from dtm_engine.text.table import Cell, Column, Format, Table

_MOST_JOBS = 200_000


def component_table(rows: Sequence[FleetRow], sentences: Sequence[str] = ()) -> Table:
    """A row for each of `rows`, in their order. `sentences` are their policies in known words."""
    columns = [
        Column("Component"),
        Column("Units", Format.WHOLE),
        Column("Policy"),
        Column("Cost a year", Format.MONEY),
        Column("Saving a year", Format.MONEY),
        Column("Currency"),
        Column("Failures a year", Format.NUMBER),
        Column("Verdict"),
        Column("Notes"),
    ]
    lines: list[list[Cell]] = []
    for row, sentence in zip_longest(rows, sentences):
        checkpoint()
        part, result = row.component, row.evaluation
        policy = (sentence or _policy_words(part, result)) if result else ""
        chosen = " (chosen)" if part.chosen_policy and result else ""
        untimed = ["Needs a yearly usage for yearly figures."] if part.units_per_year is None else []
        money = [row.yearly_cost, row.yearly_saving, currency_of(part.currency)]
        words = [row.verdict.value, " ".join([*untimed, *row.notes])]
        lines.append([part.name, part.count, policy + chosen, *money, row.yearly_failures, *words])
    note = "Yearly figures are for all units. The saving is against the current policy."
    return Table("Fleet", columns, lines, [note])


def _policy_words(part: Component, result: Evaluation) -> str:
    """Without a limit there is no verdict to keep, which spares a large fleet the pricing."""
    if part.max_failure_rate is None:
        return policy_sentence(result.policy, part.time_unit)
    return exact_sentence(part, result)


def totals_table(rows: Sequence[FleetRow]) -> Table:
    sums = totals(rows)
    columns = [
        Column("Currency"),
        Column("Components", Format.WHOLE),
        Column("Units", Format.WHOLE),
        Column("Cost a year", Format.MONEY),
        Column("Failures a year", Format.NUMBER),
        Column("Saving a year", Format.MONEY),
        Column("With a current policy", Format.WHOLE),
    ]
    return Table("Fleet totals", columns, sums, list(summary_notes(rows, sums)))


def plan_table(plan: VisitPlan) -> Table:
    """A row for each component, in their order."""
    columns = [
        Column("Component"),
        Column("Units", Format.WHOLE),
        Column("Inspect every", Format.WHOLE, "visits"),
        Column("Replace every", Format.WHOLE, "visits"),
        Column("Cost a year", Format.MONEY, plan.units.currency),
        Column("Extra by sharing", Format.PERCENT),
        Column("Policy"),
        Column("Notes"),
    ]
    notes = [plan_headline(plan), plan_breakdown(plan), *plan.notes]
    return Table("Shared visits", columns, list(map(_plan_line, plan.assignments)), list(filter(None, notes)))


def _plan_line(one: Assignment) -> list[Cell]:
    checkpoint()
    part, result = one.component, one.evaluation
    notes = " ".join(
        [one.error] if one.optimum is None else [*one.optimum.notes, *one.optimum.evaluation.warnings]
    )
    if result is None:
        verdict = "Not computed" if one.optimum is None else "No policy meets the limit"
        return [part.name, part.count, None, None, None, None, verdict, notes]
    policy = result.policy
    inspects = policy.strategy in (Strategy.INSPECTION_ONLY, Strategy.INSPECT_AND_REPLACE)
    replaced = one.multiple * policy.M if isinstance(policy, Periodic) and one.multiple and policy.M else None
    rhythm = [one.multiple if inspects else None, replaced]
    money = [FleetRow(part, result).yearly_cost, one.extra_by_sharing]
    return [part.name, part.count, *rhythm, *money, _policy_words(part, result), notes]


def due_table(plan: VisitPlan, visits: Sequence[Visit]) -> Table:
    """A row for each visit."""
    columns = [
        Column("Visit", Format.WHOLE),
        Column("After", Format.NUMBER, plural(plan.units.time_unit)),
        Column("Units to inspect", Format.WHOLE),
        Column("Units to replace", Format.WHOLE),
        Column("Inspect"),
        Column("Replace"),
    ]
    lines: list[list[Cell]] = []
    for visit in visits:
        checkpoint()
        work = (visit.inspected, visit.replaced)
        units = [sum(part.count for part in parts) for parts in work]
        lines.append([visit.number, visit.time, *units, *(named(parts, 12, "") for parts in work)])
    return Table("Due at each visit", columns, lines, [DUE_NOTE])


def work_list(plan: VisitPlan, visits: Sequence[Visit]) -> Table:
    """A row for each component at each visit, for as many whole visits as fit a sheet of a handy size."""
    columns = [
        Column("Visit", Format.WHOLE),
        Column("After", Format.NUMBER, plural(plan.units.time_unit)),
        Column("Component"),
        Column("Work"),
        Column("Units", Format.WHOLE),
    ]
    lines: list[list[Cell]] = []
    notes = [DUE_NOTE]
    for visit in visits:
        checkpoint()
        if len(lines) + len(visit.inspected) + len(visit.replaced) > _MOST_JOBS:
            notes.append(f"The list ends before visit {visit.number}, to stay within {_MOST_JOBS:,} rows.")
            break
        for work, parts in (("Replace", visit.replaced), ("Inspect", visit.inspected)):
            lines += [[visit.number, visit.time, part.name, work, part.count] for part in parts]
    return Table("Work list", columns, lines, notes)


def plan_tables(plan: VisitPlan, visits: Sequence[Visit]) -> list[Table]:
    figures: list[list[Cell]] = [
        ["Visit interval", plan.visit_interval, plural(plan.units.time_unit)],
        ["Cost per visit", plan.visit_cost, plan.units.currency],
        ["Visits, a year", plan.visit_cost_rate * plan.units.per_year, plan.units.currency],
        ["Total, a year", plan.total_cost_rate * plan.units.per_year, plan.units.currency],
    ]
    policies = plan_table(plan)
    columns = [Column("Figure"), Column("Value", Format.EXACT), Column("Unit")]
    tables = [policies, Table("Visit interval", columns, figures, policies.notes)]
    return [*tables, due_table(plan, visits), work_list(plan, visits)] if visits else tables


@dataclass(frozen=True)
class FleetFigures:
    """`refusal` says why there is no `plan`, although the project has a cost per visit."""

    rows: list[FleetRow]
    plan: VisitPlan | None = None
    refusal: str = ""


def fleet_figures(dossier: Dossier, progress: Progress) -> FleetFigures | None:
    """None for one component, which may be one picked from a fleet whose visits it cannot plan alone."""
    project = dossier.project
    if len(project.components) < 2:
        return None
    today = _priced_today(project.components, portion(progress, 0, 0.1))
    rows = [
        FleetRow(decision.component, decision.outcome, current, decision.error or error)
        for decision, (current, error) in zip(dossier.decisions, today, strict=True)
    ]
    if project.fleet.visit_cost is None:
        return FleetFigures(rows)
    try:
        plan = plan_visits(project.components, project.fleet, progress=portion(progress, 0.1, 1))
    except InputError as error:
        return FleetFigures(rows, refusal=str(error))
    return FleetFigures(rows, plan)


def _priced_today(components: Sequence[Component], progress: Progress) -> list[tuple[Evaluation | None, str]]:
    outcomes = run_batch(priced_today, components, progress=progress, message="Pricing current policies")
    return [(one.value, f"Current policy: {one.error}" if one.error else "") for one in outcomes]


def fleet_sheets(dossier: Dossier, progress: Progress) -> list[Table]:
    figures = fleet_figures(dossier, progress)
    if figures is None:
        return []
    words = [whole_sentence(decision) if decision.whole else "" for decision in dossier.decisions]
    tables = [component_table(figures.rows, words), totals_table(figures.rows)]
    if figures.plan is not None:
        tables += plan_tables(figures.plan, due_at_visits(figures.plan))
    elif figures.refusal:
        tables.append(Table("Shared visits", [Column("Not computed")], [[figures.refusal]]))
    return tables
