"""A table as a CSV file."""

import csv
import io
import os
import re
from dataclasses import dataclass

from dtm_engine.errors import InputError
from dtm_engine.files.atomic import write_atomically
from dtm_engine.text.table import Cell, Column, Format, Table, cell_text, plain

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}
DECIMAL_MARKS = {"point": ".", "comma": ","}

# Apostrophes of the text's own count too, or `unguarded` could not tell them from ours.
_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")


@dataclass(frozen=True)
class CsvStyle:
    """With `guard`, text that a spreadsheet would run as a formula gets an apostrophe in front."""

    separator: str = ","
    decimal: str = "."
    guard: bool = True

    def __post_init__(self) -> None:
        if self.separator not in SEPARATORS.values():
            raise InputError(f'The separator is one of {", ".join(SEPARATORS)}, not "{self.separator}".')
        if self.decimal not in DECIMAL_MARKS.values():
            raise InputError(f'The decimal mark is a point or a comma, not "{self.decimal}".')
        if self.separator == self.decimal:
            raise InputError("A comma cannot be both separator and decimal mark; separate with a semicolon.")


STANDARD = CsvStyle()


def guarded(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`, for reading an exported file again."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_bytes(table: Table, style: CsvStyle = STANDARD) -> bytes:
    """One header row and the rows, with every digit. The byte order mark tells Excel that it is UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=style.separator)
    for row in (
        [column.key if table.for_programs else _header(column) for column in table.columns],
        *table.rows,
    ):
        writer.writerow([_field(cell, style) for cell in row])
    return text.getvalue().encode("utf-8-sig")


def write_csv(table: Table, path: str | os.PathLike[str], style: CsvStyle = STANDARD) -> None:
    write_atomically(path, csv_bytes(table, style))


def _header(column: Column) -> str:
    return (
        f"{column.title} (fraction)" if column.format in (Format.PERCENT, Format.CHANGE) else column.heading
    )


def _field(cell: Cell, style: CsvStyle) -> str:
    value = plain(cell)
    if isinstance(value, int | float):
        return repr(value).removesuffix(".0").replace(".", style.decimal)
    text = cell_text(value, Format.TEXT)
    return guarded(text) if style.guard else text
