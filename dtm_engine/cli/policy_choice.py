"""Which policy `dtm check`, `export` and `uncertainty` work on: a stated one, or an optimum of some kind."""

import argparse
from collections.abc import Sequence

from dtm_engine.cli.policy_arguments import add_policy_arguments, stated_policy
from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_engine.search.optimize import FAMILIES


def add_policy_choice(parser: argparse.ArgumentParser, verb: str) -> None:
    add_policy_arguments(parser)
    parser.add_argument(
        "--policy",
        choices=FAMILIES,
        help=f"{verb} the best policy of this kind (default: the chosen policy, else periodic)",
    )


def with_choice(components: Sequence[Component], arguments: argparse.Namespace) -> list[Component]:
    """A stated policy becomes the chosen one, and `--policy` overrules any choice."""
    policy = stated_policy(arguments)
    if policy is not None and arguments.policy is not None:
        raise InputError("State a policy, or ask for an optimum with --policy, but not both.")
    overruled = policy is not None or arguments.policy is not None
    return [part.replace(chosen_policy=policy) if overruled else part for part in components]
