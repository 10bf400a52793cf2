"""A file that another program holds, as virus scanners, sync clients and Excel do on Windows."""

import builtins
import errno
import os
import sys
import threading
from contextlib import ExitStack, contextmanager
from unittest import mock

from dtm_engine.files import access


@contextmanager
def held(path, seconds=None):
    """For so many seconds, or else for the whole block, in which patience is short."""
    with ExitStack() as stack:
        release = _hold(path) if sys.platform == "win32" else _pretend_to_hold(path, stack)
        if seconds is None:
            stack.enter_context(mock.patch.object(access, "PATIENCE_SECONDS", 0.05))
            stack.callback(release)
        else:
            timer = threading.Timer(seconds, release)
            timer.start()
            stack.callback(timer.join)
        yield


def _hold(path):
    import _winapi

    handle = _winapi.CreateFile(str(path), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0)
    return lambda: _winapi.CloseHandle(handle)


def _pretend_to_hold(path, stack):
    free = threading.Event()

    def guarded(function):
        def call(*arguments, **options):
            if not free.is_set() and os.path.realpath(path) in map(str, arguments[:2]):
                raise PermissionError(errno.EACCES, "Permission denied")
            return function(*arguments, **options)

        return call

    for module, name in ((builtins, "open"), (os, "replace"), (os, "unlink")):
        stack.enter_context(mock.patch.object(module, name, guarded(getattr(module, name))))
    return free.set
