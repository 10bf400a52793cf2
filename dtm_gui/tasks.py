"""Running plain functions off the GUI thread, with progress and Cancel."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, QTimer, Signal, Slot

from dtm_engine.errors import Cancelled, InputError
from dtm_engine.progress import Progress

R = TypeVar("R")

_LONGEST_GIVE_WAY = 0.05


def share_the_interpreter() -> None:
    """The GUI thread needs the interpreter back many times per repaint, and waits one interval each time.

    Windows waits in whole milliseconds, rounded down, and a thread that waits for none spins.
    """
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.00005)


@contextmanager
def _fine_clock() -> Iterator[None]:
    """Windows ends a wait at a tick of its clock, every 16 ms unless asked. More ticks cost battery."""
    if sys.platform == "win32":
        clock = ctypes.WinDLL("winmm")
        clock.timeBeginPeriod(1)
        try:
            yield
        finally:
            clock.timeEndPeriod(1)
    else:
        yield


@dataclass(frozen=True)
class _Callbacks:
    done: Callable[[Any], object]
    failed: Callable[[str], object] | None
    cancelled: Callable[[], object] | None


class Task(QThread):
    """One call of a function. The GUI thread polls `fraction` and `message`, so no signal floods it."""

    def __init__(
        self, label: str, function: Callable[[Progress], Any], urgent: bool, calm: threading.Event
    ) -> None:
        super().__init__()
        self.label, self.urgent = label, urgent
        self.fraction, self.message = 0.0, ""
        self.started_at = time.monotonic()
        self.dropped = False
        self.result: Any = None
        self.error: BaseException | None = None
        self._function, self._calm = function, calm
        self._resumed_at = self.started_at
        # The default on macOS is too small for LAPACK.
        self.setStackSize(16 * 2**20)

    def run(self) -> None:
        try:
            with _fine_clock():
                self.result = self._function(self._report)
        except BaseException as error:
            self.error = error

    def _report(self, fraction: float, message: str) -> None:
        # Threads share one interpreter, so a study gives way to the live optimum, but is never starved.
        if not (self.urgent or self.dropped) and time.monotonic() - self._resumed_at > _LONGEST_GIVE_WAY / 5:
            self._calm.wait(_LONGEST_GIVE_WAY)
            self._resumed_at = time.monotonic()
        if self.dropped:
            raise Cancelled
        self.fraction, self.message = fraction, message


class TaskRunner(QObject):
    """Each task has a thread of its own. All callbacks run on the GUI thread, so they may be lambdas."""

    activity_changed = Signal()
    """A task has started or ended."""
    failed = Signal(str)
    """The message of a failed task that has no `on_error`."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._current: dict[Hashable, tuple[Task, _Callbacks]] = {}
        self._threads: list[Task] = []
        self._calm = threading.Event()
        self._calm.set()
        self._closed = False

    def start(
        self,
        kind: Hashable,
        label: str,
        function: Callable[[Progress], R],
        on_done: Callable[[R], object],
        *,
        on_error: Callable[[str], object] | None = None,
        on_cancel: Callable[[], object] | None = None,
        urgent: bool = False,
    ) -> None:
        """Call `function(progress)` on a worker. It must touch no widget: hand it frozen values.

        An earlier task of the same `kind` is dropped, and none of its callbacks is called. Otherwise exactly
        one is. `on_error` gets a message to show inline; anything but an `InputError` is also reported as a
        fault of the program. `label` stands in the status bar, as in 'Optimising "Bearing"'.
        """
        if self._closed:
            return
        self._forget(kind)
        task = Task(label, function, urgent, self._calm)
        task.finished.connect(self._collect)
        self._current[kind] = task, _Callbacks(on_done, on_error, on_cancel)
        self._threads.append(task)
        task.start()
        self._announce()

    @property
    def running(self) -> list[Task]:
        """The tasks whose results are awaited, the oldest first."""
        return [task for task, _ in self._current.values()]

    @property
    def idle(self) -> bool:
        """Whether every thread has ended, those of dropped tasks too."""
        return not self._threads

    def is_running(self, kind: Hashable) -> bool:
        return kind in self._current

    def drop(self, kind: Hashable) -> None:
        """Stop a task and call none of its callbacks."""
        if self._forget(kind):
            self._announce()

    def cancel(self, kind: Hashable) -> None:
        """Stop a task and call its `on_cancel`."""
        if callbacks := self._forget(kind):
            self._announce()
            if callbacks.cancelled:
                callbacks.cancelled()

    def cancel_all(self) -> None:
        for kind in list(self._current):
            self.cancel(kind)

    def shut_down(self) -> None:
        """Drop every task and wait for its thread: Qt aborts if a running thread is destroyed."""
        self._closed = True
        for kind in list(self._current):
            self._forget(kind)
        self._calm.set()
        while self._threads:
            self._threads.pop().wait()

    def _forget(self, kind: Hashable) -> _Callbacks | None:
        if kind not in self._current:
            return None
        task, callbacks = self._current.pop(kind)
        task.dropped = True
        return callbacks

    def _announce(self) -> None:
        if any(task.urgent for task in self.running):
            self._calm.clear()
        else:
            self._calm.set()
        self.activity_changed.emit()

    @Slot()
    def _collect(self) -> None:
        task = self.sender()
        if not isinstance(task, Task) or task not in self._threads:
            return
        task.wait()
        self._threads.remove(task)
        for kind, (current, callbacks) in self._current.items():
            if current is task:
                del self._current[kind]
                self._announce()
                self._deliver(task, callbacks)
                return

    def _deliver(self, task: Task, callbacks: _Callbacks) -> None:
        error, failed = task.error, callbacks.failed or self.failed.emit
        if error is None:
            callbacks.done(task.result)
        elif isinstance(error, Cancelled):
            if callbacks.cancelled:
                callbacks.cancelled()
        elif isinstance(error, InputError):
            failed(str(error))
        else:
            failed(f"{task.label} failed unexpectedly ({type(error).__name__}). Your inputs are unchanged.")
            sys.excepthook(type(error), error, error.__traceback__)


class GuiCollector(QObject):
    """Collects garbage on a GUI timer. Left alone, Python would finalise QObjects in a worker thread."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._ticks = 0
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    @Slot()
    def _collect(self) -> None:
        self._ticks += 1
        # Both young generations at once: letting the middle one pile up stalls a large project.
        gc.collect(2 if self._ticks % 240 == 0 else 1)
