"""`dtm optimize`: the cheapest policy of each component."""

import argparse
from functools import partial

from dtm_engine.cli.each import for_each
from dtm_engine.cli.output import print_json
from dtm_engine.cli.results import print_details, print_remarks, print_summary
from dtm_engine.cli.search_arguments import add_search_arguments, constrained, stated_grid
from dtm_engine.cli.source import add_source_arguments, read_source
from dtm_engine.errors import InputError
from dtm_engine.present.records.results import optimum_record
from dtm_engine.search.optimize import FAMILIES, optimize
from dtm_engine.search.results import Status

_STATUS_WORDS = {
    Status.OPTIMAL: "Optimal",
    Status.ON_BOUND: "On a bound",
    Status.INFEASIBLE: "LIMIT CANNOT BE MET",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    parser.add_argument(
        "--policy", choices=FAMILIES, default="periodic", help="the family (default: periodic)"
    )
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    grid = stated_grid(arguments)
    if grid is not None and arguments.policy != "periodic":
        raise InputError("--method paper searches periodic policies only.")
    source = read_source(arguments)
    search = partial(optimize, family=arguments.policy, grid=grid)
    results = for_each(search, constrained(source.components, arguments), "Optimising", arguments.jobs)
    if arguments.json:
        print_json(results.records(optimum_record))
    elif len(results.done) == 1:
        component, best = results.done[0]
        print_details(component, best.evaluation, best.notes, "" if best.feasible else "The safest policy: ")
    elif results.done:
        print_summary([(part, best.evaluation, _STATUS_WORDS[best.status]) for part, best in results.done])
        for component, best in results.done:
            print_remarks(component, best.notes + best.evaluation.warnings)
    return source.exit_status(all(best.feasible for _, best in results.done)) if results.complete else 2
