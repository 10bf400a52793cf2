"""All that can become of a defect in a workshop, as entries for the ledger."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.defects import follow_defects
from dtm_engine.evaluation.ledger import Entry
from dtm_engine.evaluation.outcomes import FAILED, LIVED, REACHED, Inspections, Outcomes
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.evaluation.waits import follow_waits
from dtm_engine.model.component import Component
from dtm_engine.model.false_negatives import ConstantFalseNegative

_NEVER_FOUND = ConstantFalseNegative(1)


class Fate(NamedTuple):
    """Each quantity of `outcomes` adds to one of `entries`."""

    entries: tuple[Entry, ...]
    outcomes: Outcomes


def follow_fates(
    component: Component,
    inspections: Inspections,
    resolution: Resolution,
    detailed: bool,
    shares: Array | None = None,
) -> list[Fate]:
    """What the rates need, and with `detailed` what tells the ways in which a life ends apart.

    With `shares`, each interval's arrivals are merged into their mean.
    """
    return list(_fates(component, inspections, resolution, detailed, shares))


def _fates(
    part: Component, inspections: Inspections, resolution: Resolution, detailed: bool, shares: Array | None
) -> Iterator[Fate]:
    blind = part.undetectable_share or 0.0
    seen = follow_defects(part.delay_time, part.false_negative, inspections, resolution, shares)
    entries = (Entry.FAILED, Entry.LIVED, Entry.DEFECTIVE, Entry.FOUND)
    flags_count = detailed or part.lead_time or part.prices.flag
    yield _fate(part, entries[: 4 if flags_count else 3], seen, 1 - blind, inspections, shares)
    if detailed:
        yield Fate((Entry.EARLY,), Outcomes(seen.values[FAILED, None, :, :1], seen.ends[:1]))
    if blind:
        unseen = follow_defects(part.delay_time, _NEVER_FOUND, inspections, resolution, shares)
        yield _fate(part, (Entry.BLIND_FAILED, Entry.LIVED, Entry.BLIND), unseen, blind, inspections, shares)
    if part.lead_time and part.warns and inspections.steps > 1:
        values, ends = follow_waits(part, inspections, seen.ends, resolution)
        waits = (Entry.WAIT_FAILED, Entry.WAIT_LOST, Entry.WAIT_REPAIRED)[: 3 if detailed else 2]
        yield Fate(waits, Outcomes((1 - blind) * values[: len(waits)], ends).merged(shares))


def _fate(
    part: Component,
    entries: tuple[Entry, ...],
    outcomes: Outcomes,
    share: float,
    inspections: Inspections,
    shares: Array | None,
) -> Fate:
    values, ends = outcomes
    kept = values[: len(entries)]
    if part.hidden_failure:
        lengths = (inspections.at(ends - 1) - (ends > 1)[:, None] * inspections.at(np.maximum(ends - 2, 0))).T
        lengths = Outcomes(lengths[None], ends).merged(shares).values[0]
        lost = np.maximum((values[FAILED] + values[REACHED]) * lengths - values[LIVED], 0)
        entries, kept = (*entries, Entry.LOST), np.concatenate([kept, lost[None]])
    return Fate(entries, Outcomes(kept if share == 1 else share * kept, ends))
