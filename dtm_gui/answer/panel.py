"""The answer, above the pages: a sentence, its figures, and the practical intervals."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from dtm_engine.progress import Progress, portion
from dtm_engine.search.near_best import NearBest, near_best
from dtm_engine.search.practical import PracticalInterval, practical_intervals
from dtm_gui.answer import wording
from dtm_gui.answer.figures import model_key
from dtm_gui.answer.practical_list import PracticalList
from dtm_gui.theme import set_role
from dtm_gui.widgets.labels import InlineMessage, PlainLabel
from dtm_gui.workbench import Answer, Workbench

_Leeway = tuple[tuple[PracticalInterval, ...], NearBest | None]
_STATEMENT, _LEEWAY = "Stating the answer", "Finding practical intervals"
_SIDE_BY_SIDE_FROM = 100
"""In widths of a digit."""


def _leeway(answer: Answer, progress: Progress) -> _Leeway:
    return (
        practical_intervals(answer.component, answer.optimum, progress=portion(progress, 0, 0.5)),
        near_best(answer.component, answer.optimum, progress=portion(progress, 0.5, 1)),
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
        self._tried: dict[str, object] = {}
        self._shown: dict[str, object] = {}
        self._problems: dict[str, str] = {}
        self._statement = wording.Statement("", "")
        self.sentence, self.figures = _label("sentence", size=1.35), _label("figures", size=1.1)
        self.verdict = PlainLabel()
        self.exact, self.context = _label("exact", "muted"), _label("context")
        self.choice, self.near = _label("choice"), _label("near", "muted")
        self.back = QPushButton("Back to the optimum")
        self.practical, self.notes = PracticalList(), InlineMessage()
        self._first_line, self._left, self._whole = QWidget(), QVBoxLayout(), QVBoxLayout(self)
        self._arrange()
        self.back.clicked.connect(self._withdraw_choice)
        self.practical.adopted.connect(workbench.choose_policy)
        workbench.changed.connect(self._follow)
        workbench.rerun_requested.connect(self._allow_retry)
        workbench.document.switched.connect(self._clear)
        self._clear()
        self._follow()

    @property
    def stale(self) -> bool:
        return self._workbench.stale or self._shown.get(_STATEMENT) != self._key(_STATEMENT)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow panel the figures get a line of their own, above the practical intervals."""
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
        first, left, middle, chosen = QHBoxLayout(self._first_line), self._left, QHBoxLayout(), QHBoxLayout()
        first.setContentsMargins(0, 0, 0, 0)
        first.setSpacing(12)
        first.addWidget(self.figures, 1000)
        first.addWidget(self.verdict)
        first.addStretch(1)
        left.setSpacing(2)
        for widget in (self._first_line, self.exact, self.near):
            left.addWidget(widget)
        left.addStretch()
        middle.setSpacing(14)
        middle.addLayout(left, 1)
        middle.addWidget(self.practical, 0, Qt.AlignmentFlag.AlignTop)
        chosen.addWidget(self.choice, 1)
        chosen.addWidget(self.back)
        whole = self._whole
        whole.setContentsMargins(10, 7, 10, 7)
        whole.setSpacing(3)
        whole.addWidget(self.sentence)
        whole.addLayout(middle)
        whole.addWidget(self.context)
        whole.addLayout(chosen)
        whole.addWidget(self.notes)

    def _key(self, part: str) -> object:
        component = self._workbench.component
        return model_key(component), component.chosen_policy if part == _STATEMENT else None

    def _follow(self) -> None:
        for part in [part for part, key in self._tried.items() if key != self._key(part)]:
            self._drop(part)
        if answer := self._workbench.fresh_answer:
            self._start(_STATEMENT, partial(wording.statement, answer), self._land_statement)
            if not self.stale:
                self._start(_LEEWAY, partial(_leeway, answer), self._land_leeway)
        self._show()

    def _start(self, part: str, work: Callable[[Progress], Any], land: Callable[[Any], None]) -> None:
        key = self._key(part)
        if key in (self._tried.get(part), self._shown.get(part)):
            return
        self._tried[part] = key

        def done(result: Any) -> None:
            self._shown[part] = key
            land(result)
            self._follow()

        def failed(message: str) -> None:
            self._problems[part] = message
            self._show()

        cancelled = partial(failed, f"{part} was cancelled. Press Optimise to start again.")
        self._workbench.tasks.start(
            (self, part), part, work, done, on_error=failed, on_cancel=cancelled, urgent=part == _STATEMENT
        )

    def _drop(self, part: str) -> None:
        self._tried.pop(part, None)
        self._problems.pop(part, None)
        self._workbench.tasks.drop((self, part))

    def _allow_retry(self) -> None:
        for part in list(self._problems):
            self._drop(part)

    def _land_statement(self, statement: wording.Statement) -> None:
        self._statement = statement

    def _land_leeway(self, leeway: _Leeway) -> None:
        (options, near), component = leeway, self._workbench.component
        self.practical.show_options(component, options)
        self._near_words = f"{near.words(component.time_unit)}." if near else ""

    def _clear(self) -> None:
        """Another component's answer must not stand under this one's name, not even greyed."""
        self._shown.clear()
        for part in list(self._tried):
            self._drop(part)
        self._land_leeway(((), None))
        self.sentence.setText("No answer yet")
        for label in (self.figures, self.context, self.choice):
            _say(label, "")
        self.notes.clear()

    def _show(self) -> None:
        workbench, stale = self._workbench, self.stale
        if stale:
            set_role(self.sentence, "muted")
            _say(self.verdict, "Out of date", "stale")
            _say(self.exact, workbench.stale_reason or self._problems.get(_STATEMENT, "Updating…"), "warning")
        elif answer := workbench.fresh_answer:
            self._show_answer(answer)
        for label in (self.figures, self.context, self.choice):
            set_role(label, "muted" if stale else "")
        self.back.setVisible(workbench.component.chosen_policy is not None)
        current = self._shown.get(_LEEWAY) == self._key(_LEEWAY) and not workbench.invalid
        self.practical.setEnabled(current)
        self.practical.mark_in_force(workbench.component.chosen_policy)
        # The old range holds its place while all is marked out of date, so that the panel does not jump.
        waiting = "Finding practical intervals…" if self._near_words else ""
        _say(
            self.near, self._near_words if current or stale else self._problems.get(_LEEWAY, waiting), "muted"
        )

    def _show_answer(self, answer: Answer) -> None:
        stated = self._statement.stated
        failing = answer.in_force is None or answer.in_force.meets_limit is False
        _say(self.sentence, self._statement.sentence, "error" if failing else "")
        _say(self.exact, self._statement.exact, "muted")
        _say(self.verdict, *wording.verdict(answer))
        _say(self.figures, figures := wording.figures(answer, stated))
        # No wider than its text, so that the verdict follows it; it wraps where there is less room.
        self.figures.setMaximumWidth(self.figures.fontMetrics().horizontalAdvance(figures) + 6)
        _say(self.context, " ".join(wording.context(answer, stated)))
        _say(self.choice, wording.choice(answer, stated))
        notes, warned = " ".join(wording.notes(answer)), answer.in_force and answer.in_force.warnings
        if answer.in_force is None:
            self.notes.show_error(notes)
        else:
            (self.notes.show_warning if warned else self.notes.show_info)(notes)

    def _withdraw_choice(self) -> None:
        self._workbench.choose_policy(None)


def _say(label: PlainLabel, text: str, role: str = "") -> None:
    label.setText(text)
    label.setVisible(bool(text))
    set_role(label, role)
