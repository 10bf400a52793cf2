"""The tabs, each of which builds its page when it is first shown."""

from importlib import import_module

from PySide6.QtWidgets import QFrame, QScrollArea, QTabWidget

from dtm_gui.pages import PAGES, PageEntry
from dtm_gui.pages.base import Page
from dtm_gui.workbench import Workbench


class PageTabs(QTabWidget):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self._pages: dict[int, Page] = {}
        self._holders = [QScrollArea(widgetResizable=True) for _ in PAGES]
        self.tabBar().setAccessibleName("Pages")
        for entry, holder in zip(PAGES, self._holders, strict=True):
            holder.setFrameShape(QFrame.Shape.NoFrame)
            holder.setAccessibleName(f"{entry.title} page")
            self.addTab(holder, entry.title)
        self.currentChanged.connect(self.current_page)

    @property
    def entry(self) -> PageEntry:
        return PAGES[self.currentIndex()]

    def show_page(self, title: str) -> None:
        for index, entry in enumerate(PAGES):
            if entry.title.casefold() == title.casefold():
                self.setCurrentIndex(index)

    def current_page(self) -> Page:
        index = self.currentIndex()
        if index not in self._pages:
            module, _, name = self.entry.target.partition(":")
            page_class = getattr(import_module(f"dtm_gui.pages.{module}"), name)
            self._pages[index] = page_class(self._workbench)
            self._holders[index].setWidget(self._pages[index])
        return self._pages[index]
