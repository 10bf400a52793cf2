"""Cost and risk of periodic policies in many draws: priced on a lattice in ln T, interpolated between."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dtm_engine.arrays import Array
from dtm_engine.evaluation.cycle import Rates
from dtm_engine.evaluation.resolution import COARSE, FINE, Resolution
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.search.space import Space

_FAR_INSIDE = 1e-4
"""Below this share of a limit all figures are alike, which keeps their logarithm smooth."""


def levelled_excess(component: Component, figures: Evaluation | Rates) -> Array:
    """Close to `Component.excess` and of the same sign, but level far inside the limits."""
    return np.log((np.exp(component.excess(figures)) + _FAR_INSIDE) / (1 + _FAR_INSIDE))


@dataclass(frozen=True)
class Lattice:
    """Node j is the interval `origin` exp(j `step`); cell j runs from node j to the next."""

    origin: float
    step: float

    def interval(self, position: ArrayLike) -> Array:
        return self.origin * np.exp(self.step * np.asarray(position))

    def position(self, interval: float) -> float:
        return math.log(interval / self.origin) / self.step

    def cell(self, interval: float) -> int:
        return math.floor(self.position(interval) + 1e-9)


class InterpolatedRates:
    """`counts` are the values of M to keep, with 0 for infinity.

    The draws are priced coarsely, and corrected by the error which that makes at the best guess.
    """

    def __init__(
        self, nominal: Component, draws: Sequence[Component], lattice: Lattice, counts: Iterable[int]
    ) -> None:
        self.nominal, self.draws, self.lattice = nominal, draws, lattice
        self.counts = np.array(sorted(set(counts)))
        self._nodes: dict[int, Array] = {}

    def cover(self, cells: Iterable[int], report: Callable[[float], None]) -> None:
        """Price what is still missing to interpolate within these cells."""
        nodes = sorted({cell + shift for cell in cells for shift in (-1, 0, 1, 2)} - self._nodes.keys())
        if not nodes:
            return
        intervals = self.lattice.interval(nodes)
        correction = self._priced(self.nominal, intervals, FINE) - self._priced(self.nominal, intervals)
        table = np.empty((len(nodes), 2, len(self.counts), len(self.draws)))
        for place, draw in enumerate(self.draws):
            report(place / len(self.draws))
            table[..., place] = self._priced(draw, intervals) + correction
        self._nodes.update(zip(nodes, table, strict=True))

    def _priced(self, component: Component, intervals: Array, resolution: Resolution = COARSE) -> Array:
        space = Space(component, 1, max(int(self.counts[-1]), 1), bool(self.counts[0] == 0))
        rates = space.rates(intervals, resolution)
        columns = np.minimum(self.counts, rates.cost_rate.shape[1] - 1)
        kept = Rates(*(values[:, columns] for values in rates))
        return np.stack([space.value(kept), levelled_excess(component, kept)], axis=1)

    def at(self, interval: float) -> Array:
        """The logarithm of the cost rate and the excess, on axes (2, count, draw), by a cubic in ln T."""
        cell = self.lattice.cell(interval)
        x = self.lattice.position(interval) - cell
        return (
            self._nodes[cell - 1] * (-x * (x - 1) * (x - 2) / 6)
            + self._nodes[cell] * ((x + 1) * (x - 1) * (x - 2) / 2)
            + self._nodes[cell + 1] * (-(x + 1) * x * (x - 2) / 2)
            + self._nodes[cell + 2] * ((x + 1) * x * (x - 1) / 6)
        )
