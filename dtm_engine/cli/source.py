"""The FILE argument that most commands take."""

import argparse
from dataclasses import dataclass

from dtm_engine.errors import InputError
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
    parser.add_argument("file", metavar="FILE", help="a project (.dtm)")
    parser.add_argument("--component", metavar="NAME", help="work on this component only")


def read_source(arguments: argparse.Namespace) -> Source:
    project = load_project(arguments.file)
    return Source(project, _selected(project, arguments.component))


def _selected(project: Project, name: str | None) -> tuple[Component, ...]:
    components = tuple(component for component in project.components if name in (None, component.name))
    if not components:
        known = ", ".join(f'"{component.name}"' for component in project.components[:20])
        raise InputError(f'There is no component "{name}". The file has {known}.')
    return components
