"""A view of an engine table that is quick at any length: it sorts values and formats only what is seen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal

from dtm_engine.present.verdict import TONES
from dtm_engine.text.table import Format, Table, cell_text, plain
from dtm_gui.widgets.result_table import Cell, ResultTable, Row

Tone = Callable[[int], str]
"""The tone for a whole row of the table. Without one, verdicts have their own."""

_WIDEST_NAME = 220


class _Lazy(Sequence[Any]):
    def __init__(self, length: int, item: Callable[[int], Any]) -> None:
        self._length, self._item = length, item

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: Any) -> Any:
        if index >= self._length:
            raise IndexError(index)
        return self._item(index)


class TableView(ResultTable):
    opened = Signal(int)
    """The position in the engine's table of a row that was double-clicked."""

    def __init__(self, name: str, *, sortable: bool = False) -> None:
        super().__init__(name)
        self._table = Table(name, (), ())
        self._positions: Sequence[int] = ()
        self._order: Sequence[int] = ()
        self._tone: Tone | None = None
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(sortable)
        header.setSortIndicatorClearable(True)
        if sortable:
            header.sortIndicatorChanged.connect(self._fill)
        self.row_activated.connect(self._open)

    def show_table(
        self, table: Table | None, positions: Sequence[int] | None = None, tone: Tone | None = None
    ) -> None:
        """Show the rows at `positions`, or all, and stay where the planner has scrolled to."""
        self._table, self._tone = table or Table("", (), ()), tone
        self._positions = range(len(self._table.rows)) if positions is None else positions
        scrolled = self.verticalScrollBar().value()
        self._fill()
        self.verticalScrollBar().setValue(scrolled)

    def as_shown(self) -> Table:
        return replace(self._table, rows=[self._table.rows[position] for position in self._order])

    def _sorted(self) -> Sequence[int]:
        """Empty cells come last in either direction."""
        header, rows = self.horizontalHeader(), self._table.rows
        place = header.sortIndicatorSection()
        if not header.isSortIndicatorShown() or not 0 <= place < len(self._table.columns):
            return self._positions
        cells = ((position, rows[position][place]) for position in self._positions)
        keys: dict[int, Any] = {
            position: cell.casefold() if isinstance(cell, str) else cell
            for position, cell in cells
            if cell not in (None, "")
        }
        falling = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        empty = [position for position in self._positions if position not in keys]
        return sorted(keys, key=keys.__getitem__, reverse=falling) + empty

    def _fill(self) -> None:
        table, tone = self._table, self._tone
        self._order = order = self._sorted()

        def cell(position: int, place: int) -> Cell:
            value, column = table.rows[position][place], table.columns[place]
            text, kept = cell_text(value, column.format), plain(value)
            number = kept if isinstance(kept, int | float) and column.format is not Format.TEXT else None
            own = TONES.get(text, "") if column.key == "verdict" else "error" if value is False else ""
            return Cell(text, number, (tone and tone(position)) or own)

        def row(index: int) -> Row:
            return _Lazy(len(table.columns), lambda place: cell(order[index], place))

        headings = [
            f"{column.title}\n({column.unit})" if column.unit else column.title for column in table.columns
        ]
        self.set_rows(headings, _Lazy(len(order), row))
        if table.columns and table.columns[0].key == "name":
            self.setColumnWidth(0, min(self.columnWidth(0), _WIDEST_NAME))

    def _open(self, row: int) -> None:
        self.opened.emit(self._order[row])
