"""From a table to components."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from dtm_engine.errors import InputError
from dtm_engine.files.csv_file import unguarded
from dtm_engine.files.register.columns import CONTINUED, COSTS, DETAILS, DURATIONS, REGISTER
from dtm_engine.files.register.rows import Cells, component_from, usual_time_unit
from dtm_engine.files.tables import (
    ColumnType,
    InputTable,
    Layout,
    RowProblem,
)
from dtm_engine.files.tables.table import row_list
from dtm_engine.files.tables.units import is_multiple
from dtm_engine.model.component import Component
from dtm_engine.model.project import MOST_COMPONENTS
from dtm_engine.model.time_units import units_per_year
from dtm_engine.progress import Progress, reporting
from dtm_engine.text.numbers import currency_of, plural

_TIMED = (*DURATIONS, "max_failure_rate")


@dataclass(frozen=True)
class Register:
    """The components of the good rows. Show `problems`, and `notes` beside those of the table's layout."""

    components: tuple[Component, ...]
    problems: tuple[RowProblem, ...] = ()
    notes: tuple[str, ...] = ()


def register_from(table: InputTable, *, progress: Progress | None = None) -> Register:
    if len(table) > MOST_COMPONENTS:
        raise InputError(f"{table.name} has {len(table):,} rows; a project holds {MOST_COMPONENTS:,}.")
    layout, components, problems, uncounted = table.layout, [], list(table.problems), []
    if "time_unit" not in table and not layout.units.keys() & set(DURATIONS):
        raise InputError(f'{table.name} needs a column "time_unit", such as day, week or km.')
    for role, unit in layout.units.items():
        if is_multiple(unit) and REGISTER.column(role).type is ColumnType.NUMBER:
            raise InputError(f'"{layout.header(role)}" counts in multiples. Write its numbers out in full.')
    with reporting(progress, f"Checking {table.name}") as report:
        for index, (row, cells) in enumerate(zip(table.rows.tolist(), _rows(table), strict=True)):
            report(index / len(table))
            try:
                components.append(component_from(_in_one_currency(_in_one_unit(cells, layout), layout)))
            except InputError as error:
                problems.append(RowProblem(row, layout.header(error.path) or error.path, error.reason))
                continue
            if "count" in table and "count" not in cells:
                uncounted.append(row)
    problems.sort(key=lambda problem: problem.row)
    return Register(tuple(components), tuple(problems), tuple(_notes(components, uncounted, layout)))


def _rows(table: InputTable) -> Iterator[Cells]:
    columns = {role: values.tolist() for role, values in table.values.items()}
    if DETAILS in columns:
        columns[DETAILS] = [
            "".join(piece.removeprefix(CONTINUED) for piece in pieces) for pieces in columns[DETAILS]
        ]
    for values in zip(*columns.values(), strict=True):
        yield {
            role: unguarded(value) if isinstance(value, str) else value
            for role, value in zip(columns, values, strict=True)
            if value != "" and value == value
        }


def _in_one_unit(cells: Cells, layout: Layout) -> Cells:
    """Convert the columns that state a unit of their own, as "mean_delay (weeks)" does."""
    stated = {role: layout.units[role] for role in _TIMED if role in layout.units}
    if "time_unit" not in layout.columns:
        cells["time_unit"] = next(iter(stated.values()))
    own = usual_time_unit(cells.get("time_unit", ""))
    for role, unit in stated.items():
        if role in cells and own and unit != own:
            wanted, given = units_per_year(own, cells.get("yearly_usage")), units_per_year(unit)
            if wanted is None or given is None or wanted <= 0:
                raise InputError(f"is in {plural(unit)}, but the row's time unit is {own}.", role)
            cells[role] *= given / wanted if role == "max_failure_rate" else wanted / given
    return cells


def _in_one_currency(cells: Cells, layout: Layout) -> Cells:
    for role in COSTS:
        unit = layout.units.get(role, "")
        if unit.isupper() and currency_of(cells.setdefault("currency", unit)) != unit:
            raise InputError(f"is in {unit}, but the row's currency is {cells['currency']}.", role)
    return cells


def _notes(components: list[Component], uncounted: list[int], layout: Layout) -> Iterator[str]:
    if "count" not in layout.columns:
        yield 'There is no column "count", so each row counts as one unit.'
    if uncounted:
        yield f"Without a count, and so counted as one unit: {row_list(uncounted)}."
    names = Counter(component.name for component in components)
    if repeated := [f'"{name}"' for name, times in names.items() if times > 1]:
        more = f" and {len(repeated) - 5:,} more" if len(repeated) > 5 else ""
        yield f"Listed more than once, and counted each time: {', '.join(repeated[:5])}{more}."
    own = {component.time_unit for component in components}
    for role in _TIMED:
        if role in layout.units and own - {layout.units[role]}:
            unit = plural(layout.units[role])
            yield f'"{layout.header(role)}" is converted from {unit} to the time unit of each row.'
