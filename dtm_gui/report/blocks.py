"""What a section of the report is made of. All text is plain: markup in it is printed as it stands."""

from dataclasses import dataclass
from typing import Any

from dtm_engine.files.exports.tables import Table


@dataclass(frozen=True)
class Heading:
    """Level 1 starts a chapter on a new page; level 2 starts a section."""

    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    small: bool = False


@dataclass(frozen=True)
class Verdict:
    """A framed statement: green where `passed`, red where not, and neutral for None."""

    text: str
    passed: bool | None = None
    detail: str = ""


@dataclass(frozen=True)
class Figure:
    """A chart value of `dtm_gui.plots`, as a page's `charts.py` makes it."""

    chart: Any
    caption: str = ""


Block = Heading | Paragraph | Verdict | Figure | Table
"""A table is printed with its notes but without its title. More than about nine columns get cramped."""
