"""One study on the Sensitivity page: its settings, its charts and its table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from dtm_engine.model.component import Component
from dtm_engine.progress import Progress
from dtm_engine.text.table import Table
from dtm_gui.exporting.tables import export_table
from dtm_gui.plots.description import Axis, Chart
from dtm_gui.plots.view import ChartView
from dtm_gui.widgets.labels import PlainLabel, tooltip_text
from dtm_gui.widgets.layouts import filled, holder, row
from dtm_gui.widgets.table_view import TableView
from dtm_gui.workbench import Workbench

_ROOM_FOR_BOTH = 38
"""In lines of text. With less, charts and table take turns."""


@dataclass(frozen=True)
class Shown:
    """A study ready for the screen. `exported` may have more columns than `table`."""

    charts: Sequence[Chart]
    table: Table
    exported: Table
    summary: str


@dataclass(frozen=True)
class Study:
    """`key` gives all that the result depends on, or None while there is nothing to study but `hint`."""

    title: str
    work: Callable[[Component, Progress], Shown]
    key: Callable[[Component], object]
    hint: str = ""
    charts: int = 1


class StudyTab(QWidget):
    """`above` stays in view; `beside` stands next to the charts."""

    def __init__(
        self,
        workbench: Workbench,
        study: Study,
        *,
        above: QWidget | None = None,
        beside: QWidget | None = None,
    ) -> None:
        super().__init__()
        self._workbench, self.study = workbench, study
        self.shown: Shown | None = None
        self.key: object = None
        self.views = [ChartView() for _ in range(study.charts)]
        self.table = TableView(f"{study.title} table")
        self.summary = PlainLabel(role="muted", wrap=True)
        self.run, self.export = QPushButton("Run"), QPushButton("Export table…")
        self.switch = QPushButton("Show table")
        self.switch.setCheckable(True)
        self._plots = holder(row(*filter(None, [beside]), *((view, 1) for view in self.views)))
        under = row((self.summary, 1), self.run, self.switch, self.export)
        frame = filled(QVBoxLayout(self), *filter(None, [above]), (self._plots, 3), (self.table, 2), under)
        frame.setContentsMargins(0, 6, 0, 0)
        self.switch.toggled.connect(self._take_turns)
        self.export.clicked.connect(self._export)
        self.show_study(None)

    def show_study(self, shown: Shown | None, note: str = "") -> None:
        self.shown = shown
        blank = [Chart("", Axis(), Axis(), note=note), *[None] * len(self.views)]
        for view, chart in zip(self.views, shown.charts if shown else blank, strict=False):
            view.set_chart(chart)
        self.table.show_table(shown.table if shown else None)
        if shown is None:
            self.switch.setChecked(False)
        self.switch.setEnabled(shown is not None)
        self._take_turns()

    def set_current(self, current: bool, *, may_run: bool) -> None:
        for view in self.views:
            view.set_stale(self.shown is not None and not current)
        for widget in (self.table, self.export):
            widget.setEnabled(current)
        self.run.setVisible(may_run)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._take_turns()

    def _take_turns(self) -> None:
        both, listing = self.height() >= _ROOM_FOR_BOTH * self.fontMetrics().height(), self.switch.isChecked()
        self.switch.setVisible(not both)
        self.switch.setText("Show chart" if listing else "Show table")
        self.table.setVisible((both or listing) and self.shown is not None)
        self._plots.setVisible(both or not listing)
        notes = " ".join(self.shown.table.notes) if self.shown else ""
        self.summary.setText(notes if both or listing else self.shown.summary if self.shown else "")
        self.summary.setToolTip(tooltip_text(notes))

    def _export(self) -> None:
        if self.shown is not None:
            export_table(self._workbench, self, self.shown.exported)
