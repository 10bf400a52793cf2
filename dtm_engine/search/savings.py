"""One policy's cost against another's, in a planner's words."""

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.search.alternatives import extra_fraction
from dtm_engine.text.numbers import percent
from dtm_engine.text.sentences import cost_words


def saving_words(component: Component, evaluation: Evaluation, reference: Evaluation, name: str) -> str:
    """For example "Saves $412 a year (12.4%) against the current policy", where that is the `name`."""
    extra = extra_fraction(evaluation, reference)
    if extra == 0:
        return f"Costs the same as {name}"
    difference = evaluation.cost_rate - reference.cost_rate
    amount, share = cost_words(abs(difference), component), f" ({percent(abs(extra))})" if extra else ""
    return (
        f"Saves {amount}{share} against {name}"
        if difference < 0
        else f"Costs {amount}{share} more than {name}"
    )


def extra_words(fraction: float | None) -> str:
    """An extra cost in a table: "+3.16%", "−8.91%"."""
    if not fraction:
        return "" if fraction is None else "0%"
    sign = "+" if fraction > 0 else "−"
    return (
        f"{sign}{percent(abs(fraction), 2 if abs(fraction) < 0.01 else 3)}"
        if abs(fraction) >= 1e-4
        else "about 0%"
    )
