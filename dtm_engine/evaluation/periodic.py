"""Policies with a fixed interval, with or without a first interval of its own.

What happens after a defect arrives depends only on the time to the next inspection, not on the interval
that it arrives in. So one set of outcomes per node serves every interval, and a convolution gives every M.
"""

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.arrival import arrival_chances
from dtm_engine.evaluation.cycle import Cycle, Rates, cycle_from
from dtm_engine.evaluation.equal_intervals import SUMMED_INTERVALS, runs_of
from dtm_engine.evaluation.ledger import (
    endless_cycle,
    endless_rates,
)
from dtm_engine.evaluation.outcomes import FAILED, INFINITE_M
from dtm_engine.evaluation.periodic_book import PeriodicBook
from dtm_engine.evaluation.resolution import WORKING_SET, Resolution
from dtm_engine.evaluation.sound_life import even_sound_life, far_tail
from dtm_engine.model.component import Component
from dtm_engine.progress import checkpoint


def periodic_cycle(
    component: Component, first: float, interval: float, count: int | None, resolution: Resolution
) -> Cycle:
    """One life of `count` intervals, or without a planned replacement."""
    intervals = np.array([interval])
    if not component.lives_as_in_paper:
        book = PeriodicBook(
            component, np.array([first]), intervals, count or 1, resolution, count is None, True
        )
        return book.ledger(count).cycle() if count else endless_cycle(component, book.totals, interval)
    # Without waits and the like, the sums for one M need no convolution.
    most = count or SUMMED_INTERVALS * resolution.single_steps
    life, spent = even_sound_life(component, np.array([first]), intervals, most, resolution)
    last = count or INFINITE_M
    sums, early, lived = np.zeros((4, 2)), 0.0, float(life.reached[0] @ life.lengths[0])
    *runs, final = runs_of(component, life, intervals, last, resolution, detailed=True)
    for run in (*runs, *final.thinned(component.time_to_defect, resolution)):
        outcomes, since = run.fates[0].outcomes, run.mesh.since_start[0]
        totals, chunk = outcomes.values.sum(axis=2), max(WORKING_SET // len(since), len(outcomes.ends))
        for start in range(0, run.life.starts.shape[1], chunk):
            checkpoint()
            part = run.life.part(slice(start, start + chunk))
            chances = arrival_chances(component.time_to_defect, run.mesh, part.starts, part.arrivals)[0]
            by_node = chances.sum(axis=0)
            early += float(outcomes.values[FAILED, :, 0] @ by_node)
            lived += float(since @ by_node)
            steps = last - run.offset - start - np.arange(len(chances) + 1)
            if steps[-1] >= outcomes.ends[-1]:
                sums += (totals @ by_node)[:, None]
            else:
                through = outcomes.through(steps)
                sums[:, 0] += np.einsum("qni,in->q", through[:, :, :-1], chances)
                sums[:, 1] += np.einsum("qni,in->q", through[:, :, 1:], chances)
    inspected = life.reached[0, : last - 1]
    sound, alarms = float(inspected.sum()), float(inspected @ life.alarm[0, : last - 1])
    if count is None and not spent:
        tail = far_tail(component, life, resolution)
        by_node = run.far_chances(tail)[0]
        sums += (totals @ by_node)[:, None]
        early += float(outcomes.values[FAILED, :, 0] @ by_node)
        sound, alarms = sound + float(tail.inspections[0]), alarms + float(tail.alarms[0])
        lived += float(tail.lived[0])
    kept = float(life.reached[0, -1]) if life.reached.shape[1] == count else 0.0
    # Projected outcomes have both signs, and far out in a tail their sum may come out just under 0.
    sums, early = np.maximum(sums, 0), max(early, 0.0)
    return cycle_from(
        sound=sound,
        alarms=alarms,
        early=early,
        kept=kept,
        lived=lived,
        closing=sums[:, 0],
        before_last=sums[:, 1],
    )


def periodic_rates(
    component: Component,
    intervals: Array,
    most_m: int,
    resolution: Resolution,
    infinite_m: bool = False,
    firsts: Array | None = None,
    every_m: bool = True,
) -> tuple[Rates, Rates | None]:
    """Rates on axes (interval, M - 1), and with `infinite_m` those of inspection only.

    The columns end early where a larger M makes no difference, or without `every_m` where it cannot be the
    best. The intervals should be of a similar size.
    """
    firsts = intervals if firsts is None else firsts
    book = PeriodicBook(component, firsts, intervals, most_m, resolution, infinite_m, detailed=False)
    finite = book.ledger(most_m if every_m else book.most_useful_m(most_m)).rates()
    return finite, endless_rates(component, book.totals, intervals) if infinite_m else None
