"""Fixtures for the window. Helpers that type and click are in `tests.gui.driving`."""

import gc
from pathlib import Path

import pytest
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QApplication

from dtm_engine.model.project import Project
from dtm_gui import storage
from dtm_gui.document import Document
from dtm_gui.fonts import choose_font, locate_fonts
from dtm_gui.notation import notation
from dtm_gui.pages.base import Page
from dtm_gui.theme import dress, theme
from dtm_gui.widgets import dialogs as real_dialogs
from dtm_gui.workbench import Workbench
from tests.instances import BASE

locate_fonts()


@pytest.fixture(scope="session")
def _font(qapp):
    choose_font()


@pytest.fixture(autouse=True)
def _own_surroundings(_font, tmp_path_factory, monkeypatch):
    """Settings in a scratch folder, the light theme, and no garbage collection in worker threads."""
    monkeypatch.setenv(storage.FOLDER_VARIABLE, str(tmp_path_factory.mktemp("app-data")))
    theme().choose("light")
    notation().show(False)
    gc.disable()
    yield
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()


class ScriptedDialogs:
    """Append to `paths` and `choices` what the planner will answer; `messages` holds what was said."""

    def __init__(self):
        self.paths, self.choices, self.messages, self.suggested = [], [], [], []

    def pick_file(self, parent, title, filters, start, *, saving):
        assert self.paths, f"unexpected file dialog: {title}"
        self.suggested.append(start)
        path = self.paths.pop(0)
        return path and Path(path)

    def show_box(self, parent, icon, title, text, choices, details=""):
        self.messages.append(text)
        if len(choices) == 1:
            return choices[0]
        assert self.choices, f"unexpected question: {text}"
        assert self.choices[0] in choices
        return self.choices.pop(0)


@pytest.fixture(autouse=True)
def dialogs(monkeypatch):
    script = ScriptedDialogs()
    monkeypatch.setattr(real_dialogs, "_pick_file", script.pick_file)
    monkeypatch.setattr(real_dialogs, "_show_box", script.show_box)
    return script


@pytest.fixture
def workbench(qtbot):
    """On the base instance. For another project: `workbench.document.reset(Project([...]))`."""
    bench = Workbench(Document(Project([BASE])))
    yield bench
    bench.shut_down()


@pytest.fixture
def settle(qtbot, workbench):
    """Call it to wait until the answer and all visible pages have finished computing."""

    def is_quiet():
        QApplication.processEvents()
        pages = [widget for widget in QApplication.allWidgets() if isinstance(widget, Page)]
        mine = [page for page in pages if page.workbench is workbench]
        return not workbench.busy and workbench.tasks.idle and all(page.settled for page in mine)

    return lambda timeout=120_000: qtbot.waitUntil(is_quiet, timeout=timeout)


@pytest.fixture
def show_page(qtbot, workbench, settle):
    """`show_page(CostPage)` builds one page without the window, shows it and lets it settle."""

    def show(page_class):
        page = page_class(workbench)
        qtbot.addWidget(page)
        dress(page)
        page.resize(830, 430)
        page.show()
        settle()
        return page

    return show


@pytest.fixture
def window(qtbot, workbench, monkeypatch):
    """The whole window. `window.show_page("Cost")` returns that page."""
    from dtm_gui.window.main_window import MainWindow

    # The search for an uneven schedule would follow every edit. The card's own tests cover it.
    monkeypatch.setattr("dtm_gui.answer.panel._uneven", lambda answer, progress: answer)
    main = MainWindow(workbench)
    qtbot.addWidget(main, before_close_func=lambda _: workbench.document.undo_stack.setClean())
    main.resize(1366, 700)
    main.show()
    main.activateWindow()
    qtbot.waitUntil(main.isActiveWindow)
    return main
