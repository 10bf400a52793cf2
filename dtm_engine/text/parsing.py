"""Numbers as a planner types or pastes them: either decimal mark, exponents, and never a silent guess."""

import math
import re
import unicodedata

from dtm_engine.errors import InputError
from dtm_engine.model.declaration import shown

_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[0-9.,][0-9.,' ]*?)(?:e(?P<power>[+-]?[0-9]{1,4}))? ?(?P<percent>%)?"
)
_PLAIN = re.compile(r"([0-9]*)(?:[.,]([0-9]*))?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]*))?")
_TWO_READINGS = re.compile(r"([1-9][0-9]{0,2})([.,])([0-9]{3})")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": None, "\ufeff": None})


def parse_number(
    text: str, decimal_mark: str = ".", *, largest: float = math.inf, percent: bool = False
) -> float:
    """Read `1.5`, `1,5`, `1e-5`, `1 200 000` or `1.200,5`; with `percent`, also `5%`.

    `1,500` has two readings. It is refused unless one is above `largest`, or the mark is the planner's own
    `decimal_mark` and the digits do not look like round thousands.
    """
    tidy = unicodedata.normalize("NFC", text).translate(_LOOKALIKES)
    tidy = " ".join(tidy.lower().split())
    if not tidy:
        raise InputError("needs a number.")
    match = _NUMBER.fullmatch(tidy)
    parts = match and _split(match["digits"])
    if not match or not parts:
        raise InputError(f"{shown(text.strip())} is not a number.")
    if match["percent"] and not percent:
        raise InputError(f"{shown(text.strip())} is a percentage; type a plain number here.")
    if not match["power"] and not match["percent"]:
        _refuse_two_readings(match["digits"], decimal_mark, largest)
    power = int(match["power"] or 0) - (2 if match["percent"] else 0)
    value = float(f"{match['sign']}{parts[0] or 0}.{parts[1] or 0}e{power}")
    if math.isinf(value) or (value == 0 and "".join(parts).strip("0")):
        raise InputError(f"{shown(text.strip())} is too {'large' if value else 'small'} to work with.")
    return value + 0.0


def _split(digits: str) -> tuple[str, str] | None:
    """The digits before and after the decimal mark."""
    if plain := _PLAIN.fullmatch(digits):
        return (plain[1], plain[2] or "") if plain[1] or plain[2] else None
    if grouped := _GROUPED.fullmatch(digits):
        return grouped[1].replace(grouped[2], ""), grouped[3] or ""
    return None


def _refuse_two_readings(digits: str, decimal_mark: str, largest: float) -> None:
    match = _TWO_READINGS.fullmatch(digits)
    if match is None:
        return
    whole, mark, rest = match.groups()
    if int(whole + rest) > largest or (mark == decimal_mark and not rest.endswith("00")):
        return
    small = typed_number(float(f"{whole}.{rest}"), decimal_mark)
    raise InputError(f'"{digits}" can be read in two ways. Type {whole}{rest} or {small}.')


def typed_number(value: float, decimal_mark: str = ".") -> str:
    """`value` as it stands in a field: 15 digits, no separators, and read back by `parse_number`."""
    text = re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.15g}")
    return text.replace(".", decimal_mark)
