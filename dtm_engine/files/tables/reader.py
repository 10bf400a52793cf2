"""Reading a table from start to end."""

from dataclasses import dataclass, replace

from dtm_engine.errors import InputError
from dtm_engine.files.tables.body import RowSorter, gather
from dtm_engine.files.tables.cells import text_of
from dtm_engine.files.tables.conversion import convert
from dtm_engine.files.tables.declaration import TableKind
from dtm_engine.files.tables.decoding import Decoding, choose_encoding
from dtm_engine.files.tables.delimited import open_delimited
from dtm_engine.files.tables.grid import Grid, read_bytes
from dtm_engine.files.tables.options import MOST_BYTES, Pasted, TableOptions, TableSource, source_name
from dtm_engine.files.tables.roles import assign_roles
from dtm_engine.files.tables.table import InputTable, Layout, row_list
from dtm_engine.files.tables.units import unit_in_header
from dtm_engine.files.tables.web_page import as_tabbed_text, is_web_page
from dtm_engine.files.tables.workbooks import is_workbook, open_workbook
from dtm_engine.progress import Progress, portion, reporting


@dataclass(frozen=True)
class Attempt:
    """A `table` or an `error`, and in either case the `layout` as far as it is known, for a preview."""

    layout: Layout
    table: InputTable | None = None
    error: InputError | None = None


def read_table(
    source: TableSource,
    kind: TableKind,
    options: TableOptions | None = None,
    *,
    progress: Progress | None = None,
) -> InputTable:
    """Read a file or a paste.

    Bad rows raise nothing: they are in `problems`, and the caller must show them. A table that can be read
    in two ways raises `AmbiguityError`, and one that cannot be read `InputError`.
    """
    return _read(source, kind, options or TableOptions(), Layout(source_name(source)), progress)


def attempt_table(
    source: TableSource, kind: TableKind, options: TableOptions, *, progress: Progress | None = None
) -> Attempt:
    """As `read_table`, but an `InputError` is handed back with what was understood before it."""
    layout = Layout(source_name(source))
    try:
        return Attempt(layout, _read(source, kind, options, layout, progress))
    except InputError as error:
        return Attempt(layout, error=error.with_traceback(None))


def _read(
    source: TableSource, kind: TableKind, options: TableOptions, layout: Layout, progress: Progress | None
) -> InputTable:
    with reporting(portion(progress, 0, 0.7), f"Reading {layout.name}") as report:
        grid = _open(source, kind, options, layout)
        _describe(grid, layout)
        try:
            assign_roles(layout, grid.header, kind, options)
        except InputError:
            if grid.encoding_ambiguity and not "".join(layout.headers).isascii():
                raise grid.encoding_ambiguity from None
            raise
        units = {role: unit_in_header(layout.header(role)) for role in layout.columns}
        layout.units = {role: unit for role, unit in units.items() if unit}
        body, ambiguity = gather(grid, layout, report), grid.encoding_ambiguity
        del grid
    with reporting(portion(progress, 0.7, 1), f"Checking {layout.name}"):
        return convert(body, kind, options, layout, ambiguity)


def _open(source: TableSource, kind: TableKind, options: TableOptions, layout: Layout) -> Grid:
    if isinstance(source, Pasted):
        content, decoding = source.text.encode("utf-8", "replace"), Decoding("utf-8")
        if len(content) > MOST_BYTES:
            raise InputError(f"The paste is larger than the limit of {MOST_BYTES // 10**6} MB.")
    else:
        content = read_bytes(source)
        if is_workbook(content):
            return open_workbook(content, kind, options, layout)
        decoding = choose_encoding(content, options.encoding)
        layout.encoding = decoding.encoding
        layout.notes += [decoding.note] if decoding.note else []
    start = content[:2000].decode(decoding.encoding, "replace").lstrip("\ufeff \t\r\n")
    if is_web_page(start):
        content = as_tabbed_text(content.decode(decoding.encoding, "replace")).encode()
        decoding, options = replace(decoding, encoding="utf-8"), options.replace(separator="\t")
    elif start.startswith(("%PDF", "{", "<?xml")) or sum(c < "\t" for c in start) > 2 + len(start) / 100:
        raise InputError(f"{layout.name} is not a table. Save it as CSV, XLSX, XLS or ODS.")
    return open_delimited(content, decoding, kind, options, layout)


def _describe(grid: Grid, layout: Layout) -> None:
    header, width = grid.header, len(grid.header.cells)
    if not grid.first_rows:
        raise InputError(f"{layout.name} is empty.")
    layout.header_row, layout.headers = header.row, header.names
    sorter = RowSorter(header, grid.first_rows)
    layout.sample = tuple(
        (number, (*map(text_of, cells[:width]), *[""] * (width - len(cells))))
        for number, cells in grid.first_rows
        if number > header.row and not sorter.other_than_data(number, cells)
    )
    if above := [number for number, _ in grid.first_rows if number < header.row]:
        layout.notes.append(f"Left out above the header: {row_list(above)}.")
    if not layout.sample:
        raise InputError(f"{layout.name} has a header but no rows below it.")
