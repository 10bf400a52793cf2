"""The status bar: passing remarks, and the progress of what runs, with Cancel."""

import time

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QPushButton, QSizePolicy, QStatusBar

from dtm_gui.widgets.labels import PlainLabel
from dtm_gui.workbench import Workbench

_REMARK_MS = 8000
# Work that ends sooner than this would only make the bar flicker.
_SHOW_AFTER = 0.15


class StatusBar(QStatusBar):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._tasks = workbench.tasks
        self.activity = PlainLabel(role="muted")
        self.activity.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.activity.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self.activity.setMinimumWidth(1)
        self.progress = QProgressBar(maximum=1000, textVisible=False)
        self.progress.setAccessibleName("Progress")
        self.progress.setFixedSize(160, 10)
        self.cancel = QPushButton("Cancel")
        self.cancel.setFixedHeight(self.fontMetrics().height() + 6)
        self.cancel.clicked.connect(workbench.cancel)
        self.setMinimumHeight(self.cancel.height() + 6)
        for widget in (self.activity, self.progress, self.cancel):
            self.addPermanentWidget(widget)
        self._poll = QTimer(self, interval=60)
        self._poll.timeout.connect(self._follow)
        self._tasks.activity_changed.connect(self._follow)
        self._tasks.failed.connect(self._remark)
        workbench.notified.connect(self._remark)
        self._follow()

    def _remark(self, message: str) -> None:
        self.showMessage(message, _REMARK_MS)

    def _follow(self) -> None:
        running = self._tasks.running
        lasting = [task for task in running if time.monotonic() - task.started_at > _SHOW_AFTER]
        for widget in (self.activity, self.progress, self.cancel):
            widget.setVisible(bool(lasting))
        if lasting:
            task = lasting[-1]
            words = task.label if task.message in task.label else f"{task.label}: {task.message}"
            others = f" (and {len(lasting) - 1} more)" if len(lasting) > 1 else ""
            fitted = self.fontMetrics().elidedText(words, Qt.TextElideMode.ElideMiddle, self.width() // 2)
            self.activity.setText(fitted + others)
            self.progress.setValue(round(1000 * task.fraction))
        if not running:
            self._poll.stop()
        elif not self._poll.isActive():
            self._poll.start()
