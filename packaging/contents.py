"""What goes into the bundle, of all that PyInstaller finds."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

from environment import ROOT

Entry = tuple[str, str, str]
"""As PyInstaller lists a file: its place in the bundle, where it comes from, and its kind."""

UNUSED_MODULES = [
    *("ssl", "_ssl", "_hashlib", "sqlite3", "tkinter", "curses", "readline", "_uuid", "pydoc_data"),
    *("setuptools", "pkg_resources", "pytest", "hypothesis", "mypy", "psutil", "pygments", "rich", "pytz"),
    *("matplotlib", "pandas", "numba", "PIL", "openpyxl", "yaml"),
    *("PySide6.QtNetwork", "PySide6.QtUiTools", "PySide6.QtDBus", "PySide6.QtTest"),
    *("pyqtgraph.opengl", "pyqtgraph.examples", "pyqtgraph.jupyter"),
]
_QT_LIBRARIES = {
    "Core",
    "Gui",
    "Widgets",
    "Svg",
    "DBus",
    "OpenGL",
    "OpenGLWidgets",
    "XcbQpa",
    "WaylandClient",
}
_QT_PLUGINS = {
    *("qxcb", "qwayland", "qwindows", "qcocoa", "qoffscreen", "qsvg", "qsvgicon", "qxdgdesktopportal"),
    *("composeplatforminputcontextplugin", "ibusplatforminputcontextplugin"),
    *("xdg-shell", "adwaita", "bradient"),
}
# Desktops often lack the xcb helpers, and a workstation without a network cannot fetch them. The others are
# named differently from one distribution to the next. Graphics, fonts and the C++ runtime must be the host's.
_CARRIED_FROM_SYSTEM = re.compile(r"lib(xcb-(cursor|icccm|image|keysyms|render-util|util)|ffi|bz2)\.so")


def own_modules() -> list[str]:
    """All of them, because pages and commands are imported by name."""
    files = (file for package in ("dtm_engine", "dtm_gui") for file in (ROOT / package).rglob("*.py"))
    names = (
        ".".join(file.relative_to(ROOT).with_suffix("").parts) for file in files if file.stem != "__main__"
    )
    return sorted(name.removesuffix(".__init__") for name in names)


def is_system_library(source: str) -> bool:
    from_system = source.startswith(("/lib/", "/lib64/", "/usr/lib/", "/usr/lib64/"))
    return sys.platform == "linux" and from_system and "python" not in source


def wanted(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if _is_wanted(Path(entry[0]), entry[1])]


def _is_wanted(place: Path, source: str) -> bool:
    if is_system_library(source):
        return bool(_CARRIED_FROM_SYSTEM.match(place.name))
    if place.parts[0] == "PySide6" and "plugins" in place.parts:
        return place.stem.removeprefix("lib") in _QT_PLUGINS
    if library := re.search(r"(?:^|/)(?:lib)?Qt6?([A-Z]\w*)", place.as_posix()):
        return library[1] in _QT_LIBRARIES
    # The window is in English and draws without OpenGL.
    return "translations" not in place.parts and place.name != "opengl32sw.dll"
