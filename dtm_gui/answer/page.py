"""The base of the pages that explain the answer."""

from PySide6.QtGui import QShowEvent

from dtm_engine.answer.recommendation import Recommendation
from dtm_gui.pages.base import Page
from dtm_gui.plots.view import ChartView
from dtm_gui.workbench import Workbench


class AnswerPage(Page):
    """Its charts cannot be saved, nor its policies adopted, while they do not match the inputs."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.stale_changed.connect(self.mark_stale)
        workbench.document.switched.connect(self.clear)

    def refresh(self) -> None:
        if answer := self.workbench.fresh_answer:
            self.show_answer(answer)
        self.mark_stale()

    def show_answer(self, answer: Recommendation) -> None:
        raise NotImplementedError

    def clear(self) -> None:
        """Show nothing of the component that was current before."""
        for view in self.findChildren(ChartView):
            view.set_chart(None)

    def mark_stale(self) -> None:
        for view in self.findChildren(ChartView):
            view.set_stale(self.stale)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.mark_stale()
