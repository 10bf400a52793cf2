"""The optimum beside its alternatives, and the three families of schedules, as tables."""

from collections.abc import Sequence

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.export.dossier import Decision
from dtm_engine.model.component import Component
from dtm_engine.model.policies import FirstInterval, Schedule
from dtm_engine.present.sensitivity import NO_POLICY, cost_column
from dtm_engine.progress import Progress, portion
from dtm_engine.search.alternatives import EXPLANATIONS, Alternatives, Kind
from dtm_engine.search.optimize import optimize
from dtm_engine.search.results import Optimum
from dtm_engine.search.schedule_options import FAMILY_NAMES, ScheduleOption, schedule_option
from dtm_engine.text.numbers import plural
from dtm_engine.text.table import Cell, Column, Format, Table

_BASIS = "Policies are compared before rounding. Extra cost is against the best fixed interval."


def periodic_optimum(decision: Decision, progress: Progress) -> Optimum:
    if isinstance(decision.result, Optimum) and decision.family == "periodic":
        return decision.result
    return optimize(decision.component, progress=progress)


def schedule_options(decision: Decision, progress: Progress) -> list[ScheduleOption]:
    """The best of each family where the policy in force is not periodic, and else none."""
    if decision.evaluation is None or not isinstance(decision.evaluation.policy, FirstInterval | Schedule):
        return []
    periodic, count = periodic_optimum(decision, portion(progress, 0, 0)), len(FAMILY_NAMES)
    return [
        schedule_option(
            decision.component, family, periodic, progress=portion(progress, i / count, (i + 1) / count)
        )
        for i, family in enumerate(FAMILY_NAMES)
    ]


def alternatives_table(result: Alternatives) -> Table:
    component = result.component
    rows = [
        [row.kind.value, row.label, *_figures(component, row.evaluation, row.extra_fraction, row.real)]
        if row.feasible
        else [row.kind.value, NO_POLICY, *[None] * 4]
        for row in result.rows
    ]
    explained = (Kind.OPTIMUM, Kind.PROMISED, Kind.CONSTANT, Kind.PERFECT)
    notes = [f"{row.kind.value}: {EXPLANATIONS[row.kind]}" for row in result.rows if row.kind in explained]
    first = [Column("Policy"), Column("(M, T)", unit=f"T in {plural(component.time_unit)}")]
    return _table("Comparison", component, first, rows, notes)


def schedules_table(component: Component, options: Sequence[ScheduleOption]) -> Table:
    rows = [
        [option.name, option.sentence, *_figures(component, option.optimum.evaluation, option.extra_fraction)]
        if option.optimum.feasible
        else [option.name, NO_POLICY, *[None] * 4]
        for option in options
    ]
    note = "The best policy of each kind of schedule."
    return _table("Kinds of schedule", component, [Column("Schedule"), Column("Policy")], rows, [note])


def _figures(component: Component, result: Evaluation, extra: float | None, real: bool = True) -> list[Cell]:
    factor = component.units_per_year or 1.0
    verdict = "met" if result.meets_limit else "broken"
    limit = None if result.meets_limit is None else verdict if real else f"would be {verdict}"
    return [result.cost_rate * factor, extra, result.failure_rate * factor, limit]


def _table(
    title: str, component: Component, first: list[Column], rows: Sequence[Sequence[Cell]], notes: list[str]
) -> Table:
    period = "year" if component.units_per_year else component.time_unit
    columns = [
        *first,
        cost_column("Cost", component),
        Column("Extra cost", Format.PERCENT),
        Column("Failures", Format.RATE, f"per {period}"),
        Column("Limit"),
    ]
    return Table(title, columns, rows, [*notes, _BASIS])
