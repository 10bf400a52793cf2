"""`dtm check`: a policy against the failure limit, with a second opinion by simulation."""

import argparse

from dtm_engine.cli.output import print_json, print_table, printable, terminal_progress, warn
from dtm_engine.cli.policy_choice import add_policy_choice, stated_choice
from dtm_engine.cli.search_arguments import add_constraint_arguments, constrained
from dtm_engine.cli.source import add_source_arguments, read_source
from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Policy
from dtm_engine.present.checks import Section, limit_statement, sections, simulation_statement
from dtm_engine.present.records.checks import checks_record
from dtm_engine.progress import Progress, portion
from dtm_engine.search.optimize import optimize
from dtm_engine.search.practical import exact_label
from dtm_engine.search.results import Optimum
from dtm_engine.studies.checks.results import Agreement, Checks
from dtm_engine.studies.checks.run import run_checks
from dtm_engine.text.numbers import number
from dtm_engine.text.sentences import cost_words, limit_words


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
    policy = stated_choice(arguments)
    source = read_source(arguments)
    components = [
        _with_settings(component, arguments) for component in constrained(source.components, arguments)
    ]
    if arguments.running_calendar and all(component.visit_interval is None for component in components):
        raise InputError("--running-calendar needs a component with a visit interval.")
    with terminal_progress() as progress:
        results = [
            _checked(component, policy, arguments, portion(progress, *_share(index, len(components))))
            for index, component in enumerate(components)
        ]
    for checks in results:
        if checks.second_opinion.agreement is Agreement.DISAGREES:
            warn(f'"{checks.component.name}": the simulation disagrees with the exact figures.')
    if arguments.json:
        print_json([checks_record(checks) for checks in results])
    else:
        for checks in results:
            _print_checks(checks)
    return source.exit_status(all(checks.meets_limit is not False for checks in results))


def _share(index: int, count: int) -> tuple[float, float]:
    return index / count, (index + 1) / count


def _with_settings(component: Component, arguments: argparse.Namespace) -> Component:
    changes = {name: getattr(arguments, name) for name in ("horizon", "lives", "seed")}
    changes["calendar"] = {True: "running", False: "restarting"}.get(arguments.running_calendar)
    try:
        settings = component.checks.replace(**{k: value for k, value in changes.items() if value is not None})
    except InputError as error:
        raise InputError(f"--{error.path}: {error.reason}") from None
    return component.replace(checks=settings)


def _checked(
    component: Component, policy: Policy | None, arguments: argparse.Namespace, progress: Progress
) -> Checks:
    subject: Evaluation | Optimum | None = None
    try:
        if policy is not None:
            subject = evaluate(component, policy, progress=portion(progress, 0.0, 0.1))
        elif arguments.policy is not None:
            subject = optimize(component, family=arguments.policy, progress=portion(progress, 0.0, 0.1))
        rest = portion(progress, 0.1, 1.0)
        return run_checks(component, subject, with_frontier=arguments.frontier, progress=rest)
    except InputError as error:
        raise InputError(f'"{component.name}": {error}') from None


def _print_checks(checks: Checks) -> None:
    print(printable(checks.component.name))
    for statement in (limit_statement(checks), simulation_statement(checks)):
        print(printable(f"  {statement.text}. {statement.detail}"))
    for section in sections(checks):
        _print_section(section)
    if checks.frontier:
        print("\n  Frontier of cost against failure rate")
        header = ("Policy (M, T)", "Cost", f"Failures per {checks.component.time_unit}", "")
        rows = [
            (
                exact_label(checks.component, point),
                cost_words(point.cost_rate, checks.component),
                number(point.failure_rate),
                "" if point.meets_limit is None else limit_words(point.meets_limit),
            )
            for point in checks.frontier
        ]
        print_table(rows, header, indent=4)
    print()


def _print_section(section: Section) -> None:
    print(f"\n  {printable(section.title)}")
    width = max((len(row.label) for row in section.rows), default=0)
    for row in section.rows:
        verdict = f"  [{row.verdict}]" if row.verdict else ""
        print(printable(f"    {row.label.ljust(width)}  {row.text}{verdict}"))
    for note in section.notes:
        print(f"    {printable(note)}")
