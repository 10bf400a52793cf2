"""Which policy `dtm check`, `export` and `uncertainty` work on: a stated one, or an optimum of some kind."""

import argparse

from dtm_engine.cli.policy_arguments import add_policy_arguments, stated_policy
from dtm_engine.errors import InputError
from dtm_engine.model.policies import Policy
from dtm_engine.search.optimize import FAMILIES


def add_policy_choice(parser: argparse.ArgumentParser, verb: str) -> None:
    add_policy_arguments(parser)
    parser.add_argument(
        "--policy",
        choices=FAMILIES,
        help=f"{verb} the optimum of this kind (default: the chosen policy, else the periodic optimum)",
    )


def stated_choice(arguments: argparse.Namespace) -> Policy | None:
    policy = stated_policy(arguments)
    if policy is not None and arguments.policy is not None:
        raise InputError("State a policy, or ask for an optimum with --policy, but not both.")
    return policy
