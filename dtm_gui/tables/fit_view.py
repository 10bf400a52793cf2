"""A fit's figures and cautions beside its chart."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from dtm_gui.plots.view import ChartView
from dtm_gui.widgets.labels import InlineMessage, PlainLabel
from dtm_gui.widgets.result_table import ResultTable


class FitView(QWidget):
    """`effect` says what applying the fit would do, or what keeps it from being applied."""

    def __init__(self, *table_names: str) -> None:
        super().__init__()
        self.headline = PlainLabel(role="heading", wrap=True)
        self.effect = InlineMessage()
        self.tables = [ResultTable(name) for name in table_names]
        self.cautions = PlainLabel(role="warning", wrap=True)
        self.notes = PlainLabel(role="muted", wrap=True)
        self.chart = ChartView()
        text = self._text = QWidget()
        column = QVBoxLayout(text)
        column.setContentsMargins(0, 0, 4, 0)
        for widget in (self.headline, self.effect, self.cautions, *self.tables, self.notes):
            column.addWidget(widget)
        column.addStretch()
        for label in (self.headline, self.cautions, self.notes):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setMinimumHeight(240)
        scroll = QScrollArea()
        scroll.setAccessibleName("Figures of the fit")
        scroll.setWidget(text)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(scroll, 1)
        row.addWidget(self.chart, 1)

    def show_table(self, place: int, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self.tables[place].set_rows(headers, rows)
        self.tables[place].fit_height()
        self.tables[place].setVisible(bool(rows))

    def set_stale(self, stale: bool) -> None:
        """Grey the figures of a fit that no longer matches the settings; its chart cannot be saved."""
        self.chart.set_stale(stale)
        self._text.setEnabled(not stale)

    def show_remarks(self, cautions: Sequence[str], notes: Sequence[str]) -> None:
        for label, sentences in ((self.cautions, cautions), (self.notes, notes)):
            label.setText("\n".join(sentences))
            label.setVisible(bool(sentences))
