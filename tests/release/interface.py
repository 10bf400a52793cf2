"""Describes what a program can rely on in whichever `dtm_engine` is imported.

It uses `dtm_engine.__all__` and the two commands only, so it runs against every release. To write the
snapshot of a release, with that release's source first on the path:

    PYTHONPATH=. python tests/release/interface.py

The file is named after the version. A snapshot is never rewritten, and neither are the inputs and cases that
it was made from: add new ones. The data in `inputs` is invented.
"""

import argparse
import csv
import dataclasses
import enum
import inspect
import io
import json
import runpy
import shutil
import sys
import tempfile
from collections import Counter, defaultdict
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from unittest import mock

from python_calamine import CalamineWorkbook

import dtm_engine as dtm

HERE = Path(__file__).resolve().parent
INPUTS = HERE / "inputs"
NO_DEFAULT = "(required)"

_PLAIN = "parts.dtm --component plain"
_LIMITED = "parts.dtm --component limited"
_INFEASIBLE = "infeasible.dtm --component infeasible"
_RANGE = "--range delay_time.mean=55:65"
CASES = {
    "evaluate": "evaluate parts.dtm -M 4 -T 40.6",
    "evaluate-inspection-only": f"evaluate {_PLAIN} -M inf -T 40.6",
    "evaluate-first-interval": f"evaluate {_PLAIN} -M 3 -T 30.4 --first 80.7",
    "evaluate-ages": f"evaluate {_PLAIN} --ages 80.7,120.2,150.5",
    "evaluate-run-to-failure": f"evaluate {_PLAIN} --run-to-failure",
    "optimize": "optimize parts.dtm --jobs 1",
    "optimize-infeasible": f"optimize {_INFEASIBLE}",
    "optimize-visits": f"optimize {_PLAIN} --visit-interval 7",
    "optimize-paper": f"optimize {_PLAIN} --method paper",
    "optimize-first-interval": f"optimize {_PLAIN} --policy first-interval --max-m 3",
    "optimize-free": f"optimize {_PLAIN} --policy free --max-m 3",
    "optimize-error": f"optimize {_PLAIN} --method paper --delta 1e-9",
    "optimize-bad-input": "optimize parts.dtm --component unknown",
    "compare": "compare parts.dtm --jobs 1",
    "compare-infeasible": f"compare {_INFEASIBLE}",
    "check": "check parts.dtm",
    "check-stated": f"check {_LIMITED} -M 4 -T 60.6",
    "check-infeasible": f"check {_INFEASIBLE}",
    "check-frontier": f"check {_LIMITED} --frontier --max-m 1",
    "check-running-calendar": f"check {_PLAIN} --visit-interval 7 --running-calendar",
    "export": "export parts.dtm --jobs 1 --out out.csv",
    "export-workbook": "export infeasible.dtm --jobs 1 --max-m 2 --out out.xlsx",
    "export-infeasible": f"export {_INFEASIBLE} --out out.csv",
    "export-first-interval": f"export {_PLAIN} -M 3 -T 30 --first 80 --out out.json",
    "export-ages": f"export {_PLAIN} --ages 80,120,150 --out out.json",
    "sensitivity": f"sensitivity {_PLAIN} {_RANGE} --max-m 2 --out out.csv",
    "sensitivity-sweep": f"sensitivity {_LIMITED} --sweep costs.inspection=80:120 --steps 2"
    " --max-m 2 --out out.csv",
    "sensitivity-testbed": f"sensitivity {_PLAIN} --testbed --max-m 1 --out out.csv",
    "sensitivity-workbook": f"sensitivity {_PLAIN} {_RANGE} --sweep costs.inspection=80:120 --steps 2"
    " --max-m 2 --out out.xlsx",
    "sensitivity-infeasible": f"sensitivity {_INFEASIBLE} --out out.csv",
    "sensitivity-inputs": f"sensitivity {_PLAIN} --inputs",
    "uncertainty-limit": f"uncertainty parts.dtm --component chosen {_RANGE} --max-m 4 --out out.csv",
    "uncertainty-workbook": f"uncertainty {_PLAIN} {_RANGE} --max-m 2 --out out.xlsx",
    "uncertainty-infeasible": f"uncertainty {_INFEASIBLE} {_RANGE}",
    "uncertainty-inputs": f"uncertainty {_PLAIN} --inputs",
    "fit": "fit history.csv --project parts.dtm --component plain --ages part --fix delay_time",
    "fit-life": "fit-life lives.csv --distribution weibull",
    "fit-life-best": "fit-life lives.csv",
    "fit-pod": "fit-pod trial.csv",
    "fit-pod-curve": "fit-pod trial.csv --growth linear --critical-size 20",
    "fleet": "fleet parts.dtm --jobs 1 --out out.csv",
    "fleet-visits": "fleet parts.dtm --jobs 1 --intervals 14,28 --visits 4 --out out.xlsx",
    "fleet-infeasible": "fleet infeasible.dtm --jobs 1 --intervals 30,60",
    "fleet-summary": "fleet parts.dtm --jobs 1 --summary --out out.csv",
    "fleet-summary-infeasible": "fleet infeasible.dtm --jobs 1 --summary --out out.xlsx",
    "fleet-register": "fleet parts.dtm --export-register out.csv",
    "fleet-register-workbook": "fleet parts.dtm --export-register out.xlsx",
}
"""Each is run with `--json` in a copy of `inputs`."""

_COMMANDS_WITH_FIGURES = {"evaluate", "optimize", "compare", "check", "fleet"}
_FIGURES = {
    *("M", "T", "first_interval", "ages", "strategy", "status", "meets_limit", "count", "multiple"),
    *("cost_rate", "failure_rate", "lowest_failure_rate", "max_failure_rate", "gap_percent"),
    *("margin", "limit_cost_rate", "limit_cost_per_year", "mean_time_between_failures"),
    *("visit_interval", "total_cost_rate", "visit_cost_rate", "complete"),
    *("yearly_cost", "yearly_saving", "yearly_failures"),
}
_NOT_FIGURES = {"simulation", "running_calendar", "frontier", "allowed"}
"""Random, or at points that a release is free to choose."""


# Python names


def python_names():
    """The public names, and the types without a public name under the way that leads to them."""
    component = dtm.load_project(INPUTS / "parts.dtm").components[0]
    best = dtm.optimize(component)
    [outcome] = dtm.run_batch(lambda item, progress: item, [component], jobs=1)
    reached = {
        "Evaluation.event_paths": best.evaluation.event_paths,
        "Evaluation.cost_split": best.evaluation.cost_split,
        "Optimum.status": best.status,
        "Periodic.strategy": best.policy.strategy,
        "run_batch()[]": outcome,
        "Component.study": component.study,
        "Component.checks": component.checks,
        "Project.fleet": dtm.Project([component]).fleet,
    }
    names = {name: _described(getattr(dtm, name)) for name in dtm.__all__}
    names["InputError"]["members"] |= dict.fromkeys(vars(dtm.InputError("reason")), "attribute")
    return names | {way: _described(type(value)) for way, value in reached.items()}


def _described(thing):
    if not inspect.isclass(thing):
        return {"parameters": _parameters(thing)} if callable(thing) else {"type": type(thing).__name__}
    bases = {base.__name__: True for base in thing.__mro__[1:-1] if base.__module__ == "builtins"}
    if issubclass(thing, enum.Enum):
        return {"bases": bases, "values": {member.name: member.value for member in thing}}
    own = [base for base in thing.__mro__ if base.__module__.startswith("dtm_engine")]
    names = {name for base in own for name in vars(base)}
    if dataclasses.is_dataclass(thing):
        names |= {field.name for field in dataclasses.fields(thing)}
    members = {name: _member(thing, name) for name in sorted(names) if not name.startswith("_")}
    if "__call__" in names:
        members["__call__"] = _member(thing, "__call__")
    description = {"bases": bases, "members": members}
    if dataclasses.is_dataclass(thing):
        description["fields"] = {field.name: True for field in dataclasses.fields(thing)}
    with suppress(ValueError):  # A plain exception has no signature.
        description["parameters"] = _parameters(thing)
    return description


def _member(owner, name):
    """A field may become a property, or the reverse, without a reader noticing."""
    member = getattr(owner, name, None)
    if not (inspect.isfunction(member) or inspect.ismethod(member)):
        return "attribute"
    unbound = inspect.isfunction(inspect.getattr_static(owner, name))
    return {"parameters": _parameters(member, skip=int(unbound))}


def _parameters(function, skip=0):
    found = {}
    for position, one in enumerate(list(inspect.signature(function).parameters.values())[skip:]):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            found["*" if one.kind is one.VAR_POSITIONAL else "**"] = {}
            continue
        found[one.name] = {"default": NO_DEFAULT if one.default is one.empty else _default(one.default)}
        if one.kind is not one.KEYWORD_ONLY:
            found[one.name]["position"] = position
        if one.kind is not one.POSITIONAL_ONLY:
            found[one.name]["keyword"] = True
    return found


def _default(value):
    if dataclasses.is_dataclass(value):
        return {field.name: _default(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    return "(a function)" if callable(value) else repr(value)


# Commands and flags


class _ParserFound(Exception):
    pass


def _main(package, words):
    """Run `python -m package` in this process; give the exit status, standard output and standard error."""
    out, errors, status = io.StringIO(), io.StringIO(), 0
    with mock.patch.object(sys, "argv", [package, *words]), redirect_stdout(out), redirect_stderr(errors):
        try:
            runpy.run_module(package, run_name="__main__")
        except SystemExit as stop:
            status = stop.code or 0
    return status, out.getvalue(), errors.getvalue()


def _parser(package, *words):
    def stop(parser, *_, **__):
        raise _ParserFound(parser)

    try:
        with mock.patch.object(argparse.ArgumentParser, "parse_args", stop):
            _main(package, words)
    except _ParserFound as found:
        return found.args[0]
    raise AssertionError(f"{package} did not parse its arguments with argparse.")


def _commands(parser):
    return next(action.choices for action in parser._actions if action.nargs == argparse.PARSER)


def flags():
    top, window = _parser("dtm_engine"), _parser("dtm_gui")
    parsers = {top.prog: top, window.prog: window}
    # A command has its flags only when it is the one that is asked for.
    parsers |= {f"dtm {name}": _commands(_parser("dtm_engine", name))[name] for name in _commands(top)}
    return {name: {"parameters": _arguments(parser)} for name, parser in parsers.items()}


def _arguments(parser):
    found, position = {}, 0
    for action in parser._actions:
        entry = {"default": NO_DEFAULT if action.required else _default(action.default)}
        entry["values"] = 1 if action.nargs in (None, "?") else action.nargs
        if isinstance(action, argparse._AppendAction):
            entry["repeats"] = True
        if action.nargs != 0:
            entry["choices"] = dict.fromkeys(action.choices, True) if action.choices else "any"
        position += not action.option_strings
        found |= dict.fromkeys(action.option_strings or [f"argument {position}"], entry)
    return found


# What the commands print and write


def outputs(case):
    """The exit status, JSON keys, main figures and written file of one of `CASES`."""
    words = CASES[case].split()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(INPUTS, folder, dirs_exist_ok=True)
        status, printed, errors = _main("dtm_engine", [*words, "--json"])
        found = {"exit status": status}
        if printed:
            value = json.loads(printed)
            found["keys"] = _keys(value)
            if words[0] in _COMMANDS_WITH_FIGURES:
                found["figures"] = _figures(value)
        for path in Path().glob("out.*"):
            found |= _written(path)
    return found, errors


def _written(path):
    if path.suffix == ".json":
        return {"file keys": _keys(json.loads(path.read_bytes()))}
    if path.suffix == ".xlsx":
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        return {"sheets": dict.fromkeys(workbook.sheet_names, True)}
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {"columns": next(csv.reader(file))}


def _label(item):
    return item.get("name") or item.get("distribution") if isinstance(item, dict) else None


def _objects(value, path="$", numbered=False):
    """Every JSON object with its path. The items of a list share a path unless they are named or numbered."""
    if isinstance(value, dict):
        yield path, value
        for key, item in value.items():
            yield from _objects(item, f"{path}.{key}", numbered)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _objects(item, f"{path}[{_label(item) or (index if numbered else '')}]", numbered)


def _types(value):
    inside = {f"[{name}]" for item in value for name in _types(item)} if isinstance(value, list) else set()
    return {"null" if value is None else type(value).__name__, *inside}


def _keys(value):
    """For each path, the types under each key; `absent` where only some of the objects there have the key."""
    groups = defaultdict(list)
    for path, item in _objects(value):
        groups[path].append(item)
    return {
        path: {
            key: "|".join(sorted(set().union(*(_types(o[key]) if key in o else {"absent"} for o in group))))
            for key in dict.fromkeys(key for item in group for key in item)
        }
        for path, group in groups.items()
    }


def _figures(value):
    found = {}
    for path, item in _objects(value, numbered=True):
        if _NOT_FIGURES.isdisjoint(part.partition("[")[0] for part in path.split(".")):
            whole = path.startswith(("$.totals", "$.visits"))
            if figures := {key: _rounded(item[key]) for key in item if whole or key in _FIGURES}:
                found[path] = figures
    return found


def _rounded(value):
    if isinstance(value, list):
        return list(map(_rounded, value))
    return float(f"{value:.7g}") if isinstance(value, float) else value


# Snapshots


def snapshot_text(description):
    """One line for each entry. A part that occurs more than once is kept under `shared`, and named `@n`."""
    counts, names, shared = Counter(), {}, {}

    def count(value):
        if isinstance(value, dict):
            counts[json.dumps(value)] += 1
            if counts[json.dumps(value)] == 1:
                for item in value.values():
                    count(item)

    def packed(value):
        if not isinstance(value, dict):
            return value
        text, parts = json.dumps(value), {key: packed(item) for key, item in value.items()}
        if counts[text] == 1 or len(text) < 30:
            return parts
        name = names.setdefault(text, f"@{len(names)}")
        shared[name] = parts
        return name

    def lines(entries):
        return ",\n".join(f'  "{key}": {json.dumps(v, separators=(",", ":"))}' for key, v in entries.items())

    count(description)
    sections = packed(description) | {"shared": shared}
    return (
        "{\n" + ",\n".join(f' "{name}": {{\n{lines(part)}\n }}' for name, part in sections.items()) + "\n}\n"
    )


def read_snapshot(path):
    sections = json.loads(path.read_bytes())
    shared = sections.pop("shared")

    def unpacked(value):
        value = shared.get(value, value) if isinstance(value, str) else value
        return {key: unpacked(item) for key, item in value.items()} if isinstance(value, dict) else value

    return unpacked(sections)


def main():
    target = HERE / f"{dtm.__version__}.json"
    if target.exists():
        sys.exit(f"{target.name} exists, and the snapshot of a release is never rewritten.")
    cases = {case: outputs(case)[0] for case in CASES}
    text = snapshot_text({"python": python_names(), "flags": flags(), "cases": cases})
    target.write_text(text, encoding="utf-8", newline="\n")
    print(f"Wrote {target.name} from {Path(dtm.__file__).parent}.")


if __name__ == "__main__":
    main()
