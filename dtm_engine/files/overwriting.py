"""Keeping a command from writing one format over a file of another."""

import json
import os
import zipfile
from pathlib import Path

from dtm_engine.errors import InputError
from dtm_engine.files.access import open_to_read, require_usable_name
from dtm_engine.files.atomic import cannot_write
from dtm_engine.files.project_file import FORMAT, MOST_BYTES

_PROJECT, _JSON, _TEXT, _OTHER = "a project", "JSON", "plain text", "data of another kind"
_WRITTEN = {
    ".dtm": _PROJECT,
    ".json": _JSON,
    ".csv": _TEXT,
    ".xlsx": "an XLSX workbook",
    ".ics": "a calendar",
    ".pdf": "a PDF document",
    ".png": "a PNG picture",
}
_SIGNATURES = {
    b"%PDF": _WRITTEN[".pdf"],
    b"\x89PNG": _WRITTEN[".png"],
    b"\xd0\xcf\x11\xe0": "an older or protected Office file",
}
_NO_PROJECT = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".ics", ".pdf", ".png", ".svg"),
    *(".jpg", ".htm", ".html", ".mht", ".mhtml", ".xml", ".doc", ".docx", ".zip"),
)


def require_same_format(path: str | os.PathLike[str], suffix: str) -> None:
    """Refuse to write the format of `suffix` under another's name, or over a file that holds another."""
    own = Path(path).suffix.lower()
    if suffix == ".dtm" and own in _NO_PROJECT:
        raise InputError(f'A project cannot be written as "{path}"; give it a name that ends in .dtm.')
    try:
        require_usable_name(path)
        held = _format_of(Path(path))
    except OSError as error:
        raise cannot_write(path, error) from error
    # A damaged project may have lost the field that tells it from other JSON.
    if held not in (None, _WRITTEN[suffix]) and (own, suffix, held) != (".dtm", ".dtm", _JSON):
        raise InputError(f'"{path}" holds {held}, which would be lost; write under another name.')


def _format_of(path: Path) -> str | None:
    """None where there is nothing to lose, or where writing will fail with a better message."""
    if not os.path.isfile(path):
        return None
    with open_to_read(path) as file:
        start = file.read(4096)
        if start.startswith(b"PK\x03\x04"):
            return _WRITTEN[".xlsx"] if _is_xlsx(path) else _OTHER
        if known := next((name for sign, name in _SIGNATURES.items() if start.startswith(sign)), None):
            return known
        encoding = json.detect_encoding(start)
        text = start.decode(encoding, "replace").lstrip()
        if text.startswith("{"):
            whole = (start + file.read(MOST_BYTES)).decode(encoding, "replace")
            return _PROJECT if f'"{FORMAT}"' in whole else _JSON
    if text.startswith("[") and text[1:].lstrip()[:1] in '{["]':
        return _JSON
    if text.upper().startswith("BEGIN:VCALENDAR"):
        return _WRITTEN[".ics"]
    if text.lower().startswith(("<?xml", "<!doctype", "<html", "<table", "<svg", "mime-version")):
        return "a web page or XML"
    return _OTHER if any(character < "\t" for character in text) else _TEXT if text else None


def _is_xlsx(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return path.suffix.lower() == ".xlsx"
    return "xl/workbook.xml" in names and "xl/vbaProject.bin" not in names
