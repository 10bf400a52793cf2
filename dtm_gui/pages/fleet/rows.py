"""An engine table as rows for the screen. A cell is made when it is looked at, so any length is quick."""

from collections.abc import Callable, Sequence
from typing import Any

from dtm_engine.files.exports.tables import Format, Table, cell_text
from dtm_gui.widgets.result_table import Cell, ResultTable, Row

Tone = Callable[[int, str], str]
"""The tone for a row of the table and a column's title."""


class _Lazy(Sequence[Any]):
    def __init__(self, length: int, item: Callable[[int], Any]) -> None:
        self._length, self._item = length, item

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: Any) -> Any:
        if index >= self._length:
            raise IndexError(index)
        return self._item(index)


def show_table(
    view: ResultTable, table: Table, positions: Sequence[int] | None = None, tone: Tone | None = None
) -> None:
    """Show the rows at `positions`, or all."""
    shown = range(len(table.rows)) if positions is None else positions

    def cell(position: int, place: int) -> Cell:
        value, column = table.rows[position][place], table.columns[place]
        number = value if isinstance(value, int | float) and column.format is not Format.TEXT else None
        return Cell(cell_text(value, column.format), number, tone(position, column.title) if tone else "")

    def row(index: int) -> Row:
        return _Lazy(len(table.columns), lambda place: cell(shown[index], place))

    scrolled = view.verticalScrollBar().value()
    view.set_rows([column.heading for column in table.columns], _Lazy(len(shown), row))
    view.setColumnWidth(0, min(view.columnWidth(0), 220))
    view.verticalScrollBar().setValue(scrolled)
