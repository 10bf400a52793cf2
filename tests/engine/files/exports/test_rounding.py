import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtm_engine.answer.rounding import whole_policy
from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.distributions import Weibull
from dtm_engine.model.false_positives import ConstantFalsePositive
from dtm_engine.model.policies import FirstInterval, Periodic, RunToFailure, Schedule
from dtm_engine.model.study_settings import InputRange
from tests.instances import BASE

FREE = Schedule((113.8, 163.7, 205.4, 242.7, 277.1, 309.3, 339.8, 371.7))
DAYS = {"year": 365.25, "month": 30.4375, "week": 7, "day": 1, "hour": 1 / 24, "minute": 1 / 1440}


def rounded(component, policy):
    return whole_policy(component, evaluate(component, policy))


def on_the_limit(component, policy):
    return component.replace(max_failure_rate=evaluate(component, policy).failure_rate * (1 + 1e-9))


@pytest.mark.parametrize(
    ("unit", "interval", "frequency", "frequency_unit"),
    [
        ("day", 51.19, 51, "day"),
        ("Days", 10.4, 10, "day"),
        ("day", 2.4, 58, "hour"),
        ("year", 0.14, 51, "day"),
        ("year", 0.5, 6, "month"),
        ("year", 2.01, 2, "year"),
        ("year", 50 / 365.25, 50, "day"),
        ("month", 3.22, 14, "week"),
        ("hour", 1228.6, 1229, "hour"),
        ("hour", 2.5, 150, "minute"),
    ],
)
def test_the_unit_is_the_coarsest_that_is_not_crude(unit, interval, frequency, frequency_unit):
    component = BASE.in_unit(unit)
    whole = rounded(component, Periodic(6, interval))
    assert (whole.frequency, whole.unit) == (frequency, frequency_unit)
    in_days = evaluate(BASE, Periodic(6, frequency * DAYS[frequency_unit]))
    yearly = whole.evaluation.cost_rate * component.units_per_year
    assert yearly == pytest.approx(in_days.cost_rate * 365.25, rel=1e-6)


def test_the_nearest_number_is_passed_over_where_it_breaks_the_limit():
    policy = Periodic(7, 30.8)
    assert rounded(BASE, policy).frequency == 31
    assert rounded(on_the_limit(BASE, policy), policy).frequency == 30


def test_it_rounds_up_where_a_shorter_interval_is_less_safe():
    # Parts fail young, so every extra replacement adds risk.
    young = BASE.replace(time_to_defect=Weibull(900, 3), delay_time=Weibull(2, 0.5))
    policy = Periodic(1, 100.2)
    component = on_the_limit(young.replace(false_positive=ConstantFalsePositive(0)), policy)
    assert not evaluate(component, Periodic(1, 100)).meets_limit
    whole = rounded(component, policy)
    assert (whole.frequency, whole.evaluation.meets_limit) == (101, True)


@given(
    st.sampled_from(
        [Periodic(6, 1), Periodic(None, 1), Periodic(1, 3), FirstInterval(2.3, 5, 1), FREE.rescaled(0.02)]
    ),
    st.floats(12, 90),
    st.sampled_from(["day", "week", "year"]),
)
def test_rounding_never_turns_a_pass_into_a_fail(shape, interval, unit):
    policy = shape.rescaled(interval / DAYS[unit])
    component = on_the_limit(BASE.in_unit(unit), policy)
    whole = rounded(component, policy)
    assert all(
        age == int(age) for age in (*whole.counts.inspection_ages(9), whole.counts.replacement_age or 0)
    )
    again = evaluate(component, whole.counts.rescaled(DAYS[whole.unit] / DAYS[unit]))
    assert again.meets_limit
    assert again.cost_rate == pytest.approx(whole.evaluation.cost_rate, rel=1e-9)


@pytest.mark.parametrize(
    ("visit", "interval", "frequency", "unit"),
    [(7, 52, 49, "day"), (3.5, 52.5, 1260, "hour"), (30.4375, 60.875, 2, "month"), (30.4, 60.8, 2, "visit")],
)
def test_the_frequency_falls_on_the_visits(visit, interval, frequency, unit):
    whole = rounded(BASE.replace(visit_interval=visit), Periodic(6, interval))
    assert (whole.frequency, whole.unit) == (frequency, unit)
    assert pytest.approx(frequency * DAYS.get(unit, visit)) == whole.evaluation.policy.T


def test_a_policy_that_passes_only_between_visits_stays_there_and_says_so():
    policy = Periodic(6, 20.5)
    whole = rounded(on_the_limit(BASE.replace(visit_interval=30), policy), policy)
    assert (whole.frequency, whole.evaluation.meets_limit) == (20, True)
    assert "visits" in whole.notes[0]


def test_a_chosen_policy_is_not_stretched_beyond_recognition_to_reach_a_visit():
    whole = rounded(BASE.replace(visit_interval=1000), Periodic(6, 52))
    assert whole.frequency == 52
    assert "not moved" in whole.notes[0]


def test_every_kind_of_policy_has_its_own_frequency():
    assert rounded(BASE, Periodic(1, 150.3)).frequency == 150
    assert rounded(BASE, FirstInterval(120.6, 6, 40.2)).counts == FirstInterval(121, 6, 40)
    assert rounded(BASE, FREE).counts.ages == (114, 164, 205, 243, 277, 309, 340, 372)
    assert rounded(BASE, FREE).frequency is None
    assert rounded(BASE, RunToFailure()).frequency is None


def test_a_usage_unit_that_is_too_coarse_is_refused():
    with pytest.raises(InputError, match="finer time unit"):
        rounded(BASE.rescaled(1e-3).replace(time_unit="Mkm"), Periodic(6, 0.051))


def test_rounding_leaves_the_margin_that_a_robust_policy_keeps_for_its_uncertain_inputs():
    part = BASE.replace(max_failure_rate=5e-6, chosen_policy=Periodic(8, 24.6))
    assert rounded(part, part.chosen_policy).frequency == 25
    rough = part.replace(ranges=[InputRange("delay_time.mean", 70, 140)])
    assert rounded(rough, part.chosen_policy).evaluation == evaluate(part, Periodic(8, 24))
