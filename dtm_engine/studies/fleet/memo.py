"""Results kept from one run to the next, so that an edit recomputes only what it changed."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from dtm_engine.model.component import Component
from dtm_engine.progress import Progress
from dtm_engine.studies.batch import Outcome, Workers

Value = TypeVar("Value")
Memo = dict[Hashable, Outcome[Any]]

_SPARE = 500
"""Results kept beyond those in use, for Undo."""


def remembered(
    function: Callable[..., Value],
    components: Sequence[Component],
    key: Callable[[Component], Hashable],
    memo: Memo,
    workers: Workers,
    progress: Progress,
    message: str,
) -> list[Outcome[Value]]:
    """Run `function` once for each key that `memo` lacks. What finished before a Cancel is kept too."""
    keys = [key(component) for component in components]
    # A cancelled run may still be writing to the memo from its own thread, so this one works on a copy.
    known = memo.copy()
    missing = {name: component for name, component in zip(keys, components, strict=True) if name not in known}
    names = list(missing)
    finished: dict[int, Outcome[Value]] = {}
    try:
        workers.run(function, list(missing.values()), progress=progress, message=message, finished=finished)
    finally:
        fresh = {names[index]: outcome for index, outcome in finished.items()}
        memo.update(fresh)
    known.update(fresh)
    if len(known) > len(keys) + _SPARE:
        in_use = set(keys)
        for name in [name for name in known if name not in in_use][: -_SPARE // 2]:
            memo.pop(name, None)
    return [known[name] for name in keys]
