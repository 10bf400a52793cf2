"""The best fixed interval, own first interval and free ages, any of which can be adopted."""

from functools import partial
from itertools import pairwise

from PySide6.QtWidgets import QHBoxLayout, QPushButton

from dtm_engine.model.component import Component
from dtm_engine.model.policies import MOST_AGES, Policy
from dtm_engine.progress import Progress
from dtm_engine.search.practical import ALL_DIGITS
from dtm_engine.search.schedule_options import FAMILY_NAMES, ScheduleOption, schedule_option
from dtm_engine.text.numbers import number, plural
from dtm_gui.answer.cells import figure_cells, figure_headers
from dtm_gui.answer.figures import model_key
from dtm_gui.answer.page import AnswerPage
from dtm_gui.pages.schedules.charts import timeline_chart
from dtm_gui.plots.view import ChartView
from dtm_gui.widgets.labels import PlainLabel
from dtm_gui.widgets.result_table import Cell, ResultTable
from dtm_gui.workbench import Answer, Workbench

_LISTED_WITHOUT_END = 50


def _find(answer: Answer, family: str, progress: Progress) -> ScheduleOption:
    return schedule_option(answer.component, family, answer.optimum, progress=progress)


class SchedulesPage(AnswerPage):
    """The families are found one after the other, so the simpler ones can be read while the last runs."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._options: dict[str, ScheduleOption] = {}
        self._key: object = None
        self.table, self.ages = ResultTable("Schedules"), ResultTable("Ages of the selected schedule")
        self.sentence = PlainLabel(wrap=True)
        self.use = QPushButton("Use this schedule")
        self.timeline = ChartView()
        bar, below = QHBoxLayout(), QHBoxLayout()
        bar.addWidget(self.sentence, 1)
        bar.addWidget(self.use)
        below.addWidget(self.timeline, 1)
        below.addWidget(self.ages)
        self.ages.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 36))
        self.sentence.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.body.addWidget(self.table)
        self.body.addLayout(bar)
        self.body.addLayout(below, 1)
        self.table.row_selected.connect(self._show_selected)
        self.table.row_activated.connect(self._adopt_selected)
        self.use.clicked.connect(self._adopt_selected)

    def show_answer(self, answer: Answer) -> None:
        if (key := model_key(answer.component)) != self._key:
            self._forget_options()
            self._key = key
        if family := next((family for family in FAMILY_NAMES if family not in self._options), None):
            label = f"Optimising: {FAMILY_NAMES[family].lower()}"
            self.compute(
                label, partial(_find, answer, family), partial(self._land, family), key=key, name=family
            )
        self._show_options(answer)

    def clear(self) -> None:
        super().clear()
        self._forget_options()
        self.table.set_rows([], [])
        self._show_selected()

    def mark_stale(self) -> None:
        super().mark_stale()
        self.use.setEnabled(self._adoptable() is not None)
        for widget in (self.table, self.ages, self.sentence):
            widget.setEnabled(not self.stale or widget.hasFocus())

    def _forget_options(self) -> None:
        self._options, self._key = {}, None
        for family in FAMILY_NAMES:
            self.forget(family)

    def _land(self, family: str, option: ScheduleOption) -> None:
        self._options[family] = option
        self.refresh()

    def _show_options(self, answer: Answer) -> None:
        component, selected = answer.component, self.table.current_row()
        headers = ["Schedule", "Inspections", f"Replace at ({plural(component.time_unit)})"]
        headers += figure_headers(component)
        rows = [self._cells(component, family) for family in FAMILY_NAMES]
        self.table.set_rows(headers, [row + [Cell("")] * (len(headers) - len(row)) for row in rows])
        self.table.fit_height()
        self.table.selectRow(len(rows) - 1 if selected is None else selected)
        policies = [
            (option.name, option.written) for option in self._options.values() if option.optimum.feasible
        ]
        if answer.chosen and all(
            answer.chosen.policy != each.optimum.policy for each in self._options.values()
        ):
            policies.append(("Chosen policy", answer.chosen.policy))
        if answer.current:
            policies.append(("Current policy", answer.current.policy))
        self.timeline.set_chart(timeline_chart(component, policies) if self._options else None)
        self._show_selected()

    def _cells(self, component: Component, family: str) -> list[Cell]:
        option = self._options.get(family)
        if option is None:
            return [Cell(FAMILY_NAMES[family], tone="muted"), Cell("to come", tone="muted")]
        figures = figure_cells(component, option.optimum.evaluation, option.extra_fraction)
        if not option.optimum.feasible:
            return [
                Cell(option.name),
                Cell("none found", tone="error"),
                *[Cell("")] * 3,
                *figures[2:],
            ]
        count, end = option.written.planned_inspections, option.written.replacement_age
        in_force = self.is_in_force(option.optimum.policy)
        return [
            Cell(option.name + " (in use)" * in_force, bold=in_force),
            Cell("no end") if count is None else Cell(number(count), count),
            Cell("never") if end is None else _time_cell(end),
            *figures,
        ]

    def _selected(self) -> ScheduleOption | None:
        row = self.table.current_row()
        return None if row is None else self._options.get(list(FAMILY_NAMES)[row])

    def _show_selected(self) -> None:
        option = self._selected()
        words = [f"{option.sentence}."] * option.optimum.feasible + [*option.optimum.notes] if option else []
        self.sentence.setText(" ".join(words))
        rows = _age_rows(option.written) if option and option.optimum.feasible else []
        self.ages.set_rows(["Step", "Age", "Interval"], rows)
        self.mark_stale()

    def _adoptable(self) -> Policy | None:
        option = self._selected()
        if (
            option is None
            or self.stale
            or not option.optimum.feasible
            or self.is_in_force(option.optimum.policy)
        ):
            return None
        return option.optimum.policy

    def _adopt_selected(self) -> None:
        if policy := self._adoptable():
            self.adopt(policy)


def _time_cell(time: float) -> Cell:
    return Cell(number(time, ALL_DIGITS - 3), time)


def _age_rows(policy: Policy) -> list[list[Cell]]:
    end = policy.replacement_age
    ages = policy.inspection_ages(MOST_AGES if end else _LISTED_WITHOUT_END)
    rows = [
        [Cell(f"Inspect {count + 1}"), _time_cell(age), _time_cell(age - before)]
        for count, (before, age) in enumerate(pairwise((0.0, *ages)))
    ]
    complete = policy.planned_inspections == len(ages)
    if not complete:
        rows.append([Cell("and so on"), Cell(""), Cell("")])
    if end is not None:
        last = _time_cell(end - (ages[-1] if ages else 0.0)) if complete else Cell("")
        rows.append([Cell("Replace", bold=True), _time_cell(end), last])
    return rows
