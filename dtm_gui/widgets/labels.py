"""Labels in which a planner's text, such as `<b>x</b>` or `A&B`, stays text."""

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QWidget

from dtm_gui.theme import set_role

_NARROWEST = 40


def tooltip_text(text: str) -> str:
    """For `setToolTip`, which would otherwise guess whether the text is HTML."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def menu_text(text: str) -> str:
    """For menus, buttons and tabs, where & marks a shortcut."""
    return " ".join(text.split()).replace("&", "&&")


class PlainLabel(QLabel):
    """`role` is one of those of `theme.set_role`."""

    def __init__(
        self, text: str = "", *, role: str = "", wrap: bool = False, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setText(text)
        set_role(self, role)

    def minimumSizeHint(self) -> QSize:
        """One long word must not widen the window.

        `setMinimumWidth` will not do: Qt then asks for the height that the text needs at that width.
        """
        size = super().minimumSizeHint()
        if self.wordWrap():
            size.setWidth(min(size.width(), _NARROWEST))
        return size


class InlineMessage(PlainLabel):
    """A coloured strip that takes no room while it has nothing to say."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(wrap=True, parent=parent)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.hide()

    def show_error(self, text: str) -> None:
        self._say(text, "error")

    def show_warning(self, text: str) -> None:
        self._say(text, "warning")

    def show_info(self, text: str) -> None:
        self._say(text, "info")

    def show_good(self, text: str) -> None:
        self._say(text, "good")

    def clear(self) -> None:
        self._say("", "info")

    def _say(self, text: str, role: str) -> None:
        set_role(self, role)
        self.setText(text)
        self._fit_height()
        self.setVisible(bool(text))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_height()

    def _fit_height(self) -> None:
        """A fixed size policy would take the height at another width, and cut off or pad the text."""
        if self.text():
            self.setMaximumHeight(max(self.heightForWidth(self.width()), self.minimumHeight()))
