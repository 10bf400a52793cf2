"""The flags of `dtm export` that map a load sheet."""

import argparse
import os
from pathlib import Path

from dtm_engine.errors import InputError
from dtm_engine.model.load_sheet import DATE_FORMATS, FIELDS, LoadSheet, Rows
from dtm_engine.model.project import Project

_FLAGS = ("set", "longest", "code", "rows", "date_format")


def add_load_sheet_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("load sheets")
    group.add_argument(
        "--load-sheet",
        nargs="?",
        const="",
        metavar="WHICH",
        help="maximo, sap or your template (CSV, XLSX); on its own, the mapping that the project keeps",
    )
    for flag, form, words in (
        ("--set", "COLUMN=VALUE", f"fixed text, and fields in braces ({', '.join(FIELDS)})"),
        ("--longest", "COLUMN=N", "the characters that a column takes; COLUMN= for any number"),
        ("--code", "WORD=CODE", 'your code for a unit, a task or a job: day=TAG, "Inspect Seal=JP10"'),
    ):
        group.add_argument(flag, action="append", default=[], metavar=form, help=words)
    group.add_argument("--rows", choices=[kind.value for kind in Rows], help="what a template's row is")
    group.add_argument("--date-format", choices=DATE_FORMATS, help="how dates are written")


def template_of(arguments: argparse.Namespace) -> str | None:
    which: str | None = arguments.load_sheet
    return which if which and which.lower() not in ("maximo", "sap") else None


def stated_mapping(project: Project, arguments: argparse.Namespace) -> LoadSheet | None:
    """None where no load sheet is asked for."""
    if arguments.load_sheet is None:
        if flag := next((flag for flag in _FLAGS if getattr(arguments, flag)), None):
            raise InputError(f"--{flag.replace('_', '-')} needs --load-sheet.")
        return None
    from dtm_engine.export.load_sheets.presets import with_code, with_column

    mapping = _starting_mapping(project.load_sheet, arguments)
    for heading, value in _pairs(arguments.set, "--set takes COLUMN=VALUE"):
        mapping = with_column(mapping, heading, value=value)
    for heading, value in _pairs(arguments.longest, "--longest takes COLUMN=N"):
        if value and not (value.isascii() and value.isdecimal() and len(value) < 10):
            raise InputError(f'--longest: "{value}" is not a whole number of characters.')
        mapping = with_column(mapping, heading, longest=int(value) if value else None)
    for word, code in _pairs(arguments.code, "--code takes WORD=CODE", last=True):
        mapping = with_code(mapping, _known_word(word, project), code)
    if arguments.rows:
        if len(mapping.sheets) > 1:
            raise InputError("--rows is for a load sheet of one sheet.")
        mapping = mapping.replace(sheets=[mapping.sheets[0].replace(rows=arguments.rows)])
    return mapping.replace(date_format=arguments.date_format or mapping.date_format)


def _starting_mapping(kept: LoadSheet | None, arguments: argparse.Namespace) -> LoadSheet:
    from dtm_engine.export.load_sheets.presets import PRESETS, from_template

    if template := template_of(arguments):
        if not Path(template).suffix and not os.path.exists(template):
            raise InputError(f'--load-sheet takes maximo, sap or a template file, not "{template}".')
        return from_template(Path(template))
    preset = arguments.load_sheet.lower()
    if kept is not None and preset in ("", kept.preset):
        return kept
    if not preset:
        raise InputError("The project keeps no load sheet; give --load-sheet maximo, sap or a template file.")
    return PRESETS[preset]


def _known_word(word: str, project: Project) -> str:
    from dtm_engine.export.dates import named
    from dtm_engine.export.load_sheets.rows import coded_words

    words = coded_words(project.components)
    for known in sorted(words, key=lambda known: known != word):
        if known.casefold() == word.casefold():
            return known
    listed = named([f'"{known}"' for known in words])
    raise InputError(f'--code: "{word}" is no unit, task or job. There are {listed}.')


def _pairs(stated: list[str], form: str, *, last: bool = False) -> list[tuple[str, str]]:
    if wrong := next((pair for pair in stated if "=" not in pair), None):
        raise InputError(f'{form}, not "{wrong}".')
    return [(pair.rpartition("=") if last else pair.partition("="))[::2] for pair in stated]
