"""Writing a file so that it is either whole or untouched."""

import errno
import os
import re
import secrets
import sys
import time
from contextlib import suppress
from pathlib import Path

from dtm_engine.errors import InputError
from dtm_engine.files.access import is_denial, patiently, require_usable_name
from dtm_engine.files.permissions import take_over_permissions

_TEMPORARY = re.compile(r"\.dtm-[0-9a-f]{12}\.tmp")
_MOMENT, _DAY = 60, 86_400
"""In seconds: longer than a save leaves its file unguarded, and longer than any save takes."""
_MAX_PATH = 260

_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "your share of the disk is full",
    errno.EROFS: "the folder is read-only",
    errno.ENOENT: "the folder does not exist",
    errno.EISDIR: "it is a folder",
    errno.ENAMETOOLONG: "its name and those of its folders are too long",
}
_DENIED = "there is no permission. The file or its folder may be read-only, or another program has it open"


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside `path`, then rename. On any failure the old file stays, and `InputError` says why."""
    try:
        require_usable_name(path)
        _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: str | os.PathLike[str], error: OSError) -> InputError:
    number = error.errno or 0
    # Windows does not find a path that is too long.
    too_long = len(os.fspath(error.filename2 or error.filename or "")) >= _MAX_PATH
    if number in (errno.ENOENT, errno.EINVAL) and too_long and os.path.isdir(Path(path).parent):
        number = errno.ENAMETOOLONG
    cause = _DENIED if is_denial(error) else _CAUSES.get(number, error.strerror or str(error))
    return InputError(f'Cannot write "{path}": {cause}.')


def _replace(target: Path, content: bytes) -> None:
    if target.exists():
        _require_writable(target)
    # First, since what killed saves left may be what fills the disk.
    _clear_leftovers(target.parent)
    temporary = target.parent / f".dtm-{secrets.token_hex(6)}.tmp"
    try:
        with temporary.open("xb") as file:
            with suppress(OSError):
                _lock(file.fileno())
            take_over_permissions(target, temporary)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            # Windows renames no open file. Elsewhere the lock lasts until the name is gone.
            if sys.platform == "win32":
                file.close()
            # A virus scanner may hold either file: it reads the new one as soon as that is closed.
            patiently(lambda: os.replace(temporary, target))
    except BaseException:
        with suppress(OSError):
            patiently(temporary.unlink)
        raise
    _flush_folder(target.parent)


def _require_writable(target: Path) -> None:
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "")
    if not target.is_file():
        raise OSError(0, "it is not an ordinary file")
    # A rename would replace a read-only file without complaint.
    if not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        raise PermissionError(errno.EACCES, "")
    if sys.platform == "win32":
        # There, `os.access` does not read the file's access list.
        os.close(patiently(lambda: os.open(target, os.O_WRONLY)))


def _lock(handle: int) -> None:
    """Mark a file as in use until it is closed or the process dies. On Windows, being open does that."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _clear_leftovers(folder: Path) -> None:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with suppress(OSError):
                ours = _TEMPORARY.fullmatch(entry.name) and entry.is_file(follow_symlinks=False)
                if ours and _is_abandoned(entry.path):
                    os.unlink(entry.path)


def _is_abandoned(path: str) -> bool:
    status = os.stat(path)
    age = time.time() - status.st_mtime
    # A save is unguarded before its first byte and, on Windows, between closing and renaming.
    if age < _MOMENT and (sys.platform == "win32" or not status.st_size):
        return False
    with open(path, "r+b") as file:
        try:
            _lock(file.fileno())
        except BlockingIOError:
            return False
        except OSError:
            # This file system has no locks.
            return age > _DAY
    return True


def _flush_folder(folder: Path) -> None:
    """Make the rename outlast a power cut, where the system has a way to."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
