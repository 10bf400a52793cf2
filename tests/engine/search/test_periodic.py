import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dtm_engine import (
    Cancelled,
    ConstantFalseNegative,
    ConstantFalsePositive,
    Costs,
    Exponential,
    Mixture,
    MixturePart,
    PaperGrid,
    Periodic,
    RunToFailure,
    TableFalsePositive,
    Weibull,
    WeibullShapeScale,
    evaluate,
    optimize,
)
from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.search.periodic import best_at_intervals
from tests.instances import BASE, CASES, TESTBED, component_of, name_of
from tests.strategies import components


def dense_best(part, intervals, most_m=200):
    grid = cost_grid(part, intervals, most_m=most_m)
    return np.min(
        grid.cost_rate, where=grid.failure_rate <= (part.max_failure_rate or np.inf), initial=np.inf
    )


@pytest.mark.parametrize("entry", TESTBED, ids=name_of)
def test_testbed_optima(entry):
    best, known = optimize(component_of(entry)), entry["optimum"]
    assert (best.status, best.policy.M) == ("optimal", known["M"])
    assert pytest.approx(known["T"], rel=1e-4) == best.policy.T
    assert best.evaluation.cost_rate == pytest.approx(known["cost_rate"], rel=1e-6)


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_reference_optima_with_and_without_a_cap(case):
    part, known = component_of(case), case["optimum_up_to_M_40"]
    capped = optimize(part.replace(max_m=40))
    assert capped.evaluation.cost_rate == pytest.approx(known["cost_rate"], rel=case["relative_tolerance"])
    assert capped.status == ("on_bound" if known["M"] == 40 else "optimal")
    assert capped.evaluation.meets_limit is not False
    if "reachable_without_cap" in case:
        assert optimize(part).evaluation.cost_rate <= case["reachable_without_cap"]["cost_rate"]


def wearing(shape, scale):
    times = {"time_to_defect": WeibullShapeScale(shape, scale), "delay_time": Exponential(scale * 1e-9)}
    return BASE.replace(costs=Costs(0.1, 1, 5), **times)


@pytest.mark.parametrize("scale", [1, 1000, 1e6])
def test_a_negligible_delay_gives_plain_age_replacement(scale):
    best = optimize(wearing(2.5, scale))
    assert best.policy.M == 1
    assert best.policy.T * 1000 / scale == pytest.approx(493.047, abs=5e-4)
    assert best.evaluation.cost_rate * scale / 1000 == pytest.approx(0.00346204, abs=5e-9)
    assert "Age replacement only" in best.notes[0]


@pytest.mark.parametrize("shape", [1, 0.8])
def test_without_wear_run_to_failure_wins(shape):
    best = optimize(wearing(shape, 1000))
    assert best.policy == RunToFailure()
    assert "Run to failure" in best.notes[0]


def test_without_memory_a_planned_replacement_never_pays():
    part = BASE.replace(
        time_to_defect=Exponential(900),
        false_positive=ConstantFalsePositive(0),
        false_negative=ConstantFalseNegative(0),
        costs=Costs(10, 1000, 100_000),
    )
    best = optimize(part)
    assert best.policy.M is None
    assert "Inspection only" in best.notes[0]


def test_at_equal_cost_the_simpler_policy_wins():
    """Free inspections that see nothing tie with none at all."""
    blind = {"false_positive": ConstantFalsePositive(0), "false_negative": ConstantFalseNegative(1)}
    best = optimize(BASE.replace(costs=Costs(0, 1000, 100_000), visit_interval=7, **blind))
    assert best.policy == Periodic(1, 154)


@pytest.mark.parametrize("limit", [1.8e-5, 5e-6, 1e-7, 1e-9])
def test_a_binding_limit_is_reached_and_never_passed(limit):
    best = optimize(BASE.replace(max_failure_rate=limit))
    assert limit * (1 - 1e-5) < best.evaluation.failure_rate * (1 + best.evaluation.error_estimate) <= limit
    assert "The policy lies on the failure limit." in best.notes


@pytest.mark.parametrize("visit", [0.5, 7, 30])
def test_limit_and_visits_together_match_brute_force(visit):
    part = BASE.replace(visit_interval=visit, max_failure_rate=5e-6)
    best = optimize(part)
    assert best.policy.T / visit == round(best.policy.T / visit)
    expected = dense_best(part, visit * np.arange(max(1, 10 // visit), 120 / visit))
    assert best.evaluation.cost_rate == pytest.approx(expected, rel=1e-6)


def test_a_visit_just_inside_the_limit_is_not_skipped():
    policy = Periodic(7, 30.5)
    part = BASE.replace(visit_interval=0.5, max_failure_rate=evaluate(BASE, policy).failure_rate * (1 + 1e-7))
    assert optimize(part).policy == policy


@pytest.mark.parametrize("grid", [None, PaperGrid()], ids=["exact", "paper"])
def test_an_unreachable_limit_gives_the_lowest_rate(grid):
    part = BASE.replace(visit_interval=100, max_failure_rate=1e-7)
    best = optimize(part, grid=grid)
    lowest = min(
        evaluate(part, Periodic(m, t)).failure_rate for m in (1, 2, 5, None) for t in (100, 200, 900)
    )
    assert (best.status, best.feasible, best.evaluation.meets_limit) == ("infeasible", False, False)
    assert best.evaluation.failure_rate == pytest.approx(lowest, rel=1e-6)
    assert "7.633e-6 per day" in best.notes[0]


@pytest.mark.parametrize(
    "changes",
    [
        {
            "time_to_defect": Weibull(900, 0.05),
            "delay_time": Weibull(300, 0.05),
            "costs": Costs(5, 1000, 5000),
        },
        {
            "time_to_defect": Mixture(
                [MixturePart(0.1, Weibull(60, 0.1)), MixturePart(0.9, Weibull(1500, 0.2))]
            )
        },
        {"false_positive": TableFalsePositive([(200, 0.0), (201, 0.9)]), "costs": Costs(20, 1000, 100_000)},
    ],
    ids=["narrow", "two populations", "a step in false alarms"],
)
def test_a_dense_scan_does_not_beat_the_optimum_of_a_rough_landscape(changes):
    part = BASE.replace(**changes)
    assert optimize(part).evaluation.cost_rate <= dense_best(part, np.geomspace(15, 1500, 300)) * (1 + 1e-6)


@settings(max_examples=12)
@given(components(cvs=(0.15, 1.5), delays=(0.02, 2)), st.sampled_from([None, 0.3]))
def test_no_neighbour_or_dense_scan_beats_the_optimum(part, tightening):
    if tightening:
        part = part.replace(max_failure_rate=tightening * optimize(part).evaluation.failure_rate)
    best = optimize(part)
    intervals = np.geomspace(8, 5000, 60)
    if isinstance(best.policy, Periodic):
        intervals = np.append(intervals, best.policy.T * np.array([0.98, 0.999, 1.001, 1.02]))
    assert best.evaluation.meets_limit is not False
    assert best.evaluation.cost_rate <= dense_best(part, intervals) * (1 + 1e-6)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_optimum_rescales_with_time_and_money(factor):
    best = optimize(BASE.rescaled(factor).replace(costs=Costs(1, 10, 1000)))
    assert (best.policy.M, best.policy.T / factor) == (6, pytest.approx(51.1899, abs=1e-3))
    assert best.evaluation.cost_rate * factor * 100 == pytest.approx(7.99267116, rel=1e-8)


def test_best_m_at_fixed_intervals():
    part = BASE.replace(max_failure_rate=5e-6)
    safe, unsafe = best_at_intervals(part, [28, 120])
    rivals = [evaluate(part, Periodic(count, 28)) for count in range(1, 20)]
    assert safe.cost_rate == min(rival.cost_rate for rival in rivals if rival.meets_limit)
    assert (unsafe.policy, unsafe.meets_limit) == (Periodic(1, 120), False)


@pytest.mark.parametrize("options", [{}, {"grid": PaperGrid()}, {"family": "first-interval"}], ids=str)
def test_progress_rises_to_one_and_cancels(options):
    fractions = []
    optimize(BASE, progress=lambda fraction, message: fractions.append(fraction), **options)
    assert np.diff(fractions).min() > -1e-12
    assert (fractions[0], fractions[-1]) == (0, pytest.approx(1))

    def cancel(fraction, message):
        if fraction > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        optimize(BASE, progress=cancel, **options)
