"""Columns of a life table that could be read in two ways, each giving a plausible fit."""

from itertools import pairwise

import numpy as np

from dtm_engine.files.life_columns import LIFE_TABLE
from dtm_engine.files.tables import AmbiguityError, InputTable, Layout
from dtm_engine.files.tables.ambiguities import ask_about_column, require_real_counts
from dtm_engine.files.tables.cells import folded
from dtm_engine.files.tables.header import header_words, rank
from dtm_engine.files.tables.numbers import is_number

_HINTS = {
    "count": (
        "weight weights w amount units parts items count counts qty quantity",
        "the number of units per row",
    ),
    "entry": ("start begin initial entered truncated t0 tl", "the age from which each unit was watched"),
    "upper": ("time2 t2 age2 upper", "the age by which the event was found"),
}
_CONTRARY = frozenset(
    {"no", "not", "non", "without", "free", "survival", "survived", "ok", "alive", "running"}
)
_EVENT, _CENSORED = LIFE_TABLE.column("event"), LIFE_TABLE.column("censored")


def require_clear_columns(table: InputTable) -> None:
    """Raises `AmbiguityError` for what the planner has not settled."""
    if not table.layout.stated & {"event", "censored"}:
        _require_clear_ones(table.layout)
        _require_no_unused_events(table)
    require_real_counts(table, _HINTS["count"][1])
    _require_no_unused_numbers(table)
    _require_clear_blanks(table)


def _require_clear_ones(layout: Layout) -> None:
    role = "event" if "event" in layout.columns else "censored"
    # Such cells say yes or no, and leave it to the header to say to what.
    bare = any(_EVENT.meaning(use.text) != _CENSORED.meaning(use.text) for use in layout.words)
    if bare and role in layout.columns and not _says_what_one_means(header := layout.header(role), role):
        # Whichever role is stated or ruled out, the answer has to leave the column with the other one.
        either = all(rank(column, header) is not None for column in (_EVENT, _CENSORED))
        if role == "censored" or either:
            role, first, second = "event", "failed", "still running"
        else:
            role, first, second = "censored", "still running", "failed"
        question = (
            f'Does 1 or yes in "{header}" mean {first} (it is the {role} column) or {second} (it is not)?'
        )
        raise AmbiguityError(question, "columns", {header: f"1 means {first}", "": f"1 means {second}"}, role)


def _says_what_one_means(header: str, role: str) -> bool:
    """By its name, or by a legend such as "(1 = failed)" that agrees with the role."""
    column, words = LIFE_TABLE.column(role), header_words(header)
    legend = [
        column.meaning(code) == column.meaning(word)
        for code, word in pairwise(words)
        if code in ("0", "1") and _EVENT.meaning(word) and _EVENT.meaning(word) == _CENSORED.meaning(word)
    ]
    if legend:
        return all(legend)
    if role == "censored":
        return "censored" in words or not any(word.startswith("cens") for word in words)
    if words == ["not", "censored"]:
        return True
    return not any(word in _CONTRARY or word.startswith(("cens", "susp")) for word in words)


def _unused_cells(layout: Layout) -> dict[str, list[str]]:
    return {name: [cells[layout.headers.index(name)] for _, cells in layout.sample] for name in layout.unused}


def _require_no_unused_events(table: InputTable) -> None:
    if "event" in table or "censored" in table or "upper" in table:
        return
    for header, cells in _unused_cells(table.layout).items():
        if 2 <= len(set(map(folded, cells))) <= min(4, len(cells) - 1):
            choices = {header: f'"{header}" tells, and 1 means failed', "": "Every unit has had the event"}
            question = (
                f'Does "{header}" tell which units have had the event, or have they all had it? '
                'If 1 or yes in it means still running, give it the role "censored".'
            )
            raise AmbiguityError(question, "columns", choices, "event")


def _require_no_unused_numbers(table: InputTable) -> None:
    for header, cells in _unused_cells(table.layout).items():
        for role, (hints, meaning) in _HINTS.items():
            hinted = role not in table and set(hints.split()) & set(header_words(header))
            if hinted and all(is_number(cell or "0") for cell in cells):
                ask_about_column(table, header, role, meaning)


def _require_clear_blanks(table: InputTable) -> None:
    """Beside an age and without event words, an empty bound is an open end or an exact age."""
    if "age" in table and "event" not in table and "censored" not in table:
        for bound, other, meaning in (
            ("upper", "lower", "the last age at which the unit was sound, also where no later age is given"),
            ("lower", "upper", "the age by which the event was found, also where no earlier age is given"),
        ):
            if bound in table and other not in table and np.isnan(table[bound]).any():
                ask_about_column(table, table.layout.header("age"), other, meaning)
