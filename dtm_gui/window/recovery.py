"""A copy of unsaved work, kept up to date, and offered back after a crash."""

import json
import logging
import secrets
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from dtm_engine.errors import InputError
from dtm_engine.files.access import open_to_read, patiently
from dtm_engine.files.atomic import write_atomically
from dtm_engine.files.project_file import load_project, save_project
from dtm_engine.model.project import Project
from dtm_gui.storage import data_folder
from dtm_gui.widgets import dialogs
from dtm_gui.window.project_files import UNTITLED, ProjectFiles
from dtm_gui.window.waiting import wait_for
from dtm_gui.workbench import Workbench

_TITLE = "Recover unsaved work"
_DELAY_MS = 700


class _Copy:
    """A project file, a note of where it came from, and a lock that is held while its window lives."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._origin = path.with_suffix(".json")
        self.lock = QLockFile(str(path.with_suffix(".lock")))
        # However old it is, a lock is stale only once its process has gone.
        self.lock.setStaleLockTime(0)

    def claim(self) -> bool:
        """Take the lock, and return False only if a running window has it.

        Qt gives up on a lock file that names no process of this computer: one that a power cut left empty,
        or that came with a roaming profile. But it cannot remove one that a running window keeps open.
        """
        if self.lock.tryLock(0) or self.lock.error() != QLockFile.LockError.LockFailedError:
            return True
        return self.lock.removeStaleLockFile() and self.lock.tryLock(0)

    def write(self, project: Project, origin: dict[str, str]) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self.lock.isLocked():
            self.claim()
        write_atomically(self._origin, json.dumps(origin).encode())
        save_project(project, self.path)

    def origin(self) -> dict[str, str]:
        try:
            with open_to_read(self._origin) as file:
                return {key: str(value) for key, value in json.load(file).items()}
        except (OSError, ValueError, AttributeError):
            return {}

    def remove(self) -> None:
        for path in (self.path, self._origin):
            with suppress(OSError):
                patiently(path.unlink)
        self.lock.unlock()


class Recovery(QObject):
    _failed = Signal(str)

    def __init__(self, workbench: Workbench, files: ProjectFiles, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._files, self._window = workbench.document, files, window
        self._folder = data_folder() / "recovery"
        self._copy = _Copy(self._folder / f"{secrets.token_hex(8)}.dtm")
        self._copied: Project | None = None
        self._closed = False
        # One thread, so that writes and removals happen in the order in which they were asked for.
        self._writer = ThreadPoolExecutor(1)
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._update)
        self._failed.connect(workbench.notified)
        self._document.changed.connect(self._schedule)
        self._document.file_state_changed.connect(self._schedule)

    def write_now(self) -> bool:
        """Bring the copy up to date, and say whether the work is safe on disk."""
        return not self._closed and self._update().result()

    def close(self) -> None:
        """The planner has saved the work or given it up."""
        self._closed = True
        self._soon.stop()
        self._writer.shutdown(cancel_futures=True)
        self._copy.remove()

    def offer(self) -> None:
        """Ask about the copies of windows that no longer run, the newest first, until one is taken."""
        for path in sorted(self._folder.glob("*.dtm"), key=_written_at, reverse=True):
            copy = _Copy(path)
            if path != self._copy.path and copy.claim():
                go_on = self._ask_about(copy)
                copy.lock.unlock()
                if not go_on:
                    return

    def _ask_about(self, copy: _Copy) -> bool:
        origin = copy.origin()
        title = origin.get("title", UNTITLED)
        question = (
            f'DTM Planner was not closed properly. Unsaved changes to "{title}" were kept, '
            f"as they stood on {datetime.fromtimestamp(_written_at(copy.path)):%Y-%m-%d at %H:%M}."
            "\n\nCancel keeps them for the next start."
        )
        answer = dialogs.ask_choice(self._window, _TITLE, question, ["Recover", "Discard"])
        if answer == "Discard":
            copy.remove()
        if answer != "Recover" or not self._files.may_discard():
            return answer == "Discard"
        try:
            project = wait_for(lambda: load_project(copy.path))
        except InputError as error:
            dialogs.show_error(self._window, _TITLE, str(error))
            return True
        path = Path(origin["path"]) if origin.get("path") else None
        self._files.adopt(project, path, origin.get("digest", ""), title=title, modified=True)
        if self.write_now():
            copy.remove()
        return False

    def _schedule(self) -> None:
        if self._closed:
            return
        project = self._document.project
        if not self._document.modified and self._copied is not None:
            self._update()
        elif self._document.modified and project is not self._copied and not self._soon.isActive():
            # Writing a large project takes a while, so it is done less often.
            self._soon.start(_DELAY_MS + min(len(project.components), 30_000))

    def _update(self) -> Future[bool]:
        self._soon.stop()
        document = self._document
        if not document.modified:
            self._copied = None
            return self._writer.submit(self._guarded, self._copy.remove)
        project = self._copied = document.project
        origin = {"path": str(document.path or ""), "digest": self._files.digest, "title": self._files.title}
        return self._writer.submit(self._guarded, lambda: self._copy.write(project, origin))

    def _guarded(self, work: Callable[[], None]) -> bool:
        try:
            work()
        except (InputError, OSError) as error:
            logging.getLogger(__name__).warning("No recovery copy: %s", error)
            self._failed.emit(f"No recovery copy can be kept, so save often. {error}")
            return False
        return True


def _written_at(path: Path) -> float:
    try:
        # Windows has no local time before 1970.
        return max(path.stat().st_mtime, 0.0)
    except OSError:
        return 0.0
