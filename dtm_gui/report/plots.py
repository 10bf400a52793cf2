"""The sections that print the pages' charts."""

from dtm_engine.export.dossier import Decision
from dtm_engine.present.comparison import (
    alternatives_table,
    periodic_optimum,
    schedule_options,
    schedules_table,
)
from dtm_engine.progress import Progress, portion
from dtm_engine.search.alternatives import alternatives
from dtm_engine.search.landscape import landscape
from dtm_gui.pages.compare.charts import cost_bars, failure_bars
from dtm_gui.pages.cost.charts import cost_chart, cost_map
from dtm_gui.pages.model.charts import model_charts
from dtm_gui.pages.outcomes.charts import money_chart, paths_chart
from dtm_gui.pages.schedules.charts import timeline_chart
from dtm_gui.report.blocks import Block, Figure, Heading, Paragraph


def model_section(decision: Decision, progress: Progress) -> list[Block]:
    charts = model_charts(decision.component, decision.issued)
    pairs = zip(charts[::2], charts[1::2], strict=True)
    return [Heading("The model"), *(Figure(left, height=225, beside=right) for left, right in pairs)]


def cost_section(decision: Decision, progress: Progress) -> list[Block]:
    component, result = decision.component, decision.issued
    optimum = periodic_optimum(decision, portion(progress, 0, 0.3))
    costs = landscape(component, optimum, progress=portion(progress, 0.3, 1))
    chosen = result if decision.status == "chosen" else None
    blocks: list[Block] = [
        Heading("Cost"),
        Figure(cost_chart(costs, chosen)),
        Figure(cost_map(costs, chosen), height=250),
    ]
    if result is not None:
        blocks += [
            Figure(paths_chart(result), height=180),
            Figure(money_chart(component, result), height=165),
        ]
    return blocks


def comparison_section(decision: Decision, progress: Progress) -> list[Block]:
    optimum = periodic_optimum(decision, portion(progress, 0, 0.2))
    result = alternatives(decision.component, optimum=optimum, progress=portion(progress, 0.2, 1))
    table = alternatives_table(result)
    bars = [Figure(chart, height=235) for chart in (cost_bars(result), failure_bars(result))]
    return [Heading("Comparison"), Paragraph(result.gap_words), table, *(bars if optimum.feasible else ())]


def schedules_section(decision: Decision, progress: Progress) -> list[Block]:
    options = schedule_options(decision, progress)
    if not options or decision.issued is None:
        return []
    policies = [(option.name, option.written) for option in options if option.optimum.feasible]
    policies.append(("In force", decision.issued.policy))
    table = schedules_table(decision.component, options)
    return [
        Heading("Kinds of schedule"),
        table,
        Figure(timeline_chart(decision.component, policies), height=190),
    ]
