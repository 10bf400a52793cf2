"""The units and round figures in which a workshop states an interval."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from dtm_engine.model.component import Component
from dtm_engine.model.time_units import UNIT_DAYS, calendar_unit

VISIT = "visit"
"""The unit of a policy that keeps to the visits and is whole in no other."""

_FINER_BELOW = {"hour": 5.0, "minute": 5 / 24}
"""In days. From five days on, whole days are at most 10% off, and nobody prefers "every 250 hours"."""

_ON_THE_CLOCK = {"hour": (12, 4, 1), "minute": (30, 5, 1)}
"""Multiples that come round at the same times of day."""

_FINEST_SHARE = 2e-4
"""Round figures stop at this share of the interval: a finer one could not save 0.1%."""


class Step(NamedTuple):
    """Intervals in multiples of `size` times `unit`. One `unit` is `length` of the component's time unit."""

    unit: str
    length: float
    size: float = 1.0

    @property
    def span(self) -> float:
        return self.size * self.length

    def times(self, count: float) -> float:
        return self.length * float(f"{count * self.size:.14g}")

    def around(self, interval: float) -> list[float]:
        """The multiples on both sides of `interval`, and itself if it is one."""
        count = interval / self.span
        counts = range(max(math.ceil(count - 1e-9) - 1, 1), math.floor(count + 1e-9) + 2)
        return [self.times(each) for each in counts]


def is_whole(times: Iterable[float], length: float) -> bool:
    return all(math.isclose(time / length, round(time / length), rel_tol=1e-12) for time in times)


def units_of(time_unit: str) -> list[Step]:
    """The units that `time_unit` converts to, the longest first.

    Hours are often running hours, so they never become days.
    """
    own = calendar_unit(time_unit)
    if own is None:
        return [Step(time_unit, 1.0)]
    units = [Step(unit, days / UNIT_DAYS[own]) for unit, days in reversed(UNIT_DAYS.items())]
    return [step for step in units if own != "hour" or step.length <= 1]


def usual_units(time_unit: str, interval: float) -> list[Step]:
    """`units_of`, less those that are too fine for `interval`."""
    return [
        step
        for step in units_of(time_unit)
        if step.length == 1
        or step.unit not in _FINER_BELOW
        or interval / step.length * UNIT_DAYS[step.unit] < _FINER_BELOW[step.unit]
    ]


def free_steps(time_unit: str, interval: float) -> list[Step]:
    """The steps in which an interval of about this length is stated, the coarsest first.

    They are whole calendar units, or round figures such as 5,000 km. Only below one unit are they fractions.
    """
    units = usual_units(time_unit, interval)
    steps = [step._replace(size=size) for step in units for size in _ON_THE_CLOCK.get(step.unit, (1,))]
    steps = [step for step in steps if step.span <= 2 * interval]
    if steps and calendar_unit(time_unit) not in (None, "hour"):
        return steps
    top = math.floor(math.log10(interval))
    sizes = (float(f"{digit}e{power}") for power in range(top, top - 5, -1) for digit in (5, 1))
    minutes = [step for step in steps if step.length < 1]
    finest = max(_FINEST_SHARE * interval / 5, 1.0 if top >= 0 or minutes else 10.0 ** (top - 2))
    figures = [Step(calendar_unit(time_unit) or time_unit, 1.0, size) for size in sizes if size >= finest]
    return [step for step in figures if step.size <= 2 * interval] + minutes


def usual_steps(component: Component, interval: float) -> list[Step]:
    """`free_steps`, or with a visit interval those of them that fall on the visits, and one visit."""
    steps, visit = free_steps(component.time_unit, interval), component.visit_interval
    if visit is None:
        return steps
    return [*(step for step in steps if is_whole([step.span], visit)), Step(VISIT, visit)]


def usable_interval(component: Component, interval: float) -> float:
    """The nearest interval that a planner would write down: whole, and in at most about three digits."""
    steps = usual_steps(component, interval)
    step = next((step for step in steps if step.span <= interval / 100), steps[-1])
    return step.times(max(round(interval / step.span), 1))
