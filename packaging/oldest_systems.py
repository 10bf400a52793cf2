"""Stop a build that would not run on the oldest Windows or macOS that its installer admits."""

import re
import sys
from collections.abc import Mapping
from pathlib import Path

from product import files_in
from supported import OLDEST_MACOS, QT_SERIES, dotted

_MACH_O = (b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
# Qt for Python's own binaries name a far later macOS than their wheel's tag and the Qt beside them do.
# macOS enforces the version that a program names, and not that of a library which it loads.
_BINDINGS = re.compile(r"(Qt\w+|Shiboken|libpyside6\w*|libshiboken6)\.abi3\.")


def check_qt(version: str) -> None:
    """Windows binaries do not say which build they need, so only Qt's documentation can."""
    if not version.startswith(f"{QT_SERIES}."):
        sys.exit(
            f"packaging/supported.py has the oldest systems for Qt {QT_SERIES}, but this is Qt {version}. "
            "Look up its supported platforms, and bring that file up to date."
        )


def macos_versions(app: Path) -> dict[str, tuple[int, ...]]:
    """The oldest macOS that each binary was built for, by its place in the app."""
    # It needs macholib, which PyInstaller brings only on macOS.
    from PyInstaller.utils.osx import macosx_version_min

    def is_binary(path: Path) -> bool:
        with path.open("rb") as file:
            return file.read(4) in _MACH_O

    binaries = filter(is_binary, files_in(app))
    return {path.relative_to(app).as_posix(): macosx_version_min(str(path))[:2] for path in binaries}


def check_macos(versions: Mapping[str, tuple[int, ...]]) -> None:
    counted = [(needed, place) for place, needed in versions.items() if not _BINDINGS.match(Path(place).name)]
    needed, place = max(counted)
    if needed > OLDEST_MACOS:
        sys.exit(
            f"The app is to run on macOS {dotted(OLDEST_MACOS)}, but {place} needs {dotted(needed)}. If that "
            "file is Python's, delete .venv and build with a Python from python.org. Otherwise raise "
            "OLDEST_MACOS in packaging/supported.py."
        )
