"""`dtm evaluate`: the exact figures of a given policy."""

import argparse
from functools import partial

from dtm_engine.answer.recommendation import Standing
from dtm_engine.answer.rounding import exact_sentence
from dtm_engine.cli.each import for_each
from dtm_engine.cli.output import print_json, print_words
from dtm_engine.cli.policy_arguments import add_policy_arguments, stated_policy
from dtm_engine.cli.results import (
    print_figures,
    print_headline,
    print_remarks,
    print_summary,
)
from dtm_engine.cli.source import add_source_arguments, read_source
from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.present.records.results import evaluation_record
from dtm_engine.text.sentences import cost_rate_words

_TYPED_DIGITS = 7


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    add_policy_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    policy = stated_policy(arguments)
    if policy is None:
        raise InputError("State the policy: -M with -T, or --ages, or --run-to-failure.")
    source = read_source(arguments)
    results = for_each(partial(evaluate, policy=policy), source.components, "Pricing the policy")
    if arguments.json:
        print_json(results.records(evaluation_record))
    elif len(results.done) == 1:
        component, result = results.done[0]
        print_headline(component, exact_sentence(component, result, _TYPED_DIGITS))
        rate = cost_rate_words(result.cost_rate, component)
        print_words(
            f"{rate}. {Standing.of(result)}.", *(f"Warning: {warning}" for warning in result.warnings)
        )
        print_figures(component, result)
    elif results.done:
        print_summary(
            [(part, exact_sentence(part, each, _TYPED_DIGITS), each, None) for part, each in results.done]
        )
        for component, result in results.done:
            print_remarks(component, result.warnings)
    met = all(result.meets_limit is not False for _, result in results.done)
    return source.exit_status(met) if results.complete else 2
