"""The table of all components, with its filter, totals and chart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QSizePolicy, QSplitter

from dtm_engine.files.exports.fleet_tables import component_table
from dtm_engine.files.exports.tables import Table
from dtm_engine.model.component import Component
from dtm_engine.progress import Progress, portion, reporting
from dtm_engine.studies.fleet.memo import Memo
from dtm_engine.studies.fleet.summary import FleetRow, Verdict, summarise, totals
from dtm_engine.studies.fleet.wording import summary_notes, total_sentence
from dtm_gui.pages.base import Page
from dtm_gui.pages.fleet.charts import share_chart
from dtm_gui.pages.fleet.saving import export_long_table
from dtm_gui.pages.fleet.table import FleetTable
from dtm_gui.plots.view import ChartView
from dtm_gui.widgets.combo import Combo
from dtm_gui.widgets.labels import InlineMessage, PlainLabel
from dtm_gui.workbench import Workbench

_FILTERS: dict[str, Callable[[FleetRow], bool]] = {
    "All components": lambda row: True,
    "Needing attention": lambda row: not row.verdict.passes or row.verdict is Verdict.MET_UNLIKE_TODAY,
    "With a failure limit": lambda row: row.component.max_failure_rate is not None,
    "With a saving": lambda row: (row.yearly_saving or 0) > 0,
    "Without a current policy": lambda row: row.component.current_policy is None,
}
_TONES = {Verdict.NO_LIMIT: "muted", Verdict.MET: "good", Verdict.MET_UNLIKE_TODAY: "warning"}
_SCREEN_ORDER = ("Component", "Units", "Cost a year", "Saving a year", "Currency", "Verdict", "Policy")


@dataclass(frozen=True)
class _Overview:
    """`texts` are what the filter searches, one per row."""

    rows: Sequence[FleetRow]
    table: Table
    texts: Sequence[str]


def _overview(components: Sequence[Component], memo: Memo, progress: Progress) -> _Overview:
    rows = summarise(components, memo=memo, progress=portion(progress, 0, 0.98))
    with reporting(portion(progress, 0.98, 1), "Filling the table"):
        table = _for_the_screen(component_table(rows))
    texts = [" ".join(cell for cell in line if isinstance(cell, str)).casefold() for line in table.rows]
    return _Overview(rows, table, texts)


def _for_the_screen(table: Table) -> Table:
    """Short columns first, to be in view beside the chart. A single currency goes in the headings."""
    titles = [column.title for column in table.columns]
    order = [
        *map(titles.index, _SCREEN_ORDER),
        *(i for i, title in enumerate(titles) if title not in _SCREEN_ORDER),
    ]
    columns = list(table.columns)
    currencies = {line[titles.index("Currency")] for line in table.rows}
    if len(currencies) == 1:
        order.remove(titles.index("Currency"))
        for index in (titles.index("Cost a year"), titles.index("Saving a year")):
            columns[index] = replace(columns[index], unit=str(*currencies))
    rows = [[line[index] for index in order] for line in table.rows]
    return Table(table.title, [columns[index] for index in order], rows, table.notes)


class OverviewPanel(Page):
    follows_answer = False

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._memo: Memo = {}
        self._overview: _Overview | None = None
        self.search = QLineEdit(placeholderText="Filter by name, policy or verdict", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter")
        self.kind = Combo("Show", [(name, name) for name in _FILTERS])
        self.export_button = QPushButton("Export table…")
        self.totals = PlainLabel(role="heading", wrap=True)
        self.notes = InlineMessage()
        self.table = FleetTable("Fleet")
        self.chart = ChartView()
        self._arrange()
        self.search.textChanged.connect(self._filter)
        self.kind.chosen.connect(self._filter)
        self.export_button.clicked.connect(self._export)
        self.table.opened.connect(self._open)
        self.stale_changed.connect(self._follow_staleness)
        self._follow_staleness()

    def refresh(self) -> None:
        components = self.workbench.document.project.components
        self.compute(
            "Optimising the fleet", partial(_overview, components, self._memo), self._show, key=components
        )

    def _arrange(self) -> None:
        bar = QHBoxLayout()
        self.search.setMaximumWidth(320)
        bar.addWidget(self.search, 2)
        bar.addWidget(self.kind)
        bar.addWidget(
            PlainLabel(
                "Figures are for all units. A double click opens a component.", role="muted", wrap=True
            ),
            3,
        )
        bar.addWidget(self.export_button)
        split = QSplitter(childrenCollapsible=True)
        split.addWidget(self.table)
        split.addWidget(self.chart)
        split.setSizes([2700, 1000])
        # Or the page would scroll to give both their preferred height.
        split.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        split.setMinimumHeight(200)
        self.body.addWidget(self.totals)
        self.body.addWidget(self.notes)
        self.body.addLayout(bar)
        self.body.addWidget(split, 1)

    def _show(self, overview: _Overview) -> None:
        self._overview = overview
        self._filter()

    def _filter(self) -> None:
        if (overview := self._overview) is None:
            return
        words, wanted = self.search.text().casefold().split(), _FILTERS[self.kind.value()]
        shown = [index for index, row in enumerate(overview.rows) if wanted(row)]
        for word in words:
            shown = [index for index in shown if word in overview.texts[index]]
        rows = [overview.rows[index] for index in shown]
        sums = totals(rows)
        scope = (
            "" if len(rows) == len(overview.rows) else f"Showing {len(rows):,} of {len(overview.rows):,}. "
        )
        self.totals.setText(scope + "\n".join(map(total_sentence, sums)))
        self.notes.show_warning(" ".join(summary_notes(rows, sums)))
        self.table.show_table(overview.table, shown, partial(_tone, overview.rows))
        self.chart.set_chart(share_chart(rows))
        self._follow_staleness()

    def _follow_staleness(self) -> None:
        current = self.is_current()
        self.chart.set_stale(not current)
        self.export_button.setEnabled(current)
        for widget in (self.totals, self.table):
            widget.setEnabled(current)

    def _open(self, row: int) -> None:
        if self.is_current():
            self.workbench.open_component(row)

    def _export(self) -> None:
        if self.is_current():
            export_long_table(self.workbench, self, self.table.as_shown())


def _tone(rows: Sequence[FleetRow], position: int, title: str) -> str:
    return _TONES.get(rows[position].verdict, "error") if title == "Verdict" else ""
