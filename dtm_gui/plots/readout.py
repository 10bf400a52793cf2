"""Which point the crosshair is on, and what it says there."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF

from dtm_gui.plots.description import Axis, Band, Bars, Dots, HeatMap
from dtm_gui.plots.drawing import Drawing
from dtm_gui.plots.scales import value_text
from dtm_gui.plots.series import Series

# A lone point wins from the curve that it lies on, within this many pixels.
_POINT_PULL = 6.0


@dataclass(frozen=True)
class Spot:
    """Point `index` of the drawing's series number `series`."""

    series: int
    index: int


class Readout:
    def __init__(self, drawing: Drawing) -> None:
        self._drawing = drawing
        self._places = [drawing.marks.places(series) for series in drawing.series]
        area = drawing.area.adjusted(-1, -1, 1, 1)
        self._shown = [
            np.flatnonzero(
                (x >= area.left()) & (x <= area.right()) & (y >= area.top()) & (y <= area.bottom())
            )
            for x, y in self._places
        ]
        # A band without a name only fills the area under a line.
        fills = [isinstance(layer, Band) and not layer.name for layer in drawing.chart.layers]
        self._reachable = [
            number for number, shown in enumerate(self._shown) if len(shown) and not fills[number]
        ]

    def nearest(self, pixel: QPointF, among: list[int] | None = None) -> Spot | None:
        best, spot = np.inf, None
        for number in among or self._reachable:
            series, shown = self._drawing.series[number], self._shown[number]
            x, y = (pixels[shown] for pixels in self._places[number])
            across, down = x - pixel.x(), y - pixel.y()
            if isinstance(series.layer, Bars):
                across, down = (across / 50, down) if series.along == "x" else (across, down / 50)
            distances = np.hypot(across, down) - _POINT_PULL * isinstance(series.layer, Dots)
            if distances.min() < best:
                best, spot = distances.min(), Spot(number, int(shown[distances.argmin()]))
        return spot

    def find(self, name: str, x: float, y: float) -> Spot | None:
        """The point of an earlier drawing in this one."""
        among = [number for number in self._reachable if self._drawing.series[number].layer.name == name]
        return self.nearest(QPointF(self._drawing.x.pixel(x), self._drawing.y.pixel(y)), among)

    def along(self, spot: Spot, steps: int) -> Spot:
        """So many points further in the same series."""
        shown = self._shown[spot.series]
        place = min(max(int(np.searchsorted(shown, spot.index)) + steps, 0), len(shown) - 1)
        return Spot(spot.series, int(shown[place]))

    def across(self, spot: Spot, steps: int) -> Spot:
        """The next row of a heat map, or else the nearest point of the next series."""
        layer = self._drawing.series[spot.series].layer
        if (
            isinstance(layer, HeatMap)
            and (index := spot.index - steps * len(layer.x)) in self._shown[spot.series]
        ):
            return Spot(spot.series, index)
        following = self._reachable[(self._reachable.index(spot.series) + steps) % len(self._reachable)]
        return self.nearest(self.pixel(spot), [following]) or spot

    def pixel(self, spot: Spot) -> QPointF:
        x, y = self._places[spot.series]
        return QPointF(x[spot.index], y[spot.index])

    def point(self, spot: Spot) -> tuple[str, float, float]:
        """The layer's name and the data values."""
        series = self._drawing.series[spot.series]
        return series.layer.name, float(series.x[spot.index]), float(series.y[spot.index])

    def text(self, spot: Spot) -> str:
        series, index, chart = self._drawing.series[spot.series], spot.index, self._drawing.chart
        lines = [series.layer.name, *series.labels[index : index + 1]]
        lines += [_coordinate(series, index, "x", chart.x), _coordinate(series, index, "y", chart.y)]
        if isinstance(series.layer, HeatMap) and series.value is not None:
            lines[0] = ""
            lines.append(_labelled(series.layer.scale, value_text(series.layer.scale, series.value[index])))
        return "\n".join(dict.fromkeys(line for line in lines if line))


def _coordinate(series: Series, index: int, along: str, axis: Axis) -> str:
    value = (series.x if along == "x" else series.y)[index]
    text = "" if np.isnan(value) else value_text(axis, value)
    if series.along == along and series.low is not None and series.high is not None:
        span = f"{value_text(axis, series.low[index])} to {value_text(axis, series.high[index])}"
        text = f"{text} ({span})" if text and not isinstance(series.layer, Bars) else span
    return _labelled(axis, " ".join(text.split()))


def _labelled(axis: Axis, text: str) -> str:
    with_unit = f"{text} {axis.unit}".rstrip()
    return f"{axis.label}: {with_unit}" if axis.label else with_unit
