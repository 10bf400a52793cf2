"""What `dtm sensitivity` and `dtm uncertainty` share: ranges, constraints, and where tables go."""

import argparse
from collections.abc import Iterable, Sequence

from dtm_engine.cli import out_file
from dtm_engine.cli.output import print_json, printable
from dtm_engine.cli.search_arguments import add_constraint_arguments, constrained
from dtm_engine.errors import InputError
from dtm_engine.files.csv_file import DECIMAL_MARKS, SEPARATORS
from dtm_engine.model.component import Component
from dtm_engine.model.study_settings import InputRange
from dtm_engine.studies.ranges import input_unit, with_range
from dtm_engine.text.numbers import number
from dtm_engine.text.table import Table, stacked

RANGE_FORM = "INPUT=LOW:HIGH"


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--range",
        action="append",
        default=[],
        metavar=RANGE_FORM,
        help="as in delay_time.mean=70:140; repeat it for more; it replaces that input's saved range",
    )
    add("--no-saved-ranges", action="store_true", help="leave out the ranges that are saved in the project")
    add("--inputs", action="store_true", help="list the inputs that can be varied, and do nothing else")
    add("--jobs", type=int, metavar="N", help="processes to use for several components")
    add_constraint_arguments(parser)
    group = parser.add_argument_group("export")
    group.add_argument("--out", metavar="X", help="write all tables to X.xlsx, or the first one to X.csv")
    group.add_argument("--separator", choices=SEPARATORS, help="for CSV; else a comma")
    group.add_argument("--decimal", choices=DECIMAL_MARKS, help="for CSV; else a point")


def stated_range(text: str, flag: str) -> InputRange:
    path, _, ends = text.partition("=")
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        raise InputError(f'{flag}: write {RANGE_FORM}, as in delay_time.mean=70:140, not "{text}".') from None
    try:
        return InputRange(path.strip(), low, high)
    except InputError as error:
        raise InputError(f"{flag} {text}: {error}") from None


def prepared(
    components: Sequence[Component], arguments: argparse.Namespace, *settings: str
) -> list[Component]:
    """The components with the flags applied. `settings` are study settings that have a flag of their name."""
    spans = [stated_range(text, "--range") for text in arguments.range]
    if len({span.path for span in spans}) < len(spans):
        raise InputError("--range: give each input once.")
    changes = {name: getattr(arguments, name) for name in settings if getattr(arguments, name) is not None}
    result = []
    for component in constrained(components, arguments):
        if arguments.no_saved_ranges:
            component = component.replace(ranges=())
        for span in spans:
            component = with_range(component, span.path, span)
        try:
            result.append(component.replace(study=component.study.replace(**changes)))
        except InputError as error:
            raise InputError(f"--{error.path}: {error.reason}") from None
    return result


def list_inputs(components: Sequence[Component], as_json: bool) -> None:
    if as_json:
        print_json(
            [{"name": component.name, "inputs": _input_records(component)} for component in components]
        )
        return
    for component in components:
        print(printable(component.name))
        for path, entry in component.numeric_inputs().items():
            value = f"{number(entry.value, 12)} {input_unit(component, entry.spec)}".strip()
            print(printable(f"  {path:<40} {entry.label}, now {value}"))


def _input_records(component: Component) -> list[dict[str, object]]:
    return [
        {"input": path, "label": entry.label, "value": entry.value, "unit": input_unit(component, entry.spec)}
        for path, entry in component.numeric_inputs().items()
    ]


def require_writable(arguments: argparse.Namespace) -> None:
    """Refuse a wrong --out before the work starts."""
    suffix = out_file.checked_suffix(arguments.out, arguments.file)
    if (arguments.separator or arguments.decimal) and suffix != ".csv":
        raise InputError("--separator and --decimal are for --out X.csv only.")
    out_file.csv_style(arguments.separator, arguments.decimal)


def write_tables(named: Iterable[tuple[str, Table]], arguments: argparse.Namespace) -> None:
    if arguments.out is not None:
        out_file.write_tables(
            stacked(named), arguments.out, out_file.csv_style(arguments.separator, arguments.decimal)
        )
