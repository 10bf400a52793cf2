"""The optimum beside its alternatives. On a low screen the table and the charts take turns."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from dtm_engine.model.component import Component
from dtm_engine.search.alternatives import EXPLANATIONS, Alternative, Alternatives, Kind, alternatives
from dtm_gui.answer.cells import figure_cells, figure_headers
from dtm_gui.answer.figures import model_key
from dtm_gui.answer.page import AnswerPage
from dtm_gui.pages.compare.charts import cost_bars, failure_bars
from dtm_gui.plots.view import ChartView
from dtm_gui.widgets.labels import PlainLabel
from dtm_gui.widgets.result_table import Cell, ResultTable
from dtm_gui.workbench import Answer, Workbench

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
        self.table = ResultTable("Comparison")
        self.meaning = PlainLabel(_HINT, role="muted", wrap=True)
        self.use = QPushButton("Use this policy")
        self.costs, self.failures = ChartView(), ChartView()
        self._listing, self._plots = QWidget(), QWidget()
        self._arrange()
        self.switch.toggled.connect(self._take_turns)
        self.table.row_selected.connect(self.mark_stale)
        self.table.row_activated.connect(self._adopt_selected)
        self.use.clicked.connect(self._adopt_selected)

    def _arrange(self) -> None:
        top, under = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.gap, 1)
        top.addWidget(self.switch)
        under.addWidget(self.meaning, 1)
        under.addWidget(self.use)
        listing, plots = QVBoxLayout(self._listing), QHBoxLayout(self._plots)
        listing.addWidget(self.table)
        listing.addLayout(under)
        listing.addStretch()
        plots.addWidget(self.costs)
        plots.addWidget(self.failures)
        for layout in (listing, plots):
            layout.setContentsMargins(0, 0, 0, 0)
        self.body.addLayout(top)
        self.body.addWidget(self._listing)
        self.body.addWidget(self._plots, 1)
        self._listing.hide()

    def show_answer(self, answer: Answer) -> None:
        component = answer.component
        self.compute(
            "Comparing",
            lambda progress: alternatives(component, optimum=answer.optimum, progress=progress),
            self._show,
            key=(model_key(component), component.current_policy, component.chosen_policy),
        )

    def clear(self) -> None:
        super().clear()
        self._result = None
        self.forget()
        self.gap.clear()
        self.table.set_rows([], [])

    def mark_stale(self) -> None:
        super().mark_stale()
        row = self._selected()
        self.table.setEnabled(not self.stale or self.table.hasFocus())
        self.gap.setEnabled(not self.stale)
        self.meaning.setText(" ".join([EXPLANATIONS[row.kind], *row.notes]) if row else _HINT)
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
        selected, component, self._result = self.table.current_row(), result.component, result
        self.gap.setText(result.gap_words)
        headers = ["Policy", "(M, T)", *figure_headers(component)]
        self.table.set_rows(headers, [_cells(component, row) for row in result.rows])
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
        usable = row is not None and row.real and row.feasible and not self.is_in_force(row.evaluation.policy)
        return usable and self.is_current()

    def _adopt_selected(self) -> None:
        if (row := self._selected()) and self._can_adopt(row):
            self.adopt(row.evaluation.policy)


def _cells(component: Component, row: Alternative) -> list[Cell]:
    tone = "" if row.real else "muted"
    name = Cell(row.kind.value, tone=tone, bold=row.kind is Kind.OPTIMUM, tooltip=EXPLANATIONS[row.kind])
    figures = figure_cells(component, row.evaluation, row.extra_fraction, tone)
    if row.feasible:
        return [name, Cell(row.label, tone=tone), *figures]
    return [name, Cell("none meets the limit", tone="error"), Cell(""), Cell(""), *figures[2:]]
