"""The main window."""

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QHBoxLayout, QMainWindow, QWidget

from dtm_gui.pages.base import Page
from dtm_gui.window.page_tabs import PageTabs
from dtm_gui.workbench import Workbench


class MainWindow(QMainWindow):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.workbench = workbench
        self.tabs = PageTabs(workbench)
        self._left = QWidget()
        self._left.setFixedWidth(510)
        self.setCentralWidget(QWidget())
        row = QHBoxLayout(self.centralWidget())
        row.addWidget(self._left)
        row.addWidget(self.tabs)
        self.resize(1366, 700)
        workbench.page_requested.connect(self.show_page)

    def show_page(self, title: str) -> Page:
        self.tabs.show_page(title)
        self._left.setVisible(not self.tabs.entry.wide)
        return self.tabs.current_page()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.workbench.shut_down()
