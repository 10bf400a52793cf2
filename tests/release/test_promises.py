"""A program written against a release keeps working: today's interface contains that release's snapshot."""

import math

import pytest

from tests.release import interface
from tests.release.interface import NO_DEFAULT

RELEASES = {path.stem: interface.read_snapshot(path) for path in sorted(interface.HERE.glob("*.json"))}
TOLERANCE = 5e-4
"""Wide enough for another path to the same optimum, too narrow for a policy in whole numbers."""
UNEVEN_TOLERANCE = 5e-3
"""The cost is flatter in the ages of an uneven policy than in one interval."""


def broken(promised, today, path=(), tolerance=TOLERANCE):
    """A sentence for each promise that is not kept."""
    where, last = " > ".join(path), path[-1] if path else ""
    if last == "choices" and today == "any":
        return
    if isinstance(promised, dict) and isinstance(today, dict):
        for key, value in promised.items():
            if key in today:
                yield from broken(value, today[key], (*path, key), tolerance)
            else:
                yield f"{' > '.join((*path, key))} is missing"
        if last == "parameters":
            for name in today.keys() - promised.keys():
                if today[name].get("default") == NO_DEFAULT:
                    yield f"{where} > {name} is new and required"
    elif path[1:] == ("columns",):
        yield from broken_columns(promised, today, where)
    elif not kept(promised, today, path, tolerance):
        yield f"{where} was {promised!r} and is {today!r}"


def broken_columns(promised, today, where):
    """New columns go at the end, since a program may read them by position."""
    missing = [f"{where} > {name} is missing" for name in promised if name not in today]
    yield from missing or (
        f"{where} > {name} was column {index + 1} and is column {today.index(name) + 1}"
        for index, name in enumerate(promised)
        if today[index : index + 1] != [name]
    )


def kept(promised, today, path, tolerance):
    if path[1] in ("keys", "file keys"):
        allowed = {*promised.split("|"), *promised.replace("float", "int").split("|")}
        # A list that was empty, such as one of warnings, says nothing about its items.
        return all(name in allowed or (name[0] == "[" and "[" not in promised) for name in today.split("|"))
    if path[1] == "figures" and path[-1] == "margin" and None not in (promised, today):
        # On a limit the margin is rounding noise. The share of the limit that is used is not.
        return close(1 - promised, 1 - today, tolerance)
    if path[1] == "figures":
        return close(promised, today, tolerance)
    return promised == today or (path[-1], promised) == ("default", NO_DEFAULT)


def close(promised, today, tolerance):
    if isinstance(promised, list) and isinstance(today, list):
        pairs = zip(promised, today, strict=False)
        return len(promised) == len(today) and all(close(*pair, tolerance) for pair in pairs)
    if isinstance(promised, float) and isinstance(today, int | float):
        return math.isclose(promised, today, rel_tol=tolerance)
    return promised == today


def require(release, problems, context=""):
    if lines := list(problems):
        pytest.fail("\n".join([f"Promises of {release} that are broken:", *lines, context]), pytrace=False)


@pytest.mark.parametrize("release", RELEASES)
def test_python_names(release):
    require(release, broken(RELEASES[release]["python"], interface.python_names()))


@pytest.mark.parametrize("release", RELEASES)
def test_commands_and_flags(release):
    require(release, broken(RELEASES[release]["flags"], interface.flags()))


@pytest.mark.parametrize(
    ("release", "case"), [(release, case) for release in RELEASES for case in RELEASES[release]["cases"]]
)
def test_what_a_command_prints_and_writes(release, case):
    command = interface.CASES[case]
    today, errors = interface.outputs(case)
    tolerance = UNEVEN_TOLERANCE if "--policy" in command else TOLERANCE
    problems = broken(RELEASES[release]["cases"][case], today, (case,), tolerance)
    require(release, problems, f"\ndtm {command} --json\n{errors}")


def test_the_first_release_is_held():
    assert "1.0.0" in RELEASES


def function(**parameters):
    return {"parameters": {name: {"default": default} for name, default in parameters.items()}}


@pytest.mark.parametrize(
    ("promised", "today", "problem"),
    [
        (function(a=1), function(a=1, b=2), None),
        (function(a=NO_DEFAULT), function(a=1), None),
        (function(a=1), function(b=1), "parameters > a is missing"),
        (function(a=1), function(a=2), "parameters > a > default was 1 and is 2"),
        (function(a=1), function(a=1, b=NO_DEFAULT), "parameters > b is new and required"),
        ({"columns": ["M", "T"]}, {"columns": ["M", "T", "New"]}, None),
        ({"columns": ["M", "T"]}, {"columns": ["T"]}, "columns > M is missing"),
        ({"columns": ["M", "T"]}, {"columns": ["M", "New", "T"]}, "columns > T was column 2 and is column 3"),
        ({"keys": {"notes": "list"}}, {"keys": {"notes": "[str]|list", "new": "int"}}, None),
        ({"keys": {"M": "int"}}, {"keys": {"M": "float"}}, "keys > M was 'int' and is 'float'"),
        ({"keys": {"M": "int"}}, {"keys": {"M": "absent|int"}}, "keys > M was 'int' and is 'absent|int'"),
        ({"figures": {"T": 52.2}}, {"figures": {"T": 52.201}}, None),
        ({"figures": {"T": 52.2}}, {"figures": {"T": 52}}, "figures > T was 52.2 and is 52"),
    ],
)
def test_additions_pass_and_changes_are_named(promised, today, problem):
    assert list(broken(promised, today, ("it",))) == ([f"it > {problem}"] if problem else [])
