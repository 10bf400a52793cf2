"""Questions about a column that only its numbers raise."""

import numpy as np

from dtm_engine.files.tables.options import AmbiguityError
from dtm_engine.files.tables.table import InputTable


def ask_about_column(table: InputTable, header: str, role: str, meaning: str) -> None:
    """Raises `AmbiguityError`, unless the planner has settled the role."""
    if role not in table.layout.stated:
        raise AmbiguityError(f'Does "{header}" hold {meaning}?', "columns", {header: "Yes", "": "No"}, role)


def require_real_counts(table: InputTable, meaning: str) -> None:
    """A column "n" or "number" may only number the rows, in any order."""
    counts = np.sort(table.numbers("count"))
    if len(counts) > 3 and (np.diff(counts) > 0).all() and np.median(np.diff(counts)) == 1:
        ask_about_column(table, table.layout.header("count"), "count", meaning)
