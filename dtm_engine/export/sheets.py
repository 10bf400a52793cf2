"""The sheets that every workbook has."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.export.dossier import MOST_DETAILED, Decision, Dossier, in_turn, per_component
from dtm_engine.export.policy_table import issued_checks, policy_table, schedule_table
from dtm_engine.model.policies import FirstInterval, Periodic
from dtm_engine.present.checks import limit_statement, sections, simulation_statement
from dtm_engine.present.comparison import (
    alternatives_table,
    periodic_optimum,
    schedule_options,
    schedules_table,
)
from dtm_engine.present.estimates import estimates_table
from dtm_engine.present.inputs import ASSUMPTIONS, inputs_table
from dtm_engine.progress import Progress, portion
from dtm_engine.search.alternatives import alternatives
from dtm_engine.text.numbers import plural
from dtm_engine.text.table import Cell, Column, Format, Table, stacked
from dtm_engine.version import __version__

_CURVE_POINTS = 41
_MOST_CURVE_M = 2000


def policy_sheets(dossier: Dossier, progress: Progress) -> list[Table]:
    return [policy_table(dossier, progress)]


def check_sheets(dossier: Dossier, progress: Progress) -> list[Table]:
    return per_component(dossier, _checks, progress)


def input_sheets(dossier: Dossier, progress: Progress) -> list[Table]:
    parts = (decision.component for decision, _ in in_turn(dossier.decisions, progress))
    return stacked((component.name, inputs_table(component)) for component in parts)


def estimate_sheets(dossier: Dossier, progress: Progress) -> list[Table]:
    components = (decision.component for decision in dossier.decisions)
    return stacked((one.name, estimates_table(one)) for one in components if one.standing_estimates())


def schedule_sheets(dossier: Dossier, progress: Progress) -> list[Table]:
    return stacked((d.component.name, schedule_table(d)) for d, _ in in_turn(dossier.decisions, progress))


def curve_sheets(dossier: Dossier, progress: Progress) -> list[Table]:
    return per_component(dossier, _cost_curves, progress)


def comparison_sheets(dossier: Dossier, progress: Progress) -> list[Table]:
    return per_component(dossier, _comparisons, progress)


def about_table(dossier: Dossier) -> Table:
    rows: list[list[Cell]] = [
        ["Made by", f"DTM Planner {__version__}"],
        ["Made on", date.today().isoformat()],
    ]
    if len(dossier.decisions) > MOST_DETAILED:
        words = f"Checks, cost curves and studies cover the first {MOST_DETAILED} components."
        rows.append(["Scope", f"{words} Export a component on its own to get them for any other."])
    rows += [["Assumption", assumption] for assumption in ASSUMPTIONS]
    return Table("About", [Column("Item"), Column("Text")], rows)


def _checks(decision: Decision, progress: Progress) -> list[Table]:
    checks = issued_checks(decision, progress, with_frontier=False)
    limit, simulation = limit_statement(checks), simulation_statement(checks)
    verdict = {True: "pass", False: "fail", None: "doubtful" if limit.doubtful else None}[limit.passed]
    blank: list[Cell] = [None] * 4
    rows: list[list[Cell]] = [
        ["Verdicts", "Failure limit", verdict, *blank, f"{limit.text}. {limit.detail}"],
        ["Verdicts", "Simulation", checks.second_opinion.agreement.value, *blank, simulation.detail],
    ]
    for section in sections(checks):
        for row in section.rows:
            low, high = row.interval or (None, None)
            rows.append([section.title, row.label, row.verdict, row.value, row.unit, low, high, row.text])
        rows += [[section.title, "Note", None, *blank, note] for note in section.notes]
    columns = [Column("Section"), Column("Check"), Column("Verdict"), Column("Value", Format.NUMBER)]
    columns += [
        Column("Unit"),
        Column("Simulated, from", Format.NUMBER),
        Column("Simulated, to", Format.NUMBER),
    ]
    return [
        Table(
            "Checks",
            [*columns, Column("In words")],
            rows,
            ["The checks are of the policy on the Policies sheet."],
        )
    ]


def _comparisons(decision: Decision, progress: Progress) -> list[Table]:
    component, optimum = decision.component, periodic_optimum(decision, portion(progress, 0, 0.1))
    tables = [
        alternatives_table(alternatives(component, optimum=optimum, progress=portion(progress, 0.1, 0.5)))
    ]
    if options := schedule_options(decision, portion(progress, 0.5, 1)):
        tables.append(schedules_table(component, options))
    return tables


def _cost_curves(decision: Decision, progress: Progress) -> list[Table]:
    component = decision.component
    columns = [
        Column("M", Format.WHOLE),
        Column("Interval T", Format.NUMBER, plural(component.time_unit)),
        Column("Cost rate", Format.MONEY, f"{component.currency} per {component.time_unit}".strip()),
        Column("Failure rate", Format.RATE, f"per {component.time_unit}"),
        Column("Meets limit"),
    ]
    note = "Fixed-interval policies around the best one: inspect every T, replace at M times T."
    return [Table("Cost curves", columns, list(_curve_rows(decision, progress)), [note])]


def _curve_rows(decision: Decision, progress: Progress) -> Iterator[list[Cell]]:
    component, limit = decision.component, decision.component.max_failure_rate
    policy = decision.result.policy if decision.result else None
    if not isinstance(policy, Periodic | FirstInterval):
        policy = periodic_optimum(decision, portion(progress, 0, 0.5)).policy
    size, centre = (
        (policy.M, policy.T) if isinstance(policy, Periodic | FirstInterval) else (1, component.mean_life)
    )
    middle = 1 if size is None or size > _MOST_CURVE_M else size
    nearby = {1, max(middle // 2, 1), max(middle - 1, 1), middle, middle + 1, 2 * middle}
    sizes = sorted(m for m in nearby if m <= max(component.max_m or m, middle))
    intervals = centre * np.geomspace(0.25, 4, _CURVE_POINTS)
    if (visit := component.visit_interval) is not None:
        intervals = visit * np.unique(np.maximum(np.round(intervals / visit), 1))
    grid = cost_grid(component, intervals, most_m=sizes[-1], progress=portion(progress, 0.5, 1))
    curves = [(float(m), grid.cost_rate[:, m - 1], grid.failure_rate[:, m - 1]) for m in sizes]
    if component.max_m is None:
        curves.append((np.inf, grid.inspection_only.cost_rate, grid.inspection_only.failure_rate))
    for m, costs, rates in curves:
        for interval, cost, rate in zip(intervals, costs, rates, strict=True):
            yield [m, interval, cost, rate, None if limit is None else bool(rate <= limit)]
