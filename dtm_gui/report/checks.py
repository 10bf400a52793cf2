"""The reliability checks with their verdicts."""

from collections.abc import Iterator

from dtm_engine.export.dossier import Decision
from dtm_engine.present.checks import limit_statement, sections, simulation_statement
from dtm_engine.studies.checks.results import Checks
from dtm_engine.text.table import Column, Table
from dtm_gui.pages.reliability.charts import frontier_chart, horizon_chart, survival_chart
from dtm_gui.report.blocks import Block, Figure, Heading, Paragraph, Verdict


def check_blocks(decision: Decision, checks: Checks) -> Iterator[Block]:
    yield Heading("Checks")
    for statement in (limit_statement(checks), simulation_statement(checks)):
        yield Verdict(statement.text, statement.passed, statement.detail, statement.doubtful)
    for section in sections(checks):
        yield Heading(section.title, 3)
        rows = [[row.label, row.text, row.verdict] for row in section.rows]
        table = Table(
            section.title, [Column("Figure"), Column("Value"), Column("Verdict")], rows, section.notes
        )
        if rows:
            yield table
        else:
            yield from map(Paragraph, section.notes)
    yield Figure(frontier_chart(checks.component, checks.frontier, decision.issued), height=250)
    if checks.attainable:
        yield Figure(survival_chart(checks), height=215, beside=horizon_chart(checks))
