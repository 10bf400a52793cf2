"""`dtm optimize`: the policy to follow for each component, and the exact optimum beside it."""

import argparse
from functools import partial
from typing import Any

from dtm_engine.answer.recommendation import Recommendation, recommend
from dtm_engine.cli.each import for_each
from dtm_engine.cli.output import print_json
from dtm_engine.cli.results import print_answer, print_figures, print_remarks, print_summary
from dtm_engine.cli.search_arguments import add_search_arguments, constrained, stated_grid
from dtm_engine.cli.source import add_source_arguments, read_source
from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_engine.present.answer import notes
from dtm_engine.present.records.results import optimum_record, recommended_record
from dtm_engine.progress import Progress, portion
from dtm_engine.search.optimize import FAMILIES, optimize
from dtm_engine.search.paper_grid import PaperGrid


class _Family(argparse.Action):
    """Tells a family that was asked for from the default."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        namespace.policy = namespace.family = values


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    parser.add_argument(
        "--policy",
        choices=FAMILIES,
        default="periodic",
        action=_Family,
        help="the family (default: periodic); it overrules a chosen policy",
    )
    parser.set_defaults(family=None)
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    grid = stated_grid(arguments)
    if grid is not None and arguments.policy != "periodic":
        raise InputError("--method paper searches periodic policies only.")
    source = read_source(arguments)
    search = partial(_answer, family=arguments.family, grid=grid)
    results = for_each(search, constrained(source.components, arguments), "Optimising", arguments.jobs)
    answers = [answer for _, answer in results.done]
    if arguments.json:
        print_json(results.records(_record))
    elif len(answers) == 1:
        print_answer(answers[0])
        if answers[0].evaluation:
            print_figures(answers[0].component, answers[0].evaluation)
    elif answers:
        print_summary(
            [(a.component, a.sentence, a.evaluation, a.best.exact if a.best else None) for a in answers]
        )
        for answer in answers:
            print_remarks(answer.component, notes(answer))
    return source.exit_status(all(answer.optimum.feasible for answer in answers)) if results.complete else 2


def _answer(
    component: Component, *, family: str | None, grid: PaperGrid | None, progress: Progress | None = None
) -> Recommendation:
    component, family = component.replace(chosen_policy=None) if family else component, family or "periodic"
    optimum = optimize(component, family=family, grid=grid, progress=portion(progress, 0, 0.6))
    return recommend(component, family=family, optimum=optimum, progress=portion(progress, 0.6, 1))


def _record(component: Component, answer: Recommendation) -> dict[str, Any]:
    return optimum_record(component, answer.optimum) | {"recommended": recommended_record(answer)}
