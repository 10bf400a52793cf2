"""A pass or a fail, in a coloured strip."""

from dtm_engine.present.verdict import Verdict
from dtm_gui.widgets.labels import InlineMessage


class VerdictStrip(InlineMessage):
    """A verdict in its colour. An old one loses it, so that no pass stands beside an unchecked policy."""

    def __init__(self) -> None:
        super().__init__()
        self._verdict: Verdict | None = None

    def show_verdict(self, verdict: Verdict | None) -> None:
        self._verdict = verdict
        self.set_stale(False)

    def set_stale(self, stale: bool) -> None:
        if (verdict := self._verdict) is None:
            self.clear()
        elif stale:
            self.show_info(f"Out of date. Before the last change: {verdict.text}.")
        else:
            undecided = self.show_warning if verdict.doubtful else self.show_info
            say = {True: self.show_good, False: self.show_error, None: undecided}[verdict.passed]
            say(verdict.words)
