"""Plain text on paper. Lengths are in 96ths of an inch, and nothing here reads markup."""

import unicodedata

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextLayout, QTextOption

INK, GREY, RULE, ACCENT, TINT = "#1A1A1A", "#555555", "#C8CDD3", "#14466E", "#EAF0F6"


class TextStyle:
    """A font with a colour."""

    def __init__(self, size: int, *, bold: bool = False, colour: str = INK) -> None:
        self.font = QFont()
        self.font.setPixelSize(size)
        self.font.setBold(bold)
        self.font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        # A ligature would keep a reader's search from finding "fingerprint".
        self.font.setFeature(QFont.Tag("liga"), 0)
        self.colour = QColor(colour)
        self.leading = 1.38 * size
        self._metrics = QFontMetricsF(self.font)

    def width(self, text: str) -> float:
        return self._metrics.horizontalAdvance(text)

    def lines(self, text: str, width: float) -> list[str]:
        """`text` broken to `width`, between words where possible."""
        return [line for part in text.splitlines() or [""] for line in self._broken(_printable(part), width)]

    def clipped(self, text: str, width: float) -> str:
        """`text` on one line, cut short where it is too long."""
        first, *others = self.lines(" ".join(text.split()), width - self.width("…"))
        return first + "…" * bool(others)

    def write(self, painter: QPainter, x: float, top: float, line: str, *, right: bool = False) -> None:
        """Draw one line that starts at `x`, or with `right` ends there."""
        painter.setFont(self.font)
        painter.setPen(self.colour)
        painter.drawText(QPointF(x - self.width(line) if right else x, top + 0.75 * self.leading), line)

    def _broken(self, text: str, width: float) -> list[str]:
        if self.width(text) <= width:
            return [text]
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout = QTextLayout(text, self.font)
        layout.setTextOption(option)
        # Qt counts positions in UTF-16 units.
        units, lines = text.encode("utf-16-le"), []
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start = 2 * line.textStart()
            lines.append(units[start : start + 2 * line.textLength()].decode("utf-16-le", "replace").rstrip())
        layout.endLayout()
        return lines


def _printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(character) == "Cc" else character for character in text)
