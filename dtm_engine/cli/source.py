"""The FILE argument that most commands take."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from dtm_engine.cli.table_flags import add_table_flags
from dtm_engine.errors import InputError
from dtm_engine.files.access import open_to_read, why_unreadable
from dtm_engine.files.project_file import load_project
from dtm_engine.model.component import Component
from dtm_engine.model.project import Project


@dataclass(frozen=True)
class Source:
    """What FILE holds. `components` are those to work on; `problems` are rows that could not be read."""

    project: Project
    components: tuple[Component, ...]
    problems: tuple[str, ...] = ()

    def exit_status(self, limits_met: bool = True) -> int:
        return 2 if self.problems else 0 if limits_met else 1


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a project (.dtm) or a register (CSV, XLSX, XLS, ODS)")
    parser.add_argument("--component", metavar="NAME", help="work on this component only")
    add_table_flags(parser, "reading a register")


def read_source(arguments: argparse.Namespace) -> Source:
    """The bad rows of a register are listed on standard error here."""
    problems: tuple[str, ...] = ()
    if _is_table(Path(arguments.file)):
        from dtm_engine.cli.register_source import read_register

        register = read_register(arguments)
        project, problems = Project(register.components), tuple(map(str, register.problems))
    else:
        project = load_project(arguments.file)
    return Source(project, _selected(project, arguments.component), problems)


def _is_table(path: Path) -> bool:
    """By the ending of its name for a project, else by whether the file starts as JSON does."""
    try:
        if path.suffix.lower() in (".dtm", ".json") or not path.is_file():
            return False
        with open_to_read(path) as file:
            start = file.read(256)
    except OSError as error:
        raise InputError(f'Cannot open "{path}": {why_unreadable(error)}.') from None
    return not start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def _selected(project: Project, name: str | None) -> tuple[Component, ...]:
    components = tuple(component for component in project.components if name in (None, component.name))
    if not components:
        known = ", ".join(f'"{component.name}"' for component in project.components[:20])
        raise InputError(f'There is no component "{name}". The file has {known}.')
    return components
