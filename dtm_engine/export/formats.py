"""From a project to the bytes of an export."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from dtm_engine.export.dossier import Dossier
from dtm_engine.export.policy_table import NO_POLICY, policy_records, policy_table
from dtm_engine.files.csv_file import STANDARD, CsvStyle, csv_bytes
from dtm_engine.progress import Progress, portion

SUFFIXES = (".csv", ".xlsx", ".ics", ".json")


@dataclass(frozen=True)
class Options:
    """`style` is for CSV. `start`, the day on which the parts are new, is for the calendar."""

    style: CsvStyle = STANDARD
    start: date = field(default_factory=date.today)


@dataclass(frozen=True)
class Export:
    """`remarks` are for whoever asked for the file: they name what is missing from it or fails in it."""

    content: bytes
    remarks: tuple[str, ...] = ()


def export(dossier: Dossier, suffix: str, options: Options, progress: Progress | None = None) -> Export:
    """The file that `suffix`, one of `SUFFIXES`, stands for."""
    remarks: list[str] = []
    if suffix == ".csv":
        content = csv_bytes(policy_table(dossier, progress), options.style)
    elif suffix == ".json":
        text = json.dumps(policy_records(dossier, progress), indent=2, allow_nan=False)
        content = f"{text}\n".encode()
    elif suffix == ".ics":
        from dtm_engine.export.calendar import ics_bytes

        content, remarks = ics_bytes(dossier, options.start, progress)
    else:
        from dtm_engine.export.workbook import workbook_tables
        from dtm_engine.files.xlsx_file import xlsx_bytes

        content = xlsx_bytes(workbook_tables(dossier, portion(progress, 0, 0.7)), portion(progress, 0.7, 1))
    return Export(content, (*shortcomings(dossier, rounded=suffix != ".ics"), *remarks))


def shortcomings(dossier: Dossier, *, rounded: bool = True) -> Iterator[str]:
    """A sentence for each component without a policy to follow."""
    for decision in dossier.decisions:
        name = f'"{decision.component.name}"'
        if decision.result is None:
            yield f"{name} could not be computed: {decision.error}"
        elif decision.evaluation is None:
            yield f"{name}: {NO_POLICY.lower()}, so none is exported."
        elif not decision.passes:
            yield f"{name}: the chosen policy breaks the failure limit."
        elif decision.evaluation.meets_limit is False:
            yield f"{name}: the chosen policy breaks the failure limit, but meets it as it is exported."
        elif rounded and decision.whole is None:
            yield f"{name} has no frequency. {decision.notes[-1]}"
