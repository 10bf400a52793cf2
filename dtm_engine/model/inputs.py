"""Numeric inputs addressed by path, such as `costs.inspection` or `delay_time.parts.0.distribution.mean`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from dtm_engine.errors import InputError
from dtm_engine.model.declaration import Declared, Many, Number, Part, Points, Spec, probability

D = TypeVar("D", bound=Declared)

MOST_VARIED_POINTS = 100
"""In a longer table no single point matters, and a row for each would bury the other inputs."""

_POINT = probability("Probability", "The curve's value at this point of its table.")


@dataclass(frozen=True)
class NumericInput:
    path: str
    label: str
    value: float
    spec: Number


def inputs_under(value: Any, spec: Spec, path: str, label: str) -> Iterator[NumericInput]:
    """Every number in `value`, which is stored at `path` under `spec`."""
    if isinstance(value, Declared):
        for name, inner in value.specs().items():
            unnamed = isinstance(inner, Many | Points) or (isinstance(inner, Part) and inner.inline)
            words = label if unnamed else f"{label}: {inner.label.lower()}"
            yield from inputs_under(getattr(value, name), inner, f"{path}.{name}", words)
    elif isinstance(spec, Many):
        for index, item in enumerate(value):
            words = f"{label}, {spec.item.label.lower()} {index + 1}"
            yield from inputs_under(item, spec.item, f"{path}.{index}", words)
    elif isinstance(spec, Points):
        for index, (where, chance) in enumerate(value if len(value) <= MOST_VARIED_POINTS else ()):
            yield NumericInput(
                point_path(path, index), f"{label}: probability at {where:.10g}", chance, _POINT
            )
    elif value is not None:
        number = spec.or_number if isinstance(spec, Part) else spec
        if isinstance(number, Number):
            yield NumericInput(path, label, value, number)


def point_path(table: str, index: int) -> str:
    """The path of a point's probability, which is the second number of its pair."""
    return f"{table}.{index}.1"


def is_point(path: str) -> bool:
    """Whether `path` leads into the table of a curve."""
    return path.split(".")[1:2] == ["points"]


def with_values(owner: D, values: Mapping[str, Any]) -> D:
    """A validated copy of `owner` with the value at each path replaced, all at once."""
    return _changed(owner, values)


def _changed(owner: Any, values: Mapping[str, Any]) -> Any:
    if "" in values:
        return values[""]
    grouped: dict[str, dict[str, Any]] = {}
    for path, value in values.items():
        head, _, rest = path.partition(".")
        grouped.setdefault(head, {})[rest] = value
    children: dict[str, Any] = {}
    if isinstance(owner, Declared):
        children = {name: getattr(owner, name) for name in owner.specs()}
    elif isinstance(owner, tuple):
        children = {str(index): item for index, item in enumerate(owner)}
    for head, inner in grouped.items():
        if head not in children:
            raise InputError("there is no such input.", head)
        try:
            children[head] = _changed(children[head], inner)
        except InputError as error:
            raise error.inside(head) from None
    return owner.replace(**children) if isinstance(owner, Declared) else tuple(children.values())
