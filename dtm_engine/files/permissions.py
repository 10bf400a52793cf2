"""Who may use a file: kept when a save puts a new file in its place."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path


def take_over_permissions(old: Path, new: Path) -> None:
    """Colleagues keep their access, and nobody gains any. Some file systems have no permissions to keep."""
    with suppress(OSError):
        if sys.platform == "win32":
            _copy_access_list(old, new)
        else:
            shutil.copymode(old, new)
            os.chown(new, -1, old.stat().st_gid)


if sys.platform == "win32":
    import ctypes
    from ctypes import byref, wintypes

    _SE_FILE_OBJECT, _SE_DACL_PROTECTED = 1, 0x1000
    _DACL, _PROTECTED, _UNPROTECTED = 0x4, 0x8000_0000, 0x2000_0000

    def _copy_access_list(old: Path, new: Path) -> None:
        """`ReplaceFileW` would keep the list too, but when it fails halfway the old file is gone."""
        security, kernel = ctypes.WinDLL("advapi32"), ctypes.WinDLL("kernel32")
        entries, descriptor = wintypes.LPVOID(), wintypes.LPVOID()
        if error := security.GetNamedSecurityInfoW(
            str(old), _SE_FILE_OBJECT, _DACL, None, None, byref(entries), None, byref(descriptor)
        ):
            raise ctypes.WinError(error)
        try:
            control, revision = wintypes.WORD(), wintypes.DWORD()
            security.GetSecurityDescriptorControl(descriptor, byref(control), byref(revision))
            # A protected list inherits nothing from the folder.
            parts = wintypes.DWORD(
                _DACL | (_PROTECTED if control.value & _SE_DACL_PROTECTED else _UNPROTECTED)
            )
            if error := security.SetNamedSecurityInfoW(
                str(new), _SE_FILE_OBJECT, parts, None, None, entries, None
            ):
                raise ctypes.WinError(error)
        finally:
            kernel.LocalFree(descriptor)
