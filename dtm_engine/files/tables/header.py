"""Finding the header among the first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from dtm_engine.errors import InputError
from dtm_engine.files.tables.cells import InputCell, NumberedRow, column_letter, folded, plain, text_of
from dtm_engine.files.tables.dates import is_date
from dtm_engine.files.tables.declaration import InputColumn, TableKind
from dtm_engine.files.tables.numbers import is_number
from dtm_engine.files.tables.options import MOST_COLUMNS, TableOptions
from dtm_engine.files.tables.units import BRACKETED, unit_named

FIRST_ROWS = 200
LOOSE = 1000
"""Ranks from here on are headers that merely contain a synonym."""
_DEEPEST_HEADER = 60


@dataclass(frozen=True)
class Header:
    """`row` is 0 where the table has no header. `matches` counts the roles that the header names."""

    row: int
    cells: tuple[str, ...]
    matches: int

    @property
    def names(self) -> tuple[str, ...]:
        """A different name for each column."""
        seen: Counter[str] = Counter()
        names = []
        for index, cell in enumerate(self.cells):
            name = " ".join(cell.split()) or f"Column {column_letter(index)}"
            seen[key := name.casefold()] += 1
            names.append(name if seen[key] == 1 else f"{name} #{seen[key]}")
        return tuple(names)


@lru_cache(maxsize=4096)
def _forms(header: str) -> tuple[str, str, str]:
    """The header in words; then without spaces; then also without its unit."""
    text = plain(header)
    words = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    # Per cent changes what the numbers mean, so it is no mere unit.
    bare = folded(text if "%" in text else BRACKETED.sub(" ", text)).split()
    if len(bare) > 1 and bare[-1] != "%" and unit_named(bare[-1]):
        bare = bare[: -2 if bare[-2] == "in" else -1]
    return words, words.replace(" ", ""), "".join(bare)


def header_words(header: str) -> list[str]:
    return _forms(header[:200])[0].split()


def without_unit(header: str) -> str:
    return _forms(header[:200])[2]


def rank(column: InputColumn, header: str) -> float | None:
    """How well a header names a column: the lower the better, and None for not at all."""
    words, whole, bare = _forms(header[:200])
    for form, penalty in ((whole, 0), (bare, 0.5)):
        for place, name in enumerate(column.names):
            if name.replace(" ", "") == form:
                return place + penalty
    if column.loose:
        for place, name in enumerate(column.names):
            if len(name) > 1 and f" {name} " in f" {words} ":
                return LOOSE + place
    return None


def find_header(rows: Sequence[NumberedRow], kind: TableKind, options: TableOptions) -> Header:
    """The row that names most roles. `rows` are the first rows that hold anything."""
    width = max((len(cells) for _, cells in rows), default=0)
    if width > MOST_COLUMNS:
        raise InputError(f"The table has {width:,} columns; the limit is {MOST_COLUMNS:,}.")
    widths = Counter(_filled(cells) for _, cells in rows if _values(cells))
    usual = widths.most_common(1)[0][0] if widths else 0
    none = Header(0, ("",) * width, 0)
    if options.header_row == 0:
        return none
    if options.header_row is not None:
        for number, cells in rows:
            if number == options.header_row:
                return Header(number, tuple(map(text_of, cells)), _matches(cells, kind, options))
        raise InputError(f"Row {options.header_row} is empty or too far down to be the header.")
    best, best_score = none, (-1, 0, False)
    passed_data = 0
    for place, (number, cells) in enumerate(rows[:_DEEPEST_HEADER]):
        matches, filled, values = _matches(cells, kind, options), _filled(cells), _values(cells)
        wide = 2 * filled > usual
        passed_data += bool(values and filled >= usual)
        if matches <= values if values else not (matches > 1 or (wide and (matches or not passed_data))):
            continue
        before_data = place + 1 < len(rows) and _values(rows[place + 1][1]) > 0
        if (score := (matches, filled, before_data)) > best_score:
            best, best_score = Header(number, tuple(map(text_of, cells)), matches), score
    return best


def _matches(cells: Sequence[InputCell], kind: TableKind, options: TableOptions) -> int:
    texts = [cell for cell in cells if isinstance(cell, str) and cell.strip() and not _is_value(cell)]
    stated = {
        folded(name)
        for names in options.columns.values()
        for name in (names if isinstance(names, tuple) else (names,))
        if isinstance(name, str)
    }
    named = sum(
        folded(text) in stated or any(rank(column, text) is not None for column in kind.columns)
        for text in texts
    )
    return min(named, len(kind.columns))


def _filled(cells: Sequence[InputCell]) -> int:
    return sum(bool(text_of(cell)) for cell in cells)


@lru_cache(maxsize=4096)
def _is_value(cell: InputCell) -> bool:
    return is_number(cell) or is_date(cell)


def _values(cells: Sequence[InputCell]) -> int:
    return sum(map(_is_value, cells))
