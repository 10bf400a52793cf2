"""Numbers in cells: the digits of `read_digits`, with units, currencies and signs around them."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.files.tables.cells import InputCell, has_no_value, plain
from dtm_engine.files.tables.units import unit_named
from dtm_engine.progress import checkpoint
from dtm_engine.text.parsing import LOOKALIKES, TWO_READINGS, read_digits

_SIMPLE = re.compile(rf"-?(?:(?P<either>{TWO_READINGS.pattern})|\d+(?P<fraction>[.,]\d+)?)", re.ASCII)
_FORMATTED = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[$€£¥]|[A-Z]{3} )? ?(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>[eE][-+]?\d{1,4})?"
    r"(?P<minus>-?) ?(?P<after>[^\d\s]{1,12})?",
    re.ASCII,
)
_INFINITE = frozenset({"inf", "+inf", "infinity", "∞"})


@dataclass(frozen=True)
class NumberReadings:
    """Cells read with either decimal mark; NaN where that gives no number, or where they are `empty`."""

    by_mark: dict[str, Array]
    empty: np.ndarray
    units: dict[int, str]

    @property
    def proven_marks(self) -> set[str]:
        """The marks without which some cell is no number."""
        point, comma = (~np.isnan(self.by_mark[mark]) for mark in ".,")
        return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}

    @property
    def ambiguous(self) -> np.ndarray:
        """The positions of cells such as 1.234, which give a different number with either mark."""
        point, comma = self.by_mark["."], self.by_mark[","]
        return np.flatnonzero((point != comma) & ~np.isnan(point) & ~np.isnan(comma))

    @property
    def usual_unit(self) -> str:
        return Counter(self.units.values()).most_common(1)[0][0] if self.units else ""

    def values(self, mark: str | None) -> Array:
        """Without a mark, each cell in the one way in which it is a number."""
        return self.by_mark[mark].copy() if mark else np.fmax(self.by_mark["."], self.by_mark[","])


def read_numbers(cells: Sequence[InputCell]) -> NumberReadings:
    values = array("d")
    empty = np.zeros(len(cells), dtype=bool)
    units = {}
    for index, cell in enumerate(cells):
        if not index % 20_000:
            checkpoint()
        if not isinstance(cell, str):
            point = comma = cell
        elif simple := _SIMPLE.fullmatch(cell):
            point = comma = float(cell.replace(",", "."))
            if simple.lastgroup:
                other = float(round(1000 * point)) if simple.lastgroup == "either" else math.nan
                point, comma = (point, other) if "." in cell else (other, comma)
        elif has_no_value(text := plain(cell)):
            point = comma = math.nan
            empty[index] = True
        else:
            point, comma, unit = _read(text)
            if unit:
                units[index] = unit
        values.append(point)
        values.append(comma)
    return NumberReadings(dict(zip(".,", np.array(values).reshape(-1, 2).T, strict=True)), empty, units)


def is_number(cell: InputCell) -> bool:
    return not isinstance(cell, str) or not all(map(math.isnan, _read(plain(cell))[:2]))


def _read(text: str) -> tuple[float, float, str]:
    """The number with a decimal point, the number with a decimal comma, and the unit."""
    if text.lower() in _INFINITE:
        return math.inf, math.inf, ""
    text = text.translate(LOOKALIKES).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    match = _FORMATTED.fullmatch(text.replace(",-", "") if text.endswith(",-") else text)
    if match is None:
        return math.nan, math.nan, ""
    minuses = (match["sign"] + match["inner"] + match["minus"]).count("-")
    written = (match["after"] or match["before"] or "").strip()
    unit = unit_named(written) if written else ""
    if minuses > 1 or unit is None:
        return math.nan, math.nan, ""
    exponent = int((match["exponent"] or "e0")[1:]) - (2 if unit == "%" else 0)
    point, comma = (
        read_digits(match["digits"], mark, exponent, lakhs=True) * (-1) ** minuses for mark in ".,"
    )
    if match["exponent"] and not math.isnan(point + comma) and point != comma:
        # Nobody groups the thousands of a mantissa.
        point, comma = (point, math.nan) if "." in match["digits"] else (math.nan, comma)
    return point, comma, "" if unit == "%" else unit
