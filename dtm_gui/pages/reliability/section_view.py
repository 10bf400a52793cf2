"""Sections of the checks, on screen."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from dtm_engine.present.verdict import TONES
from dtm_engine.text.table import Table
from dtm_gui.widgets.labels import PlainLabel

_LABEL_DIGITS = 22


class SectionView(QWidget):
    """Rows of label, value and verdict, which wrap so that nothing is ever cut off."""

    def __init__(self, *, titled: bool = True) -> None:
        super().__init__()
        self._titled = titled
        self._content = QWidget()
        self._frame = QVBoxLayout(self)
        self._frame.setContentsMargins(0, 0, 0, 0)
        self._frame.addWidget(self._content)
        self._frame.addStretch()

    def show_sections(self, sections: Sequence[Table]) -> None:
        old, self._content = self._content, QWidget()
        grid = QGridLayout(self._content)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setHorizontalSpacing(12)
        grid.setColumnStretch(2, 1)
        for index, section in enumerate(sections):
            if self._titled or index:
                grid.addWidget(PlainLabel(section.title, role="heading", wrap=True), grid.rowCount(), 0, 1, 3)
            _add_rows(grid, section)
        self._frame.replaceWidget(old, self._content)
        self._content.show()
        old.setParent(None)
        old.deleteLater()


def _add_rows(grid: QGridLayout, section: Table) -> None:
    """Verdicts get a column where every row has one; a lone verdict colours the words that state it."""
    judged = all(section.cells("verdict"))
    for row in section.only("label", "words", "verdict").rows:
        title, words, verdict = map(str, row)
        line, tone = grid.rowCount(), TONES.get(verdict, "")
        label, value = (
            PlainLabel(title, role="muted"),
            PlainLabel(words, role="" if judged else tone, wrap=True),
        )
        widest = label.fontMetrics().horizontalAdvance("0" * _LABEL_DIGITS)
        if not judged and label.sizeHint().width() > widest:
            # Beside a chart, one long label would leave the values no room.
            label.setWordWrap(True)
            label.setFixedWidth(widest)
        value.setAccessibleName(title)
        value.setAccessibleDescription(words)
        value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        cells = [label, PlainLabel(verdict, role=tone), value] if judged else [label, value]
        for column, cell in enumerate(cells):
            cell.setAlignment(Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignLeft)
            grid.addWidget(cell, line, column, 1, 3 - column if cell is value else 1)
    for note in section.notes:
        grid.addWidget(PlainLabel(note, role="muted", wrap=True), grid.rowCount(), 0, 1, 3)
