"""The flags that state a policy."""

import argparse

from dtm_engine.errors import InputError
from dtm_engine.model.policies import FirstInterval, Periodic, Policy, RunToFailure, Schedule

_ENDLESS = {"inf", "infinity", "none", "null", "∞"}


def add_policy_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("policy")
    group.add_argument("-M", help="replace at the end of interval M; 1 never inspects, inf never replaces")
    group.add_argument("-T", type=float, help="the inspection interval, in the component's time unit")
    group.add_argument(
        "--first", type=float, metavar="AGE", help="a first interval of its own, with -M and -T"
    )
    group.add_argument("--ages", metavar="A,B,...", help="inspection ages; the last is the replacement")
    group.add_argument("--run-to-failure", action="store_true", help="no inspections, no planned replacement")


def stated_policy(arguments: argparse.Namespace) -> Policy | None:
    """The policy that the flags state, or None where there are none."""
    periodic = any(value is not None for value in (arguments.M, arguments.T, arguments.first))
    if periodic + (arguments.ages is not None) + arguments.run_to_failure > 1:
        raise InputError("State one policy: -M with -T, or --ages, or --run-to-failure.")
    if arguments.run_to_failure:
        return RunToFailure()
    if arguments.ages is not None:
        return Schedule(tuple(_number(age, "--ages") for age in arguments.ages.split(",")))
    if not periodic:
        return None
    if arguments.M is None or arguments.T is None:
        raise InputError("-M and -T go together. Use -M inf for inspection without planned replacement.")
    count = None if arguments.M.lower() in _ENDLESS else _number(arguments.M, "-M")
    policy = Periodic(None, arguments.T).replace(M=count)
    if arguments.first is None:
        return policy
    if policy.M is None:
        raise InputError("--first needs a whole number for -M.")
    return FirstInterval(arguments.first, policy.M, policy.T)


def _number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f'{flag}: "{text}" is not a number.') from None
