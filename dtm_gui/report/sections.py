"""The sections of the report, in order. Each computes on the worker and returns plain blocks, or none."""

from collections.abc import Callable, Sequence

from dtm_engine.export.dossier import Decision, Dossier
from dtm_engine.progress import Progress
from dtm_gui.pages.data.report import estimates_section
from dtm_gui.pages.fleet.report import fleet_section
from dtm_gui.report import plots, studies
from dtm_gui.report.blocks import Block

ProjectSection = Callable[[Dossier, Progress], Sequence[Block]]
ComponentSection = Callable[[Decision, Progress], Sequence[Block]]

PROJECT_SECTIONS: list[ProjectSection] = [
    # Before the components' chapters; each starts with a `Heading`.
    fleet_section,
]

COMPONENT_SECTIONS: list[ComponentSection] = [
    # In each component's chapter; each starts with a `Heading`. An `InputError` is printed in its place.
    plots.comparison_section,
    plots.schedules_section,
    plots.cost_section,
    plots.model_section,
    estimates_section,
    studies.sensitivity_section,
    studies.sweep_section,
    studies.worth_section,
]
