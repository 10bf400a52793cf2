import sys
import threading

import pytest

from dtm_engine.errors import InputError
from dtm_gui.pages.base import Page
from dtm_gui.tasks import TaskRunner, share_the_interpreter
from tests.gui.driving import endless
from tests.instances import BASE


@pytest.fixture
def runner(qtbot):
    tasks = TaskRunner()
    yield tasks
    tasks.shut_down()


def test_the_work_runs_on_a_worker_and_the_callback_on_the_gui_thread(qtbot, runner):
    seen = []
    runner.start(
        "a", "", lambda _: threading.get_ident(), lambda id: seen.extend([id, threading.get_ident()])
    )
    qtbot.waitUntil(lambda: runner.idle)
    assert seen[0] != seen[1] == threading.get_ident()


def test_a_result_that_is_ready_but_superseded_never_lands(qtbot, runner):
    landed = []
    runner.start("a", "", lambda _: "old", landed.append)
    runner.running[0].wait()
    runner.start("a", "", lambda _: "new", landed.append)
    qtbot.waitUntil(lambda: runner.idle)
    assert landed == ["new"]


def test_a_long_study_does_not_hold_up_the_optimum_and_can_be_cancelled(qtbot, workbench, settle):
    events = []
    workbench.tasks.start("study", "", endless, events.append, on_cancel=lambda: events.append("cancelled"))
    qtbot.waitUntil(lambda: not workbench.stale, timeout=60_000)
    assert workbench.tasks.is_running("study")
    workbench.cancel()
    settle()
    assert events == ["cancelled"]


def test_bad_input_shows_inline_and_a_fault_is_also_reported(qtbot, runner, monkeypatch):
    def refuse(progress):
        raise InputError("Too few rows.")

    messages, faults = [], []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: faults.append(kind))
    for work in refuse, lambda _: 1 / 0:
        runner.start("a", "Fitting", work, print, on_error=messages.append)
        qtbot.waitUntil(lambda: runner.idle)
    assert messages[0] == "Too few rows."
    assert messages[1].startswith("Fitting failed unexpectedly")
    assert faults == [ZeroDivisionError]


class CountPage(Page):
    def __init__(self, workbench):
        super().__init__(workbench)
        self.shown = []

    def refresh(self):
        count = self.workbench.component.count
        self.compute("Counting", lambda _: count, self.shown.append, key=count)


def test_a_page_computes_only_while_visible_and_only_for_new_inputs(workbench, show_page, settle):
    page = show_page(CountPage)
    workbench.document.edit_component("Rename", BASE.replace(name="other"))
    settle()
    page.hide()
    for count in 2, 3:
        workbench.document.edit_component("Count", BASE.replace(count=count))
        settle()
    assert (page.shown, page.stale, page.is_current()) == ([1], True, False)
    page.show()
    settle()
    assert (page.shown, page.stale, page.is_current()) == ([1, 3], False, True)
    workbench.set_invalid("field", "Not a number.")
    assert not page.is_current()


def test_on_windows_a_thread_waits_a_whole_millisecond_for_the_interpreter(monkeypatch):
    before = sys.getswitchinterval()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        share_the_interpreter()
    microseconds = round(1e6 * sys.getswitchinterval())
    sys.setswitchinterval(before)
    assert microseconds // 1000 == 1
