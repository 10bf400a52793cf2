"""The entries of the Export menu."""

from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget


def export_actions(workbench: Any, parent: QWidget) -> list[QAction]:
    return []
