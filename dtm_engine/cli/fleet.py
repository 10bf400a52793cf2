"""`dtm fleet`: one visit interval for all components, their summary, and the register."""

import argparse
from collections.abc import Sequence
from dataclasses import replace

from dtm_engine.cli import out_file
from dtm_engine.cli.output import print_json, print_table, printable, terminal_progress, warn
from dtm_engine.cli.source import Source, add_source_arguments, read_source
from dtm_engine.errors import InputError
from dtm_engine.files.csv_file import DECIMAL_MARKS, CsvStyle
from dtm_engine.model.component import Component
from dtm_engine.model.fleet_settings import FleetSettings
from dtm_engine.present import fleet_tables
from dtm_engine.present.answer import notes
from dtm_engine.present.fleet import summary_notes, total_sentence
from dtm_engine.present.records.fleet import plans_record, summary_record
from dtm_engine.studies.fleet.due import due_at_visits
from dtm_engine.studies.fleet.summary import recommend_all, totals
from dtm_engine.studies.fleet.visits import plan_visits
from dtm_engine.text.numbers import counted

_FLAGS = {"visit_cost": "--visit-cost", "interval_step": "--multiples-of", "intervals": "--intervals"}
_MOST_VISITS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    group = parser.add_argument_group("shared visits")
    group.add_argument(
        "--visit-cost", type=float, metavar="S", help="the cost of a visit; else the project's"
    )
    allowed = group.add_mutually_exclusive_group()
    allowed.add_argument("--intervals", metavar="A,B,...", help="choose the visit interval from this list")
    allowed.add_argument("--multiples-of", type=float, metavar="STEP", help="or from the multiples of STEP")
    allowed.add_argument("--any-interval", action="store_true", help="or freely, whatever the project says")
    group.add_argument("--unit", help="the unit of the list or step, such as week (default: the fleet's)")
    group.add_argument("--visits", type=int, metavar="N", help="list what is due at the first N visits")
    group = parser.add_argument_group("in place of shared visits").add_mutually_exclusive_group()
    group.add_argument("--summary", action="store_true", help="each component's own policy, with totals")
    group.add_argument("--export-register", metavar="X", help="write the components as .csv or .xlsx")
    parser.add_argument("--max-m", type=int, metavar="N", help="allow at most N intervals per life")
    parser.add_argument("--jobs", type=int, metavar="N", help="the number of processes (default: all cores)")
    parser.add_argument("--out", metavar="X", help="also write the result as .csv or .xlsx")
    parser.add_argument(
        "--decimal",
        choices=list(DECIMAL_MARKS),
        help="in a CSV file that is written; comma brings semicolons",
    )


def run(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
    source = read_source(arguments)
    components = source.components
    if arguments.max_m is not None:
        try:
            components = tuple(component.replace(max_m=arguments.max_m) for component in components)
        except InputError as error:
            raise InputError(f"--max-m {error.reason}") from None
    action = _export if arguments.export_register else _summarise if arguments.summary else _plan
    return action(components, source, arguments)


def _check_flags(arguments: argparse.Namespace) -> None:
    if arguments.summary or arguments.export_register:
        unused = ("visit_cost", "intervals", "multiples_of", "unit", "visits")
        for name in (*unused, "out") if arguments.export_register else unused:
            if getattr(arguments, name) is not None:
                instead = "--summary" if arguments.summary else "--export-register"
                raise InputError(f"--{name.replace('_', '-')} does not go with {instead}.")
    if arguments.unit is not None and arguments.intervals is None and arguments.multiples_of is None:
        raise InputError("--unit is the unit of --intervals or --multiples-of; give one of those.")
    if arguments.visits is not None and not 1 <= arguments.visits <= _MOST_VISITS:
        raise InputError(f"--visits must be from 1 to {_MOST_VISITS:,}, not {arguments.visits}.")
    suffix = out_file.checked_suffix(arguments.out or arguments.export_register, arguments.file)
    if arguments.decimal and suffix != ".csv":
        raise InputError(
            "--decimal is for a .csv file that is written; for the one read, use --table-decimal."
        )


def _settings(stored: FleetSettings, arguments: argparse.Namespace) -> FleetSettings:
    cost = stored.visit_cost if arguments.visit_cost is None else arguments.visit_cost
    if cost is None:
        raise InputError("Give the cost of one visit with --visit-cost S, or ask for --summary.")
    try:
        listed = () if arguments.intervals is None else tuple(map(float, arguments.intervals.split(",")))
    except ValueError:
        raise InputError(f'--intervals: "{arguments.intervals}" is not a list such as 7,14,28.') from None
    try:
        if listed or arguments.multiples_of is not None or arguments.any_interval:
            return FleetSettings(cost, arguments.multiples_of, listed, arguments.unit or "")
        return stored.replace(visit_cost=cost)
    except InputError as error:
        raise InputError(f"{_FLAGS.get(error.path.partition('.')[0], '--unit')}: {error.reason}") from None


def _plan(components: Sequence[Component], source: Source, arguments: argparse.Namespace) -> int:
    settings = _settings(source.project.fleet, arguments)
    with terminal_progress() as progress:
        plans = plan_visits(components, settings, jobs=arguments.jobs, progress=progress)
    plan, visits = plans.issued, due_at_visits(plans.issued, arguments.visits)
    if arguments.out:
        out_file.write_tables(fleet_tables.plan_tables(plans, visits), arguments.out, _style(arguments))
    if arguments.json:
        print_json(plans_record(plans, arguments.visits))
    else:
        table = fleet_tables.plan_table(plans)
        print(*map(printable, table.notes), sep="\n")
        print_table(replace(table.without("notes"), notes=()), 0)
        if arguments.visits and visits:
            print_table(fleet_tables.due_table(plan, visits), 0)
    for one in plan.left_out:
        warn(f'"{one.component.name}": {notes(one.answer)[0]}')
    return 2 if any(one.answer.error for one in plan.left_out) else source.exit_status(not plan.left_out)


def _summarise(components: Sequence[Component], source: Source, arguments: argparse.Namespace) -> int:
    with terminal_progress() as progress:
        answers = recommend_all(components, jobs=arguments.jobs, progress=progress)
    table, sums = fleet_tables.component_table(answers), totals(answers)
    if arguments.out:
        out_file.write_tables([table, fleet_tables.totals_table(answers)], arguments.out, _style(arguments))
    if arguments.json:
        print_json(summary_record(answers))
    else:
        print_table(replace(table.without("notes"), notes=()), 0)
        print("", *map(printable, [*map(total_sentence, sums), *summary_notes(answers, sums)]), sep="\n")
    failed = [answer for answer in answers if answer.error]
    for answer in failed:
        warn(f'"{answer.component.name}": {answer.error}')
    return 2 if failed else source.exit_status(all(answer.standing.acceptable for answer in answers))


def _export(components: Sequence[Component], source: Source, arguments: argparse.Namespace) -> int:
    from dtm_engine.files.register.writing import save_register

    path = arguments.export_register
    with terminal_progress() as progress:
        save_register(components, path, _style(arguments), progress=progress)
    if arguments.json:
        print_json({"file": path, "components": len(components)})
    else:
        print(printable(f'Wrote {counted(len(components), "component")} to "{path}".'))
    return source.exit_status()


def _style(arguments: argparse.Namespace) -> CsvStyle:
    return out_file.csv_style(None, arguments.decimal)
