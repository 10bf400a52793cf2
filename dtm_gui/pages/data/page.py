"""The Data page: one panel for each kind of records, built when its tab is first shown."""

from collections.abc import Callable
from typing import cast

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from dtm_gui.pages.base import Page
from dtm_gui.pages.data.history.panel import HistoryPanel
from dtm_gui.pages.data.life.panel import LifePanel
from dtm_gui.pages.data.trial.panel import TrialPanel
from dtm_gui.tables.panel import TablePanel
from dtm_gui.widgets.labels import PlainLabel, tooltip_text
from dtm_gui.workbench import Workbench

_LONGEST_NAME = 50
_KINDS: tuple[tuple[Callable[[Workbench], TablePanel], str, str], ...] = (
    (HistoryPanel, "Inspection history", "Work orders and inspection results, one row per event."),
    (LifePanel, "Life table", "The ages at which parts failed or developed a defect."),
    (TrialPanel, "Detection trial", "Hits and misses on flaws of known size."),
)


class DataPage(Page):
    follows_answer = False
    holds_pages = True

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._panels: dict[int, TablePanel] = {}
        self._frames: list[QVBoxLayout] = []
        self.kinds = QTabWidget()
        self.kinds.setAccessibleName("Kind of records")
        for _, title, help in _KINDS:
            holder = QWidget()
            self._frames.append(QVBoxLayout(holder))
            self._frames[-1].setContentsMargins(0, 0, 0, 0)
            self.kinds.setTabToolTip(self.kinds.addTab(holder, title), tooltip_text(help))
        self.target = PlainLabel(role="muted")
        self.kinds.setCornerWidget(self.target)
        self.body.setContentsMargins(0, 4, 0, 0)
        self.body.addWidget(self.kinds, 1)
        self.kinds.currentChanged.connect(self._panel)

    @property
    def history(self) -> HistoryPanel:
        return cast(HistoryPanel, self._panel(0))

    @property
    def settled(self) -> bool:
        return super().settled and all(panel.settled for panel in self._panels.values())

    def refresh(self) -> None:
        self._panel(self.kinds.currentIndex())
        name = " ".join(self.workbench.component.name.split())
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        self.target.setText(f'Fits go into "{name}"  ')

    def _panel(self, index: int) -> TablePanel:
        if index not in self._panels:
            panel = self._panels[index] = _KINDS[index][0](self.workbench)
            self._frames[index].addWidget(panel)
            panel.show()
        return self._panels[index]
