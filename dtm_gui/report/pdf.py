"""Blocks laid out on A4 pages and painted into a PDF, in small steps so that the window stays alive."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from dtm_engine.present.verdict import Verdict
from dtm_engine.text.table import Table
from dtm_engine.version import __version__
from dtm_gui.report.blocks import Block, Contents, Figure, Heading, Paragraph, Report
from dtm_gui.report.lettering import GREY, RULE, TextStyle
from dtm_gui.report.strips import (
    WIDTH,
    Strip,
    figure_strips,
    fill,
    heading_strips,
    paragraph_strips,
    verdict_strips,
)
from dtm_gui.report.table_strips import table_strips

_LEFT, _TOP, _HEIGHT = 68.0, 72.0, 980.0
_LONGEST_RUN = 0.5 * _HEIGHT  # Strips that cling are parted beyond this.
_LAYOUT_SHARE = 0.2


@dataclass
class _Page:
    chapter: str
    strips: list[Strip] = field(default_factory=list)
    used: float = 0.0


class _Pagination:
    def __init__(self, blocks: Sequence[Block]) -> None:
        self.pages: list[_Page] = []
        self._chapters = [block.text for block in blocks if isinstance(block, Heading) and block.level == 1]
        self._chapter_pages: list[int] = []
        self._run: list[Strip] = []

    def strips(self, block: Block) -> Iterator[Strip]:
        match block:
            case Heading():
                return heading_strips(block)
            case Paragraph():
                # A heading and its introduction stay with what they introduce.
                return paragraph_strips(block, keep_with_next=bool(self._run))
            case Verdict():
                return verdict_strips(block)
            case Figure():
                return figure_strips(block)
            case Table():
                return table_strips(block)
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
        if self.pages[-1].used + height > _HEIGHT and any(strip.draw for strip in run):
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

        for index in range(1, len(self._chapters)):
            yield Strip(type.leading + 4, partial(draw, index=index))
        yield Strip(8)


def draw_report(report: Report) -> Generator[float, None, bytes]:
    """Yield the fraction done every few milliseconds, and return the PDF. Run it on the GUI thread."""
    pagination = _Pagination(report.blocks)
    for index, block in enumerate(report.blocks):
        for strip in pagination.strips(block):
            pagination.add(strip)
            yield _LAYOUT_SHARE * index / len(report.blocks)
    pagination.settle()
    pages, buffer = pagination.pages, QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = _writer(buffer, report.title)
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            _draw_margins(painter, report, page.chapter, number, len(pages))
            top = _TOP
            for strip in page.strips:
                _draw_strip(painter, strip, top)
                top += strip.height
                yield _LAYOUT_SHARE + (1 - _LAYOUT_SHARE) * (number - 1) / len(pages)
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
        painter.translate(_LEFT, top)
        strip.draw(painter)
        painter.resetTransform()


def _draw_margins(painter: QPainter, report: Report, chapter: str, number: int, pages: int) -> None:
    type, foot = TextStyle(9, colour=GREY), _TOP + _HEIGHT + 14
    if number > 1:
        type.write(painter, _LEFT, _TOP - 34, type.clipped(chapter, WIDTH))
    fill(painter, QRectF(_LEFT, foot, WIDTH, 0.5), RULE)
    type.write(painter, _LEFT, foot + 4, report.footer)
    type.write(painter, _LEFT + WIDTH, foot + 4, f"Page {number} of {pages}", right=True)
