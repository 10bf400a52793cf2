"""The tabs of the window. A page is imported and built when it is first shown."""

from typing import NamedTuple


class PageEntry(NamedTuple):
    """`target` is "module:Class" under this package. A `wide` page hides the editor and the answer."""

    title: str
    target: str
    wide: bool = False


# One line per page, such as PageEntry("Cost", "cost.page:CostPage"), in place of its comment.
PAGES: tuple[PageEntry, ...] = (
    PageEntry("Model", "model.page:ModelPage"),
    PageEntry("Cost", "cost.page:CostPage"),
    PageEntry("Outcomes", "outcomes.page:OutcomesPage"),
    PageEntry("Compare", "compare.page:ComparePage"),
    PageEntry("Schedules", "schedules.page:SchedulesPage"),
    PageEntry("Reliability", "reliability.page:ReliabilityPage"),
    PageEntry("Sensitivity", "sensitivity.page:SensitivityPage"),
    PageEntry("Uncertainty", "uncertainty.page:UncertaintyPage"),
    PageEntry("Data", "data.page:DataPage", wide=True),
    PageEntry("Fleet", "fleet.page:FleetPage", wide=True),
)
