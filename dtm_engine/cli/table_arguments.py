"""The flags that say how a table is read, and what the terminal tells about the reading."""

import argparse
from collections.abc import Sequence

from dtm_engine.cli.output import terminal_progress, warn
from dtm_engine.errors import InputError
from dtm_engine.files.tables import Layout, RowProblem, Table, TableKind, TableOptions, read_table
from dtm_engine.files.tables.options import DATE_ORDERS, DECIMAL_MARKS, SEPARATORS
from dtm_engine.files.tables.table import bad_rows_words


def add_table_arguments(parser: argparse.ArgumentParser, kind: TableKind, *, skipping: bool = True) -> None:
    """Without `skipping` there is no --skip-bad-rows, for commands that go on with the good rows anyway."""
    group = parser.add_argument_group("reading the table")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")
    group.add_argument("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1250")
    group.add_argument("--separator", metavar="NAME", help=f"{', '.join(SEPARATORS.values())} or a character")
    group.add_argument("--decimal", metavar="MARK", help="the decimal mark: point or comma")
    group.add_argument("--date-order", choices=list(DATE_ORDERS), help="the order of day, month and year")
    group.add_argument("--header-row", type=int, metavar="N", help="the header's row number; 0 for none")
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=COLUMN",
        help="a column by header, letter or number; ROLE= for none. Roles: " + ", ".join(kind.roles),
    )
    meanings = dict.fromkeys(meaning for column in kind.columns for meaning in column.words)
    if meanings:
        group.add_argument(
            "--word",
            action="append",
            default=[],
            metavar="WORD=MEANING",
            help=f"what a word of yours means: {', '.join(meanings)}, or ignore to leave its rows out",
        )
    if skipping:
        group.add_argument(
            "--skip-bad-rows", action="store_true", help="list bad rows and go on without them"
        )


def table_options(arguments: argparse.Namespace) -> TableOptions:
    columns: dict[str, tuple[str, ...]] = {}
    for pair in arguments.column:
        role, equals, name = pair.partition("=")
        if not equals:
            raise InputError(f'--column takes ROLE=COLUMN, not "{pair}".')
        role = role.strip().lower().replace("-", "_")
        columns[role] = columns.get(role, ()) + ((name,) if name else ())
    words = {}
    for pair in getattr(arguments, "word", []):
        word, equals, meaning = pair.rpartition("=")
        if not equals:
            raise InputError(f'--word takes WORD=MEANING, not "{pair}".')
        words[word] = meaning
    return TableOptions(
        sheet=arguments.sheet,
        encoding=arguments.encoding,
        separator=_character(arguments.separator, SEPARATORS),
        decimal=_character(arguments.decimal, DECIMAL_MARKS),
        date_order=arguments.date_order,
        header_row=arguments.header_row,
        columns={role: names or None for role, names in columns.items()},
        words=words,
    )


def _character(stated: str | None, names: dict[str, str]) -> str | None:
    by_name = {name: character for character, name in names.items()} | {"\\t": "\t"}
    return stated and by_name.get(stated.lower(), stated)


def read_stated_table(path: str, kind: TableKind, options: TableOptions) -> Table:
    """Read with progress, and tell on standard error how the table was understood."""
    with terminal_progress() as progress:
        table = read_table(path, kind, options, progress=progress)
    tell_layout(table.layout)
    return table


def tell_layout(layout: Layout) -> None:
    for remark in layout.remarks:
        warn(remark)


def settle_bad_rows(problems: Sequence[RowProblem], arguments: argparse.Namespace) -> None:
    """List every bad row, and stop unless --skip-bad-rows is given."""
    for problem in problems:
        warn(str(problem))
    if problems and not arguments.skip_bad_rows:
        words = (
            ", say what a word means with --word" if any("known word" in p.reason for p in problems) else ""
        )
        raise InputError(
            f"Stopped at {bad_rows_words(problems)}. Correct the table{words}, or add --skip-bad-rows."
        )
    if problems:
        warn(f"Skipped {bad_rows_words(problems)}.")
