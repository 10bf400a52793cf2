"""Tables as the sheets of an Excel workbook."""

import io
import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from dtm_engine.files.atomic import write_atomically
from dtm_engine.progress import Progress, reporting
from dtm_engine.text.table import Cell, Format, Table, cell_text, plain
from dtm_engine.version import __version__

MOST_ROWS = 1_048_576
LONGEST_TEXT = 32_767
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 70
_COLUMNS_PER_PAGE = 12


def xlsx_bytes(tables: Sequence[Table], progress: Progress | None = None) -> bytes:
    """A sheet per table: headings in the first row, then the rows; notes stand to the right of them."""
    import xlsxwriter

    tables = [
        replace(table, rows=table.rows[start : start + MOST_ROWS - 1])
        for table in tables
        for start in range(0, len(table.rows) or 1, MOST_ROWS - 1)
    ]
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    book.set_properties({"comments": f"Written by DTM Planner {__version__}"})
    styles = _Styles(book)
    total, done = sum(len(table.rows) for table in tables) + 1, 0
    with reporting(progress, "Writing the workbook") as report:
        for table, name in zip(tables, _sheet_names(tables), strict=True):
            sheet = book.add_worksheet(name)
            _write_frame(sheet, table, styles)
            for index, row in enumerate(table.rows, 1):
                for place, cell in enumerate(row):
                    _write_cell(sheet, index, place, plain(cell), table.columns[place].format, styles)
                if (done := done + 1) % 500 == 0:
                    report(0.5 * done / total)
        book.close()
    return content.getvalue()


def write_xlsx(tables: Sequence[Table], path: str | os.PathLike[str]) -> None:
    write_atomically(path, xlsx_bytes(tables))


class _Styles:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._numbers: dict[str, Any] = {}
        heading = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E4EBF3", "bottom": 1}
        self.heading = book.add_format(heading)
        self.note = book.add_format({"italic": True, "num_format": "@"})
        # With the text format, "=1+1" stays text even after the planner edits the cell.
        self.text = book.add_format({"num_format": "@", "indent": 1})
        # Excel shows a long text in that format as a row of hashes. Unwrapped, its end would be hidden.
        self.long_text = book.add_format({"quote_prefix": True, "indent": 1, "text_wrap": True})

    def number(self, code: str) -> Any:
        if code not in self._numbers:
            self._numbers[code] = self._book.add_format({"num_format": code})
        return self._numbers[code]


def _write_frame(sheet: Any, table: Table, styles: _Styles) -> None:
    for place, column in enumerate(table.columns):
        cells = (len(cell_text(row[place], column.format)) for row in table.rows[:200])
        words = map(len, column.heading.split())
        width = max(8, len(column.heading) // 2 + 2, *words, *cells) + 4
        sheet.set_column(place, place, min(width, _WIDEST_COLUMN))
        _write_text(sheet, 0, place, column.heading, styles.heading)
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 1)
    if table.rows:
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    if table.notes:
        place = len(table.columns) + 1
        sheet.set_column(place, place, _WIDEST_COLUMN)
        sheet.write_string(0, place, "Notes on this sheet", styles.heading)
        for index, note in enumerate(table.notes, 1):
            _write_text(sheet, index, place, note, styles.note)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    sheet.fit_to_pages(math.ceil(len(table.columns) / _COLUMNS_PER_PAGE), 0)


def _write_cell(sheet: Any, row: int, place: int, cell: Cell, format: Format, styles: _Styles) -> None:
    if isinstance(cell, str):
        if cell:
            _write_text(
                sheet, row, place, cell, styles.text if len(cell) <= _WIDEST_COLUMN else styles.long_text
            )
    elif isinstance(cell, date):
        code = "yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "yyyy-mm-dd"
        sheet.write_datetime(row, place, cell, styles.number(code))
    elif cell is not None:
        sheet.write_number(row, place, cell, styles.number(_number_code(cell, format)))


def _write_text(sheet: Any, row: int, place: int, text: str, style: Any) -> None:
    if len(text) > LONGEST_TEXT:
        text = text[: LONGEST_TEXT - 1] + "…"
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for ready-made XML; in pieces it is escaped like any other.
        sheet.write_rich_string(row, place, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, place, text, style)


def _number_code(value: float, format: Format) -> str:
    """A format that shows about four digits, so that no small number reads as 0."""
    size = abs(value)
    if format in (Format.EXACT, Format.TEXT):
        return "General"
    if format in (Format.PERCENT, Format.CHANGE):
        return "0.00%" if size >= 1e-3 or size == 0 else "0.00000%" if size >= 1e-6 else "0.000E+00"
    if size == 0 or (format is Format.WHOLE and size == int(size)):
        return "#,##0"
    if format is Format.RATE or not 1e-4 <= size < 1e12:
        return "0.000E+00"
    decimals = max(3 - math.floor(math.log10(size)), 2 if format is Format.MONEY else 0)
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def _sheet_names(tables: Sequence[Table]) -> list[str]:
    names: list[str] = []
    taken = {"history"}  # Excel keeps this name for itself.
    for table in tables:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", table.title)[:_LONGEST_SHEET_NAME].strip("' ") or "Table"
        name, copy = stem, 1
        while name.lower() in taken:
            copy += 1
            name = f"{stem[: _LONGEST_SHEET_NAME - len(str(copy)) - 1]} {copy}"
        taken.add(name.lower())
        names.append(name)
    return names
