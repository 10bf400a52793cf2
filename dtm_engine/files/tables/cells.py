"""Single cells: their text, and the form in which headers and words are compared."""

import re
import unicodedata
from collections.abc import Sequence

InputCell = str | float
"""A workbook's numbers stay numbers, so no decimal mark is in doubt. All else is text."""
Row = Sequence[InputCell]
NumberedRow = tuple[int, Row]

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad\x1a"))
_NO_VALUE = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "null", "none", "nil", "n.v.t.", "-", "--", "–", "—", "*"}
)
_WHOLE = re.compile(r"(-?\d+)(?:[.,]0+)?")
_TOKEN = re.compile(r"[^\W_]+|%")
_ERROR = re.compile(r"#(?:N/A|N/B|NV|[A-ZÄÖÜ/0]{3,12}[!?]|#+)")


def text_of(cell: InputCell) -> str:
    """A cell as the planner sees it, without padding."""
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    if cell.isascii():
        return cell.strip(" \t\r\n\x1a")
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def plain(cell: InputCell) -> str:
    """The text with full-width digits, hard spaces and the like in their ordinary form."""
    text = text_of(cell)
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


def folded(cell: InputCell) -> str:
    """Without letter case, accents and punctuation: "Notif.Date " becomes "notif date", and "1.0" "1"."""
    text = plain(cell).casefold()
    if whole := _WHOLE.fullmatch(text):
        return whole[1]
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(_TOKEN.findall(text)) or text


def has_no_value(text: str) -> bool:
    return len(text) < 7 and text.lower() in _NO_VALUE


def is_error(text: str) -> bool:
    """Whether the text is a spreadsheet's error value, such as #DIV/0!."""
    return text.startswith("#") and _ERROR.fullmatch(text) is not None


def column_letter(index: int) -> str:
    """A spreadsheet's name for the column at `index`, counted from 0."""
    high, low = divmod(index, 26)
    return (column_letter(high - 1) if high else "") + chr(ord("A") + low)
