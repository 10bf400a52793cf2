"""Blocks laid out on A4 pages and painted into a PDF, in small steps so that the window stays alive."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from dtm_engine.present.verdict import Verdict
from dtm_engine.text.table import Table
from dtm_engine.version import __version__
from dtm_gui.fonts import require_font
from dtm_gui.report.blocks import Block, Contents, Facts, Figure, Heading, Paragraph, Report, Sheet
from dtm_gui.report.lettering import GREY, RULE, TextStyle
from dtm_gui.report.sheet_strips import sheet_strips
from dtm_gui.report.strips import (
    HEIGHT,
    WIDTH,
    Strip,
    facts_strips,
    figure_strips,
    fill,
    heading_strips,
    paragraph_strips,
    verdict_strips,
)
from dtm_gui.report.table_strips import table_strips

PAPER = QSizeF(794, 1123)
"""A4, in 96ths of an inch."""

_LEFT, _TOP = 68.0, 72.0
_LONGEST_RUN = 0.5 * HEIGHT  # Strips that cling are parted beyond this.
_LAYOUT_SHARE = 0.2


@dataclass
class _Page:
    chapter: str
    strips: list[Strip] = field(default_factory=list)
    used: float = 0.0


class _Pagination:
    def __init__(self, blocks: Sequence[Block]) -> None:
        self.pages: list[_Page] = []
        self._chapters = [
            block.title if isinstance(block, Sheet) else block.text
            for block in blocks
            if isinstance(block, Sheet) or (isinstance(block, Heading) and block.level == 1)
        ]
        self._chapter_pages: list[int] = []
        self._run: list[Strip] = []

    def strips(self, block: Block, width: float = WIDTH) -> Iterator[Strip]:
        match block:
            case Heading():
                return heading_strips(block, width)
            case Paragraph():
                # A heading and its introduction stay with what they introduce.
                return paragraph_strips(block, width, keep_with_next=bool(self._run))
            case Verdict():
                return verdict_strips(block, width)
            case Figure():
                return figure_strips(block)
            case Table():
                return table_strips(block, width)
            case Facts():
                return facts_strips(block, width)
            case Sheet():
                return sheet_strips(block, self.strips)
            case Contents():
                return self._contents()

    def add(self, strip: Strip) -> None:
        if strip.chapter:
            self.settle()
            self.pages.append(_Page(strip.chapter))
            self._chapter_pages.append(len(self.pages))
        self._run.append(strip)
        if not strip.keep_with_next or sum(part.height for part in self._run) > _LONGEST_RUN:
            self.settle()

    def settle(self) -> None:
        """Put the strips that cling together on this page, or else on the next."""
        run, self._run = self._run, []
        if not run:
            return
        height = sum(strip.height for strip in run)
        if self.pages[-1].used + height > HEIGHT and any(strip.draw for strip in run):
            self.pages.append(_Page(self.pages[-1].chapter))
            run = [run[0].header, *run] if run[0].header else run
        self.pages[-1].strips += run
        self.pages[-1].used += sum(strip.height for strip in run)

    def _contents(self) -> Iterator[Strip]:
        type = TextStyle(11)

        def draw(painter: QPainter, index: int) -> None:
            type.write(painter, 0, 2, type.clipped(self._chapters[index], WIDTH - 60))
            type.write(painter, WIDTH, 2, str(self._chapter_pages[index]), right=True)
            fill(painter, QRectF(0, type.leading + 3.5, WIDTH, 0.5), RULE)

        for index in range(len(self._chapter_pages), len(self._chapters)):
            yield Strip(type.leading + 4, partial(draw, index=index))
        yield Strip(8)


@dataclass(frozen=True)
class Pages:
    """A report that is laid out, to be painted into a PDF or on the screen."""

    report: Report
    pages: Sequence[_Page]

    def __len__(self) -> int:
        return len(self.pages)

    def paint(self, painter: QPainter, index: int) -> Iterator[None]:
        """Paint one page of the size `PAPER`, with a pause after each strip."""
        page, top = self.pages[index], _TOP
        _draw_margins(painter, self.report, page.chapter, index + 1, len(self))
        for strip in page.strips:
            _draw_strip(painter, strip, top)
            top += strip.height
            yield


def paginate(report: Report) -> Generator[float, None, Pages]:
    """Yield every few milliseconds how far the whole drawing is. Run it on the GUI thread."""
    pagination = _Pagination(report.blocks)
    for index, block in enumerate(report.blocks):
        for strip in pagination.strips(block):
            pagination.add(strip)
            yield _LAYOUT_SHARE * index / len(report.blocks)
    pagination.settle()
    return Pages(report, pagination.pages)


def draw_report(report: Report) -> Generator[float, None, bytes]:
    """Yield the fraction done every few milliseconds, and return the PDF. Run it on the GUI thread."""
    require_font()
    pages = yield from paginate(report)
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = _writer(buffer, report.title)
    with QPainter(writer) as painter:
        for index in range(len(pages)):
            if index:
                writer.newPage()
            for _ in pages.paint(painter, index):
                yield _LAYOUT_SHARE + (1 - _LAYOUT_SHARE) * index / len(pages)
    return bytes(buffer.data().data())


def _writer(buffer: QBuffer, title: str) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96)
    writer.setTitle(title)
    writer.setCreator(f"DTM Planner {__version__}")
    return writer


def _draw_strip(painter: QPainter, strip: Strip, top: float) -> None:
    if strip.draw is not None:
        painter.save()
        painter.translate(_LEFT, top)
        strip.draw(painter)
        painter.restore()


def _draw_margins(painter: QPainter, report: Report, chapter: str, number: int, pages: int) -> None:
    type, foot = TextStyle(9, colour=GREY), _TOP + HEIGHT + 14
    if number > 1:
        type.write(painter, _LEFT, _TOP - 34, type.clipped(chapter, WIDTH))
    fill(painter, QRectF(_LEFT, foot, WIDTH, 0.5), RULE)
    type.write(painter, _LEFT, foot + 4, type.clipped(report.footer, WIDTH - 90))
    type.write(painter, _LEFT + WIDTH, foot + 4, f"Page {number} of {pages}", right=True)
