"""Making the actions of menus and toolbars."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from dtm_gui.theme import theme
from dtm_gui.widgets.icons import icon

Keys = str | QKeySequence.StandardKey


class Command(QAction):
    """An action whose icon follows the theme, and whose tooltip names its first shortcut."""

    def __init__(
        self,
        parent: QWidget,
        text: str,
        run: Callable[[], object],
        *keys: Keys,
        picture: str = "",
        tone: str = "text",
    ) -> None:
        super().__init__(text, parent)
        self._run, self._picture, self._tone = run, picture, tone
        shortcuts: list[QKeySequence] = []
        for key in keys:
            found = [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
            # Qt ignores a shortcut that is listed twice.
            shortcuts += [shortcut for shortcut in found if shortcut not in shortcuts]
        self.setShortcuts(shortcuts)
        name = text.replace("&", "").rstrip("…")
        hint = f" ({shortcuts[0].toString(QKeySequence.SequenceFormat.NativeText)})" if shortcuts else ""
        self.setIconText(name)
        self.setToolTip(name + hint)
        self.setIconVisibleInMenu(False)
        self.triggered.connect(self._trigger)
        if picture:
            theme().changed.connect(self._draw)
            self._draw()

    def _trigger(self) -> None:
        self._run()

    def _draw(self) -> None:
        self.setIcon(icon(self._picture, self._tone))
