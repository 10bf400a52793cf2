"""Tabs within a page."""

from PySide6.QtWidgets import QSizePolicy, QTabWidget


class FittedTabs(QTabWidget):
    """Takes the height that there is. The page would otherwise scroll to give charts their preferred one."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setDocumentMode(True)
        self.tabBar().setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(19 * self.fontMetrics().height())

    def hasHeightForWidth(self) -> bool:
        return False
