"""The default executor of batches: processes that stop at once and never outlive their parent."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MOST_ON_WINDOWS = 61
_starting = threading.Lock()


@contextmanager
def _settings_for_a_worker() -> Iterator[None]:
    """One BLAS thread, and no second run of the caller's script, which may lack a `__main__` guard."""
    with _starting:
        before = {name: os.environ.get(name) for name in _THREAD_VARIABLES}
        script = sys.modules["__main__"]
        os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
        sys.modules["__main__"] = ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = script
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


class _Worker(SpawnProcess):
    def start(self) -> None:
        with _settings_for_a_worker():
            super().start()


class _Context(SpawnContext):
    """Spawn, because forking a process that runs Qt or BLAS threads can deadlock."""

    def __init__(self) -> None:
        self.workers: list[_Worker] = []

    def Process(self, *arguments: Any, **options: Any) -> _Worker:  # type: ignore[override]
        self.workers.append(_Worker(*arguments, **options))
        return self.workers[-1]


def _leave_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _prepare_worker() -> None:
    # Ctrl+C reaches the whole process group; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


class Processes(ProcessPoolExecutor):
    def __init__(self, count: int) -> None:
        self._context = _Context()
        count = min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
        super().__init__(count, self._context, _prepare_worker)
        if sys.platform == "win32" and sys.getwindowsversion()[:2] < (6, 2):
            self._wake_with_a_byte()

    def _wake_with_a_byte(self) -> None:
        """For a system that calls itself Windows 7 but has later pipes, as Wine does.

        The pool wakes its thread with an empty message. There, Python's look into the pipe takes such a
        message away unnoticed, and the thread waits for it for ever.
        """
        writer: Any = self._executor_manager_thread_wakeup._writer
        send = writer.send_bytes
        writer.send_bytes = lambda _: send(b"!")

    def stop(self) -> None:
        """End the workers, whatever they are doing, and wait until they are gone."""
        results: Any = getattr(self, "_result_queue", None)
        for worker in self._context.workers:
            if worker.pid is not None:
                worker.terminate()
        # A worker may die halfway through a message, for whose end the pool would wait for ever.
        if results is not None:
            results._writer.close()
        self.shutdown(wait=True)
