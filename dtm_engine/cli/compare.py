"""`dtm compare`: the optimum beside the policy of a model with constant error probabilities."""

import argparse
from functools import partial

from dtm_engine.answer.rounding import exact_label
from dtm_engine.cli.each import for_each
from dtm_engine.cli.output import print_json, print_table
from dtm_engine.cli.results import print_remarks
from dtm_engine.cli.search_arguments import add_search_arguments, constrained, stated_grid
from dtm_engine.cli.source import add_source_arguments, read_source
from dtm_engine.model.component import Component
from dtm_engine.present.records.results import comparison_record
from dtm_engine.search.comparison import compare
from dtm_engine.search.results import Comparison
from dtm_engine.text.numbers import percent
from dtm_engine.text.sentences import cost_rate_words
from dtm_engine.text.table import Table

_HEADER = (
    "Component",
    "Exact optimum",
    "Cost",
    "False alarms",
    "Misses",
    "Constant policy",
    "Its real cost",
    "Gap",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    grid, source = stated_grid(arguments), read_source(arguments)
    components = constrained(source.components, arguments)
    results = for_each(partial(compare, grid=grid), components, "Comparing", arguments.jobs)
    if arguments.json:
        print_json(results.records(comparison_record))
    else:
        print_table(Table.of_text("Comparison", _HEADER, (_row(*pair) for pair in results.done)), 0)
        for component, result in results.done:
            print_remarks(component, result.optimum.notes + result.notes + result.optimum.evaluation.warnings)
    met = all(result.optimum.feasible for _, result in results.done)
    return source.exit_status(met) if results.complete else 2


def _share(fraction: float | None) -> str:
    return "-" if fraction is None else percent(fraction)


def _row(component: Component, comparison: Comparison) -> tuple[str, ...]:
    best, constant = comparison.optimum.evaluation, comparison.constant_policy
    if comparison.gap_percent is None:
        return (component.name, *["-"] * (len(_HEADER) - 1))
    return (
        component.name,
        exact_label(component, best),
        cost_rate_words(best.cost_rate, component),
        _share(best.false_positive_fraction),
        _share(best.false_negative_fraction),
        exact_label(component, constant),
        cost_rate_words(constant.cost_rate, component),
        f"{comparison.gap_percent:z.2f}%",
    )
