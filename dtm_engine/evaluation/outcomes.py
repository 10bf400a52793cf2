"""What happens to a defect after it arrives, inspection by inspection."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array

INFINITE_M = 2**55
"""The number of steps without a planned replacement: never reached, and with room in an int64."""

FAILED, LIVED, REACHED, FOUND = range(4)
"""Per step, which ends at an inspection: the chance of failing in it, the expected time lived in it, the
chance of reaching its inspection, and the chance of being found there."""


class Outcomes(NamedTuple):
    """`values` is on axes (quantity, arrival, block). Block b sums the steps up to number `ends[b]`.

    The first blocks are single steps.
    """

    values: Array
    ends: NDArray[np.int64]

    def merged(self, shares: Array | None) -> "Outcomes":
        """With `shares`, on axes (interval, arrival), one arrival per interval: the mean of its own."""
        if shares is None or self.values.shape[1] == len(shares):
            return self
        values = shares[:, None] @ self.values.reshape(len(self.values), *shares.shape, -1)
        return Outcomes(values[:, :, 0], self.ends)

    def through(self, steps: NDArray[np.int64]) -> Array:
        """The sums over the first `steps` steps, on axes (quantity, arrival, len(steps))."""
        steps = np.minimum(steps, self.ends[-1])
        sums = np.zeros((*self.values.shape[:2], len(self.ends) + 1))
        self.values.cumsum(axis=2, out=sums[:, :, 1:])
        if self.ends[-1] == len(self.ends):
            return sums[:, :, steps]
        block, sizes = np.searchsorted(self.ends, steps), np.diff(self.ends, prepend=0)
        share = 1 - (self.ends[block] - steps) / sizes[block]
        bend = self._rises(sizes)[:, :, block] * (sizes[block] * share * (1 - share) / 2)
        return sums[:, :, block] + share * self.values[:, :, block] - bend

    def by_step(self, most: int) -> Array:
        """The values of at most `most` single steps."""
        if self.ends[-1] == len(self.ends):
            return self.values[..., :most]
        sizes = np.diff(self.ends, prepend=0)
        kept = np.clip(most - (self.ends - sizes), 0, sizes)
        places = (np.arange(kept.sum()) + 0.5 - np.repeat(self.ends - sizes / 2, kept)) / np.repeat(
            sizes, kept
        )
        blocks = np.repeat(np.arange(len(kept)), kept)
        steps = self._rises(sizes).take(blocks, axis=-1)
        steps *= places
        steps += (self.values / sizes).take(blocks, axis=-1)
        return steps

    def _rises(self, sizes: NDArray[np.int64]) -> Array:
        """How a step's value rises across each block, going by its neighbours. No step turns negative."""
        means = self.values / sizes
        if len(sizes) < 2:
            return 0 * means
        rises = np.gradient(means, self.ends - sizes / 2, axis=-1) * sizes
        return np.clip(rises, -2 * np.abs(means), 2 * np.abs(means))


class Inspections(Protocol):
    """When the inspections fall after each of a number of arrivals."""

    @property
    def steps(self) -> int:
        """How many steps are of interest."""

    @property
    def spacing(self) -> tuple[Array, Array]:
        """Per arrival, the shortest and the longest interval between later inspections."""

    def durations(self, start: int, stop: int) -> Array:
        """The time from arrival to inspections `start` to `stop` - 1, on axes (step, arrival)."""

    def at(self, steps: NDArray[np.int64]) -> Array:
        """The same for any inspections, counted from 0."""

    def by_interval(self) -> tuple[Array, "Inspections"]:
        """The times to the first inspection, (interval, arrival), and the inspections from then on."""


class EvenInspections(NamedTuple):
    first: Array
    interval: Array
    steps: int
    together: int = 1
    """So many neighbouring arrivals fall in the same interval."""

    def by_interval(self) -> tuple[Array, "EvenInspections"]:
        interval = self.interval[:: self.together]
        return self.first.reshape(-1, self.together), EvenInspections(0 * interval, interval, self.steps)

    @property
    def spacing(self) -> tuple[Array, Array]:
        return self.interval, self.interval

    def durations(self, start: int, stop: int) -> Array:
        return self.at(np.arange(start, stop))

    def at(self, steps: NDArray[np.int64]) -> Array:
        return self.first + steps[:, None] * self.interval
