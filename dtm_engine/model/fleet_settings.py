"""What a project remembers about its shared workshop visits."""

from dataclasses import dataclass

from dtm_engine.model.declaration import Declared, declare, money


@dataclass(frozen=True)
class FleetSettings(Declared):
    visit_cost: float | None = declare(
        money("Cost per visit", "What one workshop visit costs, whatever is done at it.", "S", optional=True),
        None,
    )
