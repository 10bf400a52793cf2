"""A pass or a fail, in a coloured strip."""

from dtm_engine.present.checks import Statement
from dtm_gui.widgets.labels import InlineMessage


class VerdictStrip(InlineMessage):
    """A verdict in its colour. An old one loses it, so that no pass stands beside an unchecked policy."""

    def __init__(self) -> None:
        super().__init__()
        self._statement: Statement | None = None

    def show_statement(self, statement: Statement | None) -> None:
        self._statement = statement
        self.set_stale(False)

    def set_stale(self, stale: bool) -> None:
        if (statement := self._statement) is None:
            self.clear()
        elif stale:
            self.show_info(f"Out of date. Before the last change: {statement.text}.")
        else:
            undecided = self.show_warning if statement.doubtful else self.show_info
            say = {True: self.show_good, False: self.show_error, None: undecided}[statement.passed]
            say(f"{statement.text}. {statement.detail}")
