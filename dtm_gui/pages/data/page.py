"""The Data page: one panel for each kind of records."""

from PySide6.QtWidgets import QTabWidget

from dtm_gui.pages.base import Page
from dtm_gui.pages.data.history.panel import HistoryPanel
from dtm_gui.pages.data.life.panel import LifePanel
from dtm_gui.pages.data.trial.panel import TrialPanel
from dtm_gui.widgets.labels import PlainLabel, tooltip_text
from dtm_gui.workbench import Workbench

_LONGEST_NAME = 50


class DataPage(Page):
    follows_answer = False

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.history, self.life, self.trial = (
            HistoryPanel(workbench),
            LifePanel(workbench),
            TrialPanel(workbench),
        )
        self.kinds = QTabWidget()
        self.kinds.setAccessibleName("Kind of records")
        for panel, title, help in (
            (self.history, "Inspection history", "Work orders and inspection results, one row per event."),
            (self.life, "Life table", "The ages at which parts failed or developed a defect."),
            (self.trial, "Detection trial", "Hits and misses on flaws of known size."),
        ):
            self.kinds.setTabToolTip(self.kinds.addTab(panel, title), tooltip_text(help))
        self.target = PlainLabel(role="muted")
        self.kinds.setCornerWidget(self.target)
        self.body.setContentsMargins(0, 4, 0, 0)
        self.body.addWidget(self.kinds, 1)

    @property
    def settled(self) -> bool:
        return super().settled and all(panel.settled for panel in (self.history, self.life, self.trial))

    def refresh(self) -> None:
        name = " ".join(self.workbench.component.name.split())
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        self.target.setText(f'Fits go into "{name}"  ')
