"""`dtm-gui` without standard streams, as Windows starts it."""

import sys
import threading

import pytest

from dtm_engine.cli.output import warn
from dtm_gui import app, launch, windowed
from dtm_gui.storage import log_path
from tests.fleets import BASE_ROW, HEADER


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Return the status and the text of each box."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(launch, "start_log", lambda: None)
    monkeypatch.setattr(launch, "start_application", lambda theme: None)
    monkeypatch.setattr(launch, "qInstallMessageHandler", lambda handler: None)

    def start(*arguments, platform="windows", box=lambda: None):
        boxes = []
        with monkeypatch.context() as patch:
            patch.setenv("QT_QPA_PLATFORM", platform)
            patch.setattr(windowed, "_show_box", lambda text, failed: (boxes.append(text), box()))
            for name in ("stdout", "stderr", "__stdout__", "__stderr__"):
                patch.setattr(sys, name, None)
            return app.main(arguments), boxes

    return start


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["Łożysko.dtm"], 'Łożysko.dtm": there is no such file.'),
        (["Łożysko.dtm", "--report", "x.pdf"], 'Cannot open "Łożysko.dtm": there is no such file.'),
        (["--report", "x.txt"], "the name must end in .pdf."),
        (["--reprot", "x.pdf"], "unrecognized arguments: --reprot"),
        (["--screenshot", "x.png", "--size", "big"], "give WIDTHxHEIGHT"),
    ],
)
def test_bad_input_gives_one_box_a_log_entry_and_status_2(run, dialogs, arguments, cause):
    status, (box,) = run(*arguments)
    assert (status, dialogs.messages) == (2, [])
    assert cause in box.splitlines()[0]
    assert cause in log_path().read_text("utf-8")


@pytest.mark.parametrize(("flag", "text"), [("--version", "DTM Planner "), ("--help", "--screenshot")])
def test_the_version_and_the_help_are_shown(run, flag, text):
    status, (box,) = run(flag)
    assert (status, text in box) == (0, True)


def test_a_clean_register_gives_its_report_and_no_box(run, tmp_path):
    (tmp_path / "r.csv").write_text(f"{HEADER}\n{BASE_ROW}\n", "utf-8")
    assert run("r.csv", "--report", "x.pdf", "--sections", "none") == (0, [])
    assert b"/FontFile" in (tmp_path / "x.pdf").read_bytes()


def test_a_bad_row_is_named_although_the_report_is_written(run, tmp_path):
    bad = BASE_ROW.replace("base", "seal").replace("100", "ten", 1)
    (tmp_path / "r.csv").write_text(f"{HEADER}\n{BASE_ROW}\n{bad}\n", "utf-8")
    status, (box,) = run("r.csv", "--report", "x.pdf", "--sections", "none")
    assert (status, '"ten"' in box, (tmp_path / "x.pdf").exists()) == (2, True, True)


def test_many_messages_fit_the_screen_and_the_log_has_them_all(run, monkeypatch):
    monkeypatch.setattr(launch, "write_files", lambda _: [warn(f"Note {n}.") for n in range(1, 31)] and 0)
    status, (box,) = run("--report", "x.pdf")
    assert (status, box.splitlines()[9:12]) == (0, ["Note 10.", "And 19 more.", "Note 30."])
    assert "Note 20." in log_path().read_text("utf-8")


def test_a_fault_shows_no_traceback_and_logs_one(run, monkeypatch):
    monkeypatch.setattr(launch, "write_files", lambda arguments: 1 / 0)
    status, (box,) = run("--report", "x.pdf")
    assert (status, "ZeroDivisionError" in box, "Traceback" in box) == (2, True, False)
    assert "Traceback" in log_path().read_text("utf-8")


def test_a_script_does_not_wait_for_ever_but_a_planner_is_waited_for(run, monkeypatch):
    monkeypatch.setattr(windowed, "_MOST_SECONDS_FOR_A_MESSAGE", 0.01)
    closed = threading.Event()
    assert run("none.dtm", "--report", "x.pdf", box=closed.wait)[0] == 2
    threading.Timer(0.3, closed.set).start()
    run("none.dtm", box=closed.wait)
    assert closed.is_set()


def test_without_a_screen_there_is_only_the_log(run):
    assert run("none.dtm", "--report", "x.pdf", platform="offscreen") == (2, [])
    assert "no such file" in log_path().read_text("utf-8")
