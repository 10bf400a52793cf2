"""Every file dialog and message box, in one place, so that tests can answer them."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from dtm_engine.files.access import usable_name
from dtm_gui.storage import APP_NAME, settings
from dtm_gui.widgets.labels import menu_text

CANCEL = "Cancel"


def ask_open_path(parent: QWidget | None, title: str, filters: str) -> Path | None:
    """`filters` is as in Qt: "Tables (*.csv *.xlsx);;All files (*)"."""
    return _remembered(_pick_file(parent, title, filters, _last_folder(), saving=False))


def ask_save_path(parent: QWidget | None, title: str, name: str | Path, filters: str) -> Path | None:
    """Suggest `name`, which may hold any text, or a whole `Path`. A missing suffix is added."""
    start = name if isinstance(name, Path) else _last_folder() / usable_name(name)
    return _remembered(_pick_file(parent, title, filters, start, saving=True))


def with_suffix(parent: QWidget, title: str, path: Path, suffix: str) -> Path | None:
    """The file dialog takes the "2" of "Pump 1.2" for a suffix, and would let an export replace a project."""
    if path.suffix.lower() == suffix:
        return path
    path = path.with_name(path.name + suffix)
    question = f'"{path.name}" already exists.'
    return path if not os.path.exists(path) or ask_choice(parent, title, question, ["Replace"]) else None


def ask_choice(parent: QWidget | None, title: str, text: str, choices: Sequence[str]) -> str | None:
    """One of `choices`, of which the first is the default, or None for Cancel."""
    answer = _show_box(parent, QMessageBox.Icon.Question, title, text, [*choices, CANCEL])
    return None if answer == CANCEL else answer


def show_error(parent: QWidget | None, title: str, text: str, details: str = "") -> None:
    _show_box(parent, QMessageBox.Icon.Warning, title, text, ["OK"], details)


def show_info(parent: QWidget | None, title: str, text: str) -> None:
    _show_box(parent, QMessageBox.Icon.Information, title, text, ["OK"])


def _last_folder() -> Path:
    return Path(str(settings().value("last_folder", str(Path.home()))))


def _remembered(path: Path | None) -> Path | None:
    if path is not None:
        settings().setValue("last_folder", str(path.parent))
    return path


def _pick_file(parent: QWidget | None, title: str, filters: str, start: Path, *, saving: bool) -> Path | None:
    dialog = QFileDialog(parent, title, str(start.parent if saving else start), filters)

    def follow_filter(chosen: str) -> None:
        suffix = re.search(r"\*\.(\w+)", chosen)
        dialog.setDefaultSuffix(suffix[1] if suffix else "")

    if saving:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.selectFile(start.name)
        dialog.filterSelected.connect(follow_filter)
        follow_filter(filters)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path


def _show_box(
    parent: QWidget | None,
    icon: QMessageBox.Icon,
    title: str,
    text: str,
    choices: Sequence[str],
    details: str = "",
) -> str:
    """The text of the button pressed. Escape presses the last."""
    box = QMessageBox(icon, title or APP_NAME, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setDetailedText(details)
    roles = QMessageBox.ButtonRole
    buttons = [
        box.addButton(menu_text(choice), roles.RejectRole if choice == CANCEL else roles.AcceptRole)
        for choice in choices
    ]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    pressed = box.clickedButton()
    box.deleteLater()
    return next(
        (text for text, button in zip(choices, buttons, strict=True) if button is pressed), choices[-1]
    )
