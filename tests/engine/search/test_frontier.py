from itertools import pairwise

import numpy as np
import pytest

from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.search.frontier import frontier
from tests.instances import BASE, CASES


@pytest.fixture(scope="module")
def points():
    return frontier(BASE.replace(max_failure_rate=5e-6))


def test_it_starts_at_the_optimum_and_passes_through_the_one_within_the_limit(points):
    first_met = next(point for point in points if point.meets_limit)
    assert points[0].cost_rate == pytest.approx(CASES[0]["optimum_up_to_M_40"]["cost_rate"])
    assert first_met.cost_rate == pytest.approx(CASES[2]["optimum_up_to_M_40"]["cost_rate"], rel=1e-5)
    assert all(point.meets_limit == (point.failure_rate <= 5e-6) for point in points)


def test_each_step_is_dearer_and_safer(points):
    assert len(points) > 15
    assert all(a.cost_rate < b.cost_rate and a.failure_rate > b.failure_rate for a, b in pairwise(points))


def test_no_policy_of_a_fine_grid_beats_a_point(points):
    grid = cost_grid(BASE, np.geomspace(2, 300, 300), most_m=40)
    for point in points:
        assert grid.cost_rate[grid.failure_rate <= point.failure_rate].min() >= point.cost_rate * (1 - 1e-5)


def test_it_keeps_to_the_visits_and_the_cap():
    points = frontier(BASE.replace(visit_interval=14, max_m=3))
    assert len(points) > 3
    assert all(point.policy.T % 14 == 0 and point.policy.M <= 3 for point in points)
