"""The pages, each built when it is first shown, and the bar that switches between them."""

from importlib import import_module

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QStackedWidget, QTabBar

from dtm_gui.pages import PAGES, PageEntry
from dtm_gui.pages.base import Page
from dtm_gui.workbench import Workbench


class PageTabs(QStackedWidget):
    """The window places `bar` itself, where it stays put when a wide page takes the editor's room."""

    page_changed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self._pages: dict[int, Page] = {}
        self._holders = [QScrollArea(widgetResizable=True) for _ in PAGES]
        self.bar = QTabBar()
        self.bar.setAccessibleName("Pages")
        self.bar.setDrawBase(False)
        self.bar.setExpanding(False)
        self.bar.setUsesScrollButtons(True)
        for entry, holder in zip(PAGES, self._holders, strict=True):
            holder.setFrameShape(QFrame.Shape.NoFrame)
            holder.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.addWidget(holder)
            self.bar.addTab(entry.title)
        self.bar.currentChanged.connect(self._follow_bar)

    @property
    def entry(self) -> PageEntry:
        return PAGES[self.bar.currentIndex()]

    def show_page(self, title: str) -> None:
        for index, entry in enumerate(PAGES):
            if entry.title.casefold() == title.casefold():
                self.bar.setCurrentIndex(index)

    def step(self, by: int) -> None:
        self.bar.setCurrentIndex((self.bar.currentIndex() + by) % len(PAGES))

    def current_page(self) -> Page:
        index = self.bar.currentIndex()
        if index not in self._pages:
            module, _, name = self.entry.target.partition(":")
            page_class = getattr(import_module(f"dtm_gui.pages.{module}"), name)
            self._pages[index] = page_class(self._workbench)
            self._holders[index].setWidget(self._pages[index])
        return self._pages[index]

    def _follow_bar(self, index: int) -> None:
        self.setCurrentIndex(index)
        self.page_changed.emit()
        self.current_page()
