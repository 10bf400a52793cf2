"""A life table as numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.text.numbers import counted


@dataclass(frozen=True, eq=False)
class LifeData:
    """`count` units, watched from age `entry`, had their event after `lower` and by `upper`.

    The two are equal for an exact age. `lower` is `entry` for an event found at the first look, and `upper`
    is infinite for a survivor. `unit` is the table's own time unit, where it names one. `notes` say how the
    table was understood.
    """

    lower: Array
    upper: Array
    entry: Array
    count: Array
    unit: str = ""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        entry: ArrayLike = 0.0,
        count: ArrayLike = 1.0,
        unit: str = "",
        notes: tuple[str, ...] = (),
    ) -> "LifeData":
        """Checked, sorted and with equal rows merged, so that the order of the rows changes no digit."""
        rows = np.array(np.broadcast_arrays(lower, upper, entry, count), dtype=float).reshape(4, -1)
        low, high, late, many = rows
        if not ((late >= 0) & (low >= late) & (high >= low) & (high > 0) & (many >= 0)).all():
            raise InputError("Ages must keep the order 0 ≤ entry ≤ lower ≤ upper, with upper above 0.")
        if not np.isfinite(low + many).all():
            raise InputError("Only the upper age may be infinite.")
        rows = rows[:, many > 0]
        rows = rows[:, np.lexsort(rows[2::-1])]
        starts = np.flatnonzero(np.append(rows.size > 0, (rows[:3, 1:] != rows[:3, :-1]).any(axis=0)))
        low, high, late = rows[:3, starts]
        return cls(low, high, late, np.add.reduceat(rows[3], starts), unit, notes)

    @cached_property
    def exact(self) -> np.ndarray:
        return self.lower == self.upper

    @cached_property
    def survived(self) -> np.ndarray:
        return np.isinf(self.upper)

    @property
    def units(self) -> int:
        return round(self.count.sum())

    @property
    def events(self) -> int:
        return round(self.count[~self.survived].sum())

    @property
    def oldest(self) -> float:
        """The highest age at which anything was seen."""
        return float(np.where(self.survived, self.lower, self.upper).max())

    @property
    def tally(self) -> dict[str, int]:
        """Units by what is known of them. Those that entered late also count under another heading."""
        ranged = ~self.exact & ~self.survived
        kinds = {
            "exact": self.exact,
            "left_censored": ranged & (self.lower == 0),
            "interval_censored": ranged & (self.lower > 0),
            "right_censored": self.survived,
            "late_entry": self.entry > 0,
        }
        return {name: round(self.count[rows].sum()) for name, rows in kinds.items()}

    @property
    def summary(self) -> str:
        """For example "1,703 units: 6 with an event at a known age, 1,697 without an event"."""
        words = (
            "with the event at a known age",
            "with it before the first look",
            "with it between two looks",
            "without it",
            "not watched from new",
        )
        parts = [f"{count:,} {text}" for count, text in zip(self.tally.values(), words, strict=True) if count]
        return f"{counted(self.units, 'unit')}: {', '.join(parts)}"

    def thinned(self, most: int) -> "LifeData":
        """About `most` rows with events and as many without, weighted to stand for all."""
        if len(self.count) <= 2 * most:
            return self
        picks, weights = [], []
        for rows in filter(len, map(np.flatnonzero, (self.survived, ~self.survived))):
            running = np.cumsum(self.count[rows])
            picks.append(rows[np.searchsorted(running, (np.arange(most) + 0.5) / most * running[-1])])
            weights.append(np.full(most, running[-1] / most))
        kept = np.concatenate(picks)
        return LifeData.of(self.lower[kept], self.upper[kept], self.entry[kept], np.concatenate(weights))
