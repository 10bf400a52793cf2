"""A drop-down list that scrolling past it cannot change."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QWidget


class Combo(QComboBox):
    """Choices are (text, value) pairs. `name` is what a screen reader says."""

    chosen = Signal(object)
    """The value that the planner picked. `set_value` and `set_choices` do not emit it."""

    def __init__(
        self, name: str, choices: Iterable[tuple[str, Any]] = (), parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self._values: list[Any] = []
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.set_choices(choices)
        self.currentIndexChanged.connect(self._announce)

    def set_choices(self, choices: Iterable[tuple[str, Any]]) -> None:
        """Replace the choices, and keep the current value if it is among them."""
        pairs, before = list(choices), self.value()
        with QSignalBlocker(self):
            self.clear()
            self._values = [value for _, value in pairs]
            self.addItems([text for text, _ in pairs])
        self.set_value(before)

    def value(self) -> Any:
        return self._values[self.currentIndex()] if 0 <= self.currentIndex() < len(self._values) else None

    def set_value(self, value: Any) -> None:
        if value in self._values:
            with QSignalBlocker(self):
                self.setCurrentIndex(self._values.index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def _announce(self) -> None:
        self.chosen.emit(self.value())
