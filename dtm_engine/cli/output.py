"""What commands print: JSON, aligned tables and progress."""

import json
import sys
import textwrap
from collections.abc import Iterator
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


def print_words(*sentences: str) -> None:
    for words in filter(None, sentences):
        print(textwrap.fill(printable(words), _WIDTH, initial_indent="  ", subsequent_indent="  "))


def print_table(table: Table, indent: int = 2) -> None:
    """Units stand under the headings, and notes below. Numbers align right, and no cell is wrapped."""
    columns = table.columns
    lines = [[column.title for column in columns], [column.unit for column in columns]]
    lines = lines[: 1 + any(lines[1])]
    ruled = len(lines)
    lines += [
        [cell_text(cell, column.format) or "-" for cell, column in zip(row, columns, strict=True)]
        for row in table.rows
    ]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    lines.insert(ruled, ["-" * width for width in widths])
    if table.rows:
        print()
        for line in lines:
            cells = zip(map(printable, line), widths, columns, strict=True)
            padded = (
                cell.ljust(width) if column.format is Format.TEXT else cell.rjust(width)
                for cell, width, column in cells
            )
            print(" " * indent + "  ".join(padded).rstrip())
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
