"""The one callback through which long calls report and are cancelled."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

Progress = Callable[[float, str], object]
"""Called with the fraction done (0 to 1) and a few words. It cancels by raising `Cancelled`."""

_repeat_last: ContextVar[Callable[[], object] | None] = ContextVar("repeat_last", default=None)


def silent(fraction: float, message: str) -> None:
    """A progress callback that ignores everything."""


def portion(progress: Progress | None, start: float, end: float, message: str | None = None) -> Progress:
    """A callback for one step of a longer call, which fills `start` to `end` of the whole."""
    if progress is None:
        return silent
    return lambda fraction, words: progress(start + (end - start) * fraction, message or words)


def in_turn(items: Sequence[Item], progress: Progress | None) -> Iterator[tuple[Item, Progress]]:
    """Each item with an equal portion of `progress`, and a chance to cancel before it."""
    for index, item in enumerate(items):
        checkpoint()
        yield item, portion(progress, index / len(items), (index + 1) / len(items))


@contextmanager
def reporting(progress: Progress | None, message: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that reports a fraction, and let `checkpoint` repeat the last report meanwhile.

    The quadrature's inner loops know nothing of the whole, yet must be cancellable within a moment.
    """
    if progress is None or progress is silent:
        yield lambda fraction: None
        return
    done = 0.0

    def report(fraction: float) -> None:
        nonlocal done
        done = max(done, min(fraction, 1.0))
        progress(done, message)

    token = _repeat_last.set(lambda: report(done))
    try:
        report(0.0)
        yield report
        report(1.0)
    finally:
        _repeat_last.reset(token)


def checkpoint() -> None:
    """Give the innermost `reporting` call's callback a chance to cancel."""
    repeat = _repeat_last.get()
    if repeat is not None:
        repeat()
