"""What the workbook library does not tell about a sheet of an XLSX file.

It reads a formula's error as an empty cell, which could pass for "no value". It also fills the rectangle
around all cells, so one stray cell in a far corner would take all memory.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from dtm_engine.errors import InputError
from dtm_engine.files.tables.cells import column_letter
from dtm_engine.files.tables.options import MOST_WORKBOOK_CELLS
from dtm_engine.progress import checkpoint

_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>.*?<v>(#[^<]{1,20})</v>', re.DOTALL)
_FILLED = re.compile(rb'<c r="[A-Z]+(\d+)"[^>]*(?<!/)>')
# Left of column T, even a sheet of full height stays within the limit.
_FAR_RIGHT = re.compile(rb'<c r="([T-Z]|[A-Z]{2,3})\d+"[^>]*(?<!/)>')
_LARGEST_SHEET = 2_000_000_000

ErrorCells = dict[int, dict[int, str]]
"""The text of each error, by row number and column position."""


def survey_sheet(content: bytes, name: str) -> ErrorCells:
    """Raises `InputError` where the sheet is too large. Other formats give nothing."""
    errors: ErrorCells = {}
    width = height = 0
    for piece in _pieces(content, name):
        checkpoint()
        if b' t="e"' in piece:
            for letters, row, text in _ERROR.findall(piece):
                errors.setdefault(int(row), {})[_position(letters)] = text.decode("ascii", "replace")
        width = max([width, *(_position(letters) + 1 for letters in set(_FAR_RIGHT.findall(piece)))])
        if rows := _FILLED.findall(piece[-20_000:]) or _FILLED.findall(piece):
            height = int(rows[-1])
    if width * height > MOST_WORKBOOK_CELLS:
        raise InputError(
            f'Sheet "{name}" reaches to column {column_letter(width - 1)} and row {height}, which is more '
            f"than the limit of {MOST_WORKBOOK_CELLS:,} cells. Remove stray cells, or save it as CSV."
        )
    return errors


def _position(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _pieces(content: bytes, name: str) -> Iterator[bytes]:
    """The sheet's XML, cut between rows."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        part = _part_of(archive, name)
        if part is None:
            return
        if archive.getinfo(part).file_size > _LARGEST_SHEET:
            raise InputError(f'Sheet "{name}" is too large. Save it as CSV.')
        rest = b""
        with archive.open(part) as stream:
            while block := stream.read(2_000_000):
                piece, _, rest = (rest + block).rpartition(b"</row>")
                rest = rest[-2_000_000:]
                yield piece


def _part_of(archive: zipfile.ZipFile, name: str) -> str | None:
    names = archive.namelist()
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(names):
        return None
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if sheet.get("name") == name:
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            part = posixpath.join("/xl", targets.get(link, "")).lstrip("/")
            return part if part in names else None
    return None
