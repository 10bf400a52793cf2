"""Getting at a file that another program holds for a moment, or whose name Windows does not allow."""

import errno
import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import PureWindowsPath
from typing import BinaryIO, TypeVar

R = TypeVar("R")

PATIENCE_SECONDS = 3.0
"""Longer than a virus scanner or a sync client holds a file. After five, Windows calls a window hung."""

ON_WINDOWS = sys.platform == "win32"
FORBIDDEN_IN_NAMES = re.compile(r'[\\/:*?"<>|\x00-\x1f]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(?:COM|LPT)[1-9¹²³]) *(?=\.|$)", re.IGNORECASE)
_ERROR_USER_MAPPED_FILE = 1224


def is_denial(error: OSError) -> bool:
    """Windows reports a file in use and a missing permission alike."""
    mapped = getattr(error, "winerror", None) == _ERROR_USER_MAPPED_FILE
    return mapped or error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY)


def patiently(action: Callable[[], R]) -> R:
    """Repeat `action` while it is denied, and raise its last error when patience runs out."""
    deadline, pause = time.monotonic() + PATIENCE_SECONDS, 0.01
    while True:
        try:
            return action()
        except OSError as error:
            if not is_denial(error) or time.monotonic() >= deadline:
                raise
        time.sleep(pause)
        pause = min(2 * pause, 0.2)


def open_to_read(path: str | os.PathLike[str]) -> BinaryIO:
    # Reading "CON.dtm" would wait for the keyboard.
    require_usable_name(path)
    if os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if not os.access(path, os.R_OK):
        return open(path, "rb")
    return patiently(lambda: open(path, "rb"))


def why_unreadable(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such file"
    if is_denial(error):
        return "there is no permission, or another program has it open"
    return error.strerror or str(error)


def require_usable_name(path: str | os.PathLike[str]) -> None:
    """Raise an `OSError` that says what Windows has against the name. Other systems take any."""
    if not ON_WINDOWS:
        return
    name = PureWindowsPath(path).name
    if sign := FORBIDDEN_IN_NAMES.search(name):
        # After a colon, NTFS would write into a hidden part of another file.
        shown = sign[0] if sign[0].isprintable() else "a control character"
        raise OSError(0, f"Windows does not allow {shown} in a file's name")
    # Windows 11 allows some of these names, and a file that has one must stay usable.
    if (device := _DEVICE.match(name)) and not os.path.isfile(path):
        raise OSError(0, f'Windows keeps the name "{device[1]}" for a device; choose another name')


def usable_name(text: str) -> str:
    """`text` as a file's name that every system allows."""
    name = FORBIDDEN_IN_NAMES.sub("_", text)
    device = _DEVICE.match(name)
    return f"{device[1]}_{name[device.end() :]}" if device else name
