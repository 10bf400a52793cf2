import math
import re

import numpy as np
import pytest
from dtm_engine.search.practical import exact_label, headline, practical_intervals, rounded_policy

from dtm_engine.answer.leeway import near_best
from dtm_engine.errors import Cancelled
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.component import Costs
from dtm_engine.model.policies import FirstInterval, Periodic, Schedule
from dtm_engine.search.landscape import landscape, usable_interval
from dtm_engine.search.optimize import optimize
from tests.instances import BASE

LIMITS = np.geomspace(2e-6, 1.8e-5, 8).tolist()
UNTENDED = BASE.replace(costs=Costs(100, 1000, 1050))
HOPELESS = BASE.replace(max_failure_rate=1e-9, visit_interval=60)


def numbers_in(text):
    return [float(found.replace(",", "")) for found in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", text)]


def options_of(component):
    return practical_intervals(component, optimize(component))


def test_the_base_headline_is_round_and_the_exact_policy_is_kept():
    best = optimize(BASE).evaluation
    assert headline(BASE, best).sentence == "Inspect every 51 days; replace at day 306, after 5 inspections"
    assert exact_label(BASE, best) == "(6, 51.19)"


@pytest.mark.parametrize("factor", [1e-3, 1, 977])
@pytest.mark.parametrize("limit", LIMITS)
def test_what_is_written_meets_the_limit_and_adds_up(limit, factor):
    component = BASE.replace(max_failure_rate=limit, time_unit="km").rescaled(factor)
    best = optimize(component).evaluation
    interval, age, inspections = numbers_in(headline(component, best).sentence)
    assert interval * (inspections + 1) == pytest.approx(age, rel=1e-12)
    stated = evaluate(component, Periodic(int(inspections) + 1, interval))
    assert stated.meets_limit
    assert stated.cost_rate == pytest.approx(best.cost_rate, rel=1e-3)
    m, interval = numbers_in(exact_label(component, best))
    assert evaluate(component, Periodic(int(m), interval)).meets_limit


@pytest.mark.parametrize(
    "policy",
    [Periodic(6, 51.19999), FirstInterval(113.77777, 8, 36.99996), Schedule((113.9999, 163.9999, 205.9999))],
)
@pytest.mark.parametrize("margin", [1 + 1e-9, 1 - 1e-9])
def test_rounding_never_changes_the_verdict_either_way(policy, margin):
    component = BASE.replace(max_failure_rate=evaluate(BASE, policy).failure_rate * margin)
    rounded = rounded_policy(component, evaluate(component, policy), 2)
    assert rounded != policy
    assert evaluate(component, rounded).meets_limit is (margin > 1)


@pytest.mark.parametrize(
    ("component", "policy", "sentence"),
    [
        (BASE, Periodic(6, 52.5), "Inspect every 52.5 days; replace at day 315,"),
        (BASE, Periodic(4, 2 * 365.25 / 12), "Inspect every 2 months; replace at month 8,"),
        (BASE.in_unit("year"), Periodic(6, 51 / 365.25), "Inspect every 51 days; replace at day 306,"),
        (BASE.replace(visit_interval=17.125), Periodic(6, 51.375), "Inspect every 51.375 days;"),
    ],
)
def test_a_policy_that_is_round_already_or_on_visits_is_not_moved(component, policy, sentence):
    assert headline(component, evaluate(component, policy)).sentence.startswith(sentence)


def test_each_practical_interval_has_the_best_m_of_a_plain_search():
    component = BASE.replace(max_failure_rate=1.5e-5)
    best, options = optimize(component).evaluation, options_of(component)
    assert [o.words for o in options] == ["1 month", "6 weeks", "47 days", "48 days", "7 weeks", "2 months"]
    for option in options:
        results = [evaluate(component, Periodic(m, option.interval)) for m in range(1, 41)]
        cheapest = min(result.cost_rate for result in results if result.meets_limit)
        assert option.evaluation.meets_limit
        assert option.extra_cost_rate == pytest.approx(cheapest - best.cost_rate, abs=1e-6)
        assert option.extra_fraction == pytest.approx(cheapest / best.cost_rate - 1, abs=1e-6)
    assert {option.unit for option in options if option.shortlisted} == {"day", "week", "month"}


def test_an_interval_that_no_m_can_save_is_marked_as_broken():
    limit = evaluate(BASE, Periodic(1, 40)).failure_rate
    verdicts = {
        o.words: o.evaluation.meets_limit for o in options_of(BASE.replace(max_failure_rate=limit, max_m=1))
    }
    assert (verdicts["5 weeks"], verdicts["6 weeks"], verdicts["2 months"]) == (True, False, False)


def test_usage_units_get_round_figures():
    words = [option.words for option in options_of(BASE.rescaled(1000).replace(time_unit="km"))]
    assert words == ["50,000 km", "51,000 km", "52,000 km", "55,000 km", "60,000 km"]


@pytest.mark.parametrize("visit", [7, 10, 0.37, 365.25 / 12, 200])
def test_practical_intervals_and_the_range_fall_on_the_visits(visit):
    component = BASE.replace(visit_interval=visit)
    near = near_best(component, optimize(component))
    visits = (
        np.array([*(option.interval for option in options_of(component)), *near.same_m, *near.any_m]) / visit
    )
    assert len(visits) > 5
    assert visits == pytest.approx(np.round(visits), rel=1e-9)


@pytest.mark.parametrize("component", [UNTENDED, HOPELESS])
def test_without_an_interval_to_recommend_there_is_nothing_practical(component):
    assert options_of(component) == ()
    assert near_best(component, optimize(component)) is None


@pytest.mark.parametrize("limit", [None, 1.5e-5])
def test_the_range_ends_where_the_cost_or_the_limit_is_passed(limit):
    component = BASE.replace(max_failure_rate=limit)
    optimum = optimize(component)
    near = near_best(component, optimum)

    def is_near(ms, interval):
        results = (evaluate(component, Periodic(m, interval)) for m in ms)
        return any(
            r.cost_rate <= 1.01 * optimum.evaluation.cost_rate and r.meets_limit is not False for r in results
        )

    for ms, (low, high) in (([optimum.policy.M], near.same_m), (range(2, 12), near.any_m)):
        assert [is_near(ms, t) for t in (low - 0.1, low, high, high + 0.1)] == [False, True, True, False]


def test_the_range_has_no_upper_end_where_running_to_failure_is_almost_as_cheap():
    component = BASE.replace(costs=Costs(900, 1000, 1500))
    optimum = optimize(component)
    assert optimum.evaluation.cost_rate < 1500 / component.mean_life < 1.01 * optimum.evaluation.cost_rate
    near = near_best(component, optimum)
    assert near.same_m[1] == math.inf
    assert "days or more" in near.words("day")


def test_the_landscape_holds_the_optimum_and_the_edge_of_the_limit():
    component = BASE.replace(max_failure_rate=1.5e-5)
    optimum = optimize(component)
    view, m = landscape(component, optimum), optimum.policy.M
    assert m in view.family
    cost = np.interp(optimum.policy.T, view.intervals, view.cost_rate[view.ms.index(m)])
    assert cost == pytest.approx(optimum.evaluation.cost_rate, rel=1e-5)
    assert view.cost_rate[-1, 7] == pytest.approx(
        evaluate(component, Periodic(None, view.intervals[7])).cost_rate, rel=1e-5
    )
    assert view.broken_spans(m) == [(pytest.approx(optimum.policy.T, rel=1e-4), math.inf)]


def test_a_picked_interval_is_one_that_can_be_used():
    assert usable_interval(BASE, 51.1876) == 51.2
    assert [usable_interval(BASE.replace(visit_interval=7), t) for t in (1, 51)] == [7, 49]


@pytest.mark.parametrize("work", [practical_intervals, near_best, landscape])
def test_they_can_be_cancelled(work):
    def cancel(fraction, words):
        raise Cancelled

    with pytest.raises(Cancelled):
        work(BASE, optimize(BASE), progress=cancel)
