"""What happens on an unexpected exception: a log entry, a recovery copy and a dialog."""

import faulthandler
import logging
import os
import platform
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, Slot
from PySide6.QtWidgets import QWidget

from dtm_engine.version import __version__
from dtm_gui.storage import data_folder, log_path
from dtm_gui.widgets import dialogs

_LOG = logging.getLogger("dtm_gui")
_QUIET_SECONDS = 10


def _set_aside(log: str, older: str) -> None:
    """Windows renames no log that a second window has open. It then grows, rather than losing entries."""
    with suppress(OSError):
        os.replace(log, older)


def start_log() -> None:
    """Log to a file, if one can be written: an installed application has no terminal."""
    try:
        data_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_path(), maxBytes=2**20, backupCount=1, encoding="utf-8", errors="backslashreplace"
        )
    except OSError:
        return
    handler.rotator = _set_aside
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logging.getLogger().addHandler(handler)
    logging.captureWarnings(True)
    _LOG.setLevel(logging.INFO)
    _LOG.info("DTM Planner %s, Python %s, %s", __version__, platform.python_version(), sys.platform)
    if handler.stream is not None:
        faulthandler.enable(handler.stream)


class FaultReporter(QObject):
    """Takes over Python's exception hooks. `keep_work` writes the recovery copy and says whether it could."""

    _caught = Signal(str, str, str)

    def __init__(self, window: QWidget, keep_work: Callable[[], bool]) -> None:
        super().__init__(window)
        self._window, self._keep_work = window, keep_work
        self._last_place, self._quiet_until, self._showing = "", 0.0, False
        # Queued: the fault may be in a worker or in the middle of painting, where no dialog can open.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)
        sys.excepthook = self._catch
        threading.excepthook = lambda raised: self._catch(*raised[:3])

    def _catch(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        _LOG.error("Unexpected error\n%s", details)
        place = "".join(traceback.format_tb(trace)[-1:])
        self._caught.emit(f"{kind.__name__}: {error}"[:300], details, place)

    @Slot(str, str, str)
    def _show(self, summary: str, details: str, place: str) -> None:
        # A fault in painting comes back as soon as the dialog closes, and must not lock the planner out.
        if self._showing or (place == self._last_place and time.monotonic() < self._quiet_until):
            self._quiet_until = time.monotonic() + _QUIET_SECONDS
            return
        self._showing, self._last_place = True, place
        try:
            kept = ", and a recovery copy of anything unsaved is kept" if self._keep_work() else ""
            dialogs.show_error(
                self._window,
                "Unexpected error",
                f"Something went wrong inside DTM Planner. Your project is still open{kept}. "
                f"Save your work, and restart if anything looks odd.\n\n{summary}\n\n"
                f"The log is in {log_path()}",
                details,
            )
        finally:
            self._showing, self._quiet_until = False, time.monotonic() + _QUIET_SECONDS
