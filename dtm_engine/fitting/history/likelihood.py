"""The likelihood of each life, on a mesh that is refined until the integral has settled."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.fitting.history.lives import Ending, Indices, RecordedLives, spread
from dtm_engine.fitting.history.panels import CleanPasses, Panels
from dtm_engine.model.component import Component
from dtm_engine.model.distributions import Distribution

_FIRST_LOOK_BACK = 8
_MOST_HALVINGS = 30
_PEAK_HAZARDS = np.array([1e-16, 1e-9, 1e-4, 0.05, 0.7, 4.0, 14.0, 42.0])


class Accuracy(NamedTuple):
    """`tolerance` is the error allowed to one panel, as a share of its life's likelihood."""

    tolerance: float
    delay_nodes: int


ROUGH, STANDARD, FINE = Accuracy(1e-4, 8), Accuracy(5e-6, 10), Accuracy(1e-7, 64)


def life_likelihoods(lives: RecordedLives, component: Component, accuracy: Accuracy = STANDARD) -> Array:
    """The probability of each life's record; for a failure, a density per time unit."""
    return _Refinement(lives, component, accuracy).likelihoods


class Mesh:
    """Panels chosen for one component. For components close to it, the likelihood is quick and smooth."""

    def __init__(self, lives: RecordedLives, component: Component, accuracy: Accuracy = STANDARD) -> None:
        self._lives, self._accuracy = lives, accuracy
        self._panels = panels = _Refinement(lives, component, accuracy).panels()
        # A derivative moves one part at a time, so each factor is kept while the others move.
        self._arrivals = lru_cache(3)(panels.arrival_weights)
        self._passes = lru_cache(3)(lambda curve: CleanPasses(lives, curve))
        self._consequences: Callable[..., Array] = lru_cache(3)(panels.consequences)

    def likelihoods(self, component: Component) -> Array:
        panels, passes = self._panels, self._passes(component.false_positive)
        after = self._consequences(component.delay_time, component.false_negative, self._accuracy.delay_nodes)
        values = np.einsum("pn,pn->p", self._arrivals(component.time_to_defect), after)
        defective = panels.per_life(values * passes(panels.life, panels.sound))
        return _never_defective(self._lives, component, passes) + defective


def _never_defective(lives: RecordedLives, component: Component, passes: CleanPasses) -> Array:
    ending = lives.ends_in(Ending.REPLACED, Ending.IN_SERVICE).astype(float)
    alarmed = lives.ends_in(Ending.FALSE_ALARM, Ending.FLAGGED)
    ending[alarmed] = component.false_positive(lives.age[alarmed])
    return ending * component.time_to_defect.sf(lives.age) * passes(np.arange(len(lives)), lives.count)


class _Refinement:
    """Adaptive quadrature over the defect's arrival, for all lives at once."""

    def __init__(self, lives: RecordedLives, component: Component, accuracy: Accuracy) -> None:
        self._lives, self._component, self._accuracy = lives, component, accuracy
        self._passes = CleanPasses(lives, component.false_positive)
        self._settled: list[tuple[Panels, Array]] = []
        self.likelihoods = _never_defective(lives, component, self._passes)
        self._look_back()

    def panels(self) -> Panels:
        floor = self._accuracy.tolerance * 1e-3 * self.likelihoods
        kept = [panels[values >= floor[panels.life]] for panels, values in self._settled]
        return Panels.joined(kept)

    def _look_back(self) -> None:
        """Add ever earlier intervals while a defect from then could still have lasted to the end."""
        lives, component = self._lives, self._component
        life, reach = np.flatnonzero(lives.ending != Ending.FALSE_ALARM), _FIRST_LOOK_BACK
        upto = lives.count[life] + 1
        while True:
            start = np.maximum(upto - reach, 0)
            self._refine(self._around_peaks(self._intervals(life, start, upto)))
            edge = lives.passed_age(life, start - 1)
            lasted = lives.age[life] - edge
            chance = component.time_to_defect.cdf(edge) * component.delay_time.sf(lasted)
            # A failure's likelihood is a density; over a typical interval it is a probability like the rest.
            span = np.where(lives.ending[life] == Ending.FAILED, lives.age[life] / (lives.count[life] + 1), 1)
            more = (start > 0) & (chance > self._accuracy.tolerance * 1e-2 * self.likelihoods[life] * span)
            if not more.any():
                return
            life, upto, reach = life[more], start[more], 2 * reach

    def _intervals(self, life: Indices, start: Indices, upto: Indices) -> Panels:
        row, position = spread(upto - start)
        life, sound = life[row], start[row] + position
        low, high = self._lives.passed_age(life, sound - 1), self._lives.passed_age(life, sound)
        return Panels(self._lives, life, sound, low, high)[high > low]

    def _around_peaks(self, panels: Panels) -> Panels:
        """Cut where a narrow density could slip between the nodes, which no error estimate would notice."""
        for time, backwards in ((self._component.time_to_defect, False), (self._component.delay_time, True)):
            for mark, width in _peak_marks(time):
                age = self._lives.age[panels.life] - mark if backwards else np.full(len(panels), mark)
                inside = (panels.low < age) & (age < panels.high) & (panels.high - panels.low > 5 * width)
                if inside.any():
                    panels = Panels.joined([panels[~inside], panels[inside].cut(age[inside])])
        return panels

    def _refine(self, panels: Panels) -> None:
        values = self._integrals(panels)
        self.likelihoods += panels.per_life(values)
        for _ in range(_MOST_HALVINGS):
            small = values < 0.1 * self._accuracy.tolerance * self.likelihoods[panels.life]
            self._settled.append((panels[small], values[small]))
            panels, values = panels[~small], values[~small]
            halves = panels.cut((panels.low + panels.high) / 2)
            finer = self._integrals(halves)
            change = finer.reshape(2, -1).sum(axis=0) - values
            self.likelihoods = np.maximum(self.likelihoods + panels.per_life(change), 0.0)
            rough = np.abs(change) > self._accuracy.tolerance * self.likelihoods[panels.life]
            rough &= panels.high - panels.low > 1e-10 * panels.high
            self._settled.append((panels[~rough], values[~rough]))
            panels, values = halves[np.tile(rough, 2)], finer[np.tile(rough, 2)]
            if not len(panels):
                return
        self._settled.append((panels, values))

    def _integrals(self, panels: Panels) -> Array:
        component = self._component
        after = panels.consequences(
            component.delay_time, component.false_negative, self._accuracy.delay_nodes
        )
        values = np.einsum("pn,pn->p", panels.arrival_weights(component.time_to_defect), after)
        return values * self._passes(panels.life, panels.sound)


def _peak_marks(time: Distribution) -> list[tuple[float, float]]:
    """Times across each peak of a density, with the width of that peak."""
    return [
        (float(mark), mode.mean * min(mode.cv, 1.0))
        for mode in time.modes
        for mark in mode.at_hazard(_PEAK_HAZARDS)
        if mark > 1e-3 * mode.mean
    ]
