import faulthandler
import logging
import os
import sys
import threading
from unittest import mock

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from dtm_engine.files.project_file import load_project, save_project
from dtm_engine.model.policies import Periodic
from dtm_engine.model.project import Project
from dtm_gui.storage import data_folder, log_path
from dtm_gui.window.faults import FaultReporter, start_log
from dtm_gui.window.main_window import MainWindow
from tests.gui.driving import named, press, type_into
from tests.holding import held
from tests.instances import BASE

PUMP = Project([BASE.replace(name="Pump")])


@pytest.fixture
def path(tmp_path):
    save_project(PUMP, tmp_path / "A&B.dtm")
    return tmp_path / "A&B.dtm"


def edit(window, text="125"):
    type_into(named(window.editor, "Delay time: mean"), text)


def saved_delay(path):
    return load_project(path).components[0].delay_time.mean


def copies():
    return list(data_folder().glob("recovery/*.dtm"))


def test_edit_optimise_undo_save_and_reopen(real_pages, window, workbench, settle, dialogs, tmp_path):
    edit(window, "200")
    assert (workbench.stale, window.isWindowModified()) == (True, True)
    press("F5")
    settle()
    assert window.tabs.entry.title == "Cost"
    assert workbench.answer.optimum.policy.T > 70
    press("Ctrl+Z")
    settle()
    assert pytest.approx(51.19, abs=0.005) == workbench.answer.optimum.policy.T
    assert not window.isWindowModified()
    press("Ctrl+Y")
    workbench.choose_policy(Periodic(4, 90))
    project = workbench.document.project
    dialogs.paths += [tmp_path / "Pump 1.2", tmp_path / "Pump 1.2.dtm"]
    press("Ctrl+S", "Ctrl+N")
    assert window.windowTitle().startswith("Untitled")
    press("Ctrl+O")
    assert (workbench.document.project, window.isWindowModified()) == (project, False)
    assert window.windowTitle().startswith("Pump 1.2.dtm")
    assert named(window.editor, "Delay time: mean").text() == "200"


def test_a_bad_file_gets_its_message_and_leaves_the_project_as_it_was(window, workbench, dialogs, path):
    edit(window)
    before = workbench.document.project
    path.write_bytes(path.read_bytes()[:200])
    dialogs.paths.append(path)
    press("Ctrl+O")
    assert "cut short at line" in dialogs.messages[0]
    assert (workbench.document.project, workbench.document.modified) == (before, True)


def test_closing_asks_and_stays_open_until_the_work_is_saved(window, dialogs, tmp_path):
    edit(window)
    dialogs.choices += ["Cancel", "Save", "Save", "Save"]
    dialogs.paths += [None, tmp_path / "missing" / "plan.dtm", tmp_path / "plan.dtm"]
    assert [window.close() for _ in range(4)] == [False, False, False, True]
    assert "folder does not exist" in dialogs.messages[3]
    assert saved_delay(tmp_path / "plan.dtm") == 125


def test_a_file_changed_by_someone_else_is_not_overwritten_unasked(window, dialogs, path):
    window.files.open(path)
    edit(window)
    save_project(Project([BASE]), path)
    dialogs.choices += ["Cancel", "Save as…", "Overwrite"]
    dialogs.paths.append(None)
    press("Ctrl+S", "Ctrl+S")
    assert (load_project(path), window.isWindowModified()) == (Project([BASE]), True)
    press("Ctrl+S")
    edit(window, "130")
    press("Ctrl+S")
    assert (saved_delay(path), len(dialogs.messages)) == (130, 3)


def test_reopening_a_file_after_saving_it_shows_what_was_saved(window, workbench, dialogs, path):
    window.files.open(path)
    edit(window)
    dialogs.choices.append("Save")
    window.files.open(path)
    assert workbench.component.delay_time.mean == 125


def test_saving_with_refused_text_leads_back_to_the_field(window, dialogs, path):
    window.files.open(path)
    edit(window, "ten")
    window.components.view.setFocus()
    dialogs.choices.append("Correct it")
    press("Ctrl+S")
    assert QApplication.focusWidget().text() == "ten"


def test_recent_files_and_examples_open_from_the_menu(window, workbench, path):
    window.files.open(path)
    next(action for action in window.menus.examples.actions() if action.text() == "Testbed").trigger()
    assert (len(workbench.document.project.components), workbench.document.path) == (13, None)
    window.menus.recent.aboutToShow.emit()
    first = window.menus.recent.actions()[0]
    assert "A&&B.dtm" in first.text()
    first.trigger()
    assert workbench.document.project == PUMP


# Qt 6.8 takes only a QPoint here, which later versions deprecate.
@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")
def test_a_dropped_file_opens(qtbot, window, workbench, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    drag = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(window, QDragEnterEvent(QPoint(5, 5), *drag))
    QApplication.sendEvent(window, QDropEvent(QPointF(5, 5), *drag))
    qtbot.waitUntil(lambda: workbench.document.project == PUMP)


def test_a_recovery_copy_exists_just_while_there_is_unsaved_work(qtbot, window, path):
    window.files.open(path)
    edit(window)
    qtbot.waitUntil(lambda: len(copies()) == 1, timeout=30_000)
    assert saved_delay(copies()[0]) == 125
    press("Ctrl+S")
    qtbot.waitUntil(lambda: not copies(), timeout=30_000)


def test_the_copy_of_a_window_that_still_runs_is_not_offered(qtbot, window, workbench, dialogs):
    edit(window)
    assert window.recovery.write_now()
    second = MainWindow(workbench)
    second.recovery.offer()
    second.recovery.close()
    second.deleteLater()
    assert (dialogs.messages, len(copies())) == ([], 1)


@pytest.mark.parametrize(
    "lock",
    [b"", bytes(80), b"4242\ndtm-gui\nanother-pc\n0123456789abcdef\n\n"],
    ids=["empty", "zeros", "another host"],
)
def test_a_lock_that_no_window_holds_does_not_withhold_the_copy(window, workbench, dialogs, lock):
    copy = data_folder() / "recovery" / "left.dtm"
    copy.parent.mkdir()
    save_project(PUMP, copy)
    os.utime(copy, (-86_400, -86_400))
    copy.with_suffix(".lock").write_bytes(lock)
    dialogs.choices.append("Recover")
    window.recovery.offer()
    assert workbench.document.project == PUMP
    assert not list(copy.parent.glob("left.*"))


def test_a_copy_that_is_held_for_a_moment_is_still_removed(window):
    edit(window)
    assert window.recovery.write_now()
    with held(copies()[0], 0.1):
        window.recovery.close()
    assert not copies()


def test_a_change_by_a_program_that_still_holds_the_file_is_not_overwritten_unasked(window, dialogs, path):
    window.files.open(path)
    edit(window)
    save_project(Project([BASE]), path)
    with held(path):
        assert not window.files.save()
    dialogs.choices.append("Cancel")
    with held(path, 0.2):
        assert not window.files.save()
    assert "another program has it open" in dialogs.messages[0]
    assert "changed by someone else" in dialogs.messages[1]
    assert load_project(path) == Project([BASE])


def test_a_full_log_that_a_second_window_has_open_loses_no_entry(monkeypatch, capsys):
    monkeypatch.setattr(faulthandler, "enable", lambda file: None)
    monkeypatch.setattr(logging, "captureWarnings", lambda capture: None)
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    monkeypatch.setattr(os, "rename", mock.Mock(side_effect=PermissionError))
    monkeypatch.setattr(os, "replace", os.rename)
    log_path().write_bytes(b"." * 2**20)
    start_log()
    logging.getLogger().handlers[0].close()
    assert (b"DTM Planner" in log_path().read_bytes(), capsys.readouterr().err) == (True, "")


def test_a_fault_gives_one_dialog_and_a_log_entry_and_the_work_survives(
    qtbot, window, dialogs, monkeypatch, caplog
):
    for module in sys, threading:
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    FaultReporter(window, window.recovery.write_now)
    edit(window)
    window.menus.compare.triggered.connect(lambda: 1 / 0)
    press("F7", "F7")
    assert len(dialogs.messages) == 1
    assert "ZeroDivisionError" in dialogs.messages[0]
    assert [record.levelno for record in caplog.records] == [logging.ERROR] * 2
    assert saved_delay(copies()[0]) == 125
