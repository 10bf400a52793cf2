"""`dtm check`: a policy against the failure limit, with a second opinion by simulation."""

import argparse

from dtm_engine.answer.recommendation import recommend
from dtm_engine.cli.output import print_json, print_table, printable, terminal_progress, warn
from dtm_engine.cli.policy_choice import add_policy_choice, with_choice
from dtm_engine.cli.results import print_answer
from dtm_engine.cli.search_arguments import add_constraint_arguments, constrained
from dtm_engine.cli.source import add_source_arguments, read_source
from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_engine.present.checks import frontier_table, limit_verdict, sections, simulation_verdict
from dtm_engine.present.records.checks import checks_record
from dtm_engine.progress import Progress, in_turn, portion
from dtm_engine.studies.checks.results import Agreement, Checks
from dtm_engine.studies.checks.run import run_checks
from dtm_engine.text.table import Table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    add_policy_choice(parser, "check")
    add_constraint_arguments(parser)
    group = parser.add_argument_group("checks (by default as saved in the project)")
    group.add_argument(
        "--horizon", type=float, metavar="TIME", help="in the component's unit; else ten years"
    )
    group.add_argument("--lives", type=float, metavar="N", help="lives to simulate; else 1000000")
    group.add_argument("--seed", type=int, metavar="N", help="the simulation's seed; else 1")
    group.add_argument(
        "--running-calendar",
        action=argparse.BooleanOptionalAction,
        help="also simulate with visits that keep their dates after a failure",
    )
    group.add_argument(
        "--frontier", action="store_true", help="add the frontier of cost against failure rate"
    )


def run(arguments: argparse.Namespace) -> int:
    source = read_source(arguments)
    chosen = with_choice(constrained(source.components, arguments), arguments)
    components = [_with_settings(component, arguments) for component in chosen]
    if arguments.running_calendar and all(component.visit_interval is None for component in components):
        raise InputError("--running-calendar needs a component with a visit interval.")
    with terminal_progress() as progress:
        results = [
            _checked(component, arguments, share) for component, share in in_turn(components, progress)
        ]
    for pair in results:
        if any(checks.second_opinion.agreement is Agreement.DISAGREES for checks in pair):
            warn(f'"{pair[0].component.name}": the simulation disagrees with the exact figures.')
    if arguments.json:
        print_json([checks_record(*pair) for pair in results])
    else:
        for _, checks in results:
            _print_checks(checks)
    return source.exit_status(all(checks.answer.standing.acceptable for _, checks in results))


def _with_settings(component: Component, arguments: argparse.Namespace) -> Component:
    changes = {name: getattr(arguments, name) for name in ("horizon", "lives", "seed")}
    changes["calendar"] = {True: "running", False: "restarting"}.get(arguments.running_calendar)
    try:
        settings = component.checks.replace(**{k: value for k, value in changes.items() if value is not None})
    except InputError as error:
        raise InputError(f"--{error.path}: {error.reason}") from None
    return component.replace(checks=settings)


def _checked(
    component: Component, arguments: argparse.Namespace, progress: Progress
) -> tuple[Checks, Checks]:
    """The checks of the exact policy, which only JSON holds, and those of the policy issued."""
    try:
        answer = recommend(
            component, family=arguments.policy or "periodic", progress=portion(progress, 0, 0.1)
        )
        subjects = [answer.unrounded(), answer] if arguments.json else [answer]
        found = [
            run_checks(subject, with_frontier=arguments.frontier, progress=share)
            for subject, share in in_turn(subjects, portion(progress, 0.1, 1))
        ]
    except InputError as error:
        raise InputError(f'"{component.name}": {error}') from None
    return found[0], found[-1]


def _print_checks(checks: Checks) -> None:
    print_answer(checks.answer)
    print()
    for verdict in (limit_verdict(checks), simulation_verdict(checks)):
        print(printable(f"  {verdict.words}"))
    for section in sections(checks):
        _print_section(section)
    if checks.frontier:
        table = frontier_table(checks)
        print(f"\n  {table.title}")
        print_table(table, indent=4)
    print()


def _print_section(section: Table) -> None:
    print(f"\n  {printable(section.title)}")
    width = max((len(str(label)) for label in section.cells("label")), default=0)
    for label, words, verdict in section.only("label", "words", "verdict").rows:
        print(printable(f"    {label!s:<{width}}  {words}{f'  [{verdict}]' if verdict else ''}"))
    for note in section.notes:
        print(f"    {printable(note)}")
