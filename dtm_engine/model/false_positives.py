"""The chance of a false alarm, alpha, over the age of a sound part."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from dtm_engine.arrays import Array, gauss_rule
from dtm_engine.errors import InputError
from dtm_engine.model.callables import probabilities_from
from dtm_engine.model.declaration import Declared, Part, Points, declare, duration, probability
from dtm_engine.model.distributions import Distribution


class FalsePositive(Declared):
    """Call it with ages to get the chance that an inspection flags a sound part."""

    def __call__(self, age: ArrayLike) -> Array:
        raise NotImplementedError

    @property
    def lowest(self) -> float:
        """A probability that the curve never falls below."""
        return 0.0

    @property
    def corners(self) -> tuple[float, ...]:
        """Ages at which the slope jumps."""
        return ()

    @classmethod
    def adopt(cls, value: Any) -> Declared:
        if callable(value) and not isinstance(value, Declared):
            return CallableFalsePositive(value)
        return super().adopt(value)


@dataclass(frozen=True)
class ConstantFalsePositive(FalsePositive):
    """The same chance of a false alarm at every age."""

    kind: ClassVar[str] = "constant"
    title: ClassVar[str] = "Constant"
    probability: float = declare(
        probability("False alarm chance", "The chance that an inspection rejects a sound part.", "α")
    )

    def __call__(self, age: ArrayLike) -> Array:
        return np.full(np.shape(age), self.probability)

    @property
    def lowest(self) -> float:
        return self.probability


_THRESHOLD = duration("Reached at age", "The age from which false alarms rise no further.", "a")


@dataclass(frozen=True)
class RampFalsePositive(FalsePositive):
    """alpha(t) = base + rise min(t / threshold, 1). A random threshold is drawn anew at each inspection."""

    kind: ClassVar[str] = "ramp"
    title: ClassVar[str] = "Rising with age"
    base: float = declare(probability("When new", "The chance that an inspection rejects a new part.", "α₀"))
    rise: float = declare(probability("Rise", "How much that chance grows as the part ages.", "uα"))
    threshold: float | Distribution = declare(
        Part(_THRESHOLD.label, _THRESHOLD.help, "a", family=Distribution, or_number=_THRESHOLD)
    )

    def check(self) -> None:
        if self.base + self.rise > 1 + 1e-12:
            raise InputError(
                f"base plus rise is a probability and must be at most 1, not {self.base + self.rise:g}.",
                "rise",
            )

    def __call__(self, age: ArrayLike) -> Array:
        age = np.asarray(age, dtype=float)
        if isinstance(self.threshold, Distribution):
            share = self._expected_share(self.threshold, age)
        else:
            share = np.minimum(age / self.threshold, 1.0)
        return np.minimum(self.base + self.rise * share, 1.0)

    def _expected_share(self, threshold: Distribution, age: Array) -> Array:
        """E[min(t / a, 1)] = P(a <= t) + t E[1 / a; a > t]."""
        edges, beyond = self._reciprocal_tails
        start = np.clip(age, edges[0], edges[-1])
        panel = np.minimum(np.searchsorted(edges, start), len(edges) - 1)
        return threshold.cdf(age) + age * (_reciprocal_mass(threshold, start, edges[panel]) + beyond[panel])

    @cached_property
    def _reciprocal_tails(self) -> tuple[Array, Array]:
        """A mesh of ages, and E[1 / a; a > age] on it."""
        assert isinstance(self.threshold, Distribution)
        marks = np.concatenate([mode.landmarks for mode in self.threshold.modes])
        low, high = max(marks.min(), self.threshold.mean * 1e-20), marks.max()
        edges = np.union1d(marks[marks > low], np.geomspace(low, high, 2 + math.ceil(math.log(high / low))))
        panels = _reciprocal_mass(self.threshold, edges[:-1], edges[1:])
        return edges, np.append(np.cumsum(panels[::-1])[::-1], 0.0)

    @property
    def lowest(self) -> float:
        return self.base

    @property
    def corners(self) -> tuple[float, ...]:
        return () if isinstance(self.threshold, Distribution) else (self.threshold,)


def _reciprocal_mass(distribution: Distribution, start: Array, end: Array) -> Array:
    """The integral of f(a) / a from `start` to `end`, taken over ln a."""
    nodes, weights = gauss_rule(10)
    width = np.log(end / start)
    return width * (distribution.pdf(start[..., None] * np.exp(width[..., None] * nodes)) @ weights)


@dataclass(frozen=True)
class TableFalsePositive(FalsePositive):
    """Points of (age, probability): linear between them, flat outside."""

    kind: ClassVar[str] = "table"
    title: ClassVar[str] = "Table"
    points: tuple[tuple[float, float], ...] = declare(
        Points("Points", "The chance of a false alarm at each age; straight lines join the points.")
    )

    def __call__(self, age: ArrayLike) -> Array:
        return np.interp(np.asarray(age, dtype=float), self.corners, [chance for _, chance in self.points])

    @property
    def lowest(self) -> float:
        return min(chance for _, chance in self.points)

    @property
    def corners(self) -> tuple[float, ...]:
        return tuple(age for age, _ in self.points)

    def rescaled(self, factor: float) -> Self:
        return self.replace(points=[(age * factor, chance) for age, chance in self.points])


@dataclass(frozen=True)
class CallableFalsePositive(FalsePositive):
    """Any Python function of age. It cannot be saved in a project."""

    function: Callable[[Any], Any]

    def __call__(self, age: ArrayLike) -> Array:
        return probabilities_from(self.function, np.asarray(age, dtype=float), "false alarm")

    def rescaled(self, factor: float) -> Self:
        return self.replace(function=lambda age: self.function(age / factor))
