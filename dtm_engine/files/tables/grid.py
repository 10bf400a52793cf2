"""A file or a paste as rows of cells, with its header found."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from dtm_engine.errors import InputError
from dtm_engine.files.access import open_to_read, why_unreadable
from dtm_engine.files.tables.cells import NumberedRow, text_of
from dtm_engine.files.tables.header import FIRST_ROWS, Header
from dtm_engine.files.tables.options import MOST_BYTES, AmbiguityError
from dtm_engine.files.tables.reshaping import Reshaping


@dataclass(frozen=True)
class Grid:
    """`rows` runs once through all rows, while `done` tells the share passed.

    Only in delimited text, which has a `separator`, can cells slip into the wrong column. It is `framed`
    if each row starts and ends with a bar.
    """

    header: Header
    first_rows: list[NumberedRow]
    rows: Iterator[NumberedRow]
    done: Callable[[int], float]
    separator: str | None = None
    encoding_ambiguity: AmbiguityError | None = None
    framed: bool = False
    reshaping: Reshaping | None = None


def first_rows(rows: Iterable[NumberedRow]) -> list[NumberedRow]:
    return list(islice((row for row in rows if any(map(text_of, row[1]))), FIRST_ROWS))


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        with open_to_read(path) as file:
            status = os.fstat(file.fileno())
            if status.st_size <= MOST_BYTES:
                content = file.read() if stat.S_ISREG(status.st_mode) else file.read(MOST_BYTES + 1)
                if len(content) <= MOST_BYTES:
                    return content
        raise OSError(0, f"it is larger than the limit of {MOST_BYTES // 10**6} MB")
    except OSError as error:
        raise InputError(f'Cannot read "{path}": {why_unreadable(error)}.') from None
