"""Opening and saving, with the questions that keep work from being lost."""

import hashlib
import os
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from dtm_engine.errors import InputError
from dtm_engine.files.access import open_to_read, why_unreadable
from dtm_engine.files.atomic import write_atomically
from dtm_engine.files.examples import kept_fresh
from dtm_engine.files.project_file import MOST_BYTES, load_project, serialize_project
from dtm_engine.files.resources import EXAMPLES
from dtm_engine.model.project import Project
from dtm_gui.start.blank import BLANK
from dtm_gui.storage import settings
from dtm_gui.widgets import dialogs
from dtm_gui.window.waiting import wait_for
from dtm_gui.workbench import Workbench

SUFFIX = ".dtm"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".mhtml", ".mht")
UNTITLED = "Untitled"
_PROJECTS = f"DTM Planner projects (*{SUFFIX})"
_TABLES = f"Register tables ({' '.join('*' + suffix for suffix in TABLE_SUFFIXES)})"
_MOST_RECENT = 10


def digest_on_disk(path: Path) -> str:
    """What the file holds now, in short; empty if it is gone. Time stamps are too coarse and too fickle."""
    if not os.path.isfile(path):
        return ""
    try:
        with open_to_read(path) as file:
            return hashlib.sha256(file.read(MOST_BYTES + 1)).hexdigest()
    except OSError as error:
        # Whoever holds the file may be changing it, so it must not pass for gone.
        raise InputError(f'Cannot open "{path}": {why_unreadable(error)}.') from None


def read_project(path: Path) -> tuple[Project, str]:
    # The digest comes first: a change in between then raises a question, instead of going unnoticed.
    digest = digest_on_disk(path)
    return kept_fresh(load_project(path), path), digest


def example_title(path: Path) -> str:
    return f"{path.stem} (example)"


def recent_paths() -> list[Path]:
    stored = settings().value("recent") or []
    return [Path(str(entry)) for entry in (stored if isinstance(stored, list) else [stored])]


def set_recent_paths(paths: list[Path]) -> None:
    settings().setValue("recent", [str(path) for path in dict.fromkeys(paths)][:_MOST_RECENT])


def last_project() -> Path | None:
    """The project or the example that was last opened or saved."""
    if example := settings().value("last_example"):
        return EXAMPLES / str(example)
    return next(iter(recent_paths()), None)


def _note_use(path: Path) -> None:
    settings().remove("last_example")
    set_recent_paths([path, *recent_paths()])


class ProjectFiles(QObject):
    """The methods that return a bool say whether the thing was done."""

    input_needs_correcting = Signal()

    def __init__(self, workbench: Workbench, window: QWidget) -> None:
        super().__init__(window)
        self._workbench, self._document, self._window = workbench, workbench.document, window
        self._untitled = UNTITLED
        self.digest = ""
        self._document.opened.connect(self._forget_file)

    @property
    def title(self) -> str:
        return self._document.path.name if self._document.path else self._untitled

    def adopt(
        self,
        project: Project,
        path: Path | None,
        digest: str = "",
        *,
        title: str = "",
        modified: bool = False,
    ) -> None:
        """Show a project without asking. `digest` is that of the file as the project was read from it."""
        self._document.reset(project, path, modified=modified)
        self.digest, self._untitled = digest, title or UNTITLED
        self._document.file_state_changed.emit()
        if path is not None:
            _note_use(path)

    def new(self) -> None:
        if self.may_discard():
            self.adopt(BLANK, None)

    def choose_and_open(self) -> None:
        path = dialogs.ask_open_path(self._window, "Open", f"{_PROJECTS};;{_TABLES};;All files (*)")
        if path is not None:
            self.open(path)

    def open(self, path: Path, *, as_example: bool = False) -> bool:
        """An example opens as a new project, so that saving cannot change the installation."""
        if path.suffix.lower() in TABLE_SUFFIXES:
            self.import_register(path)
            return True
        path = path.absolute()
        try:
            project, digest = wait_for(lambda: read_project(path))
            if not self.may_discard():
                return False
            if digest_on_disk(path) != digest:
                project, digest = wait_for(lambda: read_project(path))
        except InputError as error:
            dialogs.show_error(self._window, "Open", str(error))
            return False
        self.adopt(project, None if as_example else path, digest, title=example_title(path))
        if as_example:
            settings().setValue("last_example", path.name)
        return True

    def choose_register(self) -> None:
        path = dialogs.ask_open_path(self._window, "Open a register", f"{_TABLES};;All files (*)")
        if path is not None:
            self.import_register(path)

    def import_register(self, path: Path | None = None) -> None:
        from dtm_gui.pages.fleet.importing import import_register

        import_register(self._workbench, self._window, path)

    def save(self) -> bool:
        path = self._document.path
        return self.save_as() if path is None else self._inputs_are_settled() and self._write(path)

    def save_as(self) -> bool:
        return self._inputs_are_settled() and self._choose_and_write()

    def may_discard(self) -> bool:
        """Offer to save what is unsaved. False if the planner would rather carry on."""
        if not self._document.modified or self._document.project is BLANK:
            return True
        question = f'Save the changes to "{self.title}"?'
        answer = dialogs.ask_choice(self._window, "Unsaved changes", question, ["Save", "Don't save"])
        return self.save() if answer == "Save" else answer is not None

    def _forget_file(self) -> None:
        self.digest, self._untitled = "", UNTITLED

    def _inputs_are_settled(self) -> bool:
        if not self._workbench.invalid:
            return True
        question = (
            f"An input needs correcting. {self._workbench.invalid}\n\nIts earlier value would be saved."
        )
        answer = dialogs.ask_choice(self._window, "Save", question, ["Correct it", "Save anyway"])
        if answer == "Correct it":
            self.input_needs_correcting.emit()
        return answer == "Save anyway"

    def _choose_and_write(self) -> bool:
        suggestion = self._document.path or self._untitled.removesuffix(" (example)") + SUFFIX
        path = dialogs.ask_save_path(self._window, "Save as", suggestion, _PROJECTS)
        if path is None:
            return False
        if path.suffix.lower() != SUFFIX:
            # The file dialog takes the "2" of "Pump 1.2" for a suffix.
            path = path.with_name(path.name + SUFFIX)
            question = f'"{path.name}" already exists.'
            if os.path.isfile(path) and not dialogs.ask_choice(
                self._window, "Save as", question, ["Replace"]
            ):
                return False
        return self._write(path.absolute())

    def _write(self, path: Path) -> bool:
        project = self._document.project
        try:
            content = wait_for(lambda: serialize_project(project))
            if path == self._document.path and digest_on_disk(path) not in ("", self.digest):
                question = (
                    f'"{path.name}" was changed by someone else, or by another program, since you opened it. '
                    "Overwriting it loses those changes."
                )
                answer = dialogs.ask_choice(self._window, "Save", question, ["Save as…", "Overwrite"])
                if answer != "Overwrite":
                    return answer is not None and self._choose_and_write()
            wait_for(lambda: write_atomically(path, content))
        except InputError as error:
            advice = "Your work is still open. Use Save as to keep it elsewhere."
            dialogs.show_error(self._window, "Save", f"{error}\n\n{advice}")
            return False
        self.digest = hashlib.sha256(content).hexdigest()
        self._document.mark_saved(path)
        if self._document.project is not project:
            # A task's result has changed the project while it was being written.
            self._document.undo_stack.resetClean()
        _note_use(path)
        self._workbench.notify(f'Saved "{path.name}".')
        return True
