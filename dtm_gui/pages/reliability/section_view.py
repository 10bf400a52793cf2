"""Sections of the checks, on screen."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from dtm_engine.present.checks import Section
from dtm_gui.widgets.labels import PlainLabel

_TONES = {True: "good", False: "error", None: "warning"}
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

    def show_sections(self, sections: Sequence[Section]) -> None:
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


def _add_rows(grid: QGridLayout, section: Section) -> None:
    """Verdicts get a column where every row has one; a lone verdict colours the words that state it."""
    judged = all(row.verdict for row in section.rows)
    for row in section.rows:
        line = grid.rowCount()
        tone = "" if judged or row.passed is None else _TONES[row.passed]
        label, value = PlainLabel(row.label, role="muted"), PlainLabel(row.text, role=tone, wrap=True)
        widest = label.fontMetrics().horizontalAdvance("0" * _LABEL_DIGITS)
        if not judged and label.sizeHint().width() > widest:
            # Beside a chart, one long label would leave the values no room.
            label.setWordWrap(True)
            label.setFixedWidth(widest)
        value.setAccessibleName(row.label)
        value.setAccessibleDescription(row.text)
        value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        cells = [label, PlainLabel(row.verdict, role=_TONES[row.passed]), value] if judged else [label, value]
        for column, cell in enumerate(cells):
            cell.setAlignment(Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignLeft)
            grid.addWidget(cell, line, column, 1, 3 - column if cell is value else 1)
    for note in section.notes:
        grid.addWidget(PlainLabel(note, role="muted", wrap=True), grid.rowCount(), 0, 1, 3)
