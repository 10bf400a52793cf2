"""The entry point of `dtm`."""

import argparse
import importlib
import io
import multiprocessing
import os
import sys
from collections.abc import Sequence

from dtm_engine.errors import InputError
from dtm_engine.version import __version__

COMMANDS = {
    "evaluate": "Price a given policy.",
    "optimize": "Find the cheapest policy.",
    "compare": "Compare the optimum with the policy of a model with constant error probabilities.",
    "check": "Check a policy against the failure limit, with a second opinion by simulation.",
    "export": "Write policies as CSV, XLSX, iCalendar or JSON.",
    "sensitivity": "Show how the optimum moves with the inputs.",
    "uncertainty": "Show what uncertain inputs do to a policy, and find the robust one.",
    "fit": "Fit the time to defect and the delay time to an inspection history.",
    "fit-life": "Fit a distribution to a life table.",
    "fit-pod": "Fit a detection curve to a hit/miss trial.",
    "fleet": "Choose one visit interval for all components.",
}
"""Each has a module of its name with `add_arguments(parser)` and `run(arguments) -> int`."""


def _parser(argv: Sequence[str]) -> argparse.ArgumentParser:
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
    multiprocessing.freeze_support()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    argv = sys.argv[1:] if argv is None else argv
    arguments = _parser(argv).parse_args(argv)
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"dtm: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("dtm: cancelled.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader has gone, as after `| head`; Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
