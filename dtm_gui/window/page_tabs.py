"""The pages, each built when it is first shown, and the bar that switches between them."""

import gc
from functools import partial
from importlib import import_module
from typing import cast

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QStackedWidget, QTabBar

from dtm_engine.progress import Progress
from dtm_gui.pages import PAGES, PageEntry
from dtm_gui.pages.base import Page
from dtm_gui.tasks import TaskRunner
from dtm_gui.window.waiting import wait_for
from dtm_gui.workbench import Workbench

_BETWEEN_STEPS_MS = 5


class PageTabs(QStackedWidget):
    """The window places `bar` itself, where it stays put when a wide page takes the editor's room."""

    page_changed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        # It must be imported on the GUI thread, where it would stall a window that is already open.
        import_module("pyqtgraph")
        self._workbench = workbench
        self._importer = TaskRunner(self)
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

    def sizeHint(self) -> QSize:
        # The column around it scrolls as soon as the hints do not fit.
        return self.minimumSize()

    def show_page(self, title: str) -> None:
        for index, entry in enumerate(PAGES):
            if entry.title.casefold() == title.casefold():
                self.bar.setCurrentIndex(index)

    def step(self, by: int) -> None:
        self.bar.setCurrentIndex((self.bar.currentIndex() + by) % len(PAGES))

    def current_page(self) -> Page:
        index = self.bar.currentIndex()
        page = self._built(index)
        if self._holders[index].widget() is not page:
            self._holders[index].setWidget(page)
        return page

    def open_current(self) -> None:
        """Build the page now and show it in a later turn of the event loop, so that each step is short."""
        self._built(self.bar.currentIndex())
        QTimer.singleShot(_BETWEEN_STEPS_MS, self, self.current_page)

    def _built(self, index: int) -> Page:
        if index not in self._pages:
            page_class = wait_for(partial(_page_class, PAGES[index]))
            if index not in self._pages:
                self._pages[index] = page_class(self._workbench)
        return self._pages[index]

    def import_ahead(self) -> None:
        """Import the other pages in the background, so that they open at once.

        What is loaded by then stays for good, and is frozen to keep each garbage collection short.
        """
        self.current_page()
        self._importer.start("import", "", _import_all, lambda _: gc.freeze())

    def shut_down(self) -> None:
        self._importer.shut_down()

    def _follow_bar(self, index: int) -> None:
        self.setCurrentIndex(index)
        self.page_changed.emit()
        if self.isVisible():
            self.open_current()


def _page_class(entry: PageEntry) -> type[Page]:
    module, _, name = entry.target.partition(":")
    return cast(type[Page], getattr(import_module(f"dtm_gui.pages.{module}"), name))


def _import_all(progress: Progress) -> None:
    for entry in PAGES:
        progress(0, "")
        _page_class(entry)
