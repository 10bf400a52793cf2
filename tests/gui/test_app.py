"""The `dtm-gui` command, in a process of its own."""

import os
import subprocess
import sys

import pytest
from pypdf import PdfReader
from PySide6.QtGui import QImage

from dtm_engine.files.project_file import load_project, save_project
from dtm_engine.model.project import Project
from dtm_gui.storage import data_folder
from tests.instances import BASE

# Runs `action` with the real window once the application has started.
DRIVER = """
import os, sys
from PySide6.QtCore import QTimer
from dtm_gui import app, launch
from dtm_gui.widgets import dialogs
from tests.gui.driving import endless, named, type_into
dialogs._show_box = lambda parent, icon, title, text, choices, *_: print(text, flush=True) or choices[0]
started = launch._after_start
def drive(window, register):
    started(window, register)
    {action}
launch._after_start = drive
sys.exit(app.main(sys.argv[1:]))
"""


def run(*arguments, action=None, **variables):
    start = ["-m", "dtm_gui"] if action is None else ["-c", DRIVER.format(action=action)]
    return subprocess.run(
        [sys.executable, *start, *arguments],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "QT_QPA_FONTDIR": ""} | variables,
        cwd=__file__.rpartition("tests")[0],
        capture_output=True,
        encoding="utf-8-sig",
        errors="replace",
        timeout=180,
    )


@pytest.fixture
def path(tmp_path):
    save_project(Project([BASE]), tmp_path / "plan.dtm")
    return tmp_path / "plan.dtm"


def test_closing_during_a_run_ends_the_process_cleanly(path):
    action = (
        "print(window.workbench.component.name); window.workbench.tasks.start('study', '', endless, print); "
        "type_into(named(window.editor, 'Delay time: mean'), '125'); "
        "window.workbench.document.undo_stack.setClean(); "
        "window.workbench.optimise(); QTimer.singleShot(20, window.close)"
    )
    result = run(path, action=action)
    assert (result.returncode, result.stdout) == (0, "base\n")
    assert "QThread" not in result.stderr
    assert "Traceback" not in (data_folder() / "dtm-planner.log").read_text()


def test_unsaved_work_is_recovered_after_a_crash_and_the_fault_is_in_the_log(path):
    crash = (
        "type_into(named(window.editor, 'Delay time: mean'), '125'); QTimer.singleShot(0, lambda: 1 / 0); "
        "dialogs._show_box = lambda *_: os._exit(9)"
    )
    assert run(path, action=crash).returncode == 9
    assert "ZeroDivisionError" in (data_folder() / "dtm-planner.log").read_text()
    assert load_project(path) == Project([BASE])
    result = run(action="window.close()")
    assert 'Unsaved changes to "plan.dtm" were kept' in result.stdout
    assert load_project(path).components[0].delay_time.mean == 125
    assert list((data_folder() / "recovery").iterdir()) == []


def test_a_screenshot_and_a_report_are_written_without_a_display(path):
    picture, report = path.with_suffix(".png"), path.with_suffix(".pdf")
    result = run(path, "--screenshot", picture, "--report", report)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    image = QImage(str(picture))
    assert (image.width(), image.height()) == (1366, 768)
    plots = {image.pixel(x, y) for x in range(600, 1300, 5) for y in range(250, 650, 5)}
    assert len(plots) > 100
    assert "Inspect every 51" in " ".join(PdfReader(report).pages[0].extract_text().split())
    assert list(data_folder().iterdir()) == []


@pytest.mark.skipif(sys.platform == "darwin", reason="its fonts cannot be hidden")
def test_without_a_font_no_report_is_written(path, tmp_path):
    (tmp_path / "fonts").mkdir()
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    hidden = {"QT_QPA_FONTDIR": str(tmp_path / "fonts"), "FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    result = run(path, "--report", tmp_path / "x.pdf", **hidden)
    assert (result.returncode, "No font was found" in result.stderr) == (2, True)
    assert not (tmp_path / "x.pdf").exists()


def test_a_report_does_not_replace_a_project_of_its_name(path, capsys):
    from dtm_gui.app import main

    report = path.rename(path.with_suffix(".pdf"))
    assert main(["--report", str(report)]) == 2
    assert "holds a project" in capsys.readouterr().err
    assert load_project(report) == Project([BASE])


@pytest.mark.parametrize("option", [(), ("--screenshot", "unwritten.png")])
def test_a_bad_file_gives_status_2_and_its_cause(path, option):
    path.write_text("")
    result = run(path, *option)
    assert result.returncode == 2
    assert result.stderr.strip().endswith("the file is empty.")
