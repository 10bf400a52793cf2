from itertools import combinations

import numpy as np
import pytest

from dtm_engine import (
    Component,
    ConstantFalseNegative,
    ConstantFalsePositive,
    Costs,
    FirstInterval,
    InputError,
    Lognormal,
    LogOddsFalseNegative,
    Mixture,
    MixturePart,
    RunToFailure,
    Schedule,
    Weibull,
    evaluate,
    optimize,
)
from dtm_engine.evaluation.resolution import FINE
from dtm_engine.evaluation.schedule import schedule_rates
from dtm_engine.evaluation.simulation.run import simulate
from tests.instances import BASE, CASES, TESTBED, component_of, name_of


@pytest.mark.parametrize("entry", [row for row in TESTBED if "good_free_schedule" in row], ids=name_of)
def test_the_free_optimum_equals_or_beats_the_reference(entry):
    part, known = component_of(entry), entry["good_free_schedule"]
    assert evaluate(part, Schedule(known["ages"])).cost_rate == pytest.approx(known["cost_rate"], rel=1e-6)
    best = optimize(part, family="free")
    assert isinstance(best.policy, Schedule)
    assert best.evaluation.cost_rate <= known["cost_rate"]


def test_no_neighbour_beats_the_first_interval_optimum():
    best = optimize(BASE, family="first-interval")
    first, count, interval = best.policy.first, best.policy.M, best.policy.T
    rivals = [
        FirstInterval(first * a, count + more, interval * b)
        for a in (0.99, 1, 1.01)
        for b in (0.95, 0.99, 1, 1.01, 1.05)
        for more in (-1, 0, 1)
    ]
    assert best.evaluation.cost_rate == min(evaluate(BASE, rival).cost_rate for rival in rivals)


@pytest.mark.parametrize(
    "changes",
    [
        {"max_failure_rate": 5e-6},
        {"visit_interval": 14},
        {"max_failure_rate": 5e-6, "visit_interval": 7},
        {"max_m": 3},
    ],
    ids=str,
)
def test_each_family_keeps_the_constraints_and_beats_the_simpler_one(changes):
    part = BASE.replace(**changes)
    results = [optimize(part, family=family).evaluation for family in ("periodic", "first-interval", "free")]
    assert results[0].cost_rate > results[1].cost_rate > results[2].cost_rate
    for result in results:
        assert result.meets_limit is not False
        assert result.warnings == ()
        assert result.policy.planned_inspections < (part.max_m or np.inf)


@pytest.mark.parametrize("limit", [None, 1.2e-5])
def test_free_ages_on_visits_match_brute_force(limit):
    part = BASE.replace(visit_interval=30, max_failure_rate=limit, max_m=5)
    rates = schedule_rates(part, 30.0 * np.array(list(combinations(range(2, 12), 5))), FINE)
    expected = np.min(rates.cost_rate, where=rates.failure_rate <= (limit or np.inf), initial=np.inf)
    assert optimize(part, family="free").evaluation.cost_rate == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
def test_a_schedule_of_over_a_hundred_inspections_is_improved_and_confirmed_by_simulation():
    part = component_of(next(case for case in CASES if name_of(case) == "narrow delay"))
    best = optimize(part, family="free").evaluation
    assert best.policy.planned_inspections > 100
    assert best.cost_rate < 0.97 * optimize(part).evaluation.cost_rate
    low, high = simulate(part, best.policy, lives=200_000, seed=1).cost_rate.bounds()
    assert low <= best.cost_rate <= high


def test_where_nothing_pays_the_simple_answer_stays():
    assert optimize(BASE.replace(costs=Costs(100, 1000, 1050)), family="free").policy == RunToFailure()
    assert not optimize(BASE.replace(visit_interval=100, max_failure_rate=1e-7), family="free").feasible


def test_an_unknown_family_is_refused():
    with pytest.raises(InputError, match="first-interval"):
        optimize(BASE, family="random")


def without_alarms(life, delay, costs, miss=0.1, **others):
    return Component(
        time_to_defect=life,
        delay_time=delay,
        costs=Costs(*costs),
        false_positive=ConstantFalsePositive(0),
        false_negative=ConstantFalseNegative(miss) if isinstance(miss, float) else miss,
        **others,
    )


def with_weak(share, weak, sound):
    return Mixture([MixturePart(share, weak), MixturePart(1, sound)])


WEAK_AND_WORN = without_alarms(
    with_weak(0.354, Weibull(23.2, 0.419), Weibull(1000, 0.093)), Lognormal(188, 0.196), (102, 1000, 30500)
)
WEAK_AND_LIMITED = without_alarms(
    with_weak(0.39, Weibull(37, 0.654), Weibull(1000, 0.0548)),
    Lognormal(138, 0.176),
    (93.9, 1000, 41900),
    0.0,
    max_failure_rate=8.27e-6,
)


@pytest.mark.parametrize(
    ("part", "known"), [(WEAK_AND_WORN, 1.948525), (WEAK_AND_LIMITED, 1.727427)], ids=["free", "limited"]
)
def test_early_failures_and_wear_each_get_their_inspections(part, known):
    best = optimize(part, family="free").evaluation
    assert best.cost_rate < known * (1 + 1e-4)
    assert len(best.policy.ages) <= 6


def test_a_dip_before_the_plateau_of_late_replacements_is_found():
    part = without_alarms(Weibull(1000, 0.5), Weibull(6, 0.5), (0.5, 1000, 1e5))
    assert optimize(part, family="first-interval").evaluation.cost_rate < 2.176841 * (1 + 1e-5)


def test_a_cap_that_makes_no_difference_is_not_blamed():
    part = without_alarms(Weibull(1000, 0.5), Weibull(4, 0.5), (0.05, 1000, 1e5))
    assert optimize(part, family="first-interval").bounds == ()


def test_the_far_lower_tail_of_a_narrow_life_gives_no_negative_failures():
    miss = LogOddsFalseNegative(0, 4.02, 3.8)
    part = without_alarms(
        Lognormal(1000, 0.1), Lognormal(17.6, 0.545), (34.1, 1000, 143000), miss, max_failure_rate=4.26e-9
    )
    assert optimize(part).evaluation.meets_limit


def test_progress_ends_at_one_where_no_schedule_is_searched():
    shares = []
    optimize(BASE.replace(max_m=1), family="free", progress=lambda share, words: shares.append(share))
    assert shares[-1] == 1
