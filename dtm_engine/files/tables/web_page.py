"""Tables in HTML, which some maintenance systems export under the name .xls."""

import csv
import io
import re
from html.parser import HTMLParser

from dtm_engine.files.tables.options import MOST_COLUMNS
from dtm_engine.progress import checkpoint

_START = re.compile(r"<(?:!doctype html|html|table|meta|head|body)\b", re.IGNORECASE)


def is_web_page(start: str) -> bool:
    return _START.match(start) is not None


def as_tabbed_text(page: str) -> str:
    """Every table row of the page as a line. Nothing that the page links to is fetched."""
    parser = _RowParser()
    for start in range(0, len(page), 200_000):
        checkpoint()
        parser.feed(page[start : start + 200_000])
    parser.close()
    parser.end_row()
    return parser.text.getvalue()


class _RowParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.text = io.StringIO()
        self._writer = csv.writer(self.text, delimiter="\t")
        self._cells: list[str] = []
        self._open: int | None = None

    def end_row(self) -> None:
        if self._cells:
            self._writer.writerow(" ".join(cell.split()) for cell in self._cells)
        self._cells, self._open = [], None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.end_row()
        elif tag in ("td", "th"):
            span = dict(attrs).get("colspan") or ""
            self._open = len(self._cells)
            self._cells += [""] * (min(max(int(span[:9]), 1), MOST_COLUMNS) if span.isdecimal() else 1)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._open = None

    def handle_data(self, data: str) -> None:
        if self._open is not None:
            self._cells[self._open] += data
