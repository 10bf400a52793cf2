"""How a command ends when it is interrupted or cannot print: with a line and a status, never a traceback.

This module is imported before anything can catch Ctrl-C, so it imports next to nothing.
"""

import errno
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from dtm_engine.cli.redirection import keeping_every_letter
from dtm_engine.errors import InputError

_CANCELLED, _PIPE_CLOSED = 130, 141


class _CannotPrint(BaseException):
    """No `OSError`, which argparse would swallow and a reader of files would take for its own."""

    def __init__(self, cause: OSError) -> None:
        self.cause = cause


class _Stream:
    """A standard stream whose failures are told from all others. Without a stream, text is dropped."""

    def __init__(self, stream: object, for_a_program: bool) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream = keeping_every_letter(stream, for_a_program=for_a_program)
        self._stream: io.TextIOBase = stream or io.StringIO()  # type: ignore[assignment]

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._watched():
            return self._stream.write(text)

    def flush(self) -> None:
        with self._watched():
            self._stream.flush()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Python would complain again when it flushes at exit.
            with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            raise _CannotPrint(error) from None


def run_to_the_end(program: str, command: Callable[[], int], *, for_a_program: bool = False) -> int:
    """The status of `command`, or that of whatever stopped it."""
    streams = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = (_Stream(stream, for_a_program) for stream in streams)
    try:
        try:
            return command()
        finally:
            sys.stdout.flush()
    except InputError as error:
        return _told(f"{program}: {error}", 2)
    except _CannotPrint as failure:
        error_number = failure.cause.errno
        # The reader has gone, as after `| head`. Windows reports that as an invalid argument.
        if isinstance(failure.cause, BrokenPipeError) or error_number == errno.EINVAL:
            return _PIPE_CLOSED
        cause = "the disk is full" if error_number == errno.ENOSPC else failure.cause.strerror
        return _told(f"{program}: Cannot write the output: {cause}.", 2)
    except (KeyboardInterrupt, Exception) as error:
        if not _comes_from_ctrl_c(error):
            raise
        return _told(f"{program}: cancelled.", _CANCELLED)
    finally:
        sys.stdout, sys.stderr = streams


@contextmanager
def leaving_at_ctrl_c(program: str) -> Iterator[None]:
    """For work with nothing to tidy up, in code that mishandles a `KeyboardInterrupt`: imports, and Qt."""

    def leave(*_: object) -> None:
        os._exit(_told(f"{program}: cancelled.", _CANCELLED))

    before = None
    # Only the main thread may set a handler, and a caller's own choice stands.
    with suppress(ValueError):
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            before = signal.signal(signal.SIGINT, leave)
    try:
        yield
    finally:
        if before is not None:
            signal.signal(signal.SIGINT, before)


def _comes_from_ctrl_c(error: BaseException | None) -> bool:
    """A library that is interrupted while it loads raises an error of its own."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _told(message: str, status: int) -> int:
    with suppress(_CannotPrint, RuntimeError):
        print(message, file=sys.stderr, flush=True)
    return status
