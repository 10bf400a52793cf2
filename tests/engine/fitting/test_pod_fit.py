import math

import numpy as np
import pytest
from scipy import integrate, optimize, special

from dtm_engine.errors import InputError
from dtm_engine.files.tables import read_table
from dtm_engine.files.trial_table import TRIAL_TABLE, trial_data
from dtm_engine.fitting.pod.fit import Trial, fit_pod, pod_sentence
from dtm_engine.fitting.pod.growth import Growth
from dtm_engine.fitting.pod.use import pod_use
from tests.instances import BASE
from tests.tables import TRIAL_TEMPLATE


def trial(sizes, hits, looks=1):
    sizes, hits, looks = np.array(np.broadcast_arrays(sizes, hits, looks), dtype=float)
    return Trial(sizes, hits, looks, looks)


@pytest.fixture(scope="module")
def fit():
    return fit_pod(trial_data(read_table(TRIAL_TEMPLATE, TRIAL_TABLE))[0])


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_two_sizes_are_fitted_exactly_in_any_unit(unit):
    data = trial([unit, 4 * unit], [10, 90], 100)
    assert (fit_pod(data).a50, fit_pod(data).a90) == pytest.approx((2 * unit, 4 * unit), rel=1e-7)
    assert fit_pod(data, log_size=False).a50 == pytest.approx(2.5 * unit, rel=1e-7)


def test_a90_95_lies_where_the_profile_deviance_is_3_84(fit):
    def depth(slope):
        chance = special.expit(math.log(9) + slope * np.log(fit.trial.size / fit.a90_95))
        return -np.log(np.where(fit.trial.hits, chance, 1 - chance)).sum()

    best = optimize.minimize_scalar(depth, bounds=(0.5, 6))
    assert 2 * (fit.log_likelihood + best.fun) == pytest.approx(3.841, abs=1e-3)
    assert fit.pod([fit.a90_95])[1][0] == pytest.approx(0.9, abs=1e-6)


@pytest.mark.parametrize(
    ("sizes", "hits", "cause"),
    [
        ([1, 2, 3, 4], [0, 0, 1, 1], "Perfect separation: no flaw above 2 was missed and none below 3"),
        ([1, 2, 2, 4], [0, 0, 1, 1], "Perfect separation"),
        ([1, 2], [1, 1], "Every flaw was found"),
        ([1, 2], [0, 0], "No flaw was found"),
        ([2, 2], [0, 1], "same size"),
        ([1, 2, 3, 4], [1, 0, 1, 0], "not swapped"),
    ],
)
def test_a_trial_without_a_curve_gets_a_message(sizes, hits, cause):
    with pytest.raises(InputError, match=cause):
        fit_pod(trial(sizes, hits))


@pytest.mark.parametrize("log_size", [True, False])
def test_a_weak_trial_has_no_a90_95(log_size):
    weak = fit_pod(trial([1, 2, 3, 4, 5, 6], [0, 1, 0, 1, 0, 1]), log_size=log_size)
    assert weak.a90_95 == math.inf
    assert "no size" in pod_sentence(weak)
    assert any("does not prove" in caution for caution in weak.cautions)


@pytest.mark.parametrize("exponent", [1.0, 2.0, 3.0])
def test_paris_growth_solves_its_differential_equation(exponent):
    def time_to(size):
        return integrate.quad(lambda a: a ** (-exponent / 2), 0.5, size)[0]

    progress = np.array([time_to(3) / time_to(10)])
    assert Growth("paris", 10, 0.5, exponent).size(progress) == pytest.approx([3])


def test_growth_from_zero_gives_the_log_odds_curve_exactly_and_records_it(fit):
    use = pod_use(fit, Growth("power", 8, exponent=2), 0.05)
    progress = np.linspace(0.01, 1, 30)
    assert use.part(progress) == pytest.approx(0.05 + 0.95 * (1 - fit.pod(8 * progress**2)[0]), rel=1e-9)
    (estimate,) = use.applied(BASE, "trial.csv").standing_estimates()
    assert (estimate.file, estimate.values) == ("trial.csv", (use.part.eta, use.part.gamma))
    design = np.column_stack([fit.slope * np.log(fit.trial.size / 8), np.ones(80)])
    chance = fit.pod(fit.trial.size)[0]
    expected = np.linalg.inv(design.T * (chance * (1 - chance)) @ design)
    assert np.array(estimate.covariance) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("growth", "kind", "error"),
    [(Growth("linear", 10, 0.1), "log_odds", 0.02), (Growth("paris", 12, 0.3, 3), "table", 1e-3)],
)
def test_other_growth_gives_a_curve_close_to_the_trial_and_names_the_file(fit, growth, kind, error):
    applied = pod_use(fit, growth, 0).applied(BASE, "trial.csv")
    progress = np.linspace(0, 1, 500)
    assert applied.false_negative.kind == kind
    assert applied.false_negative(progress) == pytest.approx(1 - fit.pod(growth.size(progress))[0], abs=error)
    assert [estimate.file for estimate in applied.standing_estimates()] == ["trial.csv"]


@pytest.mark.parametrize("stated", [("linear", 1, 2), ("exponential", 5), ("power", 5), ("linear", 5, 0, 2)])
def test_an_impossible_growth_law_is_refused(stated):
    with pytest.raises(InputError):
        Growth(*stated)
