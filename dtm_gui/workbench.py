"""What every page is given: the document, the task runner and the live answer for the current component."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Policy
from dtm_engine.progress import Progress
from dtm_engine.search.results import Optimum
from dtm_gui.answer.figures import model_key
from dtm_gui.document import Document
from dtm_gui.tasks import TaskRunner

_TASK = "live optimum"
_TYPING_PAUSE_MS = 90


@dataclass(frozen=True)
class Answer:
    """The periodic optimum of `component`, and what its chosen and current policies do, where it has them."""

    component: Component
    optimum: Optimum
    chosen: Evaluation | None
    current: Evaluation | None

    @property
    def in_force(self) -> Evaluation | None:
        """The chosen policy, or else the optimum. None where no policy is chosen and none meets the limit."""
        return self.chosen or (self.optimum.evaluation if self.optimum.feasible else None)


def _question(component: Component) -> Hashable:
    return model_key(component), component.chosen_policy, component.current_policy


def _solve(component: Component, known: Optimum | None, progress: Progress) -> Answer:
    from dtm_engine.evaluation.exact import evaluate
    from dtm_engine.search.optimize import optimize

    optimum = known or optimize(component, progress=progress)
    chosen, current = (
        None if policy is None else evaluate(component, policy, progress=progress)
        for policy in (component.chosen_policy, component.current_policy)
    )
    return Answer(component, optimum, chosen, current)


class Workbench(QObject):
    """Keeps `answer` in step with the inputs.

    After an edit, `answer` is the old one and `stale` is set until the new one lands: show it with
    `answer.component`, never with `component`. Exports and further work take `fresh_answer`.
    """

    changed = Signal()
    """The inputs, the answer, `stale` or `stale_reason` has changed."""
    rerun_requested = Signal()
    """The planner pressed Optimise, so cancelled and failed work may be tried again."""
    page_requested = Signal(str)
    notified = Signal(str)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.tasks = TaskRunner(self)
        self.answer: Answer | None = None
        self.error = ""
        self.cancelled = False
        self._invalid: dict[Hashable, str] = {}
        self._asked: Hashable = None
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._start)
        document.switched.connect(self._forget_answer)
        document.changed.connect(self._follow_inputs)
        self._follow_inputs()

    @property
    def component(self) -> Component:
        """The current component, as last edited."""
        return self.document.component

    @property
    def invalid(self) -> str:
        """What is wrong with a field whose text has not reached the document; empty if nothing is."""
        return next(iter(self._invalid.values()), "")

    @property
    def stale(self) -> bool:
        """Whether `answer` is missing or does not match what the editor shows."""
        return self.fresh_answer is None

    @property
    def stale_reason(self) -> str:
        """A sentence for the planner; empty while the answer is fresh."""
        if not self.stale:
            return ""
        if self.invalid:
            return f"An input needs correcting. {self.invalid}"
        return self.error or ("Cancelled. Press Optimise to start again." if self.cancelled else "Updating…")

    @property
    def fresh_answer(self) -> Answer | None:
        answer = self.answer
        return answer if answer and not self._invalid and answer.component is self.component else None

    @property
    def optimum(self) -> Optimum | None:
        """The optimum, or None while it is stale."""
        return self.fresh_answer.optimum if self.fresh_answer else None

    @property
    def evaluation(self) -> Evaluation | None:
        """The evaluation of the policy in force, or None while it is stale or there is none."""
        return self.fresh_answer.in_force if self.fresh_answer else None

    @property
    def busy(self) -> bool:
        """Whether a new answer is on its way."""
        return self._pause.isActive() or self.tasks.is_running(_TASK)

    def optimise(self) -> None:
        """Compute the answer anew, at once."""
        self._start(reuse=False)
        self.retry()

    def retry(self) -> None:
        """Start again whatever was cancelled or has failed."""
        if self.cancelled or self.error:
            self._start()
        self.rerun_requested.emit()
        self.changed.emit()

    def cancel(self) -> None:
        """Stop everything that is running."""
        if self._pause.isActive():
            self._pause.stop()
            self._note_cancel()
        self.tasks.cancel_all()

    def choose_policy(self, policy: Policy | None) -> None:
        """Put `policy` in force, or with None the optimum again. It can be undone."""
        name = "Use the optimum" if policy is None else "Choose policy"
        self.document.edit_component(name, self.component.replace(chosen_policy=policy))

    def set_invalid(self, source: Hashable, problem: str) -> None:
        """Hold the answer stale while the field `source` has a problem. An empty one releases it."""
        if self._invalid.get(source, "") != problem:
            self._invalid.pop(source, None)
            if problem:
                self._invalid[source] = problem
            self.changed.emit()

    def show_page(self, title: str) -> None:
        self.page_requested.emit(title)

    def open_component(self, index: int, page: str = "Cost") -> None:
        self.document.select(index)
        self.show_page(page)

    def notify(self, message: str) -> None:
        """Show a passing remark, such as "Saved plan.xlsx", in the status bar."""
        self.notified.emit(message)

    def shut_down(self) -> None:
        self._pause.stop()
        self.tasks.shut_down()
        # An undo stack signals once more as it is destroyed, when its listeners can no longer read it.
        self.document.undo_stack.blockSignals(True)

    def _forget_answer(self) -> None:
        self.answer = self._asked = None

    def _follow_inputs(self) -> None:
        question = _question(self.component)
        if self.answer and _question(self.answer.component) == question:
            if self.answer.component is not self.component:
                self.answer = replace(self.answer, component=self.component)
            if question != self._asked:
                self._stop(question)
        elif question != self._asked:
            self._stop(question)
            self._pause.start(0 if self._known_optimum() or not self.answer else _TYPING_PAUSE_MS)
        self.changed.emit()

    def _stop(self, question: Hashable) -> None:
        self._pause.stop()
        self.tasks.drop(_TASK)
        self._asked, self.error, self.cancelled = question, "", False

    def _known_optimum(self) -> Optimum | None:
        answer = self.answer
        return answer.optimum if answer and model_key(answer.component) == model_key(self.component) else None

    def _start(self, reuse: bool = True) -> None:
        self._stop(_question(self.component))
        self.tasks.start(
            _TASK,
            f'Optimising "{self.component.name}"',
            partial(_solve, self.component, self._known_optimum() if reuse else None),
            self._land,
            on_error=self._note_error,
            on_cancel=self._note_cancel,
            urgent=True,
        )

    def _land(self, answer: Answer) -> None:
        # Any edit that bears on the answer has dropped the task, so only names and notes can differ.
        self.answer = replace(answer, component=self.component)
        self.changed.emit()

    def _note_error(self, message: str) -> None:
        self.error = message
        self.changed.emit()

    def _note_cancel(self) -> None:
        self.cancelled = True
        self.changed.emit()
