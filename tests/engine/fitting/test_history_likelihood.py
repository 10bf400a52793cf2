import itertools
import math

import numpy as np
import pytest
from scipy import integrate

from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.fitting.history.likelihood import FINE, life_likelihoods
from dtm_engine.fitting.history.lives import Ending, Life, RecordedLives
from dtm_engine.fitting.history.outcomes import outcomes_by_age
from dtm_engine.model.distributions import Exponential, Gamma, Lognormal, Mixture, MixturePart, Weibull
from dtm_engine.model.false_negatives import ConstantFalseNegative, LogOddsFalseNegative, TableFalseNegative
from dtm_engine.model.false_positives import ConstantFalsePositive, RampFalsePositive, TableFalsePositive
from dtm_engine.model.policies import Schedule
from tests.benchmarks import baseline
from tests.histories import TRUTH, simulated
from tests.instances import BASE

AGES = (70.0, 205.0, 260.0, 410.0, 455.0)
MODELS = {
    "base": {},
    "singular": {"time_to_defect": Weibull(600, 2.5), "delay_time": Gamma(100, 2)},
    "narrow": {"time_to_defect": Weibull(230, 0.01), "delay_time": Lognormal(60, 0.01)},
    "short delay": {"delay_time": Weibull(0.05, 0.3)},
    "heavy tail": {"time_to_defect": Lognormal(900, 3), "delay_time": Lognormal(300, 4)},
    "mixtures": {
        "time_to_defect": Mixture([MixturePart(0.2, Weibull(100, 0.1)), MixturePart(0.8, Gamma(700, 0.4))]),
        "delay_time": Mixture([MixturePart(1, Exponential(10)), MixturePart(3, Lognormal(150, 0.2))]),
    },
    "steep": {"false_negative": LogOddsFalseNegative(0.0, 25, 17)},
    "over duration": {"false_negative": LogOddsFalseNegative(0.1, 1.5, -5, "duration")},
    "tables": {
        "false_negative": TableFalseNegative([(0, 1), (0.3, 0.8), (0.5, 0.1)]),
        "false_positive": TableFalsePositive([(100, 0), (400, 0.3)]),
    },
    "random threshold": {"false_positive": RampFalsePositive(0.02, 0.3, Weibull(300, 0.4))},
}


def by_double_integral(life):
    """The base instance's likelihood, from the formulas in plain Python."""
    edges, end, beta = (0.0, *life.passed, life.age), life.age, baseline.beta
    flagged = life.ending in (Ending.DEFECT, Ending.FLAGGED)

    def joint(h, x, later):
        misses = math.prod(beta((age - x) / h) for age in later)
        found = 1 - beta((end - x) / h) if flagged else 1
        return baseline.density(x, baseline.SCALE_X) * baseline.density(h, baseline.SCALE_H) * misses * found

    total, clean = 0.0, 1.0
    for index, (low, high) in enumerate(itertools.pairwise(edges)):
        later, tight = life.passed[index:], {"epsabs": 1e-12, "epsrel": 1e-7}
        if life.ending is Ending.FAILED:
            total += (
                clean * integrate.quad(lambda x, t: joint(end - x, x, t), low, high, (later,), **tight)[0]
            )
        elif life.ending is not Ending.FALSE_ALARM:
            total += clean * integrate.dblquad(joint, low, high, lambda x: end - x, 900, (later,), **tight)[0]
        clean *= 1 - baseline.alpha(high) if later else 1
    alarm = baseline.alpha(end)
    last = {Ending.FAILED: 0, Ending.DEFECT: 0, Ending.FALSE_ALARM: alarm, Ending.FLAGGED: alarm}
    return total + clean * last.get(life.ending, 1) * math.exp(-((end / baseline.SCALE_X) ** baseline.SHAPE))


@pytest.mark.parametrize("ending", Ending, ids=lambda ending: ending.name)
@pytest.mark.parametrize("passed", [(), AGES[:4]], ids=["uninspected", "inspected"])
def test_one_life_agrees_with_a_double_integral(ending, passed):
    life = Life(passed, 437.0, ending)
    lives, expected = RecordedLives.of([life]), by_double_integral(life)
    assert life_likelihoods(lives, BASE)[0] == pytest.approx(expected, rel=1e-4)
    assert life_likelihoods(lives, BASE, FINE)[0] == pytest.approx(expected, rel=2e-6)


def chance_of(component, ending, stops):
    return life_likelihoods(
        RecordedLives.of(Life(AGES[:k], AGES[k], ending) for k in stops), component, FINE
    ).sum()


@pytest.mark.parametrize("name", MODELS)
def test_outcomes_of_a_schedule_agree_with_the_event_paths(name):
    component = BASE.replace(**MODELS[name])
    paths = evaluate(component, Schedule(AGES)).event_paths
    close = {"rel": 2e-5, "abs": 1e-9}
    assert chance_of(component, Ending.DEFECT, range(4)) == pytest.approx(paths.found, **close)
    assert chance_of(component, Ending.FALSE_ALARM, range(4)) == pytest.approx(paths.false_alarm, **close)
    assert chance_of(component, Ending.FLAGGED, range(4)) == pytest.approx(
        paths.found + paths.false_alarm, **close
    )
    survived = paths.replaced_sound + paths.replaced_defective
    assert chance_of(component, Ending.REPLACED, [4]) == pytest.approx(survived, **close)


@pytest.mark.parametrize("name", [name for name in MODELS if name != "narrow"])
def test_the_density_of_failure_adds_up_to_the_chance_of_failure(name):
    component = BASE.replace(**MODELS[name])
    nodes, weights = np.polynomial.legendre.leggauss(80)
    # The fourth power gathers nodes just after each inspection, where the density may be singular.
    share, weights = ((nodes + 1) / 2) ** 4, 2 * weights * ((nodes + 1) / 2) ** 3
    total = 0.0
    for k, (low, high) in enumerate(itertools.pairwise((0, *AGES))):
        lives = RecordedLives.of(Life(AGES[:k], low + (high - low) * part, Ending.FAILED) for part in share)
        total += (high - low) * weights @ life_likelihoods(lives, component)
    assert total == pytest.approx(evaluate(component, Schedule(AGES)).failure_probability, rel=1e-4)


def test_narrow_times_add_up_as_two_gammas_do():
    component = BASE.replace(time_to_defect=Gamma(400, 0.005), delay_time=Gamma(100, 0.01))
    ages = np.array([490, 499, 500, 504, 512.0])
    found = life_likelihoods(RecordedLives.of(Life((), age, Ending.FAILED) for age in ages), component)
    assert found == pytest.approx(Gamma(500, 50_000**-0.5).pdf(ages), rel=1e-4)


def test_hundreds_of_blind_inspections_change_nothing():
    component = BASE.replace(
        time_to_defect=Exponential(300),
        delay_time=Exponential(200),
        false_positive=ConstantFalsePositive(0),
        false_negative=ConstantFalseNegative(1),
    )
    life = Life(tuple(range(1, 700)), 700, Ending.FAILED)
    expected = (math.exp(-700 / 300) - math.exp(-700 / 200)) / 100
    assert life_likelihoods(RecordedLives.of([life]), component)[0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("factor", [1e-6, 1e7])
@pytest.mark.parametrize("name", ["base", "singular", "over duration"])
def test_the_time_unit_changes_only_the_density_of_a_failure(name, factor):
    component = BASE.replace(**MODELS[name])

    def in_unit(scale):
        lives = RecordedLives.of(
            Life(tuple(scale * age for age in AGES), scale * 480, ending) for ending in Ending
        )
        return life_likelihoods(lives, component.rescaled(scale)) * np.where(
            lives.ending == Ending.FAILED, scale, 1
        )

    assert in_unit(factor) == pytest.approx(in_unit(1.0), rel=1e-7)


def test_expected_outcomes_match_simulated_lives_under_the_true_model():
    outcomes = outcomes_by_age(simulated(count=3000, seed=4), TRUTH)
    assert [kind.name for kind in outcomes.kinds] == ["Failures", "Flags", "Defects found", "False alarms"]
    for kind in outcomes.kinds:
        observed, expected = np.array(kind.observed), np.array(kind.expected)
        assert np.all(np.abs(observed - expected) < 3.5 * np.sqrt(expected) + 1)
        assert abs(observed.sum() - expected.sum()) < 3 * math.sqrt(expected.sum())


@pytest.mark.parametrize(
    "life",
    [Life((50,), 40, Ending.REPLACED), Life((), 0, Ending.FAILED), Life((), math.nan, Ending.REPLACED)],
)
def test_impossible_ages_name_their_unit(life):
    with pytest.raises(InputError, match='unit "A7"'):
        RecordedLives.of([life._replace(unit="A7")])
