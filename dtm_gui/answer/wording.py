"""The lines of the answer under its sentence."""

from dataclasses import dataclass

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic, RunToFailure
from dtm_engine.progress import Progress
from dtm_engine.search.practical import ALL_DIGITS, exact_label, headline, rounded_policy
from dtm_engine.search.savings import saving_words
from dtm_engine.text.numbers import counted, money
from dtm_engine.text.sentences import cost_words, failure_words, limit_words, policy_label
from dtm_gui.answer.figures import NO_POLICY
from dtm_gui.workbench import Answer

_FINE_DIGITS = 7


@dataclass(frozen=True)
class Statement:
    """What takes computing, since each rounding is priced.

    `stated` is the policy just as `sentence` gives it. The panel's figures are its own, except in `exact`.
    """

    sentence: str
    exact: str
    stated: Evaluation | None = None


def statement(answer: Answer, progress: Progress) -> Statement:
    component, result = answer.component, answer.in_force
    if result is None:
        return Statement(NO_POLICY, "This is no recommendation. Relax the limit, or change the inputs.")
    rate = f"{money(result.cost_rate, component.currency, 6)} per {component.time_unit}"
    sentence, policy = headline(component, result, progress=progress)
    stated = result if policy == result.policy else evaluate(component, policy, progress=progress)
    whose = "Chosen policy" if answer.chosen else "Exact optimum"
    if stated is not result:
        whose = "Exact choice" if answer.chosen else whose
        rate += f" and {failure_words(result.failure_rate, component)}"
    label = exact_label(component, result, progress=progress)
    if (
        stated is not result
        and isinstance(result.policy, Periodic)
        and label == policy_label(stated.policy, ALL_DIGITS)
    ):
        # Two policies with figures of their own must not read the same.
        label = policy_label(rounded_policy(component, result, _FINE_DIGITS, progress=progress), ALL_DIGITS)
    if isinstance(result.policy, RunToFailure):
        exact = f"{whose}: {rate}"
    elif isinstance(result.policy, Periodic):
        exact = f"{whose} (M, T) = {label} at {rate}"
    else:
        exact = f"{whose}: {label}; {rate}"
    return Statement(sentence, exact, stated)


def figures(answer: Answer, result: Evaluation | None) -> str:
    component = answer.component
    if result is None:
        return f"At best {failure_words(answer.optimum.evaluation.failure_rate, component)}"
    return f"{cost_words(result.cost_rate, component)}  ·  {failure_words(result.failure_rate, component)}"


def verdict(answer: Answer) -> tuple[str, str]:
    """The words and their label's role."""
    meets = answer.in_force.meets_limit if answer.in_force else False
    sign, role = {None: ("", "muted"), True: ("✓ ", "good"), False: ("✗ ", "error")}[meets]
    return sign + limit_words(meets), role


def context(answer: Answer, result: Evaluation | None) -> list[str]:
    """The limit, the saving, and last the whole fleet, lest the saving be taken for that of all units."""
    component, lines = answer.component, []
    if component.max_failure_rate is not None:
        lines.append(f"The limit is {failure_words(component.max_failure_rate, component)}.")
    if result is not None and answer.current is not None:
        lines.append(_against(component, result, answer.current, "the current policy"))
    if result is not None and component.count > 1:
        total = cost_words(result.cost_rate * component.count, component)
        lines.append(f"These figures are per unit; {counted(component.count, 'unit')} cost {total}.")
    return lines


def choice(answer: Answer, result: Evaluation | None) -> str:
    """Empty unless a policy has been chosen."""
    if answer.chosen is None or result is None:
        return ""
    if not answer.optimum.feasible:
        return "You chose this policy. No fixed interval meets the limit."
    against = _against(answer.component, result, answer.optimum.evaluation, "the best fixed interval")
    return f"You chose this policy. {against}"


def notes(answer: Answer) -> list[str]:
    """The optimum's notes are not about a chosen policy."""
    own = (answer.in_force or answer.optimum.evaluation).warnings
    return list(dict.fromkeys([*(() if answer.chosen else answer.optimum.notes), *own]))


def _against(component: Component, result: Evaluation, reference: Evaluation, name: str) -> str:
    ending = ", which breaks the limit." if reference.meets_limit is False else "."
    return saving_words(component, result, reference, name) + ending
