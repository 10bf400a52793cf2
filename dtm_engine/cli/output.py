"""What commands print: JSON, aligned tables and progress."""

import json
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from dtm_engine.progress import Progress, silent
from dtm_engine.text.table import Format, Table, cell_text

_WIDTH = 108


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def printable(text: str) -> str:
    """A user's text on one line, without characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def print_table(
    rows: Iterable[Sequence[str]],
    header: Sequence[str] | None = None,
    indent: int = 0,
    left: Sequence[int] = (0,),
) -> None:
    """The columns at the places `left` are aligned left, the others right."""
    lines = [[printable(cell) for cell in row] for row in ([header] if header else []) + list(rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if header:
        lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (
            cell.ljust(widths[at]) if at in left else cell.rjust(widths[at]) for at, cell in enumerate(line)
        )
        print(" " * indent + "  ".join(cells).rstrip())


def print_words(*sentences: str) -> None:
    for words in filter(None, sentences):
        print(textwrap.fill(printable(words), _WIDTH, initial_indent="  ", subsequent_indent="  "))


def print_described(table: Table, indent: int = 2) -> None:
    """A table with its units under the headings, and its notes below. No cell is wrapped."""
    columns = table.columns
    lines = [[column.unit for column in columns]] if any(column.unit for column in columns) else []
    lines += [
        [cell_text(*pair) or "-" for pair in zip(row, (c.format for c in columns), strict=True)]
        for row in table.rows
    ]
    if table.rows:
        print()
        texts = [place for place, column in enumerate(columns) if column.format is Format.TEXT]
        print_table(lines, [column.title for column in columns], indent, left=texts)
    if table.notes:
        print()
        print_words(*table.notes)


def warn(message: str) -> None:
    print(f"dtm: {printable(message)}", file=sys.stderr)


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """A callback that keeps one line of standard error up to date, where that is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    last = ""

    def show(fraction: float, message: str) -> None:
        nonlocal last
        line = f"{fraction:4.0%} {printable(message)}"[:78]
        if line != last:
            print("\r" + line.ljust(len(last)), end="", file=sys.stderr, flush=True)
            last = line

    try:
        yield show
    finally:
        print("\r" + " " * len(last) + "\r", end="", file=sys.stderr, flush=True)
