"""A described table on screen."""

from dtm_engine.text import table as tables
from dtm_gui.widgets.result_table import Cell, ResultTable


def show_table(view: ResultTable, table: tables.Table | None) -> None:
    if table is None:
        view.set_rows([], [])
        return
    headers = [f"{column.title}\n{column.unit}".strip() for column in table.columns]
    view.set_rows(headers, [list(map(_cell, row, table.columns)) for row in table.rows])


def _cell(cell: tables.Cell, column: tables.Column) -> Cell:
    value = tables.plain(cell)
    text = tables.cell_text(value, column.format)
    return Cell(text, value if isinstance(value, int | float) else None, "error" if cell is False else "")
