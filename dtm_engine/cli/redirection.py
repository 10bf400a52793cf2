"""Text that goes to a file or a pipe on a system whose own encoding lacks most letters, as on Windows."""

import codecs
import io
import os
import stat
import sys


class MarkedText:
    """UTF-8, behind the byte-order mark by which Excel and Windows PowerShell know it.

    Output that is all ASCII reads alike in every encoding and gets no mark, which would upset a script.
    With `hold`, ASCII waits for the first other letter or for `flush`, as the mark must come first.
    """

    def __init__(self, stream: io.TextIOWrapper, *, hold: bool) -> None:
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        self._stream, self._hold = stream, hold
        self._held: list[str] = []
        self._begun = False

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self._begun:
            return self._stream.write(text)
        self._held.append(text)
        if not (self._hold and text.isascii()):
            self._release()
        return len(text)

    def flush(self) -> None:
        self._release()
        self._stream.flush()

    def _release(self) -> None:
        text, self._held = "".join(self._held), []
        if text:
            self._begun = True
            appending = _is_file(self._stream) and os.fstat(self._stream.fileno()).st_size > 0
            self._stream.write(text if text.isascii() or appending else "\ufeff" + text)


def keeping_every_letter(stream: io.TextIOWrapper, *, for_a_program: bool) -> io.TextIOWrapper | MarkedText:
    """A standard stream that can take any name. One that must keep its encoding escapes what it lacks.

    A program that reads our pipes decodes them in the system's encoding, and some UTF-8 would make it fail.
    """
    stream.reconfigure(errors="backslashreplace")
    chosen = os.environ.get("PYTHONIOENCODING") or stream not in (sys.__stdout__, sys.__stderr__)
    if chosen or stream.isatty() or codecs.lookup(stream.encoding).name == "utf-8":
        return stream
    if for_a_program and not _is_file(stream):
        return stream
    return MarkedText(stream, hold=stream is sys.__stdout__)


def _is_file(stream: io.TextIOWrapper) -> bool:
    try:
        return stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except OSError:
        return False
