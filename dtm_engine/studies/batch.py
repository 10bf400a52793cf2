"""One function over many items, on all cores, with progress and Cancel."""

import os
import pickle
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass
from types import TracebackType
from typing import Any, Generic, Self, TypeVar

from dtm_engine.errors import Cancelled, InputError
from dtm_engine.progress import Progress, silent

Value = TypeVar("Value")

_WORTH_STARTING_SECONDS = 2.0
_CHUNK_SECONDS = 0.1
_POLL_SECONDS = 0.05
_LARGEST_CHUNK = 200


@dataclass(frozen=True)
class Outcome(Generic[Value]):
    """What came of one item: its `value`, or an `error` that can be shown to a planner."""

    value: Value | None = None
    error: str | None = None


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _attempt(function: Callable[..., Value], item: Any, progress: Progress | None) -> Outcome[Value]:
    try:
        return Outcome(function(item, progress=progress))
    except Cancelled:
        raise
    except InputError as error:
        return Outcome(error=str(error))
    except Exception as error:
        return Outcome(error=f"The calculation failed ({type(error).__name__}: {error}).")


def _run_chunk(function: Callable[..., Value], items: list[Any]) -> tuple[list[Outcome[Value]], float]:
    start = time.perf_counter()
    return [_attempt(function, item, None) for item in items], time.perf_counter() - start


def _travels(value: object) -> bool:
    """Whether another process can rebuild `value`. It cannot for a lambda or what a script itself defines."""
    try:
        return b"__main__" not in pickle.dumps(value)
    except Exception:
        return False


class Workers:
    """Runs batches, and keeps its processes from one to the next. Use it in a `with` block.

    `jobs` is the number of processes; without it, all cores are used once the work pays for starting them.
    A caller's own `executor` is always used and never shut down.
    """

    def __init__(self, jobs: int | None = None, executor: Executor | None = None) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"The number of jobs must be at least 1, not {jobs}.")
        self._eager = jobs is not None or executor is not None
        self._count = jobs or core_count()
        self._given = executor
        self._own: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        if self._own is not None:
            self._own.stop()
            self._own = None

    def run(
        self,
        function: Callable[..., Value],
        items: Sequence[Any],
        *,
        progress: Progress | None = None,
        message: str = "Calculating",
        finished: dict[int, Outcome[Value]] | None = None,
    ) -> list[Outcome[Value]]:
        """`function(item, progress=...)` for every item, in order. A failure stays with its item.

        An empty `finished` is filled by position as the work goes on, and so survives a Cancel.
        """
        batch = _Batch(function, items, progress or silent, message)
        if finished is not None:
            batch.outcomes = finished
        batch.report()
        shared = self._given is not None or (self._count > 1 and len(items) > 1)
        if shared and _travels(function):
            if not self._eager and self._own is None:
                batch.run_until_long()
            self._spread(batch)
        batch.run_rest_here()
        return [batch.outcomes[index] for index in range(len(items))]

    def _spread(self, batch: "_Batch[Any]") -> None:
        waiting = []
        for index in batch.open_indices():
            if index % 200 == 0:
                batch.report()
            if _travels(batch.items[index]):
                waiting.append(index)
        if not waiting:
            return
        if self._given is None and self._own is None:
            # Imported here, because a small batch should not pay for loading multiprocessing.
            from dtm_engine.studies.processes import Processes

            self._own = Processes(self._count)
        try:
            batch.run_on(self._given or self._own, waiting, self._count)
        except (BrokenExecutor, OSError):
            # A worker was killed or could not start. What is left is done in this process.
            self.close()
            self._count, self._given = 1, None
        except BaseException:
            self.close()
            raise


class _Batch(Generic[Value]):
    def __init__(
        self, function: Callable[..., Value], items: Sequence[Any], progress: Progress, message: str
    ) -> None:
        self.function, self.items = function, items
        self.outcomes: dict[int, Outcome[Value]] = {}
        self._progress, self._message = progress, message
        self._seconds = 0.0

    def open_indices(self) -> list[int]:
        return [index for index in range(len(self.items)) if index not in self.outcomes]

    def report(self, fraction: float = 0.0, words: str = "") -> None:
        done, total = len(self.outcomes), len(self.items)
        count = f" ({done:,} of {total:,})" if total > 1 else ""
        self._progress(min((done + fraction) / max(total, 1), 1.0), self._message + count)

    def _run_here(self, index: int) -> None:
        start = time.perf_counter()
        progress = None if self._progress is silent else self.report
        self.outcomes[index] = _attempt(self.function, self.items[index], progress)
        self._seconds += time.perf_counter() - start
        self.report()

    def run_until_long(self) -> None:
        """Work in this process until the pace shows that the rest is worth starting processes for."""
        for index in range(len(self.items)):
            left = len(self.items) - index
            if left > 1 and self._seconds > 0.2 and self._seconds / index * left > _WORTH_STARTING_SECONDS:
                return
            self._run_here(index)

    def run_rest_here(self) -> None:
        for index in self.open_indices():
            self._run_here(index)

    def _chunk_size(self, left: int, workers: int) -> int:
        """Large enough to hide the cost of sending, small enough that all workers finish together."""
        paced = _CHUNK_SECONDS * len(self.outcomes) / self._seconds if self._seconds > 0 else 1
        return max(1, min(int(paced), left // (4 * workers), _LARGEST_CHUNK))

    def run_on(self, executor: Executor, indices: list[int], workers: int) -> None:
        running: dict[Future[tuple[list[Outcome[Value]], float]], list[int]] = {}
        sent = 0
        try:
            while running or sent < len(indices):
                while sent < len(indices) and len(running) < 3 * workers:
                    chunk = indices[sent : sent + self._chunk_size(len(indices) - sent, workers)]
                    items = [self.items[index] for index in chunk]
                    running[executor.submit(_run_chunk, self.function, items)] = chunk
                    sent += len(chunk)
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    self._collect(future, running.pop(future))
                self.report()
        except BaseException:
            if not hasattr(executor, "stop"):
                for future in running:
                    future.cancel()
            raise

    def _collect(self, future: Future[tuple[list[Outcome[Value]], float]], chunk: list[int]) -> None:
        error = future.exception()
        if isinstance(error, BrokenExecutor):
            raise error
        # Any other error means that the results could not be sent back; those items stay open.
        if error is None:
            outcomes, seconds = future.result()
            self.outcomes.update(zip(chunk, outcomes, strict=True))
            self._seconds += seconds


def run_batch(
    function: Callable[..., Value],
    items: Sequence[Any],
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    message: str = "Calculating",
) -> list[Outcome[Value]]:
    """`function(item, progress=...)` for every item, in order; see `Workers` for `jobs` and `executor`.

    Bind other arguments with `functools.partial`. What cannot be pickled runs in this process.
    """
    with Workers(jobs, executor) as workers:
        return workers.run(function, items, progress=progress, message=message)
