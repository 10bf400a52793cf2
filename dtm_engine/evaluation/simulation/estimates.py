"""Ratios of totals over independent samples, with intervals that hold when events are few."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from dtm_engine.arrays import Array

Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Simulated:
    """A simulated figure. It rests on `events` rare events; one more would move it by `rise` or `fall`."""

    value: float
    standard_error: float
    events: int
    rise: float
    fall: float
    floor: float = 0.0
    ceiling: float = math.inf

    def bounds(self, z: float = Z_95) -> tuple[float, float]:
        """The interval of `z` standard errors, 95% by default.

        A sample's spread says nothing of events that it happened to lack. So the normal interval is widened
        by what the exact Poisson bound (Garwood) exceeds the normal one by: 3.7 events at none, 2 at many.
        """
        most = float(special.gammainccinv(self.events + 1, special.ndtr(-z)))
        unseen = most - self.events - z * math.sqrt(self.events)
        spread = z * self.standard_error
        return (
            max(self.value - spread - unseen * self.fall, self.floor),
            min(self.value + spread + unseen * self.rise, self.ceiling),
        )


class Tally:
    """The totals and the covariance of named quantities, gathered chunk by chunk."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        self.samples = 0
        self._totals = np.zeros(len(names))
        self._scatter = np.zeros((len(names), len(names)))

    def add(self, chunk: Array) -> None:
        """Add samples [quantity, sample]. Centring each chunk keeps a small variance from cancelling."""
        count, totals = chunk.shape[1], chunk.sum(axis=1)
        centred = chunk - totals[:, None] / count
        self._scatter += centred @ centred.T
        if self.samples:
            step = totals / count - self._totals / self.samples
            self._scatter += np.outer(step, step) * (count * self.samples / (count + self.samples))
        self._totals += totals
        self.samples += count

    def total(self, name: str) -> float:
        return float(self._totals[self.names.index(name)])

    def error(self, slopes: dict[str, float]) -> float:
        """The standard error of a function of the totals, from its slope in each (the delta method)."""
        gradient = np.array([slopes.get(name, 0.0) for name in self.names])
        variance = gradient @ self._scatter @ gradient * self.samples / (self.samples - 1)
        return math.sqrt(max(variance, 0.0))

    def ratio(self, above: str, below: str) -> tuple[float, float]:
        """The ratio of two totals, and its standard error."""
        base = self.total(below)
        value = self.total(above) / base
        return value, self.error({above: 1 / base, below: -value / base})
