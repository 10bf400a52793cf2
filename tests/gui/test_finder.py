"""macOS hands a double-clicked file to the app as an event. Only the sender is made up here."""

import shutil

from PySide6.QtGui import QFileOpenEvent

from dtm_engine.files.resources import EXAMPLES
from dtm_gui.launch import _Finder


def test_a_project_from_the_finder_opens(qapp, qtbot, window, tmp_path):
    path = shutil.copy(EXAMPLES / "testbed.dtm", tmp_path / "My fleet é.DTM")
    finder = _Finder(window)
    qapp.installEventFilter(finder)
    try:
        qapp.sendEvent(qapp, QFileOpenEvent(str(path)))
    finally:
        qapp.removeEventFilter(finder)
    qtbot.waitUntil(lambda: window.workbench.document.path == path, timeout=60_000)
    assert len(window.workbench.document.project.components) == 13
