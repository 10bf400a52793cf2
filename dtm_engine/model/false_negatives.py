"""The chance of a missed defect, beta, over failure progress or over the time since the defect arrived."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.model.callables import probabilities_from
from dtm_engine.model.declaration import Declared, Number, Points, Text, declare, probability

_OVER = Text(
    "Depends on",
    "Progress runs from 0 (the defect arrives) to 1 (failure). Duration is the time since it arrived.",
    choices=("progress", "duration"),
)


class FalseNegative(Declared):
    """Call it with progress, or with duration where `over` says so, to get the chance of a miss."""

    if TYPE_CHECKING:

        @property
        def over(self) -> str: ...

    def __call__(self, argument: ArrayLike) -> Array:
        raise NotImplementedError

    def given(self, duration: Array, delay: Array) -> Array:
        """A new array of the chance of a miss `duration` after the arrival of a defect that lasts `delay`."""
        if self.over == "duration":
            return self(duration) * np.ones_like(delay)
        return self(np.minimum(duration / delay, 1.0))

    @property
    def needs_delay(self) -> bool:
        """Whether the chance depends on how long the defect would last."""
        return self.over == "progress"

    @property
    def steepness(self) -> float:
        """Roughly the number of bends per unit of the argument's logarithm; it sets the quadrature's mesh."""
        return 4.0

    @property
    def bends(self) -> Array:
        """Ascending arguments across the curve's smooth fall."""
        return np.empty(0)

    @property
    def corners(self) -> Array:
        """Arguments at which the slope jumps, the sharpest first."""
        return np.empty(0)

    @classmethod
    def adopt(cls, value: Any) -> Declared:
        if callable(value) and not isinstance(value, Declared):
            return CallableFalseNegative(value)
        return super().adopt(value)


@dataclass(frozen=True)
class ConstantFalseNegative(FalseNegative):
    """The same chance of a miss for every defect."""

    kind: ClassVar[str] = "constant"
    title: ClassVar[str] = "Constant"
    probability: float = declare(
        probability("Miss chance", "The chance that an inspection misses a defect.", "β")
    )
    over: str = declare(_OVER, "progress")

    def __call__(self, argument: ArrayLike) -> Array:
        return np.full(np.shape(argument), self.probability)

    @property
    def needs_delay(self) -> bool:
        return False

    @property
    def steepness(self) -> float:
        return 0.0


@dataclass(frozen=True)
class LogOddsFalseNegative(FalseNegative):
    """beta(p) = base + (1 - base) / (1 + exp(gamma + eta ln p))."""

    kind: ClassVar[str] = "log_odds"
    title: ClassVar[str] = "Falling as the defect grows"
    base: float = declare(
        probability(
            "Lowest miss chance",
            "The chance that one inspection misses even an obvious defect. The next may find it.",
            "β₀",
        )
    )
    eta: float = declare(
        Number(
            "Steepness", "How suddenly a growing defect turns from hidden to visible.", "η", low=0, high=100
        )
    )
    gamma: float = declare(
        Number(
            "Detectability", "The higher, the earlier a defect becomes visible.", "γ", low=-3000, high=3000
        )
    )
    over: str = declare(_OVER, "progress")

    def __call__(self, argument: ArrayLike) -> Array:
        log_odds = self.gamma + self.eta * np.log(np.maximum(np.asarray(argument, dtype=float), 1e-300))
        return self.base + (1 - self.base) / (1 + np.exp(np.minimum(log_odds, 700.0)))

    def given(self, duration: Array, delay: Array) -> Array:
        if self.over == "duration" or self.eta > 12 or abs(self.gamma) > 100:
            return super().given(duration, delay)
        # The odds factorise, which spares a power per pair. The clipping keeps both factors finite.
        unit = max(float(np.maximum.reduce(duration, None, initial=0.0)), 1e-300)
        hidden = np.asarray(delay / unit).clip(1e-20, 1e20) ** self.eta
        hidden *= math.exp(-self.gamma)
        chance = np.asarray((duration / unit) ** self.eta + hidden)
        np.divide(hidden * (1 - self.base), chance, out=chance)
        chance += self.base
        return chance

    @property
    def needs_delay(self) -> bool:
        return self.over == "progress" and self.eta > 0

    @property
    def steepness(self) -> float:
        return self.eta

    @cached_property
    def bends(self) -> Array:
        if self.eta == 0:
            return np.empty(0)
        log_odds = np.array([-14, -9, -5, -2, 0, 2, 5, 9, 14])
        return np.exp(np.clip((log_odds - self.gamma) / self.eta, -150, 150))

    def rescaled(self, factor: float) -> Self:
        return (
            self.replace(gamma=self.gamma - self.eta * math.log(factor)) if self.over == "duration" else self
        )


@dataclass(frozen=True)
class TableFalseNegative(FalseNegative):
    """Points of (progress or duration, probability): linear between them, flat outside."""

    kind: ClassVar[str] = "table"
    title: ClassVar[str] = "Table"
    points: tuple[tuple[float, float], ...] = declare(
        Points("Points", "The chance of a miss as the defect grows; straight lines join the points.")
    )
    over: str = declare(_OVER, "progress")

    def check(self) -> None:
        if self.over == "progress" and self.points[-1][0] > 1:
            raise InputError(
                f"failure progress runs from 0 to 1, not to {self.points[-1][0]:g}. "
                "For times since the defect arrived, let the curve depend on duration.",
                "points",
            )

    @cached_property
    def _columns(self) -> Array:
        return np.array(self.points).T.copy()

    def __call__(self, argument: ArrayLike) -> Array:
        return np.interp(np.asarray(argument, dtype=float), self._columns[0], self._columns[1])

    @cached_property
    def corners(self) -> Array:
        where, chance = self._columns
        slopes = np.concatenate([[0.0], np.diff(chance) / np.diff(where), [0.0]])
        sharpness = np.abs(np.diff(slopes)) * where * ((where < 1) | (self.over == "duration"))
        order = np.argsort(-sharpness)
        return where[order][sharpness[order] > 1e-9]

    def rescaled(self, factor: float) -> Self:
        if self.over == "progress":
            return self
        return self.replace(points=[(time * factor, chance) for time, chance in self.points])


@dataclass(frozen=True)
class CallableFalseNegative(FalseNegative):
    """Any Python function of progress, or of duration. It cannot be saved in a project."""

    function: Callable[[Any], Any]
    over: str = declare(_OVER, "progress")

    def __call__(self, argument: ArrayLike) -> Array:
        return probabilities_from(self.function, np.asarray(argument, dtype=float), "missed defect")

    def rescaled(self, factor: float) -> Self:
        if self.over == "progress":
            return self
        return self.replace(function=lambda duration: self.function(duration / factor))
