import numpy as np
import pytest

from dtm_engine.errors import Cancelled, InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.component import Costs
from dtm_engine.model.distributions import Exponential, Weibull
from dtm_engine.model.false_negatives import (
    CallableFalseNegative,
    ConstantFalseNegative,
    LogOddsFalseNegative,
    TableFalseNegative,
)
from dtm_engine.model.false_positives import (
    CallableFalsePositive,
    ConstantFalsePositive,
    RampFalsePositive,
    TableFalsePositive,
)
from dtm_engine.model.policies import Periodic, Schedule
from dtm_engine.model.study_settings import InputRange, StudySettings
from dtm_engine.search.optimize import optimize
from dtm_engine.studies.ranges import scaled_range
from dtm_engine.studies.sensitivity.cases import low_and_high, sweep, sweep_values
from dtm_engine.studies.sensitivity.inspection import halved_false_alarms, halved_misses, inspection_worth
from dtm_engine.studies.sensitivity.testbed import paper_ranges, paper_testbed
from tests.instances import BASE, TESTBED, component_of


def test_the_testbed_holds_the_papers_13_instances_with_their_reference_figures():
    study = paper_testbed()
    for case, entry in zip((study.base, *study.cases), TESTBED, strict=True):
        assert case.component.problem == component_of(entry).replace(max_m=40).problem
        assert case.best.cost_rate == pytest.approx(entry["optimum"]["cost_rate"], rel=1e-5)
        assert case.comparison.gap_percent == pytest.approx(entry["gap_percent"], abs=0.02)
    assert "averages 2.8%" in study.notes[0]
    assert [low.varied.path for low, _ in study.swings][:2] == ["time_to_defect.cv", "delay_time.cv"]


def test_the_papers_factors_stay_valid_and_skip_what_a_component_lacks():
    part = BASE.replace(delay_time=Exponential(100), false_positive=RampFalsePositive(0.2, 0.7, 900))
    spans = {span.path: span for span in paper_ranges(part)}
    assert "delay_time.cv" not in spans
    assert 0.7 < spans["false_positive.rise"].high <= 0.8


@pytest.mark.parametrize("path", BASE.numeric_inputs())
def test_every_input_gets_a_usable_default_range(path):
    span = scaled_range(BASE, path)
    assert span.low < BASE.numeric_inputs()[path].value < span.high
    assert BASE.with_inputs({path: span.high}) != BASE.with_inputs({path: span.low})


def test_a_sweep_of_the_failure_cost_follows_the_closed_form_of_running_to_failure():
    part = BASE.replace(
        costs=Costs(100, 1000, 900),
        study=StudySettings(sweep=InputRange("costs.corrective", 500, 900), steps=3),
    )
    assert [case.best.cost_rate for case in sweep(part).cases] == pytest.approx([0.5, 0.7, 0.9])


def test_a_wide_sweep_steps_by_factors_and_an_empty_one_has_one_value():
    assert sweep_values(InputRange("x", 1e-7, 1e-4), 4) == [1e-7, 1e-6, 1e-5, 1e-4]
    assert sweep_values(InputRange("x", 0, 0.3), 4) == [0, 0.1, 0.2, 0.3]
    assert sweep_values(InputRange("x", 5, 5), 9) == [5]


def test_the_policy_in_force_is_priced_in_each_case_whatever_its_kind():
    policy = Schedule((110, 170, 220))
    study = low_and_high(BASE.replace(chosen_policy=policy, ranges=[InputRange("delay_time.mean", 60, 60)]))
    (case,) = study.cases
    assert case.kept.cost_rate == evaluate(BASE.replace(delay_time=Weibull(60, 0.5)), policy).cost_rate
    assert study.notes == ("Delay time: mean is now 100, outside its range of 60 to 60.",)


def test_a_case_without_a_policy_has_no_cost_and_leads_the_tornado():
    spans = [InputRange("costs.inspection", 50, 200), InputRange("max_failure_rate", 1e-12, 1e-5)]
    study = low_and_high(BASE.replace(max_failure_rate=1e-5, visit_interval=28, ranges=spans))
    low, high = study.swings[0]
    assert (low.value, low.best, low.kept.meets_limit) == (1e-12, None, False)
    assert high.best.meets_limit


@pytest.mark.parametrize(
    ("spans", "words"),
    [
        ([], "No input has a low and a high value"),
        ([InputRange("delay_time.shape", 1, 2)], 'no input "delay_time.shape"'),
        ([InputRange("max_failure_rate", 1e-6, 1e-5)], "failure limit cannot be varied, because none is set"),
        ([InputRange("false_positive.rise", 0.1, 0.99)], "False alarms: rise cannot be 0.99: base plus rise"),
        ([InputRange("delay_time.mean", 0, 200)], "Delay time: mean cannot be 0"),
        ([InputRange("delay_time.mean", 50, 200)] * 2, "has 2 ranges"),
    ],
)
def test_a_range_that_cannot_be_used_is_named(spans, words):
    with pytest.raises(InputError, match=words):
        low_and_high(BASE.replace(ranges=spans))


@pytest.mark.parametrize(
    "curve",
    [
        ConstantFalsePositive(0.3),
        RampFalsePositive(0.1, 0.6, 400),
        RampFalsePositive(0.1, 0.6, Weibull(400, 0.3)),
        TableFalsePositive([(0, 0.1), (300, 0.7)]),
        CallableFalsePositive(lambda age: age / (age + 500)),
    ],
)
def test_false_alarms_halve_at_every_age(curve):
    ages = np.linspace(0, 1000, 23)
    assert halved_false_alarms(curve)(ages) == pytest.approx(curve(ages) / 2)


@pytest.mark.parametrize(
    "curve",
    [
        ConstantFalseNegative(0.3),
        LogOddsFalseNegative(0.05, 2, 5),
        LogOddsFalseNegative(0.1, 2, -6, "duration"),
        TableFalseNegative([(0, 0.9), (0.5, 0.2)]),
        TableFalseNegative([(0, 0.9), (40, 0.2)], "duration"),
        CallableFalseNegative(lambda progress: 1 - progress),
    ],
)
def test_halved_misses_cost_what_half_the_curve_does_as_a_plain_function(curve):
    literal = CallableFalseNegative(lambda argument: curve(argument) / 2, curve.over)
    halved, expected = (
        evaluate(BASE.replace(false_negative=each), Periodic(4, 60))
        for each in (halved_misses(curve), literal)
    )
    assert halved.failure_rate == pytest.approx(expected.failure_rate, rel=halved.error_target)
    assert halved.failure_rate < evaluate(BASE.replace(false_negative=curve), Periodic(4, 60)).failure_rate


def test_a_surcharge_of_the_worth_per_inspection_uses_up_the_saving():
    worth = inspection_worth(BASE)
    assert [each.key for each in worth.improvements] == ["false_alarms_halved", "misses_halved", "perfect"]
    for each in worth.improvements:
        dearer = each.component.with_inputs({"costs.inspection": 100 + each.saving_per_inspection})
        assert each.saving > 0
        assert evaluate(dearer, each.optimum.policy).cost_rate == pytest.approx(7.99267, abs=1e-5)
    flawless = BASE.replace(false_positive=ConstantFalsePositive(0), false_negative=ConstantFalseNegative(0))
    assert worth.improvements[2].optimum.policy == optimize(flawless).policy


def test_a_better_inspection_is_worth_nothing_where_none_is_made():
    assert [each.saving for each in inspection_worth(BASE.replace(max_m=1)).improvements] == [0, 0, 0]


def test_a_study_can_be_cancelled():
    def cancel(fraction, words):
        if fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        paper_testbed(progress=cancel)
