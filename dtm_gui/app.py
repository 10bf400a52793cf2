"""The `dtm-gui` command."""

import os
import sys
from collections.abc import Sequence

from dtm_engine.cli.ending import leaving_at_ctrl_c, run_to_the_end
from dtm_engine.errors import InputError
from dtm_engine.version import __version__

# All else is imported once Ctrl-C can be caught.
TYPE_CHECKING = False
if TYPE_CHECKING:
    import argparse


def _size(text: str) -> tuple[int, int]:
    import argparse

    width, _, height = text.lower().partition("x")
    if not (width.isdecimal() and height.isdecimal() and 400 <= int(height) <= 8000 >= int(width) >= 640):
        raise argparse.ArgumentTypeError("give WIDTHxHEIGHT, from 640x400 to 8000x8000")
    return int(width), int(height)


def _parser() -> "argparse.ArgumentParser":
    import argparse
    from pathlib import Path

    from dtm_gui.pages import NAMES
    from dtm_gui.report.flags import add_report_flags

    parser = argparse.ArgumentParser(
        prog="dtm-gui", description="The window of DTM Planner.", allow_abbrev=False
    )
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        nargs="?",
        type=Path,
        help="a project or a register (default: the last one; the base example for a report or a screenshot)",
    )
    add("--report", metavar="X.pdf", type=Path, help="optimise, write the PDF report and exit")
    add("--screenshot", metavar="X.png", type=Path, help="optimise, write a picture of the window and exit")
    add(
        "--page",
        metavar="NAME",
        type=str.lower,
        choices=[name.lower() for name in NAMES],
        help="the place or page to show: %(choices)s",
    )
    add("--theme", choices=["system", "light", "dark"], help="the colours, for this run")
    add(
        "--size", type=_size, default=(1366, 768), metavar="WxH", help="of the screenshot (default: 1366x768)"
    )
    add("--version", action="version", version=f"DTM Planner {__version__}")
    add_report_flags(parser)
    return parser


def _ensure_display(needed: bool) -> None:
    """Qt aborts where there is no display."""
    variables = ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY")
    if sys.platform == "linux" and not any(map(os.environ.get, variables)):
        if needed:
            raise InputError("There is no display to open a window on. The `dtm` command works without one.")
        os.environ["QT_QPA_PLATFORM"] = "offscreen"


def main(argv: Sequence[str] | None = None) -> int:
    """Return the exit status: 0, 1 where a report shows a limit that is not met, 2 for bad input."""
    words = sys.argv[1:] if argv is None else argv

    def command() -> int:
        return run_to_the_end("dtm-gui", lambda: _run(words))

    if sys.stdout is None or sys.stderr is None:
        from dtm_gui.windowed import run_without_streams

        return run_without_streams(command, words)
    return command()


def _run(argv: Sequence[str]) -> int:
    # An open window takes Ctrl-C over, to ask about unsaved work.
    with leaving_at_ctrl_c("dtm-gui"):
        import multiprocessing

        multiprocessing.freeze_support()
        from dtm_gui.report.flags import require_report

        arguments = _parser().parse_args(argv)
        require_report(arguments)
        unattended = bool(arguments.report or arguments.screenshot)
        _ensure_display(needed=not unattended)
        from dtm_gui import launch

        return launch.write_files(arguments) if unattended else launch.open_window(arguments)
