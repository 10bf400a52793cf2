"""A kind of limit that no optimiser knows of is honoured all the same."""

from dataclasses import dataclass

import numpy as np
import pytest

from dtm_engine import Component, Costs, FirstInterval, PaperGrid, Periodic, Weibull, evaluate, optimize
from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.evaluation.periodic import periodic_rates
from dtm_engine.evaluation.resolution import FINE
from dtm_engine.model.declaration import Number, declare, duration
from dtm_engine.model.fleet_settings import FleetSettings
from dtm_engine.model.study_settings import InputRange
from dtm_engine.search.periodic import best_at_intervals
from dtm_engine.studies.fleet.visits import plan_visits
from dtm_engine.studies.uncertainty.draws import InputLaw
from dtm_engine.studies.uncertainty.pricing import spread_of
from tests.instances import BASE


@dataclass(frozen=True, kw_only=True)
class ShortLived(Component):
    max_life: float | None = declare(duration("Longest mean life", optional=True), None, caps="cycle_length")
    budget: float | None = declare(Number("Budget", optional=True), None, caps="cost_rate")


def short_lived(**changes):
    return ShortLived(**{name: getattr(BASE, name) for name in BASE.specs()} | changes)


LIMITS = [
    {"max_life": 180},
    {"max_life": 20},
    {"max_life": 180, "max_failure_rate": 9e-6},
    {"max_life": 120, "max_failure_rate": 5e-6},
    {"max_life": 400, "max_failure_rate": 5e-6},
]


def share_used(part, figures):
    """Worked out here, apart from `Component.excess`."""
    failures = figures.failure_rate / (part.max_failure_rate or np.inf)
    return np.maximum(figures.cycle_length / part.max_life, failures)


def cheapest(part, rates):
    return np.min(rates.cost_rate, where=share_used(part, rates) <= 1, initial=np.inf)


def test_meets_limit_covers_every_limit():
    policy = Periodic(6, 52)
    verdicts = [
        evaluate(short_lived(max_life=life, max_failure_rate=rate), policy).meets_limit
        for life, rate in [(None, None), (300, None), (200, None), (300, 1e-4), (200, 1e-4), (300, 1e-6)]
    ]
    assert verdicts == [None, True, False, True, False, False]


@pytest.mark.parametrize("limits", LIMITS, ids=str)
def test_no_dense_scan_beats_the_periodic_optimum(limits):
    part = short_lived(**limits)
    best = optimize(part).evaluation
    dense = cheapest(part, cost_grid(part, np.geomspace(10, 200, 600), most_m=20))
    assert 1 - 1e-5 < share_used(part, best) <= 1
    assert 0.99 * dense < best.cost_rate <= dense


@pytest.mark.parametrize("limits", [LIMITS[0], *LIMITS[2:4]], ids=str)
def test_no_dense_scan_beats_the_first_interval_optimum(limits):
    part = short_lived(**limits)
    best, firsts = optimize(part, family="first-interval").evaluation, np.linspace(40, 130, 46)
    dense = min(
        cheapest(part, periodic_rates(part, np.full(len(firsts), interval), 8, FINE, firsts=firsts)[0])
        for interval in np.linspace(20, 80, 21)
    )
    assert isinstance(best.policy, FirstInterval)
    assert share_used(part, best) <= 1
    assert 0.98 * dense < best.cost_rate <= dense


@pytest.mark.parametrize("grid", [None, PaperGrid()], ids=["exact", "paper"])
@pytest.mark.parametrize("limits", [LIMITS[2], {"max_life": 10}, {"max_life": 10, "max_failure_rate": 1e-9}])
def test_on_visits_the_cheapest_or_else_the_least_excess_wins(limits, grid):
    part = short_lived(visit_interval=14, **limits)
    best, dense = optimize(part, grid=grid).evaluation, cost_grid(part, 14 * np.arange(1, 30), most_m=20)
    least = share_used(part, dense).min()
    assert best.meets_limit == (least <= 1)
    if best.meets_limit:
        assert best.cost_rate == pytest.approx(cheapest(part, dense), rel=1e-6)
    else:
        row, column = np.unravel_index(share_used(part, dense).argmin(), dense.cost_rate.shape)
        assert best.policy == Periodic(int(column) + 1, dense.intervals[row])


def test_where_limits_conflict_the_least_excess_lies_at_the_corner_between_them():
    times = {"time_to_defect": Weibull(900, 0.6012), "delay_time": Weibull(387.78, 0.7373)}
    limits = {"max_failure_rate": 3.8993e-5, "max_life": 702.25, "budget": 2.6382}
    part = short_lived(costs=Costs(66.596, 1000, 4315.35), **times, **limits)
    dense = cost_grid(part, np.geomspace(80, 160, 200), most_m=12)
    assert 0 < part.excess(optimize(part).evaluation) <= part.excess(dense).min()


def test_the_safest_m_keeps_to_the_cap():
    [safest] = best_at_intervals(BASE.replace(max_m=1, max_failure_rate=1e-9), [120])
    assert safest.policy == Periodic(1, 120)


def test_shared_visits_keep_to_it():
    part = short_lived(**LIMITS[2])
    plan = plan_visits([part], FleetSettings(visit_cost=50), jobs=1).exact
    intervals = np.geomspace(20, 200, 400)
    dense = cost_grid(part, intervals, most_m=20)
    totals = np.where(share_used(part, dense) <= 1, dense.cost_rate + 50 / intervals[:, None], np.inf)
    assert share_used(part, plan.assignments[0].evaluation) <= 1
    assert 0.99 * totals.min() < plan.total_cost_rate <= totals.min()


def test_the_chance_of_meeting_it_is_counted_over_the_draws():
    part, policy = (
        short_lived(max_life=232, ranges=[InputRange("time_to_defect.mean", 600, 1200)]),
        Periodic(6, 52),
    )
    draws = InputLaw(part).draw(32, seed=1)
    met = sum(evaluate(draw, policy).cycle_length <= 232 for draw in draws.components)
    assert 0 < spread_of(part, policy, draws, None).chance.met == met < 32
