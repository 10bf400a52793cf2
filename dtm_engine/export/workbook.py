"""The sheets of the workbook, in order."""

from collections.abc import Callable, Sequence

from dtm_engine.export import sheets
from dtm_engine.export.dossier import Dossier
from dtm_engine.export.study_sheets import study_sheets
from dtm_engine.present.fleet_tables import fleet_sheets
from dtm_engine.progress import Progress, portion
from dtm_engine.text.table import Table

Section = Callable[[Dossier, Progress], Sequence[Table]]
"""Computes its sheets, or none where it has nothing to say. `dossier.per_component` does the looping."""

SECTIONS: list[Section] = [
    sheets.policy_sheets,
    sheets.check_sheets,
    sheets.input_sheets,
    sheets.estimate_sheets,
    sheets.schedule_sheets,
    sheets.curve_sheets,
    sheets.comparison_sheets,
    fleet_sheets,
    study_sheets,
]


def workbook_tables(dossier: Dossier, progress: Progress | None = None) -> list[Table]:
    tables: list[Table] = []
    for index, section in enumerate(SECTIONS):
        tables += section(dossier, portion(progress, index / len(SECTIONS), (index + 1) / len(SECTIONS)))
    return [*tables, sheets.about_table(dossier)]
