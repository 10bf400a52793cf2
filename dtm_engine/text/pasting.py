"""Cells from text that was copied out of a spreadsheet, a CSV file or a document."""

import re
from itertools import dropwhile

from dtm_engine.text.parsing import TWO_READINGS

_HAS_NUMBER = re.compile(r"[+\-−]?[.,]?[0-9]")
_DECIMAL = re.compile(r"[0-9]*([.,])[0-9]+(?:[eE][+-]?[0-9]+)? ?%?")


def pasted_rows(text: str, columns: int) -> list[list[str]]:
    """The cells of `text` for a table of that many columns, still as text for `parse_number`.

    Empty rows and columns and the headers are left out, and a table that lies on its side is turned upright.
    """
    separator = _separator(text, columns)
    lines = text.lstrip("\ufeff").splitlines()
    rows = _without_blanks(
        [[cell.strip().strip('"') for cell in re.split(separator, line)] for line in lines]
    )
    numeric = [row for row in rows if _has_number(row)]
    if len(numeric) == columns and len(numeric[0]) > columns:
        rows = [list(column) for column in zip(*numeric, strict=True)]
    first = next((index for index, row in enumerate(rows) if _has_number(row)), 0)
    headers = rows[first - 1] if first else []
    in_percent = {column for column, header in enumerate(headers) if "%" in header}
    return _with_one_reading(
        [
            [
                f"{cell}%" if column in in_percent and cell and "%" not in cell else cell
                for column, cell in enumerate(row)
            ]
            for row in rows[first:]
        ]
    )


def _has_number(row: list[str]) -> bool:
    return any(_HAS_NUMBER.match(cell) for cell in row)


def _separator(text: str, columns: int) -> str:
    """A pattern for what stands between two cells. A bare comma comes last, as it may be a decimal mark."""
    for separator in ("\t", ";", '","', ", "):
        if separator in text:
            return separator
    numbers = [line.strip() for line in text.splitlines() if _HAS_NUMBER.match(line.strip())]
    if columns > 1 and any(re.search(" +[^ %]", line) for line in numbers):
        return r"(?<=\S) +(?=[^ %])"
    return "," if columns > 1 and any("." in line for line in numbers) else "\t"


def _without_blanks(rows: list[list[str]]) -> list[list[str]]:
    body = list(dropwhile(lambda row: not _has_number(row), rows)) or rows
    filled = sorted({column for row in body for column, cell in enumerate(row) if cell})
    return [[row[column] if column < len(row) else "" for column in filled] for row in rows if any(row)]


def _with_one_reading(rows: list[list[str]]) -> list[list[str]]:
    """Settle `1,500` where the other cells show which mark is the decimal one."""
    marks = {
        match[1]
        for row in rows
        for cell in row
        if (match := _DECIMAL.fullmatch(cell)) and not TWO_READINGS.fullmatch(cell)
    }

    def settled(cell: str) -> str:
        match = TWO_READINGS.fullmatch(cell)
        if match is None or len(marks) != 1:
            return cell
        return f"{cell}0" if match[2] in marks else match[1] + match[3]

    return [[settled(cell) for cell in row] for row in rows]
