"""Numbers as a planner reads them."""

import math

from dtm_engine.model.time_units import UNIT_DAYS

ALL_DIGITS = 13
"""Enough to write a rounded policy in full, and few enough to hide the noise in 3 × 0.1."""

_CURRENCY_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£"}
_CURRENCY_CODES = {sign: code for code, sign in _CURRENCY_SIGNS.items()}
_COUNTABLE = {*UNIT_DAYS, "visit", "cycle", "mile", "start", "landing", "flight", "trip"}


def number(value: float, digits: int = 4) -> str:
    """`digits` significant digits, with thousands separators; whole numbers keep all their digits."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "-∞" if value < 0 else "not known"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{_trimmed(mantissa)}e{int(exponent)}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return _trimmed(f"{value:,.{decimals}f}")


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(fraction: float, digits: int = 3) -> str:
    """A fraction in per cent. Nothing short of certainty reads as 100%."""
    while digits < 12 and fraction != 1 and number(100 * fraction, digits) == "100":
        digits += 1
    return f"{number(100 * fraction, digits)}%"


def change(fraction: float) -> str:
    """An extra cost in a table: "+3.16%", "−8.91%"."""
    if abs(fraction) < 1e-4:
        return "about 0%" if fraction else "0%"
    return ("+" if fraction > 0 else "−") + percent(abs(fraction), 2 if abs(fraction) < 0.01 else 3)


def money(amount: float, currency: str, digits: int = 3) -> str:
    """An amount with its currency: "$2,919", "7.99 CHF"."""
    text = number(abs(amount), digits)
    if "e" not in text and len(text.partition(".")[2]) == 1:
        text = f"{abs(amount):,.2f}"
    minus = "-" if amount < 0 else ""
    sign = _CURRENCY_SIGNS.get(currency, currency if currency in _CURRENCY_CODES else None)
    return f"{minus}{sign}{text}" if sign else f"{minus}{text} {currency}".rstrip()


def currency_of(text: str) -> str:
    """One spelling for "EUR", "eur" and "€"."""
    text = text.strip()
    return _CURRENCY_CODES.get(text, text.upper() if len(text) == 3 else text)


def plural(unit: str) -> str:
    """The plural of a time unit. Abbreviations and unknown words stay as they are."""
    return unit + "s" if unit.lower() in _COUNTABLE else unit


def quantity(value: float, unit: str, digits: int = 4) -> str:
    """A number of time units: "1 day", "51.19 days", "30,000 km"."""
    text = number(value, digits)
    return f"{text} {unit if text == '1' else plural(unit)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
