"""Names and places that all installers share."""

import platform
import sys
from pathlib import Path

from dtm_engine.version import __version__
from dtm_gui.storage import APP_NAME
from environment import ROOT

NAME = APP_NAME
VERSION = __version__
PACKAGE = "dtm-planner"
IDENTIFIER = "org.example.dtm-planner"
SUMMARY = "How often to inspect a part, and when to replace it"
NOTICES = "THIRD-PARTY-NOTICES.txt"

PACKAGING = ROOT / "packaging"
WORK = ROOT / "build"
ICONS = WORK / "icons"
DIST = ROOT / "dist"
BUNDLE = DIST / (f"{NAME}.app" if sys.platform == "darwin" else PACKAGE)


def release_file(system: str, ending: str) -> Path:
    return DIST / f"{PACKAGE}-{VERSION}-{system}-{platform.machine().lower()}{ending}"


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())


def mebibytes(path: Path) -> float:
    return sum(file.stat().st_size for file in (files_in(path) if path.is_dir() else [path])) / 2**20
