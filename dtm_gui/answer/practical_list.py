"""The few practical intervals beside the answer, each with a button to adopt it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from dtm_engine.model.component import Component
from dtm_engine.model.policies import Policy
from dtm_engine.search.practical import ALL_DIGITS, PracticalInterval
from dtm_engine.search.savings import extra_words
from dtm_engine.text.numbers import number
from dtm_engine.text.sentences import cost_words, failure_words, policy_sentence
from dtm_gui.theme import set_role
from dtm_gui.widgets.labels import PlainLabel, tooltip_text

_HEADERS = ("Practical interval", "Inspections", "Extra cost", "Limit")
_ROWS = 3


class PracticalList(QWidget):
    adopted = Signal(object)
    """The policy whose button was pressed."""

    def __init__(self) -> None:
        super().__init__()
        self._options: Sequence[PracticalInterval] = ()
        self._headers = [PlainLabel(text, role="muted") for text in _HEADERS]
        self._cells = [[PlainLabel() for _ in _HEADERS] for _ in range(_ROWS)]
        self.buttons = [QPushButton() for _ in range(_ROWS)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(0)
        for row, labels in enumerate([self._headers, *self._cells]):
            for column, label in enumerate(labels):
                side = Qt.AlignmentFlag.AlignRight if column in (1, 2) else Qt.AlignmentFlag.AlignLeft
                grid.addWidget(label, row, column, side)
        for row, button in enumerate(self.buttons):
            set_role(button, "link")
            button.setFixedSize(
                self.fontMetrics().horizontalAdvance("In use") + 12, self.fontMetrics().height() + 4
            )
            button.clicked.connect(self._adopt)
            grid.addWidget(button, row + 1, len(_HEADERS))
        grid.setRowStretch(_ROWS + 1, 1)
        self.hide()

    def texts(self) -> list[list[str]]:
        return [[label.text() for label in row] for row in self._cells[: len(self._options)]]

    def show_options(self, component: Component, options: Sequence[PracticalInterval]) -> None:
        self._options = [option for option in options if option.shortlisted]
        limited = component.max_failure_rate is not None
        for row, (labels, button) in enumerate(zip(self._cells, self.buttons, strict=True)):
            for widget in (*labels, button):
                widget.setVisible(row < len(self._options) and (limited or widget is not labels[-1]))
            if row < len(self._options):
                _fill(labels, button, component, self._options[row])
        self._headers[-1].setVisible(limited)
        self.setVisible(bool(self._options))

    def mark_in_force(self, policy: Policy | None) -> None:
        for option, button in zip(self._options, self.buttons, strict=False):
            button.setText("In use" if option.evaluation.policy == policy else "Use")

    def setEnabled(self, enabled: bool) -> None:
        super().setEnabled(enabled)
        for option, labels in zip(self._options, self._cells, strict=False):
            set_role(labels[-1], "" if not enabled else "good" if option.evaluation.meets_limit else "error")

    def _adopt(self) -> None:
        for option, button in zip(self._options, self.buttons, strict=False):
            if button is self.sender():
                self.adopted.emit(option.evaluation.policy)


def _fill(
    labels: list[PlainLabel], button: QPushButton, component: Component, option: PracticalInterval
) -> None:
    result = option.evaluation
    count = result.policy.planned_inspections
    texts = (
        option.words,
        "no end" if count is None else number(count) if count else "none",
        extra_words(option.extra_fraction),
        {None: "", True: "met", False: "broken"}[result.meets_limit],
    )
    in_own_words = result.policy.rescaled(option.count / option.interval)
    details = (
        f"{policy_sentence(in_own_words, option.unit, ALL_DIGITS - 3)}.\n"
        f"{cost_words(result.cost_rate, component)}; {failure_words(result.failure_rate, component)}."
    )
    for label, text in zip(labels, texts, strict=True):
        label.setText(text)
    for widget in (*labels, button):
        widget.setToolTip(tooltip_text(details))
    button.setAccessibleName(f"Use {option.words}")
    button.setAccessibleDescription(details)
