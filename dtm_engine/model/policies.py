"""Maintenance policies. Ages count from the last replacement."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import ClassVar

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.model.declaration import Declared, Many, Number, declare, duration

MOST_INTERVALS = 1_000_000
MOST_AGES = 5_000
_INTERVAL = duration("Interval", "The time between two inspections.", "T")


class Strategy(StrEnum):
    """What a policy does, from the simplest to the most involved."""

    RUN_TO_FAILURE = "run_to_failure"
    AGE_REPLACEMENT = "age_replacement"
    INSPECTION_ONLY = "inspection_only"
    INSPECT_AND_REPLACE = "inspect_and_replace"


class Policy(Declared):
    """When to inspect and when to replace."""

    evenly_spaced: ClassVar[bool] = True
    """False where inspections do not keep to one interval from age 0."""

    @property
    def strategy(self) -> Strategy:
        if self.planned_inspections == 0:
            return Strategy.RUN_TO_FAILURE if self.replacement_age is None else Strategy.AGE_REPLACEMENT
        return Strategy.INSPECTION_ONLY if self.replacement_age is None else Strategy.INSPECT_AND_REPLACE

    @property
    def replacement_age(self) -> float | None:
        """The age of the planned replacement, if there is one."""
        raise NotImplementedError

    @property
    def planned_inspections(self) -> int | None:
        """Inspections in a life that reaches its planned replacement; None where they never stop."""
        raise NotImplementedError

    def task_ages(self, start: int, stop: int) -> Array:
        """The ages of tasks `start` to `stop` - 1, counted from 0. Task M - 1 is the replacement."""
        raise NotImplementedError

    def inspection_ages(self, most: int) -> tuple[float, ...]:
        """The ages of the first `most` inspections, or of all where there are fewer."""
        planned = self.planned_inspections
        return tuple(self.task_ages(0, most if planned is None else min(most, planned)).tolist())

    def keeps_to(self, visit: float) -> bool:
        """Whether all planned work falls on multiples of `visit`."""
        return all(math.isclose(time / visit, round(time / visit), rel_tol=1e-9) for time in self.times)

    @property
    def intervals_per_life(self) -> int | None:
        """The paper's M; None without a planned replacement."""
        return None if self.replacement_age is None else (self.planned_inspections or 0) + 1

    @property
    def fixed_interval(self) -> float | None:
        """The paper's T, for the kinds of policy that have one."""
        return None

    @property
    def times(self) -> tuple[float, ...]:
        """The times in which the policy is stated. The first is the age of its first task."""
        return ()

    def with_times(self, times: Sequence[float]) -> Policy:
        return self

    @property
    def gaps(self) -> tuple[float, ...]:
        """The times between one task and the next; a repeating one counts once."""
        return self.times


@dataclass(frozen=True)
class Periodic(Policy):
    """Inspect every T and replace at age M T. M = 1 never inspects; M = None never replaces by plan."""

    kind: ClassVar[str] = "periodic"
    title: ClassVar[str] = "Fixed interval"
    M: int | None = declare(
        Number(
            "Intervals to replacement",
            "The part is replaced at the end of this interval. Leave it empty for no planned replacement.",
            "M",
            optional=True,
            low=1,
            high=MOST_INTERVALS,
            whole=True,
        )
    )
    T: float = declare(_INTERVAL)

    @property
    def replacement_age(self) -> float | None:
        return None if self.M is None else self.M * self.T

    @property
    def planned_inspections(self) -> int | None:
        return None if self.M is None else self.M - 1

    def task_ages(self, start: int, stop: int) -> Array:
        return self.T * np.arange(start + 1.0, stop + 1)

    @property
    def fixed_interval(self) -> float:
        return self.T

    @property
    def times(self) -> tuple[float, ...]:
        return (self.T,)

    def with_times(self, times: Sequence[float]) -> Periodic:
        return Periodic(self.M, times[0])


@dataclass(frozen=True)
class FirstInterval(Policy):
    """Inspect at age `first`, then every T; replace at the end of the M-th interval."""

    kind: ClassVar[str] = "first_interval"
    title: ClassVar[str] = "Own first interval, then fixed"
    evenly_spaced: ClassVar[bool] = False
    first: float = declare(duration("First inspection at age", "The age of the first inspection."))
    M: int = declare(
        Number(
            "Intervals to replacement",
            "The part is replaced at the end of this interval, the first one included.",
            "M",
            low=1,
            high=MOST_INTERVALS,
            whole=True,
        )
    )
    T: float = declare(_INTERVAL)

    @property
    def ages(self) -> tuple[float, ...]:
        """The inspections and, last, the replacement."""
        return (*self.inspection_ages(self.M), self.replacement_age)

    @property
    def replacement_age(self) -> float:
        return self.first + (self.M - 1) * self.T

    @property
    def planned_inspections(self) -> int:
        return self.M - 1

    def task_ages(self, start: int, stop: int) -> Array:
        return self.first + self.T * np.arange(start, stop, dtype=float)

    @property
    def fixed_interval(self) -> float:
        return self.T

    @property
    def times(self) -> tuple[float, ...]:
        return (self.first, self.T) if self.M > 1 else (self.first,)

    def with_times(self, times: Sequence[float]) -> FirstInterval:
        return FirstInterval(times[0], self.M, times[-1])


@dataclass(frozen=True)
class Schedule(Policy):
    """Inspect at each of `ages` but the last, which is the replacement."""

    kind: ClassVar[str] = "schedule"
    title: ClassVar[str] = "Listed ages"
    evenly_spaced: ClassVar[bool] = False
    ages: tuple[float, ...] = declare(
        Many(
            "Ages",
            "The age of each inspection and, last, of the replacement.",
            item=duration("Age"),
            fewest=1,
            most=MOST_AGES,
        )
    )

    def check(self) -> None:
        for earlier, later in pairwise(self.ages):
            if later <= earlier:
                raise InputError(f"must rise, but {later:g} follows {earlier:g}.", "ages")

    @property
    def replacement_age(self) -> float:
        return self.ages[-1]

    @property
    def planned_inspections(self) -> int:
        return len(self.ages) - 1

    def task_ages(self, start: int, stop: int) -> Array:
        return np.array(self.ages[start:stop], dtype=float)

    @property
    def times(self) -> tuple[float, ...]:
        return self.ages

    def with_times(self, times: Sequence[float]) -> Schedule:
        return Schedule(tuple(times))

    @property
    def gaps(self) -> tuple[float, ...]:
        return tuple(later - earlier for earlier, later in pairwise((0.0, *self.ages)))


@dataclass(frozen=True)
class RunToFailure(Policy):
    """Never inspect; replace on failure."""

    kind: ClassVar[str] = "run_to_failure"
    title: ClassVar[str] = "Run to failure"

    @property
    def replacement_age(self) -> None:
        return None

    @property
    def planned_inspections(self) -> int:
        return 0

    def task_ages(self, start: int, stop: int) -> Array:
        return np.empty(0)
