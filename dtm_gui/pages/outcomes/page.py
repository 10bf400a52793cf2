"""What becomes of a part under the policy in force."""

from PySide6.QtWidgets import QHBoxLayout

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.text.numbers import money, number, percent, quantity
from dtm_gui.answer.page import AnswerPage
from dtm_gui.pages.outcomes.charts import money_chart, paths_chart
from dtm_gui.plots.view import ChartView
from dtm_gui.widgets.labels import PlainLabel
from dtm_gui.workbench import Answer, Workbench


class OutcomesPage(AnswerPage):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.paths, self.money = ChartView(), ChartView()
        self.summary = PlainLabel(wrap=True)
        plots = QHBoxLayout()
        plots.addWidget(self.paths)
        plots.addWidget(self.money)
        self.body.addWidget(self.summary)
        self.body.addLayout(plots, 1)

    def show_answer(self, answer: Answer) -> None:
        result = answer.in_force
        self.paths.set_chart(paths_chart(result))
        self.money.set_chart(money_chart(answer.component, result))
        self.summary.setText(_summary(answer.component, result) if result else "")

    def mark_stale(self) -> None:
        super().mark_stale()
        self.summary.setEnabled(not self.stale)

    def clear(self) -> None:
        super().clear()
        self.summary.clear()


def _summary(component: Component, result: Evaluation) -> str:
    life = quantity(result.cycle_length, component.time_unit)
    cost = money(result.cycle_cost, component.currency)
    alarms, misses = result.false_positive_fraction, result.false_negative_fraction
    words = [
        f"On average a life lasts {life} and costs {cost}.",
        f"{percent(result.failure_probability)} of lives end in failure.",
    ]
    if result.inspections_per_cycle:
        words.append(f"Inspections per life: {number(result.inspections_per_cycle, 3)}.")
    if alarms is not None:
        words.append(f"Of the inspections of a sound part, {percent(alarms)} raise a false alarm.")
    if misses is not None:
        words.append(f"Of those of a defective part, {percent(misses)} miss the defect.")
    return " ".join(words)
