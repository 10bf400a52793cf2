"""The graphics items of each kind of layer.

They are placed in pixels, not in data values: rates of 1e-9 make a view's transform singular, and only pens
in pixel space keep their width in an SVG file or on paper. pyqtgraph builds the paths; its own curve item,
nested in a clipping item, crashes PySide when the drawing is replaced.
"""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainterPath, QPen, QPixmap, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QGraphicsPixmapItem

from dtm_gui.plots import description as kinds
from dtm_gui.plots.lettering import text_width, write
from dtm_gui.plots.scales import Scale
from dtm_gui.plots.series import Floats, Series, floats
from dtm_gui.plots.style import ChartTheme, Look, heat_colours, legible_on, pen, translucent

_NO_PEN = QPen(Qt.PenStyle.NoPen)
_THICKEST_BAR = 34.0


def add_path(
    parent: QGraphicsItem, path: QPainterPath, outline: QPen | None, fill: QColor | None = None
) -> None:
    item = QGraphicsPathItem(path, parent)
    item.setPen(_NO_PEN if outline is None else outline)
    item.setBrush(QBrush() if fill is None else QBrush(fill))


def segments(x0: Floats | float, y0: Floats | float, x1: Floats | float, y1: Floats | float) -> QPainterPath:
    ends = np.column_stack(np.broadcast_arrays(*map(floats, (x0, y0, x1, y1))))
    ends = ends[np.isfinite(ends).all(axis=1)]
    return pg.arrayToQPath(ends[:, 0::2].ravel(), ends[:, 1::2].ravel(), connect="pairs")


def boxes(x0: Floats | float, y0: Floats | float, x1: Floats | float, y1: Floats | float) -> QPainterPath:
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    corners = np.column_stack(np.broadcast_arrays(*map(floats, (x0, y0, x1, y1))))
    for left, top, right, bottom in corners[np.isfinite(corners).all(axis=1)].tolist():
        path.addRect(QRectF(left, top, right - left, bottom - top).normalized())
    return path


def add_symbols(parent: QGraphicsItem, x: Floats, y: Floats, look: Look, size: float, paper: QColor) -> None:
    shape, path = QTransform.fromScale(size, size).map(Symbols[look.symbol]), QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    places = np.column_stack((x, y))
    places = places[np.isfinite(places).all(axis=1)]
    if len(places) > 500:
        places = np.unique(np.round(places / 2) * 2, axis=0)
    for left, top in places.tolist():
        path.addPath(shape.translated(left, top))
    if look.hollow:
        add_path(parent, path, pen(paper, 4))
        add_path(parent, path, pen(look.colour, 2))
        return
    if len(places) <= 100:
        add_path(parent, path, pen(paper, 2))
    add_path(parent, path, None, look.colour)


def add_image(parent: QGraphicsItem, fractions: Floats, area: QRectF) -> None:
    """Fill `area` with the heat colours of `fractions` [row, column]."""
    colours = np.ascontiguousarray(heat_colours(fractions))
    rows, columns = fractions.shape
    image = QImage(colours.tobytes(), columns, rows, QImage.Format.Format_RGBA8888).copy()
    item = QGraphicsPixmapItem(QPixmap.fromImage(image), parent)
    item.setShapeMode(QGraphicsPixmapItem.ShapeMode.BoundingRectShape)
    item.setTransform(QTransform(area.width() / columns, 0, 0, area.height() / rows, area.left(), area.top()))


def add_hatching(parent: QGraphicsItem, shape: QPainterPath, theme: ChartTheme) -> None:
    veil = QGraphicsPathItem(shape, parent)
    veil.setPen(_NO_PEN)
    veil.setBrush(translucent(theme.paper, 0.55))
    veil.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape)
    box = shape.boundingRect()
    starts = np.arange(box.left() - box.height(), box.right(), 7.0, dtype=float)
    add_path(
        veil, segments(starts, box.bottom(), starts + box.height(), box.top()), pen(theme.faded(0.6), 0.8)
    )


def _cell_edges(centres: Floats, scale: Scale) -> Floats:
    at = scale.pixels(centres)
    if len(at) == 1:
        return floats([scale.start, scale.end])
    middles = (at[:-1] + at[1:]) / 2
    return np.concatenate(([2 * at[0] - middles[0]], middles, [2 * at[-1] - middles[-1]]))


def _stepped(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]


@dataclass(frozen=True)
class Marks:
    """Draws layers under `parent`, which clips them to `area`."""

    parent: QGraphicsItem
    area: QRectF
    x: Scale
    y: Scale
    theme: ChartTheme
    chart: kinds.Chart

    def draw(self, series: Series, look: Look) -> None:
        layer = series.layer
        if not len(series.x) and not isinstance(layer, kinds.Timeline):
            return
        match layer:
            case kinds.Line():
                self._line(layer, series, look)
            case kinds.Dots():
                add_symbols(self.parent, *self.places(series), look, layer.size, self.theme.paper)
            case kinds.Band():
                self._band(layer, look)
            case kinds.ErrorBars():
                self._error_bars(layer, series, look)
            case kinds.Shading():
                self._region(layer, look)
            case kinds.Marker():
                self._marker(layer, look)
            case kinds.Bars():
                self._bars(layer, series, look)
            case kinds.Histogram():
                edges = self.x.pixels(layer.edges)
                path = boxes(edges[:-1], self.y.pixel(0), edges[1:], self.y.pixels(layer.heights))
                add_path(self.parent, path, pen(self.theme.paper, 0.7), translucent(look.colour, 0.75))
            case kinds.HeatMap():
                self._heat_map(layer)
            case kinds.Timeline():
                self._timeline(layer, look)

    def places(self, series: Series) -> tuple[Floats, Floats]:
        """The pixels of a series' points."""
        x, y = self.x.pixels(series.x), self.y.pixels(series.y)
        if isinstance(series.layer, kinds.Bars):
            shift = self._bar_lane(series.layer)[0]
            return (x, y + shift) if series.along == "x" else (x + shift, y)
        if isinstance(series.layer, kinds.Band):
            return x, (self.y.pixels(series.layer.low) + self.y.pixels(series.layer.high)) / 2
        return x, y

    def _line(self, layer: kinds.Line, series: Series, look: Look) -> None:
        x, y = _stepped(*self.places(series)) if layer.steps else self.places(series)
        add_path(
            self.parent, pg.arrayToQPath(x, y, connect="finite"), pen(look.colour, layer.width, look.dash)
        )

    def _band(self, layer: kinds.Band, look: Look) -> None:
        x, low, high = self.x.pixels(layer.x), self.y.pixels(layer.low), self.y.pixels(layer.high)
        known = np.isfinite(x + low + high)
        edges = [_stepped(x[known], y[known]) if layer.steps else (x[known], y[known]) for y in (low, high)]
        outline = (np.concatenate((lower, upper[::-1])) for lower, upper in zip(*edges, strict=True))
        add_path(self.parent, pg.arrayToQPath(*outline), None, translucent(look.colour, 0.22))

    def _error_bars(self, layer: kinds.ErrorBars, series: Series, look: Look) -> None:
        x, y = self.places(series)
        scale = self.x if layer.horizontal else self.y
        low, high, at = scale.pixels(layer.low), scale.pixels(layer.high), y if layer.horizontal else x
        for a0, b0, a1, b1 in ((at, low, at, high), (at - 4, low, at + 4, low), (at - 4, high, at + 4, high)):
            path = segments(b0, a0, b1, a1) if layer.horizontal else segments(a0, b0, a1, b1)
            add_path(self.parent, path, pen(look.colour, 1.5))
        add_symbols(self.parent, x, y, look, 8, self.theme.paper)

    def _across(self, axis: str, start: Floats, end: Floats) -> tuple[Floats | float, ...]:
        area = self.area
        if axis == "x":
            return self.x.pixels(start), area.top(), self.x.pixels(end), area.bottom()
        return area.left(), self.y.pixels(start), area.right(), self.y.pixels(end)

    def _region(self, layer: kinds.Shading, look: Look) -> None:
        corners = self._across(layer.axis, *floats(layer.spans).reshape(-1, 2).T)
        add_path(self.parent, boxes(*corners), None, translucent(look.colour, 0.16))

    def _marker(self, layer: kinds.Marker, look: Look) -> None:
        at = floats(layer.at)
        add_path(
            self.parent, segments(*self._across(layer.axis, at, at)), pen(look.colour, layer.width, look.dash)
        )

    def _bar_lane(self, layer: kinds.Bars) -> tuple[float, float]:
        """The shift of this layer's bars from the middle of their category, and their thickness."""
        group = [other for other in self.chart.layers if isinstance(other, kinds.Bars) and other.grouped]
        group = group if layer.grouped else [layer]
        scale = self.y if self.chart.y.categories else self.x
        thickness = min(0.72 * abs(scale.pixel(1) - scale.pixel(0)) / len(group), _THICKEST_BAR)
        return (group.index(layer) - (len(group) - 1) / 2) * thickness, thickness

    def _bars(self, layer: kinds.Bars, series: Series, look: Look) -> None:
        lying, half = series.along == "x", self._bar_lane(layer)[1] / 2
        x, y = self.places(series)
        starts = (self.x if lying else self.y).pixels(0.0 if series.low is None else series.low)
        path = boxes(starts, y - half, x, y + half) if lying else boxes(x - half, starts, x + half, y)
        add_path(self.parent, path, None, look.colour)
        self._bar_labels(layer, series, look, starts)

    def _bar_labels(self, layer: kinds.Bars, series: Series, look: Look, starts: Floats) -> None:
        (x, y), lying = self.places(series), series.along == "x"
        font, ink = self.theme.font, self.theme.ink
        for text, left, top, start in zip(layer.labels, x, y, np.broadcast_to(starts, x.shape), strict=False):
            if not text or not np.isfinite(left + top):
                continue
            if not lying:
                write(self.parent, text, font, ink, QPointF(left, top), (0.5, float(top <= start)))
            elif left + 4 + text_width(text, font) > self.area.right() + 1 and start < left:
                # The bar runs off the chart, or nearly.
                text += " →" * bool(left > self.area.right())
                end = QPointF(min(left, self.area.right()) - 4, top)
                write(self.parent, text, self.theme.bold, legible_on(look.colour), end, (1, 0.5))
            elif left < start and series.low is not None:
                write(self.parent, text, font, ink, QPointF(left - 4, top), (1, 0.5))
            else:
                left, rise = max(left, self.area.left()) + 4, font.pixelSize() / 2
                # The patch keeps grid and marker lines out of the digits.
                patch = boxes(left - 1, top - rise, left + text_width(text, font), top + rise)
                add_path(self.parent, patch, None, self.theme.paper)
                write(self.parent, text, font, ink, QPointF(left, top))

    def _heat_map(self, layer: kinds.HeatMap) -> None:
        area = self.area
        across, down = _cell_edges(floats(layer.x), self.x), _cell_edges(floats(layer.y), self.y)
        columns = np.digitize(np.arange(area.left() + 0.5, area.right()), across)
        rows = np.digitize(np.arange(area.top() + 0.5, area.bottom()), down)
        fractions = colour_scale(layer).fractions(layer.values)
        add_image(self.parent, np.pad(fractions, 1, constant_values=np.nan)[np.ix_(rows, columns)], area)
        if layer.veiled is not None and layer.veiled.any():
            changes = np.diff(np.pad(layer.veiled.astype(int), ((0, 0), (1, 1))), axis=1)
            (row, first), (_, last) = np.nonzero(changes == 1), np.nonzero(changes == -1)
            shape = boxes(across[first], down[row], across[last], down[row + 1])
            add_hatching(self.parent, shape.simplified(), self.theme)

    def _timeline(self, layer: kinds.Timeline, look: Look) -> None:
        y, events = self.y.pixel(layer.row), self.x.pixels(layer.events)
        end = self.area.right() if layer.end is None else self.x.pixel(layer.end)
        add_path(self.parent, segments(self.x.pixel(0), y, end, y), pen(look.colour, 2))
        width = 2.0 if len(events) < self.area.width() / 8 else 0.7
        events = np.unique(np.round(events * 2) / 2)
        add_path(self.parent, segments(events, y - 8, events, y + 8), pen(look.colour, width))
        if layer.end is not None:
            add_path(self.parent, boxes(end - 6, y - 6, end + 6, y + 6), pen(self.theme.paper), look.colour)


def colour_scale(layer: kinds.HeatMap) -> Scale:
    return Scale.spanning(layer.scale, floats(layer.values).ravel(), margin=0)
