"""What is on record about each life: the inspections that it passed, and how it ended."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Ending(IntEnum):
    """The last thing known of a life."""

    FAILED = 0
    DEFECT = 1
    FALSE_ALARM = 2
    FLAGGED = 3
    REPLACED = 4
    IN_SERVICE = 5


FLAGS = (Ending.DEFECT, Ending.FALSE_ALARM, Ending.FLAGGED)
"""The endings that happen at an inspection."""


class Life(NamedTuple):
    """`passed` holds the ages of the inspections that found nothing; `age` is that of the ending."""

    passed: tuple[float, ...]
    age: float
    ending: Ending
    unit: str = ""


@dataclass(frozen=True, eq=False)
class RecordedLives:
    """Many lives as columns. Life i passed at the ascending ages `passed[first[i] : first[i] + count[i]]`."""

    passed: Array
    first: Indices
    count: Indices
    age: Array
    ending: Indices
    units: tuple[str, ...] = ()

    @classmethod
    def of(cls, lives: Iterable[Life]) -> RecordedLives:
        rows = list(lives)
        count = np.array([len(life.passed) for life in rows], dtype=np.intp)
        result = cls(
            passed=np.array([age for life in rows for age in sorted(life.passed)], dtype=float),
            first=np.cumsum(count) - count,
            count=count,
            age=np.array([life.age for life in rows], dtype=float),
            ending=np.array([life.ending for life in rows], dtype=np.intp),
            units=tuple(life.unit for life in rows),
        )
        result._check()
        return result

    def _check(self) -> None:
        at_once = (self.age == 0) & self.ends_in(Ending.FAILED, Ending.DEFECT)
        faulty = ~(np.isfinite(self.age) & (self.age >= 0)) | at_once
        owner, _ = spread(self.count)
        faulty[owner[~((self.passed >= 0) & (self.passed <= self.age[owner]))]] = True
        if faulty.any():
            raise InputError(
                f"In {self.name(int(np.argmax(faulty)))}, the ages are impossible: inspections lie between "
                "0 and the end of the life, and a defect or a failure comes after 0."
            )

    def __len__(self) -> int:
        return len(self.age)

    def subset(self, rows: Indices) -> RecordedLives:
        return RecordedLives(
            self.passed, self.first[rows], self.count[rows], self.age[rows], self.ending[rows]
        )

    def name(self, index: int) -> str:
        """How a message refers to one life."""
        unit = self.units[index] if self.units else ""
        return f'a life of unit "{unit}"' if unit else f"life {index + 1}"

    def ends_in(self, *endings: Ending) -> Mask:
        return np.array([ending in endings for ending in Ending])[self.ending]

    def total(self, *endings: Ending) -> int:
        """How many lives end in one of these ways."""
        return int(self.ends_in(*endings).sum())

    @property
    def inspections(self) -> int:
        return int(self.count.sum()) + self.total(*FLAGS)

    @cached_property
    def typical_age(self) -> float:
        """The mean age at the ending: the time scale of these records."""
        return float(self.age.mean())

    def passed_age(self, life: Indices, position: Indices) -> Array:
        """The age at each life's inspection `position`: 0 before the first, and `age` after the last."""
        inside = self._padded[np.clip(self.first[life] + position, 0, len(self.passed))]
        return np.where(position < 0, 0.0, np.where(position < self.count[life], inside, self.age[life]))

    @cached_property
    def _padded(self) -> Array:
        return np.append(self.passed, 0.0)


def spread(counts: Indices) -> tuple[Indices, Indices]:
    """For rows of these lengths laid end to end: each entry's row, and its position in that row."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
