"""A read-only table of results that can be copied into a spreadsheet."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView, QWidget

from dtm_engine.text.parsing import typed_number
from dtm_gui.theme import colors
from dtm_gui.widgets.labels import tooltip_text
from dtm_gui.widgets.number_field import decimal_mark

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ANSWERED = {_Role.DisplayRole, _Role.TextAlignmentRole, _Role.ForegroundRole, _Role.ToolTipRole}
_SAMPLE, _WIDEST = 8, 420


@dataclass(frozen=True)
class Cell:
    """With a `value`, the cell aligns right, and copies as that number.

    `tone` is good, warning, error or muted.
    """

    text: str
    value: float | None = None
    tone: str = ""

    @property
    def copied(self) -> str:
        if self.value is not None:
            return typed_number(self.value, decimal_mark())
        # A spreadsheet would take it for a formula.
        is_formula = len(self.text) > 1 and self.text.lstrip().startswith(("=", "+", "-", "@"))
        return "'" + self.text if is_formula else self.text


Row = Sequence[Cell | str]


class _Model(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._view = parent
        self.headers: Sequence[str] = ()
        self.rows: Sequence[Row] = ()
        self.numeric: set[int] = set()
        # Qt asks for each cell once per role, and a lazy row would format it every time.
        self.cell = lru_cache(maxsize=2048)(self._read)

    def fill(self, headers: Sequence[str], rows: Sequence[Row]) -> None:
        """A word such as "never" in a column of numbers aligns with them."""
        self.beginResetModel()
        self.cell.cache_clear()
        self.headers, self.rows = headers, rows
        sample = range(min(len(rows), _SAMPLE))
        self.numeric = {
            c for c in range(len(headers)) if any(self.cell(r, c).value is not None for r in sample)
        }
        self.endResetModel()

    def _read(self, row: int, column: int) -> Cell:
        cell = self.rows[row][column]
        return Cell(cell) if isinstance(cell, str) else cell

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headers):
            return None
        if role == _Role.TextAlignmentRole:
            return _alignment(section in self.numeric)
        return self.headers[section] if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in _ANSWERED:
            return None
        cell = self.cell(index.row(), index.column())
        if role == _Role.DisplayRole:
            return cell.text
        if role == _Role.TextAlignmentRole:
            return _alignment(cell.value is not None or index.column() in self.numeric)
        # A table that is out of date must not keep a green pass.
        if role == _Role.ForegroundRole and cell.tone and self._view.isEnabled():
            return QColor(getattr(colors(), cell.tone))
        return tooltip_text(cell.text) if role == _Role.ToolTipRole else None


def _alignment(numeric: bool) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter


class ResultTable(QTableView):
    """Rows are read as they come into view, so `rows` may be long and lazy. `name` is for screen readers."""

    row_activated = Signal(int)
    """Double click or Enter."""
    row_selected = Signal(int)

    def __init__(self, name: str) -> None:
        super().__init__()
        self._model = _Model(self)
        self._fitted_rows: int | None = None
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(30)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, slot in (("Copy", self.copy), ("Copy whole table", self.copy_all)):
            action = QAction(text, self)
            action.triggered.connect(slot)
            self.addAction(action)
        self.horizontalScrollBar().rangeChanged.connect(self._refit)
        self.doubleClicked.connect(self._activate)
        self.selectionModel().currentRowChanged.connect(self._announce_row)

    def set_rows(self, headers: Sequence[str], rows: Sequence[Row]) -> None:
        self._model.fill(headers, rows)
        # Not `resizeColumnsToContents`: the last column would keep the width that it was stretched to.
        for column in range(len(headers)):
            needed = max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))
            self.setColumnWidth(column, min(needed, _WIDEST))

    def fit_height(self, most_rows: int = 12) -> None:
        """Be exactly as tall as the rows, up to `most_rows`."""
        self._fitted_rows = min(self._model.rowCount(), most_rows)
        self._refit()

    def _refit(self) -> None:
        if self._fitted_rows is not None:
            rows, bar = (
                self._fitted_rows * self.verticalHeader().defaultSectionSize(),
                self.horizontalScrollBar(),
            )
            around = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
            # A scroll bar would hide the last row.
            self.setFixedHeight(rows + around + (bar.sizeHint().height() if bar.maximum() else 0))

    def current_row(self) -> int | None:
        row = self.currentIndex().row()
        return row if row >= 0 else None

    def texts(self) -> list[list[str]]:
        """The cells as they are shown."""
        model = self._model
        return [[model.cell(r, c).text for c in range(model.columnCount())] for r in range(model.rowCount())]

    def copy(self) -> None:
        """Copy the selected rows, or all where none is selected, under the headers."""
        spans = self.selectionModel().selection()
        rows = {row for span in spans.toList() for row in range(span.top(), span.bottom() + 1)}
        self._copy_rows(sorted(rows) or range(self._model.rowCount()))

    def copy_all(self) -> None:
        self._copy_rows(range(self._model.rowCount()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.current_row() is not None:
            self._activate()
        else:
            super().keyPressEvent(event)

    def _copy_rows(self, rows: Sequence[int]) -> None:
        model, text = self._model, io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(Cell(" ".join(header.split())).copied for header in model.headers)
        writer.writerows([model.cell(row, c).copied for c in range(model.columnCount())] for row in rows)
        QGuiApplication.clipboard().setText(text.getvalue())

    def _activate(self) -> None:
        if (row := self.current_row()) is not None:
            self.row_activated.emit(row)

    def _announce_row(self, index: QModelIndex) -> None:
        if index.isValid():
            self.row_selected.emit(index.row())
