"""Putting a fit into a component, with a record of where it came from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dtm_engine.errors import InputError
from dtm_engine.fitting.likelihood_region import Interval
from dtm_engine.model.component import Component
from dtm_engine.model.declaration import LARGEST, Declared
from dtm_engine.model.estimates import Ends, Estimate


@dataclass(frozen=True, eq=False)
class Proposal:
    """The `part` that a fit offers for the component's `field`, and a `sentence` on what that would change.

    `intervals` has the part's uncertain inputs by name, in the order of `covariance`.
    """

    field: str
    part: Any
    method: str
    sentence: str
    cautions: tuple[str, ...]
    intervals: Mapping[str, Interval]
    covariance: ArrayLike | None = None

    def applied(self, component: Component, file: str, cautions: Sequence[str] = ()) -> Component:
        """`cautions` are about the table and the fit; the proposal's own follow them."""
        return apply_estimate(
            component,
            {self.field: self.part},
            file=file,
            method=self.method,
            paths=[f"{self.field}.{name}" for name in self.intervals] or None,
            covariance=self.covariance,
            intervals=[(figure.low, figure.high) for figure in self.intervals.values()],
            cautions=(*cautions, *self.cautions),
        )


def apply_estimate(
    component: Component,
    parts: Mapping[str, Declared],
    *,
    file: str,
    method: str,
    paths: Sequence[str] | None = None,
    covariance: ArrayLike | None = None,
    intervals: Sequence[Ends] = (),
    cautions: Sequence[str] = (),
) -> Component:
    """`component` with `parts`, such as `{"delay_time": Weibull(90, 0.4)}`, put in and an `Estimate` added.

    `paths` are the inputs that were estimated; by default every number in `parts`, in order of declaration.
    `covariance` and `intervals` are theirs, as in `Estimate`. Of `file`, only the name is kept.
    Older estimates and ranges stay only for inputs that this fit neither estimated nor changed.
    """
    fitted = component.replace(**parts)
    inputs = fitted.numeric_inputs()
    if paths is None:
        paths = [path for path in inputs if path.partition(".")[0] in parts]
    for path in paths:
        if path not in inputs:
            raise InputError("there is no such input.", path)
    values = tuple(inputs[path].value for path in paths)
    estimate = Estimate(
        # A Windows path splits on both kinds of slash.
        file=PureWindowsPath(file).name.encode("utf-8", "replace").decode().strip() or "pasted table",
        method=method,
        paths=tuple(paths),
        values=values,
        covariance=() if covariance is None else np.asarray(covariance, dtype=float).tolist(),
        cautions=tuple(cautions),
        intervals=tuple(map(_stored, intervals, values)),
    )
    untouched = _unchanged_inputs(component, fitted) - set(paths)
    older = [_restricted(earlier, untouched) for earlier in component.standing_estimates()]
    sweep = component.study.sweep
    return fitted.replace(
        estimates=[*filter(None, older), estimate],
        ranges=[span for span in component.ranges if span.path in untouched],
        study=component.study.replace(sweep=sweep if sweep and sweep.path in inputs else None),
    )


def _stored(ends: Ends, value: float) -> Ends:
    """An infinite end is open, and rounding must not leave the value outside."""
    low, high = (None if end is None or abs(end) > LARGEST else end for end in ends)
    return None if low is None else min(low, value), None if high is None else max(high, value)


def _unchanged_inputs(before: Component, after: Component) -> set[str]:
    old = before.numeric_inputs()
    return {
        path
        for path, entry in after.numeric_inputs().items()
        if path in old and old[path].value == entry.value and _meaning(before, path) == _meaning(after, path)
    }


def _meaning(component: Component, path: str) -> object:
    """What gives a number its sense: the same value in another family, or over another axis, is new."""
    part = getattr(component, path.partition(".")[0])
    return type(part), getattr(part, "over", None)


def _restricted(estimate: Estimate, paths: Collection[str]) -> Estimate | None:
    """What `estimate` says about `paths` alone."""
    kept = [index for index, path in enumerate(estimate.paths) if path in paths]
    if not kept:
        return None
    return estimate.replace(
        paths=[estimate.paths[index] for index in kept],
        values=[estimate.values[index] for index in kept],
        covariance=estimate.covariance and [[estimate.covariance[i][j] for j in kept] for i in kept],
        intervals=estimate.intervals and [estimate.intervals[index] for index in kept],
    )
