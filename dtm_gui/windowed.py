"""The windowed program of Windows has no standard streams, so what it prints goes to a box and the log.

The box is the system's own, as Qt may be what failed.
"""

import io
import os
import re
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime

_TITLE = "DTM Planner"
_BAD_INPUT = 2
_MOST_LINES, _LONGEST_LINE = 12, 400
_SECONDS_TO_NOTICE, _LETTERS_PER_SECOND, _MOST_SECONDS_FOR_A_MESSAGE = 10.0, 20.0, 30.0
_MB_ICONWARNING, _MB_ICONINFORMATION, _MB_SETFOREGROUND = 0x30, 0x40, 0x1_0000


def run_without_streams(command: Callable[[], int], arguments: Sequence[str]) -> int:
    """The status of `command`, whose text for a missing stream is shown once it has ended."""
    streams = sys.stdout, sys.stderr
    output, messages = io.StringIO(), io.StringIO()
    sys.stdout, sys.stderr = sys.stdout or output, sys.stderr or messages
    try:
        status = command()
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else _BAD_INPUT if stop.code else 0
    except Exception as error:
        traceback.print_exc()
        print(f"dtm-gui: Something went wrong inside DTM Planner ({error!r}).", file=sys.stderr)
        status = _BAD_INPUT
    finally:
        sys.stdout, sys.stderr = streams
    told = _for_the_planner(messages.getvalue(), _logged(messages.getvalue()))
    text = told or output.getvalue().strip()
    # These platforms of Qt are chosen where nobody looks at the screen.
    if text and not os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        # A double click brings no flag. A script does, and must not wait for ever.
        scripted = any(argument.startswith("-") for argument in arguments)
        seconds = _SECONDS_TO_NOTICE + len(text) / _LETTERS_PER_SECOND
        seconds = min(seconds, _MOST_SECONDS_FOR_A_MESSAGE) if told else seconds
        # The box goes with the process, which a daemon thread does not keep alive.
        box = threading.Thread(target=_show_box, args=(text, status == _BAD_INPUT), daemon=True)
        box.start()
        box.join(seconds if scripted else None)
    return status


def _logged(messages: str) -> str:
    """The path of the log that has taken the messages, if there are any and it can."""
    if messages:
        with suppress(ImportError, OSError):
            from dtm_gui.storage import log_path

            log_path().parent.mkdir(parents=True, exist_ok=True)
            with log_path().open("a", encoding="utf-8", errors="backslashreplace") as log:
                log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} Standard error:\n{messages}")
            return str(log_path())
    return ""


def _for_the_planner(messages: str, log: str) -> str:
    """Our own messages, without Qt's remarks, tracebacks and the usage. The last one says how it ended."""
    found = re.findall(r"^dtm(?:-gui)?: (?:error: )?(.*)", messages, re.MULTILINE)
    lines = [line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + "…" for line in found]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 2 : -1] = [f"And {len(lines) - _MOST_LINES + 1:,} more."]
    return "\n".join([*lines, "", f"The log is in {log}"] if lines and log else lines)


def _show_box(text: str, failed: bool) -> None:
    if sys.platform == "win32":
        import ctypes

        icon = _MB_ICONWARNING if failed else _MB_ICONINFORMATION
        ctypes.WinDLL("user32").MessageBoxW(None, text, _TITLE, icon | _MB_SETFOREGROUND)
