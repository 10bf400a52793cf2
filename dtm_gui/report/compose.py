"""The blocks of a whole report. Nothing here draws, so it can run on the worker."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import TypeVar

from dtm_engine.errors import InputError
from dtm_engine.export.dossier import MOST_DETAILED, Decision, Dossier, in_turn
from dtm_engine.export.policy_table import issued_checks
from dtm_engine.files.project_file import fingerprint
from dtm_engine.present.checks import limit_statement
from dtm_engine.present.inputs import ASSUMPTIONS
from dtm_engine.progress import Progress, portion
from dtm_engine.text.numbers import counted
from dtm_engine.text.table import Column, Table
from dtm_engine.version import __version__
from dtm_gui.report.blocks import Block, Contents, Heading, Paragraph, Report, Verdict
from dtm_gui.report.checks import check_blocks
from dtm_gui.report.recommendation import input_blocks, recommendation_blocks, summary_blocks
from dtm_gui.report.sections import COMPONENT_SECTIONS, PROJECT_SECTIONS
from dtm_gui.report.studies import uncertainty_section

_TITLE = "Inspection and replacement report"
_DOUBT = "The checks leave doubt about these figures; see below."
_METHOD = (
    "The figures come from the delay time model with imperfect inspections of Driessen, Peng and van Houtum "
    "(2017), computed by numerical integration. A policy (M, T) inspects every T and replaces at age M × T. "
    "The fingerprint changes with any input but the name and the notes. The model assumes:"
)

_Subject = TypeVar("_Subject", Dossier, Decision)


def compose(dossier: Dossier, progress: Progress | None = None) -> Report:
    """One component's report opens with its recommendation, that of several with a summary."""
    marks = [fingerprint(d.component) for d, _ in in_turn(dossier.decisions, portion(progress, 0, 0.02))]
    mark, several = _project_fingerprint(dossier, marks), len(marks) > 1
    stamp = f"Made on {date.today().isoformat()} with DTM Planner {__version__}."
    shared = _gathered(PROJECT_SECTIONS, dossier, portion(progress, 0.02, 0.2 if several else 0.02))
    blocks: list[Block] = []
    beyond = dossier.decisions[len(dossier.detailed) :]
    doubted = [d.component.name for d in beyond if d.issued and not d.issued.accurate]
    chapters = in_turn(dossier.detailed, portion(progress, 0.2 if several else 0.02, 1))
    for (decision, share), own_mark in zip(chapters, marks, strict=False):
        opening = "" if several else f"{_TITLE}. {stamp} "
        chapter, doubtful = _chapter(decision, share)
        blocks.append(Heading(decision.component.name, 1))
        blocks += [Paragraph(f"{opening}Fingerprint of the inputs: {own_mark}.", small=True), *chapter]
        if doubtful:
            doubted.append(decision.component.name)
    if several:
        opening = f"{counted(len(marks), 'component')}. {stamp} Fingerprint of all inputs: {mark}."
        overview = _overview(dossier, marks, doubted)
        blocks[:0] = [Heading(_TITLE, 1), Paragraph(opening, small=True), *overview, *shared]
    blocks += _closing(1, mark) if several else [*shared, *_closing(2, mark)]
    title = _TITLE if several else f"{_TITLE}: {dossier.decisions[0].component.name}"
    return Report(
        title, f"DTM Planner {__version__}  ·  {date.today().isoformat()}  ·  Inputs {mark}", tuple(blocks)
    )


def _project_fingerprint(dossier: Dossier, marks: list[str]) -> str:
    if len(marks) == 1:
        return marks[0]
    digest = hashlib.sha256(" ".join([*marks, repr(dossier.project.fleet)]).encode()).hexdigest()
    return "-".join(digest[start : start + 4] for start in range(0, 16, 4))


def _overview(dossier: Dossier, marks: list[str], doubted: list[str]) -> Iterator[Block]:
    scope = []
    if len(marks) > MOST_DETAILED:
        scope.append(
            f"The first {MOST_DETAILED} components have a chapter with inputs, plots and checks. Export any "
            "other on its own for its chapter; the workbook holds the inputs of all."
        )
    verdict, summary = summary_blocks(dossier, marks, doubted)
    yield from (verdict, Heading("Contents"), Contents(), *map(Paragraph, scope), *summary)


def _chapter(decision: Decision, progress: Progress) -> tuple[list[Block], bool]:
    """The blocks on one component, and whether its checks or its uncertain inputs leave doubt."""
    inputs = list(input_blocks(decision.component))
    if decision.result is None:
        return [Verdict("This component could not be computed", False, decision.error), *inputs], False
    checked, doubt = _checked(decision, portion(progress, 0, 0.4))
    rest = _gathered(COMPONENT_SECTIONS, decision, portion(progress, 0.4, 0.7))
    uncertainty, caveat = uncertainty_section(decision, portion(progress, 0.7, 1))
    doubts = f"{doubt} {caveat}".strip()
    answer = recommendation_blocks(decision, doubts, portion(progress, 1, 1))
    return [*answer, *inputs, *checked, *rest, *uncertainty], bool(doubts)


def _checked(decision: Decision, progress: Progress) -> tuple[list[Block], str]:
    try:
        checks = issued_checks(decision, progress, with_frontier=True)
    except InputError as error:
        return [Heading("Checks"), Verdict("The checks could not be made", False, str(error))], _DOUBT
    return list(check_blocks(decision, checks)), _DOUBT if limit_statement(checks).doubtful else ""


def _gathered(
    sections: Sequence[Callable[[_Subject, Progress], Sequence[Block]]], subject: _Subject, progress: Progress
) -> list[Block]:
    blocks: list[Block] = []
    for index, section in enumerate(sections):
        try:
            blocks += section(subject, portion(progress, index / len(sections), (index + 1) / len(sections)))
        except InputError as error:
            blocks.append(
                Verdict("A section is left out, because it could not be computed", None, str(error))
            )
    return blocks


def _closing(level: int, mark: str) -> list[Block]:
    assumptions = [[str(number), text] for number, text in enumerate(ASSUMPTIONS, 1)]
    blank = "\u2003" * 12
    roles = [[f"{role}\n\u00a0", blank, blank[:6], blank] for role in ("Prepared by", "Approved by")]
    return [
        Heading("Method and assumptions", level),
        Paragraph(_METHOD),
        Table("Assumptions", [Column("No."), Column("Assumption")], assumptions),
        Heading("Approval"),
        Paragraph(f"The signatures apply to this report, made from the inputs with fingerprint {mark}."),
        Table("Approval", [Column("Role"), Column("Name"), Column("Date"), Column("Signature")], roles),
    ]
