"""Seeded quasi-random sets of inputs, from ranges and from the intervals and correlations of fits."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_engine.model.declaration import Unit
from dtm_engine.model.estimates import NORMAL_SCORE, Estimate
from dtm_engine.model.inputs import NumericInput
from dtm_engine.model.study_settings import InputRange
from dtm_engine.progress import checkpoint
from dtm_engine.studies.ranges import faults, input_or_table, range_doubt

_SPARE = 4
"""Sets are drawn this many times over, to replace those that are no valid component."""
_NEAREST = 1e-3
"""A draw keeps this share of its estimate's distance from 0 or certainty, since a time of 0 is no input."""


@dataclass(frozen=True)
class UncertainInput:
    """`low` and `high` are the ends of a range or, for an input from `file`, its fit's 95% interval.

    An end that the fit leaves open is None.
    """

    entry: NumericInput
    low: float | None
    high: float | None
    file: str = ""


@dataclass(frozen=True, eq=False)
class Draws:
    """`values` are on axes (draw, input). `skipped` sets were impossible, the first one for `reason`."""

    components: tuple[Component, ...]
    values: Array
    skipped: int = 0
    reason: str = ""


class InputLaw:
    """The joint distribution of a component's uncertain inputs.

    A range is triangular, with its peak at the current value. A fitted input has its estimate as its median
    and the ends of its interval as its 2.5% and 97.5% quantiles; a Gaussian copula keeps the fit's
    correlations. A range overrules a fit; all else is independent.
    """

    def __init__(self, component: Component) -> None:
        if fault := objection(component):
            raise InputError(fault)
        self.component = component
        self.inputs: list[UncertainInput] = []
        self.notes: list[str] = []
        self._fits: list[tuple[slice, Array, bool]] = []
        taken = {span.path for span in component.ranges}
        for span in component.ranges:
            self._add_range(span)
        for estimate in reversed(component.standing_estimates()):
            self._add_fit(estimate, taken)
            taken.update(estimate.paths)
        for estimate in component.estimates:
            if estimate.covariance and estimate not in component.standing_estimates():
                self.notes.append(
                    f'Inputs fitted to "{estimate.file}" have been edited since, so the uncertainty of that '
                    "fit is not counted."
                )

    def _add_range(self, span: InputRange) -> None:
        if span.path == "visit_interval":
            self.notes.append(
                "The range of the visit interval is not drawn: it does not change what a policy costs. "
                "Sensitivity shows its effect on the optimum."
            )
        elif span.low < span.high:
            self.inputs.append(
                UncertainInput(self.component.numeric_inputs()[span.path], span.low, span.high)
            )

    def _add_fit(self, estimate: Estimate, taken: set[str]) -> None:
        inputs, fit = self.component.numeric_inputs(), f'the fit to "{estimate.file}"'
        self.notes += [f"From {fit}: {caution}" for caution in estimate.cautions]
        free = [place for place, path in enumerate(estimate.paths) if path not in taken]
        ranged = [inputs[span.path].label for span in self.component.ranges if span.path in estimate.paths]
        if ranged and estimate.covariance:
            self.notes.append(f"A range takes the place of {fit} for: {'; '.join(ranged)}.")
        drawn = [place for place in free if estimate.covariance and estimate.covariance[place][place] != 0]
        fixed = (inputs[estimate.paths[place]] for place in free if place not in drawn)
        if exact := dict.fromkeys(map(input_or_table, fixed)):
            self.notes.append(f"Taken as exact, because {fit} gives no uncertainty: {'; '.join(exact)}.")
        if not drawn:
            return
        root = _square_root(np.array(estimate.covariance)[np.ix_(drawn, drawn)], fit)
        columns = slice(len(self.inputs), len(self.inputs) + len(drawn))
        self._fits.append((columns, root, bool(estimate.intervals)))
        for place in drawn:
            entry = inputs[estimate.paths[place]]
            ends = estimate.interval(place, entry.spec)
            self.inputs.append(UncertainInput(entry, *ends, estimate.file))
            self.notes += [
                f'"{entry.label}" has no {side} bound in {fit}, so the draws understate that side. '
                "Give it a range."
                for side, end in zip(("lower", "upper"), ends, strict=True)
                if end is None
            ]

    def draw(self, count: int, seed: int, stream: int = 0) -> Draws:
        """`count` valid components from a scrambled Sobol sequence. Streams are independent of each other."""
        if not self.inputs:
            return Draws((self.component,), np.empty((1, 0)))
        from scipy.stats import qmc

        sequence = qmc.Sobol(len(self.inputs), rng=np.random.default_rng([seed, stream]))
        shares = sequence.random_base2(math.ceil(math.log2(_SPARE * count)))
        if not np.allclose(shares.mean(axis=0), 0.5, atol=0.1) or shares.std(axis=0).min() < 0.2:
            # Without its data file SciPy carries on with identical points, and every policy would look safe.
            raise RuntimeError("The quasi-random draws do not vary; the installation is incomplete.")
        values = self._values(shares)
        paths = [uncertain.entry.path for uncertain in self.inputs]
        kept: dict[int, Component] = {}
        reason = ""
        for place, row in enumerate(values):
            checkpoint()
            try:
                kept[place] = self.component.with_inputs(dict(zip(paths, row.tolist(), strict=True)))
            except InputError as error:
                reason = reason or error.reason
            if len(kept) == count:
                return Draws(tuple(kept.values()), values[list(kept)], place + 1 - count, reason)
        raise InputError(f"Most combinations of the ranges are impossible: {reason} Narrow the ranges.")

    def _values(self, uniform: Array) -> Array:
        values = np.empty_like(uniform)
        for column, uncertain in enumerate(self.inputs):
            if not uncertain.file:
                values[:, column] = _triangular(uniform[:, column], uncertain)
        for columns, root, has_intervals in self._fits:
            shifts = special.ndtri(np.clip(uniform[:, columns], 1e-10, 1 - 1e-10)) @ root.T
            for column, (shift, row) in enumerate(zip(shifts.T, root, strict=True), columns.start):
                uncertain, deviation = self.inputs[column], float(np.linalg.norm(row))
                values[:, column] = [
                    _split_normal(uncertain, each / deviation, deviation)
                    if has_intervals
                    else _shifted(uncertain.entry, each)
                    for each in shift.tolist()
                ]
        return values


def objection(component: Component) -> str:
    """Why the component's ranges cannot be drawn from; empty if they can."""
    if fault := faults(component, component.ranges):
        return fault
    drawn = (span for span in component.ranges if span.path != "visit_interval")
    outside = " ".join(filter(None, (range_doubt(component, span) for span in drawn)))
    return outside and f"{outside} A range must hold the best guess: correct one or the other."


def _triangular(uniform: Array, uncertain: UncertainInput) -> Array:
    low, high = uncertain.low, uncertain.high
    assert low is not None and high is not None
    peak = min(max((uncertain.entry.value - low) / (high - low), 0.0), 1.0)
    share = np.where(uniform < peak, np.sqrt(uniform * peak), 1 - np.sqrt((1 - uniform) * (1 - peak)))
    return np.clip(low + share * (high - low), low, high)


def _split_normal(uncertain: UncertainInput, score: float, deviation: float) -> float:
    """The value at a normal score. On the scale of `Number.to_real`, each side has a spread of its own."""
    entry, spec, share = uncertain.entry, uncertain.entry.spec, abs(score) / NORMAL_SCORE
    end, other = (uncertain.low, uncertain.high) if score < 0 else (uncertain.high, uncertain.low)

    def is_edge(end: float) -> bool:
        return (spec.low >= 0 >= end) or (spec.unit is Unit.PROBABILITY and end >= 1)

    def reach(end: float) -> float:
        return abs(spec.to_real(end) - spec.to_real(entry.value))

    if end is None:
        # An open side is at least as wide as the standard error and the closed side say.
        closed = 0.0 if other is None or is_edge(other) else reach(other)
        return _shifted(entry, score * max(deviation, closed / NORMAL_SCORE))
    if is_edge(end):
        # A logarithm or a logit never gets there, so this side is normal in the value itself.
        value = entry.value + min(share, 1 - _NEAREST) * (end - entry.value)
        return min(max(value, spec.low), spec.high)
    return _shifted(entry, math.copysign(share * reach(end), score))


def _shifted(entry: NumericInput, shift: float) -> float:
    return entry.spec.from_real(entry.spec.to_real(entry.value) + shift)


def _square_root(covariance: Array, fit: str) -> Array:
    """The symmetric root, which exists also where two inputs are perfectly correlated."""
    variances, axes = np.linalg.eigh(covariance)
    noise = 1e-6 * np.abs(covariance).max()
    if variances[0] < -noise or np.abs(covariance - covariance.T).max() > noise:
        raise InputError(f"The covariance saved with {fit} is not a valid one. Apply that fit again.")
    return (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
