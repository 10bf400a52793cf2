"""Seeded quasi-random sets of inputs, from ranges and from the covariance of fits."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_engine.model.estimates import Estimate
from dtm_engine.model.inputs import NumericInput
from dtm_engine.model.study_settings import InputRange
from dtm_engine.progress import checkpoint
from dtm_engine.studies.ranges import faults, input_or_table, range_doubt

_SPARE = 4
"""Sets are drawn this many times over, to replace those that are no valid component."""


@dataclass(frozen=True)
class UncertainInput:
    """`low` and `high` are the ends of a range or, for an input from `file`, its fit's 95% interval."""

    entry: NumericInput
    low: float
    high: float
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

    A range is triangular, with its peak at the current value. A fit is normal on the scale of
    `Number.to_real`, with its correlations. A range overrules a fit; all else is independent.
    """

    def __init__(self, component: Component) -> None:
        if fault := objection(component):
            raise InputError(fault)
        self.component = component
        self.inputs: list[UncertainInput] = []
        self.notes: list[str] = []
        self._fits: list[tuple[slice, Array]] = []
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
        self._fits.append((slice(len(self.inputs), len(self.inputs) + len(drawn)), root))
        for place, deviation in zip(drawn, np.linalg.norm(root, axis=1), strict=True):
            entry = inputs[estimate.paths[place]]
            low, high = _shifted(entry, special.ndtri([0.025, 0.975]) * deviation).tolist()
            self.inputs.append(UncertainInput(entry, low, high, estimate.file))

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
        for columns, root in self._fits:
            shifts = special.ndtri(np.clip(uniform[:, columns], 1e-10, 1 - 1e-10)) @ root.T
            for column, shift in enumerate(shifts.T, columns.start):
                values[:, column] = _shifted(self.inputs[column].entry, shift)
        return values


def objection(component: Component) -> str:
    """Why the component's ranges cannot be drawn from; empty if they can."""
    if fault := faults(component, component.ranges):
        return fault
    drawn = (span for span in component.ranges if span.path != "visit_interval")
    doubts = " ".join(filter(None, (range_doubt(component, span) for span in drawn)))
    return doubts and f"{doubts} A range must hold the best guess: correct one or the other."


def _triangular(uniform: Array, uncertain: UncertainInput) -> Array:
    low, high = uncertain.low, uncertain.high
    peak = min(max((uncertain.entry.value - low) / (high - low), 0.0), 1.0)
    share = np.where(uniform < peak, np.sqrt(uniform * peak), 1 - np.sqrt((1 - uniform) * (1 - peak)))
    return np.clip(low + share * (high - low), low, high)


def _shifted(entry: NumericInput, shifts: Array) -> Array:
    centre = entry.spec.to_real(entry.value)
    return np.array([entry.spec.from_real(centre + shift) for shift in shifts.tolist()])


def _square_root(covariance: Array, fit: str) -> Array:
    """The symmetric root, which exists also where two inputs are perfectly correlated."""
    variances, axes = np.linalg.eigh(covariance)
    noise = 1e-6 * np.abs(covariance).max()
    if variances[0] < -noise or np.abs(covariance - covariance.T).max() > noise:
        raise InputError(f"The covariance saved with {fit} is not a valid one. Apply that fit again.")
    return (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
