import math

import numpy as np
import pytest
from scipy import stats

from dtm_engine.errors import Cancelled, InputError
from dtm_engine.evaluation.simulation import run
from dtm_engine.evaluation.simulation.estimates import Simulated, Tally
from dtm_engine.evaluation.simulation.run import on_visit_calendar, simulate
from dtm_engine.model.distributions import Exponential, Lognormal, Weibull
from dtm_engine.model.false_negatives import ConstantFalseNegative
from dtm_engine.model.false_positives import ConstantFalsePositive
from dtm_engine.model.policies import FirstInterval, Periodic, RunToFailure, Schedule
from tests.instances import BASE

PERFECT = BASE.replace(false_positive=ConstantFalsePositive(0), false_negative=ConstantFalseNegative(0))


def holds(figure, value, z=4):
    low, high = figure.bounds(z)
    return low <= value <= high


def test_running_to_failure_costs_a_failure_per_mean_life():
    result = simulate(BASE, RunToFailure(), lives=100_000)
    assert (result.lives, result.failures) == (100_000, 100_000)
    assert holds(result.cost_rate, 100_000 / 1000)
    assert result.inspections_per_cycle.value == 0


def test_false_alarms_alone_give_a_geometric_number_of_inspections():
    sound = BASE.replace(time_to_defect=Weibull(1e9, 0.1), false_positive=ConstantFalsePositive(0.01))
    result = simulate(sound, Periodic(None, 2), lives=20_000)
    assert holds(result.inspections_per_cycle, 100)
    assert holds(result.cycle_length, 200)
    assert result.false_alarm.value == 1


def test_the_seed_decides_the_lives():
    first, again, other = (simulate(BASE, Periodic(6, 52), lives=5000, seed=seed) for seed in (3, 3, 4))
    assert first == again != other


def test_one_policy_written_three_ways_plays_the_same_lives():
    ways = Periodic(3, 100), FirstInterval(100, 3, 100), Schedule((100, 200, 300))
    assert len({simulate(BASE, policy, lives=5000) for policy in ways}) == 1


def test_without_failures_the_upper_bound_is_the_exact_poisson_one():
    result = simulate(BASE, Periodic(1, 1), lives=10_000)
    assert result.failures == 0
    assert result.failure_rate.bounds() == pytest.approx((0, -math.log(0.025) / 10_000))
    assert result.cost_rate.bounds()[1] > 1000 + 3.6 * 99_000 / 10_000


@pytest.mark.parametrize("expected", [0.2, 1, 3, 4.5, 10, 50, 400])
def test_intervals_cover_at_least_95_percent_for_any_number_of_failures(expected):
    counts = range(int(3 * expected) + 20)
    covered = [holds(Simulated(k, math.sqrt(k), k, 1, 0), expected, 1.959964) for k in counts]
    assert stats.poisson.pmf(counts, expected) @ covered >= 0.95


def test_intervals_of_the_ratios_cover_the_reference_about_95_times_in_100():
    results = [simulate(BASE, Periodic(4, 310), lives=2000, seed=seed) for seed in range(400)]
    for name, value in (("cost_rate", 46.7011348), ("failure_rate", 4.53026647e-4), ("cycle_length", 638.15)):
        assert 0.93 <= np.mean([holds(getattr(result, name), value, 1.96) for result in results]) <= 0.985


def test_chunks_add_up_to_the_error_of_the_whole_sample():
    above, below = sample = np.random.default_rng(0).gamma(2, size=(2, 900))
    tally = Tally(("above", "below"))
    for chunk in np.split(sample, [10, 300], axis=1):
        tally.add(chunk)
    ratio = above.sum() / below.sum()
    error = np.std(above - ratio * below, ddof=1) / 30 / below.mean()
    assert tally.ratio("above", "below") == pytest.approx((ratio, error))


def test_a_few_giant_lives_are_noticed():
    assert simulate(BASE.replace(time_to_defect=Lognormal(900, 20)), RunToFailure(), lives=20_000).erratic
    assert not simulate(BASE.replace(time_to_defect=Exponential(900)), RunToFailure(), lives=20_000).erratic


def test_very_many_inspections_mean_fewer_lives_and_at_last_none(monkeypatch):
    monkeypatch.setattr(run, "_LEAST_EFFORT", 1_000_000)
    result = simulate(PERFECT, Periodic(None, 1), lives=10_000)
    assert 900 < result.lives < 1300
    assert holds(result.cycle_length, 900.5)
    assert simulate(PERFECT, Periodic(None, 1e-9), lives=10_000) is None


def test_it_can_be_cancelled_in_the_middle_of_one_long_life():
    calls = []

    def cancel(fraction, words):
        calls.append(fraction)
        if len(calls) == 20:
            raise Cancelled

    with pytest.raises(Cancelled):
        simulate(PERFECT, Periodic(None, 1e-9), progress=cancel)
    assert set(calls) == {0}


def rates_on_a_real_calendar(component, visit, every, intervals, lives):
    """One unit through calendar time, visit by visit, with perfect inspections."""
    random, costs = np.random.default_rng(5), component.costs
    arrivals, delays = (
        time.sample(random, lives) for time in (component.time_to_defect, component.delay_time)
    )
    now, last_visit, cost, failures = 0.0, 0, 0.0, 0
    for arrival, delay in zip(arrivals.tolist(), delays.tolist(), strict=True):
        for number in range(1, intervals + 1):
            date = (last_visit + number * every) * visit
            if now + arrival + delay < date:
                now, cost, failures = now + arrival + delay, cost + costs.corrective, failures + 1
                last_visit = int(now // visit)
                break
            cost += costs.inspection * (number < intervals)
            if number == intervals or now + arrival < date:
                now, cost, last_visit = date, cost + costs.preventive, last_visit + number * every
                break
    return cost / now, failures / now


@pytest.mark.parametrize("every", [1, 2])
def test_a_running_calendar_matches_one_unit_followed_through_real_time(every):
    component, policy = PERFECT.replace(visit_interval=800 / every), Periodic(1, 800)
    cost, failures = rates_on_a_real_calendar(component, 800 / every, every, 1, 400_000)
    running = simulate(component, policy, lives=50_000, running_calendar=True)
    restarting = simulate(component, policy, lives=400_000)
    assert holds(running.cost_rate, cost)
    assert holds(running.failure_rate, failures)
    assert not holds(restarting.failure_rate, failures)
    assert holds(running.failure_shift, failures / restarting.failure_rate.value - 1, 5)


def test_a_running_calendar_shifts_the_inspections_too():
    component = PERFECT.replace(visit_interval=300, time_to_defect=Weibull(400, 0.2))
    cost, _ = rates_on_a_real_calendar(component, 300, 1, 3, 200_000)
    assert holds(simulate(component, Periodic(3, 300), lives=30_000, running_calendar=True).cost_rate, cost)
    assert not holds(simulate(component, Periodic(3, 300), lives=30_000).cost_rate, cost)


def test_a_running_calendar_needs_a_policy_on_the_visits():
    visited = BASE.replace(visit_interval=0.1)
    assert on_visit_calendar(visited, FirstInterval(0.3, 4, 0.7))
    assert not on_visit_calendar(visited, FirstInterval(0.3, 2, 0.75))
    assert not on_visit_calendar(visited, Schedule((0.1, 0.2, 0.35, 0.4)))
    with pytest.raises(InputError, match="visit interval"):
        simulate(BASE, Periodic(6, 52), running_calendar=True)
