"""What commands print: JSON, aligned tables and progress."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from dtm_engine.progress import Progress, silent


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def printable(text: str) -> str:
    """A user's text on one line, without characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def print_table(rows: Iterable[Sequence[str]], header: Sequence[str] | None = None, indent: int = 0) -> None:
    """The first column is aligned left, the others right."""
    lines = [[printable(cell) for cell in row] for row in ([header] if header else []) + list(rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if header:
        lines.insert(1, ["-" * width for width in widths])
    for first, *others in lines:
        cells = [cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True)]
        print(" " * indent + "  ".join([first.ljust(widths[0]), *cells]).rstrip())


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
