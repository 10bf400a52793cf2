import math

import numpy as np
import pytest

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.simulation.lives import Player
from dtm_engine.model.check_settings import CheckSettings
from dtm_engine.model.distributions import Exponential
from dtm_engine.model.false_negatives import ConstantFalseNegative
from dtm_engine.model.false_positives import ConstantFalsePositive
from dtm_engine.model.policies import FirstInterval, Periodic, RunToFailure, Schedule
from dtm_engine.studies.checks import survival
from dtm_engine.studies.checks.horizon import horizon_of, horizon_risk
from dtm_engine.studies.checks.survival import SurvivalCurve
from tests.instances import BASE

MEMORYLESS = BASE.replace(
    time_to_defect=Exponential(900),
    delay_time=Exponential(100),
    false_positive=ConstantFalsePositive(0.2),
    false_negative=ConstantFalseNegative(0),
)


def failed_by(age):
    """The distribution of the sum of the two exponential times."""
    return (100 * math.expm1(-age / 100) - 900 * math.expm1(-age / 900)) / 800


def risk_of(component, policy, horizon):
    component = component.replace(checks=CheckSettings(horizon=horizon))
    return horizon_risk(component, evaluate(component, policy), SurvivalCurve(component, policy))


def test_survival_follows_the_closed_form_without_maintenance():
    curve = SurvivalCurve(MEMORYLESS, RunToFailure()).survival()
    assert curve.failed == pytest.approx([failed_by(age) for age in curve.ages], rel=1e-6)
    assert curve.in_service[-1] < 1e-6


def test_survival_ends_at_the_reference_event_paths():
    curve = SurvivalCurve(BASE, Periodic(4, 310)).survival()
    assert {0, 310, 620, 930, 1240} <= set(curve.ages)
    ends = curve.failed[-1], curve.replaced[-1], curve.in_service[-1]
    assert ends == pytest.approx((0.289098997, 0.651342152, 0.059558851))


@pytest.mark.parametrize("horizon", [0.5, 30, 50, 125, 3652.5, 100_017])
@pytest.mark.parametrize("policy", [Periodic(1, 50), Periodic(4, 50), Periodic(None, 50)], ids=str)
def test_when_every_visit_leaves_a_part_as_new_the_intervals_multiply(policy, horizon):
    whole, rest = divmod(horizon, 50)
    expected = 1 - (1 - failed_by(50)) ** whole * (1 - failed_by(rest))
    assert risk_of(MEMORYLESS, policy, horizon).one_unit[-1] == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("horizon", [1e-3, 10, 1e5])
def test_a_tiny_chance_keeps_its_digits(horizon):
    expected = -math.expm1(horizon / 1e-3 * math.log1p(-failed_by(1e-3)))
    assert risk_of(MEMORYLESS, Periodic(1, 1e-3), horizon).one_unit[-1] == pytest.approx(expected, 1e-4, 0)


def test_hundreds_of_inspections_in_a_life_follow_the_closed_form():
    component = MEMORYLESS.replace(false_positive=ConstantFalsePositive(0.001))
    expected = 1 - (1 - failed_by(2)) ** 1500 * (1 - failed_by(1))
    assert risk_of(component, Periodic(None, 2), 3001).one_unit[-1] == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_a_long_listed_schedule_gives_what_its_periodic_twin_does():
    component = BASE.replace(false_positive=ConstantFalsePositive(0.002))
    twins = Periodic(66, 20), Schedule(tuple(range(20, 1321, 20)))
    periodic, listed = (risk_of(component, policy, 2000).one_unit[-1] for policy in twins)
    assert listed == pytest.approx(periodic, rel=1e-3)


def test_without_renewals_it_is_the_life_distribution():
    assert risk_of(MEMORYLESS, RunToFailure(), 700).one_unit[-1] == pytest.approx(failed_by(700), rel=1e-6)
    assert risk_of(MEMORYLESS, RunToFailure(), 1e7).one_unit[-1] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    "policy", [Periodic(4, 310), FirstInterval(333, 3, 141.4), Schedule((271.8, 500, 577.2))], ids=str
)
def test_it_matches_units_simulated_through_the_horizon(policy):
    units, player = 200_000, Player(BASE, policy, 7, math.inf)
    clocks, failures = np.zeros(units), 0
    while clocks.size:
        lives = player.play(np.zeros(clocks.size))
        clocks = clocks + lives.length
        failures += np.sum(lives.failed & (clocks <= 2000))
        clocks = clocks[~lives.failed & (clocks < 2000)]
    chance = risk_of(BASE, policy, 2000).one_unit[-1]
    assert failures / units == pytest.approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / units))


def test_units_fail_independently_whatever_the_time_unit():
    days = risk_of(BASE.replace(count=12), Periodic(6, 52), 1000)
    seconds = risk_of(BASE.rescaled(86400), Periodic(6, 52 * 86400), 1000 * 86400)
    assert days.all_units[-1] == pytest.approx(1 - (1 - days.one_unit[-1]) ** 12)
    assert seconds.one_unit[-1] == pytest.approx(days.one_unit[-1], rel=1e-5)


def test_a_life_too_long_to_follow_gives_no_figure(monkeypatch):
    monkeypatch.setattr(survival, "MOST_INTERVALS", 100)
    assert risk_of(BASE.replace(false_positive=ConstantFalsePositive(0)), Periodic(None, 1), 3000) is None


def test_the_shortest_and_the_longest_horizon_give_0_and_1():
    ends = [risk_of(BASE, Periodic(2, 52), horizon).one_unit[-1] for horizon in (1e-30, 1e30)]
    assert ends == pytest.approx([0, 1])


def test_the_default_horizon_is_ten_years_or_a_round_usage():
    assert horizon_of(BASE) == 3652.5
    assert horizon_of(BASE.replace(time_unit="km", yearly_usage=500)) == 5000
    assert horizon_of(BASE.replace(time_unit="km")) == 10_000
