"""What Linux must provide: installed for root, named to anyone else. Standard library only."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path


@dataclass(frozen=True)
class Need:
    """Its package for apt, for pacman, and for dnf and zypper; "" where that system does without."""

    apt: str
    pacman: str
    rpm: str
    present: Callable[[], object]


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _library(name: str, apt: str, pacman: str) -> Need:
    return Need(apt, pacman, f"{name}()(64bit)", partial(_loads, name))


def _program(name: str, apt: str, pacman: str = "") -> Need:
    return Need(apt, pacman, f"/usr/bin/{name}" if pacman else "", partial(shutil.which, name))


def _has_fonts() -> bool:
    folders = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")
    return any(any(Path(os.path.expanduser(folder)).rglob("*.[ot]t[fc]")) for folder in folders)


def _has_shared_python() -> bool:
    """PyInstaller needs libpython, which Debian packs apart from its interpreter."""
    return sys.base_prefix != "/usr" or _loads(sysconfig.get_config_var("INSTSONAME"))


_PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"
QT = (
    _library("libstdc++.so.6", "libstdc++6", "gcc-libs"),
    _library("libzstd.so.1", "libzstd1", "zstd"),
    _library("libglib-2.0.so.0", "libglib2.0-0", "glib2"),
    _library("libgthread-2.0.so.0", "libglib2.0-0", "glib2"),
    _library("libdbus-1.so.3", "libdbus-1-3", "dbus"),
    _library("libEGL.so.1", "libegl1", "libglvnd"),
    _library("libGL.so.1", "libgl1", "libglvnd"),
    _library("libfontconfig.so.1", "libfontconfig1", "fontconfig"),
    _library("libfreetype.so.6", "libfreetype6", "freetype2"),
    _library("libX11.so.6", "libx11-6", "libx11"),
    _library("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon"),
)
X11 = (
    _library("libX11-xcb.so.1", "libx11-xcb1", "libx11"),
    _library("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11"),
    _library("libxcb.so.1", "libxcb1", "libxcb"),
    _library("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor"),
    _library("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm"),
    _library("libxcb-image.so.0", "libxcb-image0", "xcb-util-image"),
    _library("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms"),
    _library("libxcb-randr.so.0", "libxcb-randr0", "libxcb"),
    _library("libxcb-render.so.0", "libxcb-render0", "libxcb"),
    _library("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil"),
    _library("libxcb-shape.so.0", "libxcb-shape0", "libxcb"),
    _library("libxcb-shm.so.0", "libxcb-shm0", "libxcb"),
    _library("libxcb-sync.so.1", "libxcb-sync1", "libxcb"),
    _library("libxcb-util.so.1", "libxcb-util1", "xcb-util"),
    _library("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb"),
    _library("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb"),
)
_FONTS = Need("fonts-dejavu-core", "ttf-dejavu", "font(dejavusans)", _has_fonts)
_BUILD_TOOLS = (
    _library("libwayland-client.so.0", "libwayland-client0", "wayland"),
    _library("libwayland-cursor.so.0", "libwayland-cursor0", "wayland"),
    _program("objdump", "binutils", "binutils"),
    _program("xz", "xz-utils", "xz"),
    _program("Xvfb", "xvfb", "xorg-server-xvfb"),
    _program("xdotool", "xdotool", "xdotool"),
    _program("dpkg-shlibdeps", "dpkg-dev"),
    Need(f"lib{_PYTHON}", "", "", _has_shared_python),
)
# The program, the field of `Need` that it understands, and its words for installing.
_MANAGERS = (
    ("apt-get", "apt", "install -y --no-install-recommends"),
    ("dnf", "rpm", "install -y"),
    ("zypper", "rpm", "--non-interactive install"),
    ("pacman", "pacman", "-S --needed --noconfirm"),
)


def provide(*, window: bool, build_tools: bool) -> None:
    """Exits where something is still missing that the command cannot do without."""
    if sys.platform != "linux":
        return
    on_x11 = os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY")
    tools = _BUILD_TOOLS if build_tools else ()
    essential = (*QT, *tools, *(X11 if build_tools or (window and on_x11) else ()))
    if missing := _missing((*QT, *X11, _FONTS, *tools)):
        _install(missing)
        if _missing(essential):
            sys.exit(1)


def provide_venv_module() -> None:
    if not _install([Need(f"{_PYTHON}-venv", "python", "python3-pip", bool)]):
        sys.exit(1)


def _manager() -> tuple[str, str, str] | None:
    return next((manager for manager in _MANAGERS if shutil.which(manager[0])), None)


def _missing(needs: Iterable[Need]) -> list[Need]:
    field = manager[1] if (manager := _manager()) else "rpm"
    return [need for need in needs if getattr(need, field) and not need.present()]


def _install(needs: list[Need]) -> bool:
    """Whether they were installed. If not, the user has been told how to."""
    if (manager := _manager()) is None:
        names = " ".join(dict.fromkeys(need.apt for need in needs))
        print(f"Please install your system's equivalent of these Debian packages: {names}", file=sys.stderr)
        return False
    name, field, words = manager
    packages = dict.fromkeys(getattr(need, field) for need in needs)
    update = [[name, "update"]] if name == "apt-get" else []
    commands = [*update, [name, *words.split(), *packages]]
    root = sys.platform != "win32" and os.geteuid() == 0
    if root:
        print(f"Installing system packages: {' '.join(packages)}", file=sys.stderr)
        variables = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        # An update fails for any one unreachable source, which these packages may not need.
        statuses = [subprocess.call(each, env=variables, stdout=subprocess.DEVNULL) for each in commands]
        if statuses[-1] == 0:
            return True
    line = " && ".join(shlex.join(each if root else ["sudo", *each]) for each in commands)
    print(f"Some system packages are missing. This line installs them:\n\n  {line}\n", file=sys.stderr)
    return False
