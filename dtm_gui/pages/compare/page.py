"""The recommendation beside its alternatives. On a low screen the table and the charts take turns."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton

from dtm_engine.answer.recommendation import Recommendation
from dtm_engine.present.comparison import alternatives_table, explanation, gap_words
from dtm_engine.studies.alternatives import Alternative, Alternatives, alternatives
from dtm_gui.answer.page import AnswerPage
from dtm_gui.pages.compare.charts import cost_bars, failure_bars
from dtm_gui.plots.view import ChartView
from dtm_gui.widgets.labels import PlainLabel
from dtm_gui.widgets.layouts import column, filled, holder, row
from dtm_gui.widgets.table_view import TableView
from dtm_gui.workbench import Workbench

_ROOM_FOR_BOTH = 40
"""In lines of text."""
_HINT = "Select a row to see what it means, and to use its policy."


class ComparePage(AnswerPage):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._result: Alternatives | None = None
        self.gap = PlainLabel(role="heading", wrap=True)
        self.switch = QPushButton("Show table")
        self.switch.setCheckable(True)
        self.table = TableView("Comparison")
        self.meaning = PlainLabel(_HINT, role="muted", wrap=True)
        self.use = QPushButton("Use this policy")
        self.costs, self.failures = ChartView(), ChartView()
        self._listing = holder(column(self.table, row((self.meaning, 1), self.use), None))
        self._plots = holder(row(self.costs, self.failures))
        filled(self.body, row((self.gap, 1), self.switch), self._listing, (self._plots, 1))
        self._listing.hide()
        self.switch.toggled.connect(self._take_turns)
        self.table.row_selected.connect(self.mark_stale)
        self.table.row_activated.connect(self._adopt_selected)
        self.use.clicked.connect(self._adopt_selected)

    def show_answer(self, answer: Recommendation) -> None:
        self.compute(
            "Comparing",
            lambda progress: alternatives(answer, progress=progress),
            self._show,
            key=answer.component.answer_key,
        )

    def clear(self) -> None:
        super().clear()
        self._result = None
        self.forget()
        self.gap.clear()
        self.table.show_table(None)

    def mark_stale(self) -> None:
        super().mark_stale()
        row = self._selected()
        self.table.setEnabled(not self.stale or self.table.hasFocus())
        self.gap.setEnabled(not self.stale)
        self.meaning.setText(
            " ".join([explanation(self._result, row), *row.notes]) if row and self._result else _HINT
        )
        self.use.setEnabled(self._can_adopt(row))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._take_turns()

    def _take_turns(self) -> None:
        # The scroll area's height, since the page itself grows with what it shows.
        both = (self.parentWidget() or self).height() >= _ROOM_FOR_BOTH * self.fontMetrics().height()
        self.switch.setVisible(not both)
        self.switch.setText("Show charts" if self.switch.isChecked() else "Show table")
        self._listing.setVisible(both or self.switch.isChecked())
        self._plots.setVisible(both or not self.switch.isChecked())

    def _show(self, result: Alternatives) -> None:
        selected, self._result = self.table.current_row(), result
        self.gap.setText(gap_words(result))
        self.table.show_table(
            alternatives_table(result), tone=lambda row: "" if result.rows[row].real else "muted"
        )
        self.table.fit_height()
        if selected is not None:
            self.table.selectRow(selected)
        self.costs.set_chart(cost_bars(result))
        self.failures.set_chart(failure_bars(result))
        self.mark_stale()

    def _selected(self) -> Alternative | None:
        place = self.table.current_row()
        return None if place is None or self._result is None else self._result.rows[place]

    def _can_adopt(self, row: Alternative | None) -> bool:
        usable = (
            row is not None
            and row.real
            and row.feasible
            and not self.workbench.is_in_force(row.evaluation.policy)
        )
        return usable and self.is_current()

    def _adopt_selected(self) -> None:
        if (row := self._selected()) and self._can_adopt(row):
            self.workbench.adopt(row.evaluation.policy)
