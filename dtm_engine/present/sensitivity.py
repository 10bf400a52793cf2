"""Sensitivity studies as tables."""

from collections.abc import Iterator
from dataclasses import replace

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic
from dtm_engine.progress import checkpoint
from dtm_engine.search.practical import exact_label
from dtm_engine.search.results import Optimum, Status
from dtm_engine.studies.ranges import input_title
from dtm_engine.studies.sensitivity.cases import Case, Sensitivity
from dtm_engine.studies.sensitivity.inspection import InspectionWorth
from dtm_engine.text.numbers import number, plural
from dtm_engine.text.table import Cell, Column, Format, Table

NO_POLICY = "none meets the limit"
_KEY = (
    "Policies are (M, T): inspect every T, replace at M times T. The constant policy is the best one of a "
    "model with constant error chances, priced under the true model; the gap is its extra cost. "
    '"If unchanged" and "Keeps limit" are about leaving the policy in force as it is.'
)
_FIGURES = ("M", "T", "Its M", "Its T", "Failure rate")
_CONSTANT = ("Constant policy", "Its cycle length", "Its replacement age", "Its cost rate", "Gap")
_UNCHANGED = ("If unchanged", "Keeps limit")
_OPTIMUM = ("Optimum", "Cycle length", "Replacement age", "Cost rate", "Cost", "False alarms", "Misses")


def cost_column(title: str, component: Component) -> Column:
    """For `per_period` of a cost rate."""
    period = "year" if component.units_per_year else component.time_unit
    return Column(title, Format.MONEY, f"{component.currency} per {period}".strip())


def per_period(component: Component, rate: float | None) -> float | None:
    """A rate per year or, where no year is defined, per usage unit."""
    return None if rate is None else rate * (component.units_per_year or 1.0)


def case_table(title: str, study: Sensitivity) -> Table:
    """The paper's Table 6, with the base case first."""
    component = study.base.component
    times, rate = plural(component.time_unit), f"{component.currency} per {component.time_unit}".strip()
    columns = [
        Column("Input"),
        Column("Value", Format.NUMBER),
        Column("Optimum"),
        Column("M", Format.WHOLE),
        Column("T", Format.NUMBER, times),
        Column("Cycle length", Format.NUMBER, times),
        Column("Replacement age", Format.NUMBER, times),
        Column("Cost rate", Format.MONEY, rate),
        cost_column("Cost", component),
        Column("Failure rate", Format.RATE, f"per {component.time_unit}"),
        Column("False alarms", Format.PERCENT),
        Column("Misses", Format.PERCENT),
        Column("Constant policy"),
        Column("Its M", Format.WHOLE),
        Column("Its T", Format.NUMBER, times),
        Column("Its cycle length", Format.NUMBER, times),
        Column("Its replacement age", Format.NUMBER, times),
        Column("Its cost rate", Format.MONEY, rate),
        Column("Gap", Format.PERCENT),
        cost_column("If unchanged", component),
        Column("Keeps limit"),
        Column("Remarks"),
    ]
    return Table(title, columns, [_row(case) for case in (study.base, *study.cases)], [*study.notes, _KEY])


def for_reading(table: Table) -> Table:
    """A `case_table` less the columns that only a spreadsheet needs, and those that are empty."""
    titles = [column.title for column in table.columns]
    unused = [
        title
        for title in ("Keeps limit", "Remarks")
        if all(row[titles.index(title)] in (None, "") for row in table.rows)
    ]
    return table.without(*_FIGURES, *unused)


def in_halves(table: Table) -> tuple[Table, Table]:
    """A `case_table` narrow enough for paper or a terminal: the optimum, then the other two policies."""
    places: dict[str, list[str]] = {}
    for name, value, *_, remark in table.rows:
        if remark:
            place = f"{name} at {number(value)}" if isinstance(value, float) else str(name)
            places.setdefault(str(remark), []).append(place)
    remarks = [
        remark if len(where) == len(table.rows) else f"{remark} ({'; '.join(where)})"
        for remark, where in places.items()
    ]
    table = for_reading(table).without("Remarks", "Replacement age", "Its replacement age")
    optimum, others = table.without(*_CONSTANT, *_UNCHANGED), table.without(*_OPTIMUM)
    return replace(optimum, notes=()), replace(others, notes=[*remarks, *table.notes])


def _row(case: Case) -> list[Cell]:
    checkpoint()
    component, best, gap = case.component, case.best, case.comparison.gap_percent
    row: list[Cell] = ["As it is", None]
    if case.varied is not None:
        row = [input_title(component, case.varied), case.value]
    if best is None or gap is None:
        row += [NO_POLICY, *[None] * 16]
    else:
        row += _policy_cells(component, best)
        row += [per_period(component, best.cost_rate), best.failure_rate]
        row += [best.false_positive_fraction, best.false_negative_fraction]
        # A gap within the optimiser's accuracy is none.
        row += [*_policy_cells(component, case.comparison.constant_policy), round(gap / 100, 5) + 0.0]
    row += [per_period(component, case.kept.cost_rate), case.kept.meets_limit] if case.kept else [None, None]
    return [*row, " ".join(_remarks(case))]


def _policy_cells(component: Component, result: Evaluation) -> list[Cell]:
    policy = result.policy
    count, interval = (policy.M, policy.T) if isinstance(policy, Periodic) else (None, None)
    label = exact_label(component, result)
    return [label, count, interval, result.cycle_length, policy.replacement_age, result.cost_rate]


def _remarks(case: Case) -> Iterator[str]:
    if case.best and case.comparison.constant_policy.meets_limit is False:
        yield "The constant policy breaks the limit."
    yield from _optimum_remarks(case.comparison.optimum)


def _optimum_remarks(optimum: Optimum) -> Iterator[str]:
    if optimum.status is Status.ON_BOUND:
        yield optimum.notes[-1]
    if optimum.feasible:
        yield from optimum.evaluation.warnings


def worth_table(worth: InspectionWorth) -> Table:
    component = worth.component
    columns = [
        Column("Inspection"),
        Column("Optimum"),
        cost_column("Cost", component),
        cost_column("Worth", component),
        cost_column("Worth, all units", component),
        Column("Worth per inspection", Format.MONEY, component.currency),
    ]
    rows: list[list[Cell]] = [["As it is", *_optimum_cells(component, worth.today), None, None, None]]
    notes = [
        "The policy is optimised anew for each. Worth is the saving against today's optimum, at today's "
        "price of an inspection; a surcharge below the worth per inspection pays."
    ]
    notes += _optimum_remarks(worth.today)
    for each in worth.improvements:
        saving = per_period(component, each.saving)
        savings = [saving, saving and saving * component.count, each.saving_per_inspection]
        rows.append([each.title, *_optimum_cells(each.component, each.optimum), *savings])
        notes += [f"{each.title}: {words}" for words in _optimum_remarks(each.optimum) if words not in notes]
        if each.optimum.feasible and not worth.today.feasible:
            notes.append(f"{each.title}: the limit can then be met, which it cannot today.")
        if each.saving is not None and each.saving < 0:
            notes.append(
                f"{each.title}: this costs more, because the errors happen to replace parts in time."
            )
    return Table("Better inspection", columns, rows, notes)


def _optimum_cells(component: Component, optimum: Optimum) -> list[Cell]:
    if not optimum.feasible:
        return [NO_POLICY, None]
    return [exact_label(component, optimum.evaluation), per_period(component, optimum.evaluation.cost_rate)]
