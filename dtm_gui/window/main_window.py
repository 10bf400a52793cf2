"""The main window: components, editor, answer and pages."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent
from PySide6.QtWidgets import QMainWindow, QSizePolicy

from dtm_gui.answer.panel import AnswerPanel
from dtm_gui.editor.panel import EditorPanel
from dtm_gui.pages.base import Page
from dtm_gui.storage import APP_NAME, settings
from dtm_gui.theme import dress
from dtm_gui.window.component_list import ComponentList
from dtm_gui.window.menus import Menus
from dtm_gui.window.page_tabs import PageTabs
from dtm_gui.window.panes import Panes
from dtm_gui.window.project_files import ProjectFiles
from dtm_gui.window.recovery import Recovery
from dtm_gui.window.status_bar import StatusBar
from dtm_gui.workbench import Workbench

_LAYOUT = "layout-1"


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.workbench = workbench
        self._painted = False
        self.files = ProjectFiles(workbench, self)
        self.recovery = Recovery(workbench, self.files, self)
        self.components = ComponentList(workbench)
        self.editor = EditorPanel(workbench)
        self.answer = AnswerPanel(workbench)
        self.tabs = PageTabs(workbench)
        self.panes = Panes(self.components, self.editor, self.answer, self.tabs)
        self.menus = Menus(self)
        self.status = StatusBar(workbench)
        self._lay_out()
        dress(self)
        self.setAcceptDrops(True)
        workbench.page_requested.connect(self.show_page)
        workbench.document.file_state_changed.connect(self._show_title)
        self.tabs.page_changed.connect(self.arrange)
        self.components.added.connect(self.focus_editor)
        self.files.input_needs_correcting.connect(self.focus_editor)
        self._show_title()
        self.components.view.setFocus()

    def _lay_out(self) -> None:
        toolbar = self.menus.toolbar()
        toolbar.setMovable(False)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.addSeparator()
        self.tabs.bar.setMinimumWidth(160)
        self.tabs.bar.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        toolbar.addWidget(self.tabs.bar)
        self.addToolBar(toolbar)
        self.setCentralWidget(self.panes)
        self.setStatusBar(self.status)
        self.resize(1366, 720)

    def show_page(self, title: str) -> Page:
        self.tabs.show_page(title)
        return self.tabs.current_page()

    def arrange(self) -> None:
        """Show the panes that go with the current page."""
        wide = self.tabs.entry.wide
        self.answer.setVisible(not wide)
        self.panes.inputs.setVisible(self.menus.inputs.isChecked() and not wide)

    def optimise(self) -> None:
        if self.workbench.invalid:
            self.workbench.notify(self.workbench.stale_reason)
            self.focus_editor()
            return
        if self.tabs.entry.wide or self.tabs.entry.title == "Model":
            self.show_page("Cost")
        self.workbench.optimise()

    def compare(self) -> None:
        self.show_page("Compare")
        self.workbench.retry()

    def focus_editor(self) -> None:
        self._show_inputs()
        self.editor.focus_first()

    def focus_components(self) -> None:
        self._show_inputs()
        self.components.find_by_name()

    def restore_layout(self, page: str = "") -> None:
        stored = settings()
        stored.beginGroup(_LAYOUT)
        geometry = stored.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableGeometry()
            self.resize(min(1500, room.width()), min(900, room.height()))
            if room.width() < 1560 or room.height() < 940:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.panes.set_widths(str(stored.value("widths", "")))
        folded = str(stored.value("folded", "")).split("|")
        for section in self.editor.sections:
            section.header.setChecked(section.title not in folded)
        self.tabs.show_page(page or str(stored.value("page", "")))

    def reset_layout(self) -> None:
        self._show_inputs()
        for section in self.editor.sections:
            section.header.setChecked(True)
        self.panes.set_widths("")

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._painted:
            # Only now, so that the window does not wait for its first page.
            self._painted = True
            QTimer.singleShot(0, self, self.tabs.open_current)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        self._store_layout()
        self.hide()
        self.recovery.close()
        self.tabs.shut_down()
        self.workbench.shut_down()
        self.closed.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            # Later, or a question about unsaved work would freeze the program that the file came from.
            QTimer.singleShot(0, self, partial(self.files.open, path))

    def _show_inputs(self) -> None:
        self.menus.inputs.setChecked(True)
        if self.tabs.entry.wide:
            self.show_page("Model")
        self.arrange()

    def _show_title(self) -> None:
        # Qt reads [*] as the place of the modified mark, and [*][*] as those three characters.
        self.setWindowTitle(f"{self.files.title.replace('[*]', '[*][*]')}[*] – {APP_NAME}")
        self.setWindowModified(self.workbench.document.modified)

    def _store_layout(self) -> None:
        stored = settings()
        stored.beginGroup(_LAYOUT)
        stored.setValue("geometry", self.saveGeometry())
        if widths := self.panes.widths():
            stored.setValue("widths", widths)
        folded = [section.title for section in self.editor.sections if not section.header.isChecked()]
        stored.setValue("folded", "|".join(folded))
        # A wide page would hide the answer at the next start.
        stored.setValue("page", "" if self.tabs.entry.wide else self.tabs.entry.title)


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
