"""What a life costs, and the bounds on it by which the search prunes.

A new cost goes into `price`. Each bound must then still hold, or the search loses optima in silence.
"""

from typing import Any

from dtm_engine.arrays import Array
from dtm_engine.model.component import Costs


def price(costs: Costs, *, inspections: Any = 0, replacements: Any = 0, failures: Any = 0) -> Any:
    """C = ci N + cp (1 - F) + cc F (Driessen et al. 2017, section 3.1), for numbers or arrays."""
    return costs.inspection * inspections + costs.preventive * replacements + costs.corrective * failures


def least_cost_rate(costs: Costs, interval: float, life: float) -> float:
    """A lower bound for all policies whose interval and mean life are at most these.

    A life of length L holds at least L / T - 1 inspections and one renewal.
    """
    renewal = min(costs.preventive, costs.corrective)
    inspection = min(costs.inspection, renewal)
    return inspection / interval + (renewal - inspection) / life


def least_cycle_cost(costs: Costs, failures: Array) -> Array:
    """A lower bound for a life that fails with at least this chance."""
    return min(costs.preventive, costs.corrective) + max(costs.corrective - costs.preventive, 0) * failures


def most_uninspected_cost(costs: Costs, failures: Array) -> Array:
    """An upper bound for a life without inspections that fails with at most this chance."""
    return costs.preventive + max(costs.corrective - costs.preventive, 0) * failures
