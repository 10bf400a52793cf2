from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import pytest

from dtm_engine.answer.recommendation import Standing, recommend
from dtm_engine.errors import Cancelled
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.schedule import schedule_cycle
from dtm_engine.model.check_settings import CheckSettings
from dtm_engine.model.false_positives import ConstantFalsePositive
from dtm_engine.model.policies import Periodic, RunToFailure, Schedule
from dtm_engine.present.checks import limit_verdict, sections
from dtm_engine.studies.checks import survival
from dtm_engine.studies.checks.results import Agreement
from dtm_engine.studies.checks.run import run_checks
from tests.instances import BASE, CASES

QUICK = BASE.replace(checks=CheckSettings(lives=2000))
LIMITED = QUICK.replace(max_failure_rate=5e-6, count=10)
MONTHLY = Periodic(7, 365.25 / 12)


class Row(NamedTuple):
    verdict: str
    value: float
    unit: str
    low: float
    high: float
    text: str


def checked(component, policy=None):
    return run_checks(recommend(component.replace(chosen_policy=policy)), with_frontier=False)


def rows_of(checks):
    return {label: Row(*cells) for section in sections(checks) for label, *cells in section.rows}


@pytest.fixture(scope="module")
def passing():
    return checked(LIMITED, Periodic(7, 30))


def test_6_52_fails_the_limit_and_7_30_passes(passing):
    failing = checked(LIMITED, Periodic(6, 52))
    assert (failing.evaluation.meets_limit, limit_verdict(failing).passed) == (False, False)
    assert (passing.evaluation.meets_limit, limit_verdict(passing).passed) == (True, True)
    assert (rows_of(failing)["Margin"].verdict, rows_of(passing)["Margin"].verdict) == (
        Standing.BROKEN,
        Standing.MET,
    )
    assert passing.margin == pytest.approx(1 - passing.evaluation.failure_rate / 5e-6)


def test_the_limit_costs_the_gap_between_the_reference_optima(passing):
    gap = CASES[2]["optimum_up_to_M_40"]["cost_rate"] - CASES[0]["optimum_up_to_M_40"]["cost_rate"]
    row = rows_of(run_checks(passing.answer.unrounded(), with_frontier=False))["Cost of the limit"]
    assert (row.value, row.unit) == (pytest.approx(gap * 365.25, rel=1e-4), "USD per year")


def test_beside_a_whole_policy_the_limit_costs_the_gap_between_whole_policies(passing):
    gap = evaluate(BASE, MONTHLY).cost_rate - evaluate(BASE, Periodic(6, 51)).cost_rate
    assert rows_of(passing)["Cost of the limit"].value == pytest.approx(gap * 365.25)


def test_the_constant_probability_policy_is_judged_under_the_true_model(passing):
    truth = evaluate(LIMITED, passing.constant_policy.policy)
    row = rows_of(passing)["Constant-probability policy"]
    assert row.value == pytest.approx(truth.failure_rate)
    assert ("would meet" if truth.failure_rate <= 5e-6 else "would break") in row.text


def test_the_workload_adds_up_to_the_reference_cost_and_spares():
    checks, reference = checked(QUICK.replace(count=10), Periodic(12, 40)), CASES[0]["policies"][1]
    load = checks.workload
    replaced = load.planned_replacements + load.true_finds + load.false_alarms
    cost = 100 * load.inspections + 1000 * replaced + 100_000 * load.failures
    assert cost == pytest.approx(reference["cost_rate"])
    assert replaced + load.failures == pytest.approx(load.spares)
    rows = rows_of(checks)
    assert rows["Spares used"].value == pytest.approx(10 * 365.25 / reference["cycle_length"])
    assert rows["Mean time between failures"].value == pytest.approx(1 / reference["failure_rate"])


def test_a_usage_unit_without_years_never_speaks_of_years():
    checks = checked(LIMITED.replace(time_unit="km"), Periodic(7, 30))
    assert "year" not in repr(sections(checks))
    assert "Workload per 1,000 km, for 10 units" in [section.title for section in sections(checks)]


def test_an_optimum_on_the_limit_says_that_it_has_no_margin(passing):
    rate = passing.evaluation.failure_rate
    close = replace(passing.evaluation, error_estimate=1e-7)
    answer = replace(passing.answer, component=LIMITED.replace(max_failure_rate=rate * (1 + 1e-8)))
    checks = replace(passing, answer=answer, evaluation=close)
    statement = limit_verdict(checks)
    assert statement.text == "Limit met, with no margin"
    assert "numerical error" in statement.detail


def test_the_recommendation_as_printed_still_meets_the_limit():
    printed = rows_of(checked(LIMITED))["Policy"].text
    assert printed.startswith("Inspect every month; replace at month 7,")
    assert evaluate(LIMITED, MONTHLY).meets_limit


def test_a_pass_on_doubtful_figures_is_not_shown_as_a_pass(passing):
    rough = replace(passing, evaluation=replace(passing.evaluation, error_estimate=1e-3))
    refuted = replace(passing, second_opinion=replace(passing.second_opinion, agreement=Agreement.DISAGREES))
    for checks, words in ((rough, "may be off by 0.1%"), (refuted, "simulation disagrees")):
        statement = limit_verdict(checks)
        assert (statement.passed, statement.doubtful) == (None, True)
        assert words in statement.detail


def test_a_limit_out_of_reach_is_no_recommendation():
    checks = checked(QUICK.replace(max_failure_rate=1e-12, visit_interval=100))
    assert (checks.evaluation.meets_limit, checks.limit_cost_rate) == (False, None)
    assert limit_verdict(checks).text == "No policy meets the limit"
    assert "Safest policy found" in rows_of(checks)
    assert "Constant-probability policy" not in rows_of(checks)


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Periodic(5, 56), "Change in cost"),
        (Periodic(5, 5), "does not keep"),
        (RunToFailure(), "nothing changes"),
    ],
)
def test_the_running_calendar_is_reported_or_its_absence_explained(policy, words):
    component = BASE.replace(visit_interval=14, checks=CheckSettings(lives=5000, calendar="running"))
    assert words in repr(sections(checked(component, policy))[-1])


def test_progress_only_rises_and_can_cancel():
    fractions = []
    run_checks(recommend(LIMITED), progress=lambda fraction, words: fractions.append(fraction))
    assert all(later >= earlier - 1e-9 for earlier, later in pairwise(fractions))
    assert fractions[-1] <= 1 + 1e-9

    def cancel(fraction, words):
        if fraction > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_checks(recommend(LIMITED), progress=cancel)


def test_a_policy_just_over_the_limit_is_not_printed_as_one_that_meets_it():
    limit = evaluate(QUICK, Periodic(6, 51.1900002)).failure_rate
    checks = checked(QUICK.replace(max_failure_rate=limit), Periodic(6, 51.1900004))
    assert checks.evaluation.meets_limit is False
    assert rows_of(checks)["Policy"].text.startswith("Inspect every 51.1900004 days")


def test_a_long_listed_schedule_is_followed_in_one_pass_and_matches_equal_intervals(monkeypatch):
    sizes = []

    def counting(component, ages, resolution):
        sizes.append(len(ages) - 1)
        return schedule_cycle(component, ages, resolution)

    part = QUICK.replace(false_positive=ConstantFalsePositive(0.01))
    monkeypatch.setattr(survival, "schedule_cycle", counting)
    curve = survival.SurvivalCurve(part, Schedule(tuple(20.0 * step for step in range(1, 71)))).survival()
    assert max(sizes) <= 40
    late = [place for place, age in enumerate(curve.ages) if age > 820]
    assert curve.ages[late[-1]] == 1400
    for place in late[::-5]:
        cut = evaluate(part, Periodic(round(curve.ages[place] / 20), 20))
        assert curve.failed[place] == pytest.approx(cut.failure_probability, rel=1e-6)
        ended = cut.event_paths.found + cut.event_paths.false_alarm
        assert curve.replaced[place] == pytest.approx(ended, rel=1e-6)
        assert curve.in_service[place] == pytest.approx(1 - ended - cut.failure_probability, rel=1e-6)
