import math
from dataclasses import dataclass, fields

import numpy as np
import pytest
from scipy import integrate

from dtm_engine import (
    Component,
    Costs,
    Gamma,
    InputError,
    LogOddsFalseNegative,
    Mixture,
    MixturePart,
    Periodic,
    RampFalsePositive,
    Schedule,
    TableFalseNegative,
    TableFalsePositive,
    Weibull,
    evaluate,
)
from dtm_engine.model.declaration import declare, duration
from dtm_engine.model.estimates import Estimate
from dtm_engine.model.study_settings import InputRange
from tests.instances import BASE, CASES, component_of, name_of


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Weibull(0, 0.5), '"mean": must be above 0'),
        (lambda: Weibull(math.nan, 0.5), "nan is not a number"),
        (lambda: Weibull(True, 0.5), "true is not a number"),
        (lambda: RampFalsePositive(0.6, 0.5, 900), "at most 1, not 1.1"),
        (lambda: TableFalsePositive([(0, 0.1), (5, 1.2)]), "point 2: a probability must be between 0 and 1"),
        (lambda: TableFalsePositive([(5, 0.1), (5, 0.2)]), "already has another probability"),
        (lambda: TableFalseNegative([(0, 1), (40, 0.1)]), "progress runs from 0 to 1"),
        (lambda: Periodic(2.5, 10), "whole number"),
        (lambda: Schedule([5, 4]), "4 follows 5"),
        (lambda: BASE.with_inputs({"delay_time.cv": -1}), '"delay_time.cv": must be at least'),
        (lambda: BASE.with_inputs({"delay_time.sd": 1}), "no such input"),
        (lambda: BASE.in_unit("km"), "needs a yearly usage"),
    ],
)
def test_bad_values_are_refused_by_name(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_a_table_is_linear_between_its_points_and_flat_outside():
    curve = TableFalsePositive([(300, 0.3), (100, 0.1)])
    assert curve([0, 150, 1000]) == pytest.approx([0.1, 0.15, 0.3])


@pytest.mark.parametrize("threshold", [Gamma(600, 0.4), Gamma(600, 2), Weibull(600, 0.05)], ids=repr)
@pytest.mark.parametrize("age", [20, 590, 3000])
def test_a_random_threshold_averages_the_ramp(threshold, age):
    above, _ = integrate.quad(
        lambda a: age / a * threshold.pdf(a), age, 1e5, points=[500, 700, 4000], limit=200
    )
    expected = 0.05 + 0.5 * (threshold.cdf(age) + above)
    assert RampFalsePositive(0.05, 0.5, threshold)(age) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_another_time_unit_gives_the_same_yearly_cost(case):
    days = component_of(case).replace(current_policy=Periodic(6, 56))
    weeks = days.in_unit("week")
    assert pytest.approx(8) == weeks.current_policy.T
    yearly = [evaluate(part, part.current_policy).cost_rate * part.units_per_year for part in (days, weeks)]
    assert yearly[0] == pytest.approx(yearly[1], rel=1e-8)


def test_ranges_and_estimates_follow_a_change_of_unit():
    days = BASE.replace(
        false_negative=LogOddsFalseNegative(0.05, 2, -4, "duration"),
        ranges=[InputRange("delay_time.mean", 70, 140), InputRange("false_negative.gamma", -5, -3)],
        estimates=[Estimate("a.csv", "fit", ["time_to_defect.mean"], [900])],
    )
    weeks = days.in_unit("week")
    shift = 2 * math.log(7)
    assert [(span.low, span.high) for span in weeks.ranges] == [
        pytest.approx((10, 20)),
        pytest.approx((shift - 5, shift - 3)),
    ]
    assert len(weeks.standing_estimates()) == 1
    assert weeks.with_inputs({"time_to_defect.mean": 100}).standing_estimates() == ()


def test_a_fits_cautions_go_with_every_result_until_its_values_are_edited():
    fit = Estimate("a.csv", "fit", ["delay_time.mean"], [100], cautions=["No failures."])
    part = BASE.replace(estimates=[fit])
    assert evaluate(part, Periodic(6, 52)).warnings == (
        'The fit to "a.csv" came with 1 caution. No failures.',
    )
    assert evaluate(part.with_inputs({"delay_time.mean": 80}), Periodic(6, 52)).warnings == ()


def test_a_fitted_miss_curve_keeps_its_uncertainty_in_another_unit():
    """The log-odds at one physical duration is the same number in any unit, and so is its variance."""

    def variance(part, duration):
        slope = np.array([part.false_negative.eta * math.log(duration), 1])
        return slope @ np.array(part.estimates[0].covariance) @ slope

    paths = ["false_negative.eta", "false_negative.gamma"]
    days = BASE.replace(
        false_negative=LogOddsFalseNegative(0.05, 2, -4, "duration"),
        estimates=[Estimate("a.csv", "fit", paths, [2, -4], [[0.04, -0.1], [-0.1, 0.5]])],
    )
    assert variance(days.in_unit("week"), 3) == pytest.approx(variance(days, 21))


def test_doubtful_inputs_warn_and_still_give_an_answer():
    assert BASE.warnings == ()
    odd = BASE.replace(
        costs=Costs(2000, 1000, 500), delay_time=Mixture([MixturePart(0.6, Weibull(100, 0.5))])
    )
    result = evaluate(odd, Periodic(6, 52))
    assert [
        any(word in text for text in result.warnings) for word in ("inspection costs", "failure costs", "0.6")
    ] == [True] * 3
    assert result.cycle_length == pytest.approx(232.04642, rel=1e-7)


def test_a_new_input_makes_a_result_stale_without_being_listed_anywhere():
    @dataclass(frozen=True, kw_only=True)
    class Extended(Component):
        warm_up: float = declare(duration("Warm-up"), 1.0)

    part = Extended(**{field.name: getattr(BASE, field.name) for field in fields(BASE)})
    edited, renamed = part.replace(warm_up=2.0), part.replace(name="other")
    assert edited.optimum_key != part.optimum_key == renamed.optimum_key
    assert edited.answer_key != part.answer_key == renamed.answer_key


def test_a_chosen_policy_changes_the_answer_but_not_the_optimum():
    chosen = BASE.replace(chosen_policy=Periodic(6, 52))
    assert chosen.optimum_key == BASE.optimum_key
    assert chosen.answer_key != BASE.answer_key
