"""The report's section on inputs that were fitted to data."""

from collections.abc import Sequence
from dataclasses import replace

from dtm_engine.answer.recommendation import Recommendation
from dtm_engine.present.estimates import estimates_table
from dtm_engine.present.verdict import Verdict
from dtm_engine.progress import Progress
from dtm_gui.report.blocks import Block, Heading, Paragraph


def estimates_section(answer: Recommendation, progress: Progress) -> Sequence[Block]:
    table = estimates_table(answer.component)
    if not table.rows:
        return []
    meaning, *cautions = table.notes
    blocks: list[Block] = [Heading("Estimates from data"), replace(table, notes=[meaning])]
    if cautions:
        blocks += [Verdict("What the data could not tell"), *map(Paragraph, cautions)]
    return blocks
