import math

import numpy as np
import pytest

from dtm_engine.answer.leeway import near_best, other_intervals
from dtm_engine.answer.recommendation import recommend
from dtm_engine.answer.units import usable_interval
from dtm_engine.errors import Cancelled
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.component import Costs
from dtm_engine.model.policies import Periodic
from dtm_engine.present.answer import near_line
from tests.instances import BASE

UNTENDED = BASE.replace(costs=Costs(100, 1000, 1050))
HOPELESS = BASE.replace(max_failure_rate=1e-9, visit_interval=60)


def options_of(component):
    return other_intervals(recommend(component))


def test_each_other_interval_has_the_best_m_of_a_plain_search():
    component = BASE.replace(max_failure_rate=1.5e-5)
    options = options_of(component)
    assert {option.unit for option in options} == {"day", "week", "month"}
    assert recommend(component).issued.policy.T not in [option.policy.T for option in options]
    for option in options:
        results = [evaluate(component, Periodic(m, option.policy.T)) for m in range(1, 41)]
        cheapest = min(result.cost_rate for result in results if result.meets_limit)
        assert option.whole and option.evaluation.meets_limit
        assert option.evaluation.cost_rate == pytest.approx(cheapest, abs=1e-6)


def test_an_interval_that_no_m_can_save_is_marked_as_broken():
    limit = evaluate(BASE, Periodic(1, 40.5)).failure_rate
    options = options_of(BASE.replace(max_failure_rate=limit, max_m=1))
    verdicts = [option.evaluation.meets_limit for option in options]
    assert verdicts == [option.policy.T < 40.5 for option in options]
    assert verdicts[0]
    one_month = BASE.replace(max_failure_rate=limit, max_m=1, visit_interval=30)
    assert [(o.policy.T, o.evaluation.meets_limit) for o in options_of(one_month)] == [(60, False)]


def test_usage_units_get_round_figures():
    options = options_of(BASE.rescaled(1000).replace(time_unit="km"))
    assert [option.frequency % 5000 for option in options] == [0, 0, 0]


@pytest.mark.parametrize("visit", [7, 10, 0.37, 365.25 / 12, 200])
def test_other_intervals_and_the_range_fall_on_the_visits(visit):
    component = BASE.replace(visit_interval=visit)
    near = near_best(recommend(component))
    visits = (
        np.array([*(option.policy.T for option in options_of(component)), *near.same_m, *near.any_m]) / visit
    )
    assert options_of(component)
    assert visits == pytest.approx(np.round(visits), rel=1e-9)


@pytest.mark.parametrize("component", [UNTENDED, HOPELESS])
def test_without_an_interval_to_recommend_there_is_no_leeway(component):
    assert options_of(component) == []
    assert near_best(recommend(component)) is None


@pytest.mark.parametrize("limit", [None, 1.5e-5])
def test_the_range_ends_where_the_cost_or_the_limit_is_passed(limit):
    component = BASE.replace(max_failure_rate=limit)
    answer = recommend(component)
    near = near_best(answer)

    def is_near(ms, interval):
        results = (evaluate(component, Periodic(m, interval)) for m in ms)
        return any(
            r.cost_rate <= 1.01 * answer.evaluation.cost_rate and r.meets_limit is not False for r in results
        )

    for ms, (low, high) in (([answer.issued.policy.M], near.same_m), (range(2, 12), near.any_m)):
        assert [is_near(ms, t) for t in (low - 1, low, high, high + 1)] == [False, True, True, False]


def test_the_range_has_no_upper_end_where_running_to_failure_is_almost_as_cheap():
    answer = recommend(BASE.replace(costs=Costs(900, 1000, 1500)))
    assert answer.evaluation.cost_rate < 1500 / BASE.mean_life < 1.01 * answer.evaluation.cost_rate
    near = near_best(answer)
    assert near.same_m[1] == math.inf
    assert "days or more" in near_line(answer, near)


def test_a_picked_interval_is_one_that_can_be_used():
    assert usable_interval(BASE, 51.1876) == 51
    assert [usable_interval(BASE.replace(visit_interval=7), t) for t in (1, 51)] == [7, 49]


@pytest.mark.parametrize("work", [other_intervals, near_best])
def test_they_can_be_cancelled(work):
    def cancel(fraction, words):
        raise Cancelled

    with pytest.raises(Cancelled):
        work(recommend(BASE), progress=cancel)
