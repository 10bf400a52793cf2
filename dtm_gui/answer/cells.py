"""The columns that every table of policies has."""

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.search.savings import extra_words
from dtm_engine.text.sentences import failure_words
from dtm_gui.answer.figures import Period
from dtm_gui.widgets.result_table import Cell


def figure_headers(component: Component) -> list[str]:
    limit = ["Limit"] * (component.max_failure_rate is not None)
    return [f"Cost per {Period.of(component).name}", "Extra cost", "1 failure in", *limit]


def figure_cells(
    component: Component, evaluation: Evaluation, extra: float | None, tone: str = ""
) -> list[Cell]:
    period = Period.of(component)
    cells = [
        Cell(period.money(evaluation.cost_rate), period.cost(evaluation), tone),
        Cell(extra_words(extra), extra, tone),
        Cell(failure_words(evaluation.failure_rate, component).removeprefix("1 failure in "), tone=tone),
    ]
    if evaluation.meets_limit is None:
        return cells
    words, verdict_tone = ("met", "good") if evaluation.meets_limit else ("broken", "error")
    return [*cells, Cell(words, tone=tone or verdict_tone)]
