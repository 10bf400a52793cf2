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
from dtm_engine.present.answer import choice_line, exact_words, notes
from dtm_engine.present.records.results import optimum_record, recommended_record
from dtm_engine.progress import Progress, portion
from dtm_engine.search.optimize import FAMILIES, optimize
from dtm_engine.search.paper_grid import PaperGrid
from dtm_engine.search.results import Optimum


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
    answers = [answer for _, (answer, _) in results.done]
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
            print_remarks(answer.component, [choice_line(answer), *notes(answer)])
    for part, (_, found) in results.done if grid and not arguments.json else ():
        best = [f"the best on the paper's grid is {exact_words(part, found.evaluation)}."] * found.feasible
        print_remarks(part, [" ".join([*best, *found.notes])])
    return (
        source.exit_status(all(found.feasible for _, (_, found) in results.done)) if results.complete else 2
    )


def _answer(
    component: Component, *, family: str | None, grid: PaperGrid | None, progress: Progress | None = None
) -> tuple[Recommendation, Optimum]:
    """The recommendation is the same by any method; the optimum is that of the method asked for."""
    on_grid = optimize(component, grid=grid, progress=portion(progress, 0, 0.5)) if grid else None
    asked = component.replace(chosen_policy=None) if family else component
    answer = recommend(asked, family=family or "periodic", progress=portion(progress, 0.5 * bool(grid), 1))
    return answer, on_grid or answer.optimum


def _record(component: Component, found: tuple[Recommendation, Optimum]) -> dict[str, Any]:
    return optimum_record(component, found[1]) | {"recommended": recommended_record(found[0])}
