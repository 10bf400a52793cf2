"""The columns that every table of policies has."""

import math

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.search.savings import extra_words
from dtm_engine.text.numbers import number, plural
from dtm_gui.answer.figures import Period
from dtm_gui.widgets.result_table import Cell


def figure_headers(component: Component) -> list[str]:
    limit = ["Limit"] * (component.max_failure_rate is not None)
    name = Period.of(component).name
    between = "Years" if name == "year" else plural(name)
    return [f"Cost per {name}", "Extra cost", f"{between} per failure", *limit]


def figure_cells(
    component: Component, evaluation: Evaluation, extra: float | None, tone: str = ""
) -> list[Cell]:
    period = Period.of(component)
    rate = evaluation.failure_rate * period.factor
    between = 1 / rate if rate > 1e-200 else math.inf
    cells = [
        Cell(period.money(evaluation.cost_rate), period.cost(evaluation), tone),
        Cell(extra_words(extra), extra, tone),
        Cell(number(between, 3), between if math.isfinite(between) else None, tone),
    ]
    if evaluation.meets_limit is None:
        return cells
    words, verdict_tone = ("met", "good") if evaluation.meets_limit else ("broken", "error")
    return [*cells, Cell(words, tone=tone or verdict_tone)]
