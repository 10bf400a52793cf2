"""What the planner can settle about a table, and the error that asks for it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from dtm_engine.errors import InputError

IGNORE = "ignore"
"""As the meaning of a word: leave its rows out. They are counted in the notes."""

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
DECIMAL_MARKS = {".": "point", ",": "comma"}
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

MOST_BYTES = 300_000_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 1000
MOST_WORKBOOK_CELLS = 20_000_000
MOST_PROBLEMS = 100_000


@dataclass(frozen=True)
class Pasted:
    """Text from the clipboard, in place of a file."""

    text: str = field(repr=False)
    name: str = "pasted table"


TableSource = str | os.PathLike[str] | Pasted


def source_name(source: TableSource) -> str:
    """The name under which a project records the source: never a folder."""
    name = source.name if isinstance(source, Pasted) else Path(source).name
    return name.encode("utf-8", "replace").decode()


@dataclass(frozen=True)
class TableOptions:
    """Whatever is left at None is worked out from the file, or asked about.

    `header_row` counts from 1; 0 says that there is none. `columns` maps a role to a header, a column's
    letter or its number from 1, to several of these, or to None for "not in this table". `words` maps a
    cell's text to its meaning, or to `IGNORE`.
    """

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    header_row: int | None = None
    columns: Mapping[str, str | int | tuple[str | int, ...] | None] = field(default_factory=dict, hash=False)
    words: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError("The separator must be one character, and no quotation mark or line break.")
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError("The decimal mark must be a point or a comma.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"The date order must be one of {', '.join(DATE_ORDERS)}.")
        if self.header_row is not None and self.header_row < 0:
            raise InputError("The header row is a row number, or 0 for none.")

    def replace(self, **changes: Any) -> Self:
        return replace(self, **changes)

    def answered(self, error: "AmbiguityError", choice: str) -> Self:
        """The options with `error` settled by one of its choices."""
        if error.role:
            return self.replace(columns={**self.columns, error.role: choice or None})
        return self.replace(**{error.option: choice})


class AmbiguityError(InputError):
    """The table can be read in more than one way.

    `option` is the field of `TableOptions` (or of a kind's own settings) that settles it, with the `role`
    where that is "columns". `choices` maps its possible values to words for the planner; for a role, ""
    stands for no column.
    """

    def __init__(
        self, question: str, option: str, choices: Mapping[str, str] | None = None, role: str = ""
    ) -> None:
        super().__init__(question)
        self.args = (question, option, choices, role)
        self.question = question
        self.option = option
        self.choices = dict(choices or {})
        self.role = role

    @property
    def flag(self) -> str:
        """The flag that settles it in the terminal."""
        if self.role:
            return f"--column {self.role}="
        return "--table-decimal " if self.option == "decimal" else f"--{self.option.replace('_', '-')} "

    def __str__(self) -> str:
        values = [DECIMAL_MARKS.get(value, value) for value in self.choices] or ["N"]
        quoted = [value if value.replace("-", "").isalnum() else f'"{value}"' for value in values[:6]]
        return f"{self.question} Settle it with {' or '.join(self.flag + value for value in quoted)}."
