"""The answer, above the pages: a sentence, its figures, and other whole intervals."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from dtm_engine.answer.leeway import NearBest, near_best, other_intervals
from dtm_engine.answer.recommendation import Recommendation
from dtm_engine.answer.rounding import Issued
from dtm_engine.present import answer as words
from dtm_engine.present.verdict import TONES
from dtm_engine.progress import Progress, portion
from dtm_gui.answer.other_intervals import OtherIntervals
from dtm_gui.theme import set_role
from dtm_gui.widgets.labels import InlineMessage, PlainLabel
from dtm_gui.widgets.layouts import filled, row
from dtm_gui.workbench import Workbench

_Leeway = tuple[list[Issued], NearBest | None]
_LEEWAY = "Pricing other intervals"
_SIGNS = {True: "✓ ", False: "✗ ", None: ""}
_SIDE_BY_SIDE_FROM = 100
"""In widths of a digit."""


def _leeway(answer: Recommendation, progress: Progress) -> _Leeway:
    return (
        other_intervals(answer, progress=portion(progress, 0, 0.5)),
        near_best(answer, progress=portion(progress, 0.5, 1)),
    )


def _label(name: str, role: str = "", size: float = 0.0) -> PlainLabel:
    label = PlainLabel(role=role, wrap=True)
    label.setObjectName(name)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    if size:
        font = label.font()
        font.setPointSizeF(font.pointSizeF() * size)
        font.setBold(True)
        label.setFont(font)
    return label


class AnswerPanel(QFrame):
    """While the inputs are ahead of it, all is greyed and the verdict gives way to "Out of date"."""

    def __init__(self, workbench: Workbench, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._workbench = workbench
        self._tried: object = None
        self._shown: object = None
        self._problem, self._near_words = "", ""
        self._leeway: _Leeway = [], None
        self.sentence, self.figures = _label("sentence", size=1.35), _label("figures", size=1.1)
        self.verdict = PlainLabel()
        self.exact, self.context = _label("exact", "muted"), _label("context")
        self.choice, self.near = _label("choice"), _label("near", "muted")
        self.back = QPushButton("Back to the recommendation")
        self.others, self.notes = OtherIntervals(), InlineMessage()
        self._first_line, self._left, self._whole = QWidget(), QVBoxLayout(), QVBoxLayout(self)
        self._arrange()
        self.back.clicked.connect(self._withdraw_choice)
        self.others.adopted.connect(workbench.adopt)
        workbench.changed.connect(self._follow)
        workbench.rerun_requested.connect(self._allow_retry)
        workbench.document.switched.connect(self._clear)
        self._clear()
        self._follow()

    @property
    def stale(self) -> bool:
        return self._workbench.stale

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow panel the figures get a line of their own, above the other intervals."""
        super().resizeEvent(event)
        narrow = self.width() < _SIDE_BY_SIDE_FROM * self.fontMetrics().horizontalAdvance("0")
        old, new, place = (self._left, self._whole, 1) if narrow else (self._whole, self._left, 0)
        if old.indexOf(self._first_line) >= 0:
            old.removeWidget(self._first_line)
            new.insertWidget(place, self._first_line)

    def _arrange(self) -> None:
        set_role(self, "card")
        self.setAccessibleName("The answer")
        self.verdict.setFixedHeight(self.fontMetrics().height() + 6)
        first = filled(QHBoxLayout(self._first_line), (self.figures, 1000), self.verdict)
        first.setContentsMargins(0, 0, 0, 0)
        first.setSpacing(12)
        first.addStretch(1)
        filled(self._left, self._first_line, self.exact, self.near, None).setSpacing(2)
        middle = row((self._left, 1))
        middle.setSpacing(14)
        middle.addWidget(self.others, 0, Qt.AlignmentFlag.AlignTop)
        filled(self._whole, self.sentence, middle, self.context, row((self.choice, 1), self.back), self.notes)
        self._whole.setContentsMargins(10, 7, 10, 7)
        self._whole.setSpacing(3)

    def _follow(self) -> None:
        key, answer = self._workbench.component.optimum_key, self._workbench.fresh_answer
        if self._tried != key:
            self._drop()
        if answer and key not in (self._tried, self._shown):
            self._tried = key
            self._workbench.tasks.start(
                self,
                _LEEWAY,
                partial(_leeway, answer),
                partial(self._land, key),
                on_error=self._fail,
                on_cancel=partial(self._fail, f"{_LEEWAY} was cancelled. Press Optimise to start again."),
                # Studies give way meanwhile: a third busy thread would stall the painting.
                urgent=True,
            )
        self._show()

    def _land(self, key: object, leeway: _Leeway) -> None:
        self._shown, self._leeway = key, leeway
        self._show()

    def _fail(self, message: str) -> None:
        self._problem = message
        self._show()

    def _drop(self) -> None:
        self._tried, self._problem = None, ""
        self._workbench.tasks.drop(self)

    def _allow_retry(self) -> None:
        if self._problem:
            self._drop()

    def _clear(self) -> None:
        """Another component's answer must not stand under this one's name, not even greyed."""
        self._drop()
        self._shown, self._near_words = None, ""
        self.others.hide()
        self.sentence.setText("No answer yet")
        for label in (self.figures, self.context, self.choice):
            _say(label, "")
        self.notes.clear()

    def _show(self) -> None:
        workbench, answer = self._workbench, self._workbench.fresh_answer
        if answer:
            self._show_answer(answer)
        else:
            set_role(self.sentence, "muted")
            _say(self.verdict, "Out of date", "stale")
            _say(self.exact, workbench.stale_reason, "warning")
        for label in (self.figures, self.context, self.choice):
            set_role(label, "" if answer else "muted")
        self.back.setVisible(workbench.component.chosen_policy is not None)
        current = self._shown == workbench.component.optimum_key and not workbench.invalid
        others, near = self._leeway
        if answer and current:
            self.others.show_options(answer, others)
        self.others.setEnabled(current)
        # The old range holds its place while all is marked out of date, so that the panel does not jump.
        if answer:
            waiting = f"{_LEEWAY}…" if self._near_words else ""
            self._near_words = words.near_line(answer, near) if current else self._problem or waiting
        _say(self.near, self._near_words, "muted")

    def _show_answer(self, answer: Recommendation) -> None:
        standing, result = answer.standing, answer.evaluation
        _say(self.sentence, answer.sentence, "" if standing.acceptable else "error")
        advice = "This is no recommendation. Relax the limit, or change the inputs."
        _say(self.exact, self._workbench.exact_words if result else advice, "muted")
        # Without a policy, the sentence is the verdict.
        _say(self.verdict, _SIGNS[standing.passed] + standing if result else "", TONES[standing])
        _say(self.figures, figures := words.figures_line(answer))
        # No wider than its text, so that the verdict follows it; it wraps where there is less room.
        self.figures.setMaximumWidth(self.figures.fontMetrics().horizontalAdvance(figures) + 6)
        _say(self.context, " ".join(words.context_lines(answer)))
        _say(self.choice, words.choice_line(answer))
        notes = " ".join(words.notes(answer))
        if result is None:
            self.notes.show_error(notes)
        else:
            (self.notes.show_warning if result.warnings else self.notes.show_info)(notes)

    def _withdraw_choice(self) -> None:
        self._workbench.choose_policy(None)


def _say(label: PlainLabel, text: str, role: str = "") -> None:
    label.setText(text)
    label.setVisible(bool(text))
    set_role(label, role)
