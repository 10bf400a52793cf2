"""The entry point of `dtm`."""

import sys
from collections.abc import Sequence

from dtm_engine.cli.ending import leaving_at_ctrl_c, run_to_the_end
from dtm_engine.version import __version__

# All else is imported once Ctrl-C can be caught.
TYPE_CHECKING = False
if TYPE_CHECKING:
    import argparse

COMMANDS = {
    "evaluate": "Price a given policy.",
    "optimize": "Find the cheapest policy.",
    "compare": "Compare the optimum with the policy of a model with constant error probabilities.",
    "check": "Check a policy against the failure limit, with a second opinion by simulation.",
    "export": "Write policies as CSV, XLSX, iCalendar, JSON or a load sheet.",
    "sensitivity": "Show how the optimum moves with the inputs.",
    "uncertainty": "Show what uncertain inputs do to a policy, and find the robust one.",
    "fit": "Fit the time to defect and the delay time to an inspection history or to work orders.",
    "fit-life": "Fit a distribution to a life table.",
    "fit-pod": "Fit a detection curve to a hit/miss trial.",
    "fleet": "Choose one visit interval for all components.",
    "due": "List each unit in service with its next job and its risk.",
    "forecast": "Forecast work, failures, spares and cost from today's ages.",
}
"""Each has a module of its name with `add_arguments(parser)` and `run(arguments) -> int`."""


def _parser(argv: Sequence[str]) -> "argparse.ArgumentParser":
    import argparse
    import importlib

    parser = argparse.ArgumentParser(
        prog="dtm", description="How often to inspect a part, and when to replace it.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"DTM Planner {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        # Only the command that runs is imported, which keeps start-up short.
        if name in argv[:1]:
            module = importlib.import_module(f"dtm_engine.cli.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print one JSON value and nothing else")
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status: 0, 1 where a limit is not met, 2 for bad input."""
    words = sys.argv[1:] if argv is None else argv
    return run_to_the_end("dtm", lambda: _run(words), for_a_program="--json" in words)


def _run(argv: Sequence[str]) -> int:
    with leaving_at_ctrl_c("dtm"):
        import multiprocessing

        multiprocessing.freeze_support()
        arguments = _parser(argv).parse_args(argv)
    status: int = arguments.run(arguments)
    return status
