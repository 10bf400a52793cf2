"""The lines of the answer under its sentence."""

from dataclasses import dataclass

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic, RunToFailure
from dtm_engine.progress import Progress
from dtm_engine.search.practical import exact_label, headline
from dtm_engine.search.savings import saving_words
from dtm_engine.text.numbers import counted, money
from dtm_engine.text.sentences import cost_words, failure_words, limit_words
from dtm_gui.answer.figures import NO_POLICY
from dtm_gui.workbench import Answer


@dataclass(frozen=True)
class Statement:
    """The two lines that take computing, since each rounding is priced."""

    sentence: str
    exact: str


def statement(answer: Answer, progress: Progress) -> Statement:
    component, result = answer.component, answer.in_force
    if result is None:
        return Statement(NO_POLICY, "This is no recommendation. Relax the limit, or change the inputs.")
    rate = f"{money(result.cost_rate, component.currency, 6)} per {component.time_unit}"
    whose = "Chosen policy" if answer.chosen else "Exact optimum"
    label = exact_label(component, result, progress=progress)
    if isinstance(result.policy, RunToFailure):
        exact = f"{whose}: {rate}"
    elif isinstance(result.policy, Periodic):
        exact = f"{whose} (M, T) = {label} at {rate}"
    else:
        exact = f"{whose}: {label}; {rate}"
    return Statement(headline(component, result, progress=progress), exact)


def figures(answer: Answer) -> str:
    component, result = answer.component, answer.in_force
    if result is None:
        return f"At best {failure_words(answer.optimum.evaluation.failure_rate, component)}"
    return f"{cost_words(result.cost_rate, component)}  ·  {failure_words(result.failure_rate, component)}"


def verdict(answer: Answer) -> tuple[str, str]:
    """The words and their label's role."""
    meets = answer.in_force.meets_limit if answer.in_force else False
    sign, role = {None: ("", "muted"), True: ("✓ ", "good"), False: ("✗ ", "error")}[meets]
    return sign + limit_words(meets), role


def context(answer: Answer) -> list[str]:
    """The limit, the whole fleet, and the saving against the current policy."""
    component, result, lines = answer.component, answer.in_force, []
    if component.max_failure_rate is not None:
        lines.append(f"The limit is {failure_words(component.max_failure_rate, component)}.")
    if result is not None and component.count > 1:
        total = cost_words(result.cost_rate * component.count, component)
        lines.append(f"Figures are per unit; {counted(component.count, 'unit')} cost {total}.")
    if result is not None and answer.current is not None:
        lines.append(_against(component, result, answer.current, "the current policy"))
    return lines


def choice(answer: Answer) -> str:
    """Empty unless a policy has been chosen."""
    if answer.chosen is None:
        return ""
    if not answer.optimum.feasible:
        return "You chose this policy. No fixed interval meets the limit."
    against = _against(answer.component, answer.chosen, answer.optimum.evaluation, "the best fixed interval")
    return f"You chose this policy. {against}"


def notes(answer: Answer) -> list[str]:
    """The optimum's notes are not about a chosen policy."""
    own = (answer.in_force or answer.optimum.evaluation).warnings
    return list(dict.fromkeys([*(() if answer.chosen else answer.optimum.notes), *own]))


def _against(component: Component, result: Evaluation, reference: Evaluation, name: str) -> str:
    ending = ", which breaks the limit." if reference.meets_limit is False else "."
    return saving_words(component, result, reference, name) + ending
