"""Which rows belong to one life, where a table has the part's age but no dates.

With one life per unit the order of the rows is free. With several, only their order tells the lives apart.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from dtm_engine.errors import InputError
from dtm_engine.files.history_columns import ENDINGS, INSTALLED, PASSED
from dtm_engine.files.history_lives import Contradiction, Record, is_renewal

_REMEDY = (
    'Add a column "date" or "life number", put the rows in order of time, or give each life its own unit.'
)


class RowOrder:
    """Takes each unit's records in the table's order, and finds whether time runs down the table or up."""

    def __init__(self, units: Mapping[str, Sequence[Record]]) -> None:
        self._several = [records for records in units.values() if _has_several_lives(records)]
        self._step, self._trusted = 1, False
        if not self._several:
            return
        faults = {step: sum(_disorder(r[::step]) is not None for r in units.values()) for step in (1, -1)}
        self._step = min(faults, key=lambda step: faults[step])
        self._trusted = faults[self._step] <= len(units) / 5
        if not self._trusted:
            raise InputError(
                f"The unit of row {self._several[0][0].row} has several lives, and the rows are not in an "
                f"order that tells them apart. {_REMEDY} If the ages are meter readings, say so."
            )

    @property
    def never_restarts(self) -> bool:
        """Whether there are several lives, yet no age ever falls: that is how a meter behaves."""
        pairs = (pair for records in self._several for pair in pairwise(records[:: self._step]))
        return bool(self._several) and all(first.time <= second.time for first, second in pairs)

    def lives(self, records: Sequence[Record]) -> list[Sequence[Record]]:
        if not self._trusted:
            return [records]
        ordered = records[:: self._step]
        if (fault := _disorder(ordered)) is None:
            return list(_split(ordered))
        if _has_several_lives(records):
            raise Contradiction(fault.row, f"cannot follow the row before it in one life. {_REMEDY}")
        return [records]


def _has_several_lives(records: Sequence[Record]) -> bool:
    renewals = {record.time for record in records if is_renewal(record.event)}
    if not renewals:
        return False
    end = min(renewals)
    passes = [(index, record.time) for index, record in enumerate(records) if record.event == PASSED]
    split = next(index for index, record in enumerate(records) if is_renewal(record.event))
    earlier = {time for index, time in passes if index < split}
    return (
        any(record.time > end or (record.event == "in service" and record.time != end) for record in records)
        or sum(record.event == records[split].event for record in records) > 1
        or sum(record.event == INSTALLED for record in records) > 1
        or any(index > split and time in earlier for index, time in passes)
    )


def _split(records: Sequence[Record]) -> list[list[Record]]:
    lives: list[list[Record]] = [[]]
    for record in records:
        current = lives[-1]
        if current and _starts_anew(current[-1], record):
            lives.append([])
        lives[-1].append(record)
    return lives


def _starts_anew(previous: Record, record: Record) -> bool:
    if is_renewal(previous.event):
        # A flag and its work order at one age are one ending; two equal endings are two lives.
        follows_up = record.event == "replaced" or (previous.event == "flagged" and record.event in ENDINGS)
        return not (follows_up and record.time == previous.time and record.event != previous.event)
    return record.event == INSTALLED and previous.time > 0


def _disorder(records: Sequence[Record]) -> Record | None:
    """The first record that cannot follow the one before it in a life."""
    pairs = (pair for life in _split(records) for pair in pairwise(life))
    return next(
        (second for first, second in pairs if second.time < first.time or first.event == "in service"), None
    )
