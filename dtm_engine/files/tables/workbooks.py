"""XLSX, XLS and ODS workbooks."""

import datetime
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dtm_engine.errors import Cancelled, InputError
from dtm_engine.files.tables.cells import InputCell, NumberedRow
from dtm_engine.files.tables.declaration import TableKind
from dtm_engine.files.tables.grid import Grid, first_rows
from dtm_engine.files.tables.header import find_header
from dtm_engine.files.tables.options import AmbiguityError, TableOptions
from dtm_engine.files.tables.table import Layout
from dtm_engine.files.tables.xlsx_survey import ErrorCells, survey_sheet
from dtm_engine.progress import checkpoint

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(content: bytes) -> bool:
    """By content, since maintenance systems call text files .xls."""
    return content.startswith(_SIGNATURES)


def open_workbook(content: bytes, kind: TableKind, options: TableOptions, layout: Layout) -> Grid:
    """Use the stated sheet, or else the visible one whose header names most roles."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _damage_named(layout.name):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    layout.sheets = tuple(sheet.name for sheet in sheets)
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = visible if options.sheet is None else [_stated_sheet(layout.sheets, options.sheet)]
    best: Grid | None = None
    matches: dict[str, int] = {}
    errors = []
    for name in names:
        checkpoint()
        try:
            with _damage_named(layout.name):
                error_cells = survey_sheet(content, name)
                grid = _grid(workbook.get_sheet_by_name(name), error_cells, kind, options)
        except InputError as error:
            errors.append(error)
            continue
        if grid is not None:
            matches[name] = grid.header.matches
            if best is None or grid.header.matches > best.header.matches:
                best, layout.sheet = grid, name
    if best is None or (errors and not best.header.matches):
        raise errors[0] if errors else InputError(f"{layout.name} has no rows in {_sheet_words(names)}.")
    equals = [name for name, count in matches.items() if count == best.header.matches]
    if len(equals) > 1:
        layout.sheet = None
        question = f"Which sheet holds the {kind.name}? It could be {_sheet_words(equals, ' or ')}."
        raise AmbiguityError(question, "sheet", {name: name for name in equals})
    if len(matches) + len(errors) > 1:
        layout.notes.append(f'Only sheet "{layout.sheet}" is read.')
    return best


def _sheet_words(names: list[str], joint: str = ", ") -> str:
    return "sheet " + joint.join(f'"{name}"' for name in names[:10])


def _stated_sheet(sheets: tuple[str, ...], stated: str) -> str:
    for name in sorted(sheets, key=lambda name: name != stated):
        if name.strip().casefold() == stated.strip().casefold():
            return name
    if stated.isdecimal() and 1 <= int(stated) <= len(sheets):
        return sheets[int(stated) - 1]
    raise InputError(f'There is no sheet "{stated}". The workbook has {_sheet_words(list(sheets))}.')


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, Cancelled, KeyboardInterrupt, SystemExit):
        raise
    # A panic in the Rust library arrives as a BaseException.
    except BaseException as error:
        if "password" in str(error).lower():
            raise InputError(f"{name} is protected by a password. Save a copy without one.") from None
        raise InputError(f"{name} is damaged, or is not an XLSX, XLS or ODS workbook.") from None


def _grid(sheet: Any, errors: ErrorCells, kind: TableKind, options: TableOptions) -> Grid | None:
    if sheet.start is None:
        return None
    first = first_rows(_rows(sheet, errors))
    if not first:
        return None
    height = sheet.end[0] + 1
    return Grid(find_header(first, kind, options), first, _rows(sheet, errors), lambda row: row / height)


def _rows(sheet: Any, errors: ErrorCells) -> Iterator[NumberedRow]:
    width = sheet.end[1] + 1
    for number, cells in enumerate(sheet.iter_rows(), 1):
        row = [cell if type(cell) in (str, float) else _cell(cell) for cell in cells]
        # The library leaves out empty columns on the left, which would shift the column letters.
        row[:0] = [""] * (width - len(row))
        if number in errors:
            row = [errors[number].get(index, cell) for index, cell in enumerate(row)]
        yield number, row


def _cell(value: object) -> InputCell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 3600:.6f} h"
    return str(value)
