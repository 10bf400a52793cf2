"""The expectations over one life from which every long-run figure follows."""

from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.price import price
from dtm_engine.evaluation.results import EventPaths
from dtm_engine.model.component import Costs


class Cycle(NamedTuple):
    paths: EventPaths
    length: float
    sound_inspections: float
    defective_inspections: float

    @property
    def failures(self) -> float:
        return self.paths.failed_uninspected + self.paths.failed_after_miss

    @property
    def inspections(self) -> float:
        return self.sound_inspections + self.defective_inspections


def cycle_from(
    *,
    sound: float,
    alarms: float,
    early: float,
    kept: float,
    lived: float,
    closing: Array,
    before_last: Array,
) -> Cycle:
    """Assemble a cycle from its sound and its defective part.

    `sound` counts inspections of a sound part, `kept` is the chance of being sound at the replacement, and
    `early` that of failing before any inspection. The arrays hold the four `Outcomes` of defects, summed over
    all steps and over all steps but the one that ends in the replacement.
    """
    failed, defective_time, reached, _ = map(float, closing)
    _, _, inspected, found = map(float, before_last)
    paths = EventPaths(
        replaced_sound=kept,  # π1
        false_alarm=alarms,  # Σj π2,j
        failed_uninspected=early,  # Σi π3,i
        failed_after_miss=max(failed - early, 0.0),  # Σij π4,i,j
        found=found,  # Σij π5,i,j
        replaced_defective=max(reached - inspected, 0.0),  # Σi π6,i
    )
    return Cycle(paths, lived + defective_time, sound, inspected)


class Rates(NamedTuple):
    """Long-run rates and the mean life of many policies, in arrays of one shape, named as in `Evaluation`."""

    cost_rate: Array
    failure_rate: Array
    cycle_length: Array


def long_run_rates(costs: Costs, failures: Array, length: Array, inspections: Array) -> Rates:
    """g = C / L and R = F / L (Driessen et al. 2017, sections 3.1 and 6)."""
    failures = np.minimum(failures, 1)
    cost = price(costs, inspections=inspections, replacements=1 - failures, failures=failures)
    return Rates(cost / length, failures / length, length)


def rates_by_last_interval(costs: Costs, table: Array) -> Rates:
    """The rates of replacing at the end of each interval in turn.

    `table` holds failures, time lived and the chance of reaching the end, on axes (3, ..., interval).
    """
    failures, length, reached = np.cumsum(table, axis=-1)
    return long_run_rates(costs, failures, length, reached - table[2])
