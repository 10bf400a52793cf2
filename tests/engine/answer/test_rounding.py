import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtm_engine.answer.recommendation import recommend
from dtm_engine.answer.rounding import exact_label, exact_sentence, in_digits, nearest_whole
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.distributions import Weibull
from dtm_engine.model.false_positives import ConstantFalsePositive
from dtm_engine.model.policies import FirstInterval, Periodic, RunToFailure, Schedule
from dtm_engine.model.study_settings import InputRange
from dtm_engine.present.answer import notes
from dtm_engine.search.optimize import optimize
from tests.instances import BASE

LIMITS = np.geomspace(2e-6, 1.8e-5, 8).tolist()
FREE = Schedule((113.8, 163.7, 205.4, 242.7, 277.1, 309.3, 339.8, 371.7))
DAYS = {"year": 365.25, "month": 30.4375, "week": 7, "day": 1, "hour": 1 / 24, "minute": 1 / 1440}


def rounded(component, policy):
    return nearest_whole(component, evaluate(component, policy))


def numbers_in(text):
    return [float(found.replace(",", "")) for found in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", text)]


def notes_on(component, policy):
    return " ".join(notes(recommend(component.replace(chosen_policy=policy))))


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
    [(7, 52, 49, "day"), (3.5, 52.5, 15, "visit"), (30.4375, 60.875, 2, "month"), (30.4, 60.8, 2, "visit")],
)
def test_the_frequency_falls_on_the_visits(visit, interval, frequency, unit):
    whole = rounded(BASE.replace(visit_interval=visit), Periodic(6, interval))
    assert (whole.frequency, whole.unit) == (frequency, unit)
    assert pytest.approx(frequency * DAYS.get(unit, visit)) == whole.evaluation.policy.T


def test_a_policy_that_passes_only_between_visits_stays_there_and_says_so():
    policy = Periodic(6, 20.5)
    whole = rounded(on_the_limit(BASE.replace(visit_interval=30), policy), policy)
    assert (whole.frequency, whole.evaluation.meets_limit) == (20, True)
    assert "visits" in notes_on(on_the_limit(BASE.replace(visit_interval=30), policy), policy)


def test_a_chosen_policy_is_not_stretched_beyond_recognition_to_reach_a_visit():
    whole = rounded(BASE.replace(visit_interval=1000), Periodic(6, 52))
    assert whole.frequency == 52
    assert "visits" in notes_on(BASE.replace(visit_interval=1000), Periodic(6, 52))


def test_every_kind_of_policy_has_its_own_frequency():
    assert rounded(BASE, Periodic(1, 150.3)).frequency == 150
    assert rounded(BASE, FirstInterval(120.6, 6, 40.2)).counts == FirstInterval(121, 6, 40)
    assert rounded(BASE, FREE).counts.ages == (114, 164, 205, 243, 277, 309, 340, 372)
    assert rounded(BASE, FREE).frequency is None
    assert rounded(BASE, RunToFailure()).frequency is None


def test_a_usage_unit_that_is_too_coarse_leaves_the_policy_as_stated():
    kept = rounded(BASE.rescaled(1e-3).replace(time_unit="Mkm"), Periodic(6, 0.051))
    assert (kept.policy, kept.whole, kept.frequency) == (Periodic(6, 0.051), False, None)


def test_rounding_leaves_the_margin_that_a_robust_policy_keeps_for_its_uncertain_inputs():
    part = BASE.replace(max_failure_rate=5e-6, chosen_policy=Periodic(8, 24.6))
    assert rounded(part, part.chosen_policy).frequency == 25
    rough = part.replace(ranges=[InputRange("delay_time.mean", 70, 140)])
    assert rounded(rough, part.chosen_policy).evaluation == evaluate(part, Periodic(8, 24))


def test_the_exact_policy_is_quoted_in_four_digits():
    assert exact_label(BASE, optimize(BASE).evaluation) == "(6, 51.19)"


@pytest.mark.parametrize("factor", [1e-3, 1, 977])
@pytest.mark.parametrize("limit", LIMITS)
def test_what_is_written_meets_the_limit_and_adds_up(limit, factor):
    component = BASE.replace(max_failure_rate=limit, time_unit="km").rescaled(factor)
    best = optimize(component).evaluation
    interval, age, inspections = numbers_in(exact_sentence(component, best))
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
    quoted = in_digits(component, evaluate(component, policy), 2)
    assert quoted != policy
    assert evaluate(component, quoted).meets_limit is (margin > 1)


@pytest.mark.parametrize(
    ("component", "policy", "sentence"),
    [
        (BASE, Periodic(4, 2 * 365.25 / 12), "Inspect every 2 months; replace at month 8,"),
        (BASE.in_unit("year"), Periodic(6, 51 / 365.25), "Inspect every 51 days; replace at day 306,"),
        (BASE.replace(visit_interval=17.125), Periodic(6, 51.375), "Inspect every 3 visits;"),
    ],
)
def test_a_policy_that_is_whole_already_or_on_visits_is_not_moved(component, policy, sentence):
    assert rounded(component, policy).sentence.startswith(sentence)


@pytest.mark.parametrize("interval", [30.4, 30.6, 2.04])
@pytest.mark.parametrize("margin", [1 - 1e-9, 0.999, 0.5])
def test_rounding_never_hides_a_broken_limit(interval, margin):
    policy = Periodic(7, interval)
    issued = rounded(BASE.replace(max_failure_rate=evaluate(BASE, policy).failure_rate * margin), policy)
    assert issued.evaluation.meets_limit is False
    assert pytest.approx(interval, rel=0.025) == issued.policy.T
