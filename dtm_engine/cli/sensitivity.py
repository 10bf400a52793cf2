"""`dtm sensitivity`: how the optimum moves with the inputs, and what a better inspection is worth."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from dtm_engine.cli import study_arguments as shared
from dtm_engine.cli.each import for_each
from dtm_engine.cli.output import print_json, print_table, print_words, printable
from dtm_engine.cli.source import Source, add_source_arguments, read_source
from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_engine.model.project import Project
from dtm_engine.present.records.studies import sensitivity_record, worth_record
from dtm_engine.present.sensitivity import case_table, in_halves, worth_table
from dtm_engine.progress import Progress, in_turn, portion
from dtm_engine.studies.sensitivity.cases import Sensitivity, low_and_high, sweep
from dtm_engine.studies.sensitivity.inspection import InspectionWorth, inspection_worth
from dtm_engine.studies.sensitivity.testbed import PAPER_BASE, paper_testbed
from dtm_engine.text.table import Table

_STUDIES: dict[str, tuple[str, Callable[..., Sensitivity]]] = {
    "testbed": ("Testbed", paper_testbed),
    "low_and_high": ("Sensitivity", low_and_high),
    "sweep": ("Sweep", sweep),
}


@dataclass(frozen=True)
class _Findings:
    studies: dict[str, Sensitivity]
    worth: InspectionWorth

    @property
    def case_tables(self) -> list[Table]:
        return [case_table(_STUDIES[key][0], study) for key, study in self.studies.items()]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    # Only the testbed does without a FILE.
    file = next(action for action in parser._actions if action.dest == "file")
    file.nargs, file.required = "?", False
    add = parser.add_argument
    add("--testbed", action="store_true", help="the paper's 13 instances or, with FILE, its factors on yours")
    add("--sweep", metavar=shared.RANGE_FORM, help="step through one input, as in costs.inspection=25:400")
    add("--steps", type=int, metavar="N", help="values in the sweep; else as saved, or 9")
    shared.add_study_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    shared.require_writable(arguments)
    source = _source(arguments)
    components = shared.prepared(source.components, arguments, "steps")
    if arguments.inputs:
        shared.list_inputs(components, arguments.json)
        return source.exit_status()
    if arguments.sweep is not None:
        span = shared.stated_range(arguments.sweep, "--sweep")
        components = [each.replace(study=each.study.replace(sweep=span)) for each in components]
    if arguments.steps is not None and not any(each.study.sweep for each in components):
        raise InputError("--steps needs a sweep: add --sweep.")
    flags = {"testbed": arguments.testbed, "low_and_high": arguments.range, "sweep": arguments.sweep}
    asked = tuple(key for key, given in flags.items() if given)
    results = for_each(partial(_study, asked=asked), components, "Studying sensitivity", arguments.jobs)
    if arguments.out is not None:
        cases = [(part.name, table) for part, found in results.done for table in found.case_tables]
        shared.write_tables(
            [*cases, *((part.name, worth_table(found.worth)) for part, found in results.done)], arguments
        )
    if arguments.json:
        print_json(results.records(_record))
    else:
        for component, found in results.done:
            _print(component, found)
    feasible = all(found.worth.today.feasible for _, found in results.done)
    return source.exit_status(feasible) if results.complete else 2


def _source(arguments: argparse.Namespace) -> Source:
    if arguments.file is not None:
        return read_source(arguments)
    if not arguments.testbed or arguments.component is not None:
        raise InputError("Give a FILE, or --testbed alone for the paper's 13 instances.")
    return Source(Project((PAPER_BASE,)), (PAPER_BASE,))


def _study(component: Component, *, asked: tuple[str, ...], progress: Progress | None = None) -> _Findings:
    """The studies that flags ask for, or else those that are saved with the component."""
    saved = {"low_and_high": component.ranges, "sweep": component.study.sweep}
    keys = asked or tuple(key for key, setting in saved.items() if setting)
    studies = {
        key: _STUDIES[key][1](component, progress=share)
        for key, share in in_turn(keys, portion(progress, 0, 0.9))
    }
    return _Findings(studies, inspection_worth(component, progress=portion(progress, 0.9, 1)))


def _record(component: Component, found: _Findings) -> dict[str, Any]:
    studies = {
        key: sensitivity_record(found.studies[key]) if key in found.studies else None for key in _STUDIES
    }
    return {"name": component.name, **studies, "better_inspection": worth_record(found.worth)}


def _print(component: Component, found: _Findings) -> None:
    print(printable(component.name))
    for table in found.case_tables:
        for half in in_halves(table):
            print_table(half)
    print_table(worth_table(found.worth, for_reading=True))
    if not found.studies:
        print_words("No range or sweep is saved with it; try --range, --sweep or --testbed.")
    print()
