"""What every export starts from: each component with its policy in force."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from dtm_engine.errors import InputError
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.export.rounding import WholePolicy, whole_policy
from dtm_engine.model.component import Component
from dtm_engine.model.project import Project
from dtm_engine.progress import Progress, portion
from dtm_engine.search.results import Optimum
from dtm_engine.text.table import Column, Table, stacked

MOST_DETAILED = 25
"""Simulation, curves, studies and report chapters are made for this many components, the first ones."""


@dataclass(frozen=True)
class Decision:
    """One component with its chosen policy's `Evaluation`, or the `Optimum` of `family`, or an `error`."""

    component: Component
    result: Evaluation | Optimum | None
    error: str = ""
    family: str = "periodic"

    @property
    def evaluation(self) -> Evaluation | None:
        """The policy in force. None after an error, and where no policy meets the limit."""
        if isinstance(self.result, Optimum):
            return self.result.evaluation if self.result.feasible else None
        return self.result

    @property
    def whole(self) -> WholePolicy | None:
        """The policy in force in whole numbers. Where there is none, `notes` say why."""
        return self._rounded if isinstance(self._rounded, WholePolicy) else None

    @property
    def issued(self) -> Evaluation | None:
        """The policy that is signed and loaded: in whole numbers where it can be. Verdicts are about this."""
        return self.whole.evaluation if self.whole else self.evaluation

    @property
    def outcome(self) -> Evaluation | Optimum | None:
        """`result`, with the issued policy in place of the unrounded one."""
        if not isinstance(self.result, Optimum):
            return self.issued
        if self.issued is None or not self.rounded:
            return self.result
        notes = (note.replace("The policy lies", "The unrounded optimum lies") for note in self.result.notes)
        return replace(self.result, evaluation=self.issued, notes=tuple(notes))

    @property
    def rounded(self) -> bool:
        """Whether rounding changed the policy."""
        return self.issued != self.evaluation

    @cached_property
    def _rounded(self) -> WholePolicy | str:
        try:
            return "" if self.evaluation is None else whole_policy(self.component, self.evaluation)
        except InputError as error:
            return str(error)

    @property
    def status(self) -> str:
        """The optimiser's status, or "chosen", or "error"."""
        if isinstance(self.result, Optimum):
            return self.result.status.value
        return "error" if self.result is None else "chosen"

    @property
    def passes(self) -> bool:
        return self.issued is not None and self.issued.meets_limit is not False

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know beside the figures."""
        notes = [self.error]
        if isinstance(outcome := self.outcome, Optimum):
            notes += outcome.notes
        if self.issued is not None:
            notes += self.issued.warnings
        if isinstance(self._rounded, WholePolicy):
            notes += self._rounded.notes
        else:
            notes.append(self._rounded)
        return tuple(dict.fromkeys(filter(None, notes)))


@dataclass(frozen=True)
class Dossier:
    """`decisions` follow the order of `project.components`."""

    project: Project
    decisions: tuple[Decision, ...]

    @property
    def detailed(self) -> tuple[Decision, ...]:
        return self.decisions[:MOST_DETAILED]


def in_turn(decisions: Sequence[Decision], progress: Progress | None) -> Iterator[tuple[Decision, Progress]]:
    """Each decision with its share of the progress bar."""
    for index, decision in enumerate(decisions):
        share = portion(progress, index / len(decisions), (index + 1) / len(decisions))
        share(0.0, decision.component.name)
        yield decision, share


def per_component(
    dossier: Dossier, tables: Callable[[Decision, Progress], Sequence[Table]], progress: Progress | None
) -> list[Table]:
    """Sheets from `tables` of each detailed component, stacked by title. An `InputError` becomes a row."""
    named = []
    for decision, share in in_turn(dossier.detailed, progress):
        if decision.result is None:
            continue
        try:
            found = tables(decision, share)
        except InputError as error:
            found = [Table("Not computed", [Column("Reason")], [[str(error)]])]
        named += [(decision.component.name, table) for table in found]
    return stacked(named)
