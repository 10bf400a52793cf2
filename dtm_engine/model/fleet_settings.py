"""What a project remembers about its shared workshop visits."""

from dataclasses import dataclass

from dtm_engine.errors import InputError
from dtm_engine.model.declaration import Declared, Many, Text, declare, duration, money


@dataclass(frozen=True)
class FleetSettings(Declared):
    """The cost of a visit, and which visit intervals are allowed: any, multiples of a step, or a list."""

    visit_cost: float | None = declare(
        money("Cost per visit", "What one workshop visit costs, whatever is done at it.", "S", optional=True),
        None,
    )
    interval_step: float | None = declare(
        duration("Multiples of", "The visit interval is a whole multiple of this time.", optional=True), None
    )
    intervals: tuple[float, ...] = declare(
        Many("Allowed intervals", "The visit interval is one of these.", item=duration("Interval")), ()
    )
    interval_unit: str = declare(
        Text("Unit", "Of the step or the list. Blank is the fleet's unit.", longest=40, may_be_blank=True), ""
    )

    def check(self) -> None:
        if self.interval_step is not None and self.intervals:
            raise InputError("give a step or a list of intervals, not both.", "intervals")

    @property
    def restricted(self) -> bool:
        return self.interval_step is not None or bool(self.intervals)
