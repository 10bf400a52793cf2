"""The legend, in rows under the plot so that it never covers the data."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QGraphicsItem

from dtm_gui.plots import description as kinds
from dtm_gui.plots.lettering import elided, text_width, write
from dtm_gui.plots.marks import add_hatching, add_path, add_symbols, boxes, segments
from dtm_gui.plots.series import floats
from dtm_gui.plots.style import ChartTheme, Look, pen, translucent

_SWATCH, _GAP = 22.0, 12.0


@dataclass(frozen=True)
class _Entry:
    text: str
    layer: kinds.Layer
    look: Look
    left: float
    row: int


class Legend:
    """The entries of a chart, flowed into rows of `width`."""

    def __init__(self, chart: kinds.Chart, looks: Sequence[Look], theme: ChartTheme, width: float) -> None:
        self._theme = theme
        self._row_height = QFontMetricsF(theme.font).height() + 2
        self._entries: list[_Entry] = []
        left, row, seen = 0.0, 0, set()
        for layer, look in zip(chart.layers, looks, strict=True):
            for name in _names(layer):
                if not name or name in seen:
                    continue
                seen.add(name)
                text = elided(name, theme.font, width - _SWATCH - 4)
                needed = _SWATCH + 4 + text_width(text, theme.font)
                if left and left + needed > width:
                    left, row = 0.0, row + 1
                self._entries.append(_Entry(text, layer, look, left, row))
                left += needed + _GAP

    @property
    def height(self) -> float:
        return (self._entries[-1].row + 1) * self._row_height if self._entries else 0.0

    def draw(self, parent: QGraphicsItem, corner: QPointF) -> None:
        for entry in self._entries:
            x, y = corner.x() + entry.left, corner.y() + (entry.row + 0.5) * self._row_height
            self._swatch(parent, entry, x, y)
            write(parent, entry.text, self._theme.font, self._theme.ink, QPointF(x + _SWATCH + 4, y))

    def _swatch(self, parent: QGraphicsItem, entry: _Entry, x: float, y: float) -> None:
        layer, look, middle = entry.layer, entry.look, x + _SWATCH / 2
        patch = boxes(x + 3, y - 5, x + _SWATCH - 3, y + 5)
        match layer:
            case kinds.Marker(axis="x"):
                add_path(
                    parent, segments(middle, y - 7, middle, y + 7), pen(look.colour, layer.width, look.dash)
                )
            case kinds.Line() | kinds.Marker():
                add_path(parent, segments(x, y, x + _SWATCH, y), pen(look.colour, layer.width, look.dash))
            case kinds.Dots() | kinds.ErrorBars():
                size = min(layer.size, 13) if isinstance(layer, kinds.Dots) else 8
                add_symbols(parent, floats(middle), floats(y), look, size, self._theme.paper)
            case kinds.Band() | kinds.Shading():
                add_path(parent, patch, None, translucent(look.colour, 0.25))
            case kinds.HeatMap():
                add_hatching(parent, patch, self._theme)
            case kinds.Timeline():
                half = 5 if entry.text == layer.end_name else 1
                add_path(parent, boxes(middle - half, y - 5, middle + half, y + 5), None, self._theme.ink)
            case _:
                add_path(parent, patch, None, look.colour)


def _names(layer: kinds.Layer) -> list[str]:
    if not layer.in_legend:
        return []
    if isinstance(layer, kinds.Timeline):
        return [layer.event_name] * bool(len(layer.events)) + [layer.end_name] * (layer.end is not None)
    if isinstance(layer, kinds.HeatMap):
        return [layer.veiled_name] if layer.veiled is not None and layer.veiled.any() else []
    return [layer.name]
