"""The Pythons and systems that the pinned libraries run on. As a script, it checks the one that runs it.

Standard library only, and in the syntax of Python 3.6, so that a Python that is too old gets to say so.
"""

import platform
import re
import sys
import sysconfig
from typing import NamedTuple

# Each of these has wheels of everything in constraints.txt.
OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON = (3, 14)

# Qt asks for newer systems than Python, NumPy and SciPy do, so the limits below are those of this series.
QT_SERIES = "6.12"
OLDEST_WINDOWS = "Windows 10 version 1809"
OLDEST_WINDOWS_BUILD = 17763
OLDEST_MACOS = (14, 4)
OLDEST_GLIBC = {"x86_64": (2, 34), "aarch64": (2, 39)}

# What macOS 11 and later call themselves to a program that was built before them.
_ANY_LATER_MACOS = (10, 16)


class Computer(NamedTuple):
    python: "tuple[int, ...]"
    variant: str
    """What sets this Python apart from the ordinary one, if anything."""
    system: str
    """As in `sys.platform`."""
    processor: str
    release: "tuple[int, ...]"
    """The build of Windows, or the version of macOS or glibc. Empty where there is none."""


def dotted(version: "tuple[int, ...]") -> str:
    return ".".join(map(str, version))


def this_computer() -> Computer:
    return Computer(sys.version_info[:3], _variant(), sys.platform, platform.machine(), _release())


def _variant() -> str:
    if platform.python_implementation() != "CPython":
        return platform.python_implementation()
    if sys.maxsize < 2**32:
        return "32-bit"
    return "free-threaded" if sysconfig.get_config_var("Py_GIL_DISABLED") else ""


def _release() -> "tuple[int, ...]":
    if sys.platform == "win32":
        return (sys.getwindowsversion().build,)
    library, version = platform.libc_ver()
    text = version if library == "glibc" else platform.mac_ver()[0]
    return tuple(map(int, re.findall(r"\d+", text)))


def refusal(computer: Computer) -> str:
    """Why the set-up cannot work there, or "" if it can."""
    # Another Python is no help on a system that is too old.
    return _system_refusal(computer) or _python_refusal(computer)


def _python_refusal(computer: Computer) -> str:
    if OLDEST_PYTHON <= computer.python[:2] <= NEWEST_PYTHON and not computer.variant:
        return ""
    variant = f" ({computer.variant})" if computer.variant else ""
    launcher = "py -" if computer.system == "win32" else "python"
    return (
        f"DTM Planner's set-up needs the ordinary 64-bit Python {dotted(OLDEST_PYTHON)} to "
        f"{dotted(NEWEST_PYTHON)}. This is Python {dotted(computer.python)}{variant}.\n"
        f"Install one of those and start the command with it, as in: {launcher}{dotted(NEWEST_PYTHON)} "
        "packaging/run.py app"
    )


def _system_refusal(computer: Computer) -> str:
    release, found = computer.release, dotted(computer.release)
    if computer.system == "win32":
        if release < (OLDEST_WINDOWS_BUILD,):
            needed = f"{OLDEST_WINDOWS} (build {OLDEST_WINDOWS_BUILD})"
            return f"DTM Planner needs {needed} or later. This is build {found}."
    elif computer.system == "darwin":
        if release and release < OLDEST_MACOS and release[:2] != _ANY_LATER_MACOS:
            return f"DTM Planner needs macOS {dotted(OLDEST_MACOS)} or later. This is macOS {found}."
    elif computer.system != "linux" or computer.processor not in OLDEST_GLIBC:
        return (
            "DTM Planner's set-up needs Windows, macOS, or Linux on a 64-bit x86 or ARM processor. "
            f"This is {computer.system} on {computer.processor}."
        )
    elif release < OLDEST_GLIBC[computer.processor]:
        needed, found = dotted(OLDEST_GLIBC[computer.processor]), found or "another C library"
        return f"DTM Planner's set-up needs a Linux with glibc {needed} or later. This one has {found}."
    return ""


if __name__ == "__main__":
    sys.exit(refusal(this_computer()) or 0)
