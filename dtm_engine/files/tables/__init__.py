"""The one table reader: CSV, TSV, XLSX, XLS, ODS and pasted text, as people save them.

Declare the columns that a kind of table wants, then read:

    kind = TableKind("life table", (Column("age", ColumnType.NUMBER, synonyms="hours", required=True),))
    table = read_table(path, kind, TableOptions())
    table["age"], table.rows, table.problems
"""

from dtm_engine.files.tables.declaration import Column, ColumnType, TableKind
from dtm_engine.files.tables.options import IGNORE, AmbiguityError, Pasted, TableOptions, TableSource
from dtm_engine.files.tables.reader import Attempt, attempt_table, read_table
from dtm_engine.files.tables.table import Layout, RowProblem, Table

__all__ = [
    "IGNORE",
    "AmbiguityError",
    "Attempt",
    "Column",
    "ColumnType",
    "Layout",
    "Pasted",
    "RowProblem",
    "Table",
    "TableKind",
    "TableOptions",
    "TableSource",
    "attempt_table",
    "read_table",
]
