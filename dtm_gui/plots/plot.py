"""The one `PlotItem` that draws every chart, since building one takes longer than drawing in it."""

import atexit
import math
from functools import cache
from html import escape

import pyqtgraph as pg
import shiboken6
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem, QGraphicsRectItem

from dtm_gui.plots.scales import Scale, Ticks
from dtm_gui.plots.style import NO_PEN, ChartTheme, pen

# It only unhooks named views, of which there are none, and it makes PySide6 6.8 warn at exit.
pg.setConfigOption("exitCleanup", False)

EDGE = 6.0


class PlotAxis(pg.AxisItem):
    """Its ticks are given in pixels of the chart."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, pen=NO_PEN, maxTickLength=4)
        self.enableAutoSIPrefix(False)
        self.setStyle(autoExpandTextSpace=False, tickAlpha=255, maxTickLevel=0, tickTextOffset=2)
        self.label.document().setDocumentMargin(0)
        self._theme: ChartTheme | None = None

    def round_values(self, low: float, high: float, most: int) -> list[float]:
        """Multiples of 1, 2 or 5 times a power of ten, about `most` at most."""
        # At density 1, pyqtgraph cuts 300 pixels into 2.25 to 5.6 intervals.
        self.setTickDensity(most / 4.4)
        step = self.tickSpacing(low, high, 300)[0][0]
        first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
        return [count * step for count in range(first, last + 1)]

    def show_scale(self, scale: Scale, ticks: Ticks, title: str, theme: ChartTheme, *, grid: bool) -> None:
        if self._theme != theme:
            self._theme = theme
            self.label.setFont(theme.font)
            self.setTickFont(theme.font)
            self.setTextPen(theme.faded(0.85))
        self.setLabel(escape(title).replace("\n", "<br>"), color=theme.ink.name())
        self.setGrid(255 if grid else False)
        self.setTickPen(pen(theme.faded(0.1 if grid else 0.5)))
        # Rounding must not push a tick at the very end off the axis.
        first, last = sorted((scale.start, scale.end))
        self.setTicks([[(min(max(scale.pixel(at), first + 0.01), last - 0.01), text) for at, text in ticks]])
        self.resizeEvent()

    def resizeEvent(self, event: object = None) -> None:
        """Keeps the title within the chart, also where it is longer than the axis."""
        super().resizeEvent(event)
        box = self.label.boundingRect()
        if self.orientation == "bottom":
            left = min(self.label.x(), self.boundingRect().right() - EDGE - box.width())
            self.label.setPos(left, self.size().height() - box.height())
        else:
            left = 0 if self.orientation == "left" else self.size().width() - box.height()
            self.label.setPos(left, max(self.label.y(), box.width() - 8))

    def boundingRect(self) -> QRectF:
        """The whole chart, since pyqtgraph drops the numbers that stick out."""
        plot = self.parentWidget()
        return QRectF() if plot is None else plot.rect().translated(-self.pos())

    def mapToDevice(self, point: QPointF) -> QPointF:
        """There is no view to ask."""
        return point

    def paint(self, painter: QPainter, option: object, widget: object = None) -> None:
        """Without pyqtgraph's `QPicture`, which Qt magnifies by a printer's resolution."""
        line, ticks, texts = self.generateDrawSpecs(painter)
        edge = self.boundingRect().right() - 1
        for box, _, _ in texts:
            box.moveRight(min(box.right(), edge))
        self.drawPicture(painter, line, ticks, texts)


class Plot(pg.PlotItem):
    """The view's coordinates are the chart's pixels, and a `Scale` takes the data there.

    In data values, rates of 1e-9 lose their fills in a PDF, and pens their width in any export.
    """

    def __init__(self) -> None:
        axes = {side: PlotAxis(side) for side in ("left", "bottom", "right")}
        view = pg.ViewBox(enableMouse=False, enableMenu=False, invertY=True)
        super().__init__(viewBox=view, axisItems=axes, enableMenu=False)
        self._drawn: list[QGraphicsItem] = []
        self.hideButtons()
        view.disableAutoRange()
        view.setMinimumSize(10, 10)
        # The view's own border is half clipped, and hides a curve that runs along it.
        self.frame = QGraphicsRectItem(self)
        self.frame.setZValue(view.zValue() - 1)
        for axis in axes.values():
            axis.setZValue(view.zValue() - 2)
        self.layout.removeItem(self.titleLabel)
        self.layout.addItem(self.titleLabel, 0, 0, 1, 3)
        self.titleLabel.item.document().setDocumentMargin(0)
        self._scene = pg.GraphicsScene()
        self._scene.setItemIndexMethod(self._scene.ItemIndexMethod.NoIndex)
        self._scene.addItem(self)

    def show_title(self, title: str, theme: ChartTheme, height: float) -> None:
        self.titleLabel.item.setFont(theme.bold)
        self.titleLabel.opts.pop("size", None)
        self.setTitle(escape(title), color=theme.ink, justify="left")
        self.titleLabel.setMaximumHeight(height - 10)
        self.layout.setRowFixedHeight(0, height)

    def arrange(self, whole: QRectF) -> QRectF:
        """Lay the plot out over `whole`, and give the area that is left for the data."""
        self.layout.invalidate()
        self.setGeometry(whole)
        self.layout.activate()
        return self.vb.geometry()

    def add(self, *items: QGraphicsItem) -> None:
        """Data items, which are clipped to the axes."""
        for item in items:
            item.setParentItem(self.vb.childGroup)
        self._drawn += items

    def add_outside(self, item: QGraphicsItem) -> None:
        item.setParentItem(self)
        self._drawn.append(item)

    def own(self, *items: QGraphicsItem) -> None:
        """Items that only serve to draw others."""
        self._drawn += items

    def paint_into(self, painter: QPainter, target: QRectF, whole: QRectF) -> None:
        self._scene.render(painter, target, whole)

    def wipe(self) -> None:
        """Destroys the items at once, so that none is left to the garbage collector."""
        while self._drawn:
            shiboken6.delete(self._drawn.pop())


@cache
def shared_plot() -> Plot:
    plot = Plot()
    # Left to the interpreter's shutdown, the items would be destroyed twice.
    atexit.register(shiboken6.delete, plot.scene())
    return plot
