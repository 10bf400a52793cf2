"""Fonts where Qt draws without a screen. With none, it would write pages without text and say nothing."""

import os
import sys
from pathlib import Path

from PySide6.QtGui import QFont, QFontDatabase, QGuiApplication, QRawFont

from dtm_engine.errors import InputError

_PLAIN_FAMILIES = ("Segoe UI", "Tahoma", "Arial", "DejaVu Sans")


def locate_fonts() -> None:
    """Call it before Qt starts: on Windows, its offscreen platform looks in a folder that does not exist."""
    if sys.platform == "win32" and not os.environ.get("QT_QPA_FONTDIR"):
        os.environ["QT_QPA_FONTDIR"] = str(Path(os.environ.get("SYSTEMROOT", r"C:\Windows"), "Fonts"))


def choose_font() -> None:
    """Call it once Qt runs: that platform knows no default font, and would take any, even one of symbols."""
    if sys.platform == "win32" and QGuiApplication.platformName() == "offscreen":
        known = QFontDatabase.families()
        if family := next((family for family in _PLAIN_FAMILIES if family in known), None):
            QGuiApplication.setFont(QFont(family, 9))


def require_font() -> None:
    """Qt's stand-in for a font counts as valid, but has one glyph for all letters."""
    font = QRawFont.fromFont(QFont())
    if not font.isValid() or len(set(font.glyphIndexesForString("Ag19"))) < 4:
        raise InputError(
            "No font was found, so the pages would have no text. Install a font, "
            "or remove the environment variables QT_QPA_PLATFORM and QT_QPA_FONTDIR."
        )
