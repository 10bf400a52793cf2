"""Estimates with their intervals as rows of text."""

import math
from collections.abc import Mapping

from dtm_engine.fitting.likelihood_region import Interval
from dtm_engine.text.numbers import number, quantity
from dtm_engine.text.table import Table


def interval_table(figures: Mapping[str, Interval]) -> Table:
    rows = ((name, number(figure.value), _range(figure)) for name, figure in figures.items())
    return Table.of_text("Estimates", ("", "Estimate", "95% interval"), rows)


def with_interval(figure: Interval, unit: str = "") -> str:
    """For example "829.7 days (95% interval: 728.9 to 963.2)"."""
    value = quantity(figure.value, unit) if unit else number(figure.value)
    return f"{value} (95% interval: {_range(figure)})"


def _range(figure: Interval) -> str:
    if math.isinf(figure.high):
        return f"above {number(figure.low)}" if figure.low else "no bounds"
    return f"{number(figure.low)} to {number(figure.high)}" if figure.low else f"below {number(figure.high)}"
