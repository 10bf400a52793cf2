"""Running one calculation for each component of a command."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from dtm_engine.cli.output import terminal_progress, warn
from dtm_engine.model.component import Component
from dtm_engine.present.records.results import error_record
from dtm_engine.studies.batch import Outcome, Workers

Value = TypeVar("Value")


@dataclass(frozen=True)
class Results(Generic[Value]):
    outcomes: list[tuple[Component, Outcome[Value]]]

    @property
    def done(self) -> list[tuple[Component, Value]]:
        return [
            (component, outcome.value) for component, outcome in self.outcomes if outcome.value is not None
        ]

    @property
    def complete(self) -> bool:
        return len(self.done) == len(self.outcomes)

    def records(self, record: Callable[[Component, Value], dict[str, Any]]) -> list[dict[str, Any]]:
        return [
            error_record(component, outcome.error)
            if outcome.value is None
            else record(component, outcome.value)
            for component, outcome in self.outcomes
        ]


def for_each(
    function: Callable[..., Value], components: Sequence[Component], message: str, jobs: int | None = None
) -> Results[Value]:
    """A component that fails is reported on standard error and does not stop the others."""
    with terminal_progress() as progress, Workers(jobs) as workers:
        outcomes = list(
            zip(
                components, workers.run(function, components, progress=progress, message=message), strict=True
            )
        )
    for component, outcome in outcomes:
        if outcome.error is not None:
            warn(f'"{component.name}": {outcome.error}')
    return Results(outcomes)
