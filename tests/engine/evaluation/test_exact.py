import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtm_engine import (
    CallableFalseNegative,
    Cancelled,
    ConstantFalseNegative,
    ConstantFalsePositive,
    Costs,
    Exponential,
    FirstInterval,
    Gamma,
    InputError,
    Lognormal,
    LogOddsFalseNegative,
    Mixture,
    MixturePart,
    Periodic,
    RunToFailure,
    Schedule,
    Weibull,
    evaluate,
)
from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.evaluation.periodic import periodic_cycle
from dtm_engine.evaluation.resolution import FINE
from tests.benchmarks.baseline import literal_evaluation
from tests.instances import BASE, CASES, TESTBED, component_of, name_of
from tests.strategies import components, log_uniform

PERFECT = {"false_positive": ConstantFalsePositive(0), "false_negative": ConstantFalseNegative(0)}


def headline(result):
    return result.cost_rate, result.cycle_length, result.failure_rate


def close(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_reference_policies(case):
    tolerance = case["relative_tolerance"]
    for known in [case["optimum_up_to_M_40"], *case["policies"]]:
        result = evaluate(component_of(case), Periodic(known["M"], known["T"]))
        assert result.accurate
        for name in known.keys() - {"M", "T", "event_paths"}:
            assert getattr(result, name) == (known[name] and close(known[name], tolerance)), name
        assert result.event_paths == pytest.approx(known["event_paths"], abs=tolerance)
        assert sum(result.cost_split) == close(result.cost_rate, 1e-12)


@pytest.mark.parametrize("entry", TESTBED, ids=name_of)
def test_the_papers_true_model_columns(entry):
    printed = entry["printed_true"]
    result = evaluate(component_of(entry), Periodic(printed["M"], printed["T"]))
    assert result.cycle_length == pytest.approx(printed["cycle_length"], abs=0.015)
    assert result.cost_rate == pytest.approx(printed["cost_rate"], abs=0.015)


def test_the_papers_formulas_taken_literally():
    assert headline(evaluate(BASE, Periodic(3, 70))) == close(literal_evaluation(3, 70))


@pytest.mark.parametrize("interval", [0.5, 40, 3000])
@pytest.mark.parametrize("alarm", [0, 0.1])
def test_exponential_times_in_closed_form(interval, alarm):
    """Without misses every inspection that passes finds the part as good as new."""
    a, b = 1 / 900, 1 / 100
    sound = math.exp(-a * interval)
    defective = a * (sound - math.exp(-b * interval)) / (b - a)
    failed = -math.expm1(-a * interval) - defective
    lived = (1 - sound) / a + failed / b
    cost = 100 * (sound + defective) + 1000 * (sound * alarm + defective) + 100_000 * failed
    part = BASE.replace(time_to_defect=Exponential(900), delay_time=Exponential(100), **PERFECT)
    result = evaluate(part.replace(false_positive=ConstantFalsePositive(alarm)), Periodic(None, interval))
    assert headline(result) == close((cost / lived, lived / (1 - sound * (1 - alarm)), failed / lived))


def test_blind_inspection_only_is_run_to_failure_plus_its_inspections():
    """Both tails are so heavy that they run past the intervals that are summed one by one."""
    part = BASE.replace(
        time_to_defect=Lognormal(900, 3),
        delay_time=Lognormal(300, 3),
        false_positive=ConstantFalsePositive(0),
        false_negative=ConstantFalseNegative(1),
    )
    result = evaluate(part, Periodic(None, 5))
    assert (result.cycle_length, result.failure_probability) == close((1200, 1))
    assert result.inspections_per_cycle == close(1200 / 5 - 0.5, 1e-5)


def test_blocks_of_inspections_match_single_steps():
    part = BASE.replace(delay_time=Lognormal(3000, 2), false_negative=LogOddsFalseNegative(0.05, 4, 5))
    blocks, steps = (periodic_cycle(part, 50, 50, None, FINE._replace(single_steps=n)) for n in (128, 10_000))
    assert (blocks.length, blocks.inspections) == close((steps.length, steps.inspections), 1e-4)


def test_run_to_failure():
    result = evaluate(BASE, RunToFailure())
    assert headline(result) == close((100, 1000, 1e-3), 1e-12)
    assert result.false_positive_fraction is result.false_negative_fraction is None
    for never in (Periodic(1, 1e5), Periodic(6, 1e29), FirstInterval(1e29, 3, 5), Schedule([1e20, 1e21])):
        assert headline(evaluate(BASE, never)) == close(headline(result))


def test_a_part_that_is_defective_from_new_lives_its_delay_time():
    result = evaluate(BASE.replace(time_to_defect=Weibull(1e-30, 0.5)), Periodic(1, 50))
    assert result.cycle_length == close(BASE.delay_time.limited_mean(50))


@pytest.mark.parametrize("delay", [1e-3, 1e-5, 1e-6, 1e-7, 1e-9])
def test_a_negligible_delay_leaves_no_gap_in_the_mesh(delay):
    part = BASE.replace(delay_time=Exponential(delay))
    expected = evaluate(part, Periodic(1, 500)).cost_rate
    assert cost_grid(part, [500], most_m=1).cost_rate[0, 0] == close(expected)


def test_a_million_intervals_are_as_good_as_inspection_only():
    assert headline(evaluate(BASE, Periodic(1_000_000, 50))) == close(
        headline(evaluate(BASE, Periodic(None, 50)))
    )


def test_a_mixture_averages_its_populations_per_life():
    times = [Weibull(150, 0.1), Gamma(900, 1.5)]
    mixed = Mixture([MixturePart(0.2, times[0]), MixturePart(0.8, times[1])])
    for field in ("time_to_defect", "delay_time"):
        results = [evaluate(BASE.replace(**{field: time}), Periodic(8, 60)) for time in [*times, mixed]]
        weak, sound, both = (np.array([r.cycle_cost, r.cycle_length, r.failure_probability]) for r in results)
        assert both == close(0.2 * weak + 0.8 * sound)


def test_any_callable_is_an_error_curve():
    part = BASE.replace(
        false_positive=lambda age: 0.05 + 0.5 * min(age / 900, 1),
        false_negative=lambda progress: 0.05 + 0.95 / (1 + math.exp(5 + 2 * math.log(progress))),
    )
    assert headline(evaluate(part, Periodic(6, 52))) == close(headline(evaluate(BASE, Periodic(6, 52))))
    by_duration = CallableFalseNegative(lambda days: 0.05 + 0.95 / (1 + math.exp(-4) * days**2), "duration")
    known = CASES[-1]["policies"][1]
    result = evaluate(BASE.replace(false_negative=by_duration), Periodic(known["M"], known["T"]))
    assert result.cost_rate == close(known["cost_rate"])


def test_a_callable_that_gives_no_probability_is_refused():
    with pytest.raises(InputError, match=r"false alarm curve gives 1\.04 at 104"):
        evaluate(BASE.replace(false_positive=lambda age: age / 100), Periodic(6, 52))


def test_a_result_that_misses_the_target_says_so():
    jagged = BASE.replace(false_negative=lambda progress: 0.9 * (np.sin(400 * progress) > 0))
    result = evaluate(jagged, Periodic(2, 100))
    assert not result.accurate
    assert "may be off" in result.warnings[-1]


def test_a_policy_off_the_visits_warns():
    part = BASE.replace(visit_interval=14)
    assert evaluate(part, Periodic(5, 56)).warnings == ()
    assert "visits every 14 days" in evaluate(part, Periodic(6, 52)).warnings[0]


def test_the_progress_callback_cancels():
    def cancel(fraction, message):
        if fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        evaluate(BASE, Periodic(6, 52), progress=cancel)


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_equal_intervals_agree_by_every_route(case):
    part, tolerance = component_of(case), case["relative_tolerance"]
    periodic = evaluate(part, Periodic(7, 45))
    assert headline(evaluate(part, Schedule(45 * np.arange(1, 8)))) == close(headline(periodic))
    uneven = FirstInterval(130, 6, 35)
    assert headline(evaluate(part, uneven)) == close(
        headline(evaluate(part, Schedule(uneven.ages))), tolerance
    )


@pytest.mark.parametrize("case", CASES, ids=name_of)
@pytest.mark.parametrize(("quick", "promised"), [(False, 1e-5), (True, 1e-2)])
def test_the_grid_keeps_its_own_promise(case, quick, promised):
    part, tolerance = component_of(case), max(promised, case["relative_tolerance"])
    grid = cost_grid(part, [20, 45, 400], most_m=9, quick=quick)
    assert grid.failure_rate[1, 6] == close(evaluate(part, Periodic(7, 45)).failure_rate, tolerance)
    assert grid.inspection_only.cost_rate[0] == close(evaluate(part, Periodic(None, 20)).cost_rate, tolerance)


@given(components(), st.sampled_from([1, 2, 9, None]), log_uniform(30, 1500), log_uniform(1e-6, 1e6))
def test_paths_sum_to_one_and_units_do_not_matter(part, count, interval, factor):
    result = evaluate(part, Periodic(count, interval))
    assert result.accurate
    assert min(result.event_paths) >= 0
    assert sum(result.event_paths) == pytest.approx(1, abs=1e-9)
    costs = Costs(*(7 * getattr(part.costs, name) for name in Costs.specs()))
    other = evaluate(part.rescaled(factor).replace(costs=costs), Periodic(count, interval * factor))
    assert other.cost_rate * factor / 7 == close(result.cost_rate)
    assert other.failure_probability == pytest.approx(result.failure_probability, rel=1e-6, abs=1e-25)
