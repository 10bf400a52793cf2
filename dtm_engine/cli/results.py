"""Results as `evaluate`, `optimize` and `compare` print them."""

from collections.abc import Iterable, Sequence
from textwrap import fill

from dtm_engine.cli.output import print_table, printable
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.search.practical import ALL_DIGITS, exact_label, rounded_policy
from dtm_engine.text.numbers import money, number, percent, quantity
from dtm_engine.text.sentences import (
    COST_SPLIT_NAMES,
    EVENT_PATH_NAMES,
    cost_words,
    failure_words,
    limit_words,
    policy_sentence,
)

_WIDTH = 100


def print_words(sentences: Iterable[str], prefix: str = "") -> None:
    for sentence in sentences:
        print(fill(printable(prefix + sentence), _WIDTH, initial_indent="  ", subsequent_indent="    "))


def fraction_words(fraction: float | None) -> str:
    return "-" if fraction is None else percent(fraction)


def cost_rate_words(component: Component, cost_rate: float) -> str:
    return f"{money(cost_rate, component.currency, 6)} per {component.time_unit}"


def print_details(
    component: Component, result: Evaluation, notes: Sequence[str] = (), lead: str = ""
) -> None:
    """All figures of one policy. `lead` goes before the policy where that is no recommendation."""
    unit = component.time_unit
    print(printable(component.name))
    sentence = policy_sentence(rounded_policy(component, result), unit, ALL_DIGITS)
    print_words([*notes, f"{lead}{sentence}."] if lead else [f"{sentence}.", *notes])
    print_words(result.warnings, "Warning: ")
    yearly = cost_words(result.cost_rate, component) if component.units_per_year else ""
    rows = [
        ("Policy (M, T)", exact_label(component, result), ""),
        ("Cost", cost_rate_words(component, result.cost_rate), yearly),
        (
            "Failures",
            f"{number(result.failure_rate)} per {unit}",
            failure_words(result.failure_rate, component),
        ),
        ("Mean life", quantity(result.cycle_length, unit, 5), ""),
        ("Cost per life", money(result.cycle_cost, component.currency, 5), ""),
        ("False alarms on sound parts", fraction_words(result.false_positive_fraction), ""),
        ("Misses on defective parts", fraction_words(result.false_negative_fraction), ""),
        ("Estimated relative error", number(result.error_estimate, 1), ""),
    ]
    if component.max_failure_rate is not None:
        limit = f"{number(component.max_failure_rate)} per {unit}"
        rows.insert(3, ("Failure limit", limit, limit_words(result.meets_limit)))
    paths = zip(EVENT_PATH_NAMES, map(percent, result.event_paths), strict=True)
    split = zip(COST_SPLIT_NAMES, (cost_words(cost, component) for cost in result.cost_split), strict=True)
    for header, lines in (
        (None, rows),
        (("How a life ends", "Chance"), paths),
        (("Money goes to", "Cost"), split),
    ):
        print()
        print_table(lines, header, indent=2)


def print_summary(results: Sequence[tuple[Component, Evaluation, str]]) -> None:
    """One line for each component, ending in its status."""
    rows = [
        (
            component.name,
            exact_label(component, result),
            cost_rate_words(component, result.cost_rate),
            failure_words(result.failure_rate, component),
            status,
        )
        for component, result, status in results
    ]
    print_table(rows, ("Component", "Policy (M, T)", "Cost", "Failures", "Status"))


def print_remarks(component: Component, remarks: Sequence[str]) -> None:
    print_words(remarks, f"{component.name}: ")
