"""The decimal mark and the date order: proven by the cells, or asked about."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from dtm_engine.files.tables.dates import DateReadings, date_words
from dtm_engine.files.tables.numbers import NumberReadings
from dtm_engine.files.tables.options import DATE_ORDERS, AmbiguityError
from dtm_engine.files.tables.table import Layout
from dtm_engine.text.numbers import number

Locate = Callable[[int], str]
"""Words for the place and text of the cell at a position among the readings."""


def decimal_mark(readings: NumberReadings, proven: set[str], locate: Locate, layout: Layout) -> str | None:
    """The mark for one column, or None where no cell depends on it. `proven` is what the table shows."""
    ambiguous = readings.ambiguous
    if not ambiguous.size:
        return None
    marks = readings.proven_marks or proven
    if len(marks) == 1:
        return next(iter(marks))
    point, comma = (readings.by_mark[mark][ambiguous] for mark in ".,")
    if not marks and layout.separator == "," and (abs(point) < abs(comma)).all():
        note = "Points in numbers are read as decimal points, because commas separate the columns."
        if note not in layout.notes:
            layout.notes.append(note)
        return "."
    first, second = number(point[0], 12).replace(",", ""), number(comma[0], 12).replace(",", "")
    raise AmbiguityError(
        f"Is the decimal mark a point or a comma? {locate(int(ambiguous[0]))} could be {first} or {second}.",
        "decimal",
        {".": f"Decimal point: it is {first}", ",": f"Decimal comma: it is {second}"},
    )


def date_order(columns: Sequence[tuple[DateReadings, Locate]], layout: Layout) -> str | None:
    """The one order in which the table's dates can be read, or None where no cell depends on it."""
    if not any(readings.needs_order.any() for readings, _ in columns):
        return None
    days = {
        order: np.concatenate([readings.by_order[order][readings.needs_order] for readings, _ in columns])
        for order in DATE_ORDERS
    }
    # With two-digit years nearly every date can be read year first, but records are not from the future.
    if (days["ymd"] > time.time() / 86_400 + 366).any():
        del days["ymd"]
    valid = {order: ~np.isnan(values) for order, values in days.items()}
    orders = [
        order
        for order, mine in valid.items()
        if not any((theirs >= mine).all() and (theirs > mine).any() for theirs in valid.values())
    ]
    if all(np.array_equal(days[order], days[orders[0]], equal_nan=True) for order in orders):
        _note_half_converted(columns, orders[0], layout)
        return orders[0]
    raise _order_question(columns, orders)


def _order_question(columns: Sequence[tuple[DateReadings, Locate]], orders: list[str]) -> AmbiguityError:
    question = "Does the day or the month come first in the dates?"
    choices = {order: DATE_ORDERS[order].capitalize() for order in orders}
    for readings, locate in columns:
        days = np.array([readings.by_order[order] for order in orders])
        differing = np.flatnonzero(~np.isnan(days).any(axis=0) & (days != days[0]).any(axis=0))
        if differing.size:
            dates = [date_words(day) for day in days[:, differing[0]]]
            question += f" {locate(int(differing[0]))} could be {' or '.join(dict.fromkeys(dates))}."
            choices = {order: f"{choices[order]}: {date}" for order, date in zip(orders, dates, strict=True)}
            break
    else:
        question += " The table holds dates of both kinds."
    return AmbiguityError(question, "date_order", choices)


def _note_half_converted(columns: Sequence[tuple[DateReadings, Locate]], order: str, layout: Layout) -> None:
    """A spreadsheet set to the other order converts days 1 to 12, wrongly, and leaves the rest as text."""
    for readings, locate in columns:
        days, written = readings.by_order[order], readings.needs_order
        known = ~np.isnan(days)
        dates = days[known].astype("datetime64[D]")
        late = (dates - dates.astype("datetime64[M]")).astype(int) >= 12
        if layout.sheets and (late == written[known]).all() and 3 <= late.sum() <= len(late) - 3:
            layout.notes.append(
                "Check the dates: those after the 12th of a month are text "
                f"({locate(int(written.argmax()))}) "
                "and the others are not. A spreadsheet may have swapped day and month in the others."
            )
