"""A table of real values, described once for CSV, XLSX, the report and the window."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import Enum
from itertools import islice

from dtm_engine.text.numbers import change, money, number, percent

Cell = str | float | bool | date | None
"""None is an empty cell. Any column may hold text, such as "no limit" among numbers."""


class Format(Enum):
    """How the numbers of a column are shown. Files keep all their digits whatever the format."""

    TEXT = "text"
    WHOLE = "whole"
    NUMBER = "number"
    EXACT = "exact"  # Every digit that was typed: for inputs.
    MONEY = "money"
    RATE = "rate"  # With an exponent: for failure rates.
    PERCENT = "percent"  # The cells hold fractions: 0.25 shows as 25%.
    CHANGE = "change"  # Likewise, with a sign.
    DATE = "date"


@dataclass(frozen=True)
class Column:
    """`key`, where given, is the name by which code finds the column."""

    title: str
    format: Format = Format.TEXT
    unit: str = ""
    key: str = ""

    @property
    def heading(self) -> str:
        if not self.unit:
            return self.title
        return f"{self.title}, {self.unit}" if self.title.endswith(")") else f"{self.title} ({self.unit})"


@dataclass(frozen=True)
class Table:
    """`title` names the sheet in a workbook. `notes` stand with the table there and in the report.

    A table `for_programs` has its keys as the header of a CSV file.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    for_programs: bool = False

    def __post_init__(self) -> None:
        # The first rows show a mistake in the code as well as all would, and a lazy table stays lazy.
        for row in islice(self.rows, 100):
            if len(row) != len(self.columns):
                raise ValueError(f"{self.title}: a row of {len(row)} cells for {len(self.columns)} columns")

    @classmethod
    def of_text(cls, title: str, headings: Iterable[str], rows: Iterable[Sequence[Cell]]) -> "Table":
        return cls(title, [Column(heading) for heading in headings], list(rows))

    def place(self, key: str) -> int:
        return [column.key for column in self.columns].index(key)

    def cells(self, key: str) -> list[Cell]:
        place = self.place(key)
        return [row[place] for row in self.rows]

    def only(self, *keys: str) -> "Table":
        """The columns with these keys, in this order."""
        return self._with_columns(list(map(self.place, keys)))

    def without(self, *keys: str) -> "Table":
        dropped = set(map(self.place, keys))
        return self._with_columns([place for place in range(len(self.columns)) if place not in dropped])

    def without_empty(self, *keys: str) -> "Table":
        return self.without(*(key for key in keys if all(cell in (None, "") for cell in self.cells(key))))

    def _with_columns(self, places: list[int]) -> "Table":
        rows = [[row[place] for place in places] for row in self.rows]
        return replace(self, columns=[self.columns[place] for place in places], rows=rows)


def stacked(named: Iterable[tuple[str, Table]]) -> list[Table]:
    """One table per title from the tables of several components, with the component's name in front.

    A column whose unit differs between components is followed by a column that holds the unit.
    """
    groups: dict[tuple[str, ...], list[tuple[str, Table]]] = {}
    for name, table in named:
        key = (table.title, *(column.title for column in table.columns))
        groups.setdefault(key, []).append((name, table))
    return [_stack(group) for group in groups.values()]


def _stack(group: list[tuple[str, Table]]) -> Table:
    first = group[0][1]
    mixed = [
        len({table.columns[index].unit for _, table in group}) > 1 for index in range(len(first.columns))
    ]
    columns = [Column("Component")]
    for column, differs in zip(first.columns, mixed, strict=True):
        unit = Column(f"{column.title}: unit")
        columns += [Column(column.title, column.format), unit] if differs else [column]
    rows = []
    for name, table in group:
        for row in table.rows:
            cells: list[Cell] = [name]
            for cell, column, differs in zip(row, table.columns, mixed, strict=True):
                cells += [cell, column.unit] if differs else [cell]
            rows.append(cells)
    shared = [note for note in first.notes if all(note in table.notes for _, table in group)]
    own = [f"{name}: {note}" for name, table in group for note in table.notes if note not in shared]
    return Table(first.title, columns, rows, shared + own)


def plain(cell: Cell) -> Cell:
    """A cell as a file can hold it: a Python value for a NumPy one, and words for what is no number."""
    value: Cell = cell.item() if hasattr(cell, "item") else cell  # type: ignore[union-attr]
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else number(value)
    return value


def cell_text(cell: Cell, format: Format) -> str:
    """A cell as a reader sees it in the report or the window."""
    value = plain(cell)
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, date):
        return value.isoformat(" ", "minutes") if isinstance(value, datetime) else value.isoformat()
    if format is Format.PERCENT:
        return percent(value)
    if format is Format.CHANGE:
        return change(value)
    if format is Format.MONEY:
        # A fifth digit, or the cents of 206.34 would be padded to 206.30.
        return money(value, "", 5 if 100 <= abs(value) < 1000 else 4)
    return number(value, 12 if format in (Format.EXACT, Format.TEXT) else 4)
