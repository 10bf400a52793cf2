"""Blocks cut into strips, which are what a page break cannot divide."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from dtm_engine.present.verdict import Verdict
from dtm_gui.plots.description import Chart
from dtm_gui.plots.export import paint_chart
from dtm_gui.report.blocks import Figure, Heading, Paragraph
from dtm_gui.report.lettering import ACCENT, GREY, RULE, TINT, Type

WIDTH = 666.0
"""Of the text on an A4 page."""

_AMBER = ("#FDF3DC", "#7A5200")
_VERDICT_COLOURS = {True: ("#E5F4EC", "#0B6B43"), False: ("#FBE9E5", "#A82A0C"), None: (TINT, ACCENT)}
_HEADINGS = {1: (20, 0, 8), 2: (15, 14, 7), 3: (12, 6, 3)}  # Size, space above, space below.


@dataclass(frozen=True)
class Strip:
    """`draw` paints from the origin. A strip that `clings` stays with the next one.

    `header` is repeated where the strip opens a page; a strip with a `chapter` always opens one.
    """

    height: float
    draw: Callable[[QPainter], object] | None = None
    clings: bool = False
    header: "Strip | None" = None
    chapter: str = ""


def text_strips(text: str, type: Type, space_below: float, *, clings: bool = False) -> Iterator[Strip]:
    lines = type.lines(text, WIDTH)
    for index, line in enumerate(lines):
        # No single line is left behind or sent ahead.
        lonely = len(lines) > 1 and index in (0, len(lines) - 2)
        yield Strip(type.leading, partial(type.write, x=0, top=0, line=line), clings or lonely)
    yield Strip(space_below, clings=clings)


def paragraph_strips(paragraph: Paragraph, clings: bool) -> Iterator[Strip]:
    return text_strips(
        paragraph.text, Type(10, colour=GREY) if paragraph.small else Type(12), 7, clings=clings
    )


def heading_strips(heading: Heading) -> Iterator[Strip]:
    size, above, below = _HEADINGS[heading.level]
    yield Strip(above, clings=True, chapter=heading.text if heading.level == 1 else "")
    yield from text_strips(
        " ".join(heading.text.split()), Type(size, bold=True, colour=ACCENT), 2, clings=True
    )
    rule = None if heading.level == 3 else partial(fill, area=QRectF(0, 0, WIDTH, 0.7), colour=RULE)
    yield Strip(below, rule, clings=True)


def verdict_strips(verdict: Verdict) -> Iterator[Strip]:
    ground, colour = (
        _AMBER if verdict.doubtful and verdict.passed is None else _VERDICT_COLOURS[verdict.passed]
    )
    texts = [(verdict.text, Type(13, bold=True, colour=colour)), (verdict.detail, Type(11))]
    lines = [(line, type) for text, type in texts if text for line in type.lines(text, WIDTH - 26)]

    def band(painter: QPainter, height: float, line: str, type: Type) -> None:
        # A little overlap keeps viewers from showing seams.
        fill(painter, QRectF(0, 0, WIDTH, height + 0.8), ground)
        fill(painter, QRectF(0, 0, 4, height + 0.8), colour)
        type.write(painter, 14, 0, line)

    edge = Strip(7, partial(band, height=7, line="", type=texts[0][1]), clings=True)
    yield edge
    for line, type in lines:
        yield Strip(type.leading, partial(band, height=type.leading, line=line, type=type), clings=True)
    yield edge
    yield Strip(9)


def figure_strips(figure: Figure) -> Iterator[Strip]:
    def drawing(chart: Chart, left: float, width: float) -> Callable[[QPainter], None]:
        return partial(
            paint_chart, rect=QRectF(left, 0, width, figure.height), chart=chart, width=1.15 * width
        )

    width = WIDTH if figure.beside is None else WIDTH / 2
    if figure.beside is not None:
        yield Strip(0, drawing(figure.beside, width, width), clings=True)
    yield Strip(figure.height, drawing(figure.chart, 0, width), clings=bool(figure.caption))
    if figure.caption:
        yield from text_strips(figure.caption, Type(10, colour=GREY), 0)
    yield Strip(10)


def fill(painter: QPainter, area: QRectF, colour: str) -> None:
    painter.fillRect(area, QColor(colour))
