"""Waiting for a file to be read or written while the window keeps painting."""

import threading
from collections.abc import Callable
from typing import TypeVar, cast

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtGui import QGuiApplication

from dtm_gui.tasks import Task

R = TypeVar("R")
_UNNOTICED_MS = 30


def wait_for(function: Callable[[], R]) -> R:
    """Call `function` on a worker. Keys and clicks are held back until it returns, so nothing can change."""
    task = Task("", lambda progress: function(), urgent=True, calm=threading.Event())
    loop = QEventLoop()
    task.finished.connect(loop.quit, Qt.ConnectionType.QueuedConnection)
    task.start()
    if not task.wait(_UNNOTICED_MS):
        QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        task.wait()
        QGuiApplication.restoreOverrideCursor()
    if task.error is not None:
        raise task.error
    return cast(R, task.result)
