"""A fitted input has one 95% interval: in the fit, the project, the tables and the draws."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from dtm_engine.errors import InputError
from dtm_engine.files.history_columns import HISTORY
from dtm_engine.files.history_table import history_data
from dtm_engine.files.resources import EXAMPLES
from dtm_engine.files.tables import read_table
from dtm_engine.files.trial_table import TRIAL_TABLE, trial_data
from dtm_engine.fitting.apply import apply_estimate
from dtm_engine.fitting.history.fit import fit_history
from dtm_engine.fitting.history.words import input_table
from dtm_engine.fitting.life.data import LifeData
from dtm_engine.fitting.life.fit import fit_life
from dtm_engine.fitting.life.use import LifeEvent, life_use
from dtm_engine.fitting.pod.fit import fit_pod
from dtm_engine.fitting.pod.growth import Growth
from dtm_engine.fitting.pod.use import pod_use
from dtm_engine.model.distributions import Exponential, Weibull
from dtm_engine.model.estimates import Estimate
from dtm_engine.model.false_negatives import LogOddsFalseNegative
from dtm_engine.present.estimates import estimates_table
from dtm_engine.studies.uncertainty.draws import InputLaw
from dtm_engine.text.table import Format, cell_text
from tests.instances import BASE
from tests.tables import TRIAL_TEMPLATE

MEANS = ("time_to_defect.mean", "delay_time.mean")
FIT = Estimate(
    "a.csv", "fit", MEANS, (900, 100), ((0.01, -0.012), (-0.012, 0.04)), intervals=((700, 1000), (80, 250))
)
TIMES = Weibull(900, 0.4).sample(np.random.default_rng(3), 25)
HALF_DEVIANCE = 3.841 / 2


def drawn(*estimates, component=BASE):
    return InputLaw(component.replace(estimates=estimates)).draw(1024, 1).values


def one_input(path, ends, variance=0.04):
    value = BASE.numeric_inputs()[path].value
    return Estimate("a.csv", "fit", [path], [value], [[variance]], intervals=[ends])


def assert_draws_follow(component):
    """Sobol points are so even that each share is right to a few draws in 1,024."""
    (estimate,), law = component.standing_estimates(), InputLaw(component)
    lows, highs = np.array(estimate.intervals).T
    values = law.draw(1024, 1).values
    for limit, share, error in ((lows, 0.025, 0.006), (estimate.values, 0.5, 0.015), (highs, 0.975, 0.006)):
        assert (values < limit).mean(axis=0) == pytest.approx(share, abs=error)
    assert tuple((each.low, each.high) for each in law.inputs) == estimate.intervals
    assert tuple(tuple(row[2:4]) for row in estimates_table(component).rows) == estimate.intervals


def shown(component):
    rows = estimates_table(component).rows
    return [" to ".join(cell_text(end, Format.NUMBER) for end in row[2:4]) for row in rows]


def life_fit(times, family="weibull"):
    return fit_life(LifeData.of(times, times), [family])


def test_draws_follow_lopsided_intervals_and_keep_the_correlation():
    assert_draws_follow(BASE.replace(estimates=[FIT]))
    scores = special.ndtri((stats.rankdata(drawn(FIT), axis=0) - 0.5) / 1024)
    assert np.corrcoef(scores.T)[0, 1] == pytest.approx(-0.6, abs=0.01)


def test_an_estimate_without_intervals_is_drawn_as_its_normal_interval_would_be():
    old = FIT.replace(intervals=())
    ends = np.array([[900], [100]]) * np.exp(np.outer([0.1, 0.2], stats.norm.interval(0.95)))
    assert np.array(estimates_table(BASE.replace(estimates=[old])).rows)[:, 2:4].astype(float) == (
        pytest.approx(ends)
    )
    assert drawn(old) == pytest.approx(drawn(FIT.replace(intervals=ends.tolist())))


@pytest.mark.parametrize(("path", "ends"), [("delay_time.mean", (0, 150)), ("false_negative.base", (0, 1))])
def test_an_end_at_a_bound_is_approached_evenly(path, ends):
    estimate = one_input(path, ends)
    values, (value,) = drawn(estimate)[:, 0], estimate.values
    assert values.min() > 0
    assert np.quantile(values, [0.025, 0.975]) == pytest.approx(ends, abs=0.01 * ends[1])
    assert np.mean(values < value / 2) == pytest.approx(stats.norm.cdf(-1.96 / 2), abs=0.002)


@pytest.mark.parametrize(("variance", "high"), [(0.01, 200), (1, 100 * math.exp(1.96))])
def test_an_open_end_is_drawn_at_least_as_wide_as_the_other_and_is_told(variance, high):
    estimate = one_input("delay_time.mean", (50, None), variance)
    assert np.quantile(drawn(estimate), [0.025, 0.975]) == pytest.approx([50, high], rel=0.03)
    law = InputLaw(BASE.replace(estimates=[estimate]))
    assert law.inputs[0].high is None
    assert "no upper bound" in law.notes[0]


@pytest.mark.parametrize(
    "change",
    [
        {"intervals": [(700, 1000)]},
        {"intervals": [(700, 800), (80, 250)]},
        {"intervals": [(700,), (80, 250)]},
        {"intervals": [("low", 1000), (80, 250)]},
        {"covariance": ()},
    ],
)
def test_faulty_intervals_are_refused(change):
    with pytest.raises(InputError, match="intervals"):
        FIT.replace(**change)


def test_a_later_fit_leaves_the_other_inputs_their_intervals():
    later = apply_estimate(
        BASE.replace(estimates=[FIT]), {"delay_time": Exponential(70)}, file="b", method="m"
    )
    assert later.estimates[0].intervals == ((700, 1000),)


def test_another_unit_carries_the_intervals():
    weeks = BASE.replace(estimates=[FIT.replace(intervals=[(700, None), (70, 280)])]).in_unit("week")
    assert weeks.standing_estimates()[0].intervals == ((pytest.approx(100), None), pytest.approx((10, 40)))


def test_the_interval_of_a_miss_curve_over_duration_widens_with_its_error_and_converts_back():
    paths, ends = ["false_negative.eta", "false_negative.gamma"], [(1.5, 3.2), (-6, -3)]
    fit = Estimate("a.csv", "fit", paths, [2, -4], [[0.04, -0.1], [-0.1, 0.5]], intervals=ends)
    weeks = BASE.replace(
        false_negative=LogOddsFalseNegative(0.05, 2, -4, "duration"), estimates=[fit]
    ).in_unit("week")
    shift = 2 * math.log(7)
    stretch = math.sqrt((0.5 - 0.2 * shift + 0.04 * shift**2) / 0.5)
    assert weeks.estimates[0].intervals[1] == pytest.approx(shift - 4 + stretch * np.array([-2, 1]))
    assert np.array(weeks.in_unit("day").estimates[0].intervals) == pytest.approx(np.array(ends))


def test_a_history_shows_the_same_digits_on_the_fit_page_and_in_the_report():
    history, _ = history_data(read_table(EXAMPLES / "bearing-history.csv", HISTORY), BASE)
    fit = fit_history(history.lives, BASE)
    component = fit.applied(BASE, "h.csv")
    assert_draws_follow(component)
    assert [row[2].removesuffix(" days") for row in input_table(fit).rows[:4]] == shown(component)


@pytest.mark.parametrize("family", ["weibull", "exponential"])
@pytest.mark.parametrize("event", LifeEvent)
def test_a_life_table_states_the_intervals_that_it_saves(event, family):
    fit = life_fit(TIMES / 7, family)
    component = life_use(BASE, fit, fit.of(None), event, "week").applied(BASE, "l.csv")
    assert_draws_follow(component)
    sentence = life_use(BASE, fit, fit.of(None), event, "week").sentence
    assert all(f"(95% interval: {ends})" in sentence for ends in shown(component))
    delay = 100 * (event is LifeEvent.FAILURE)
    mean = fit.of(None).mean
    assert component.estimates[0].intervals[0] == pytest.approx((7 * mean.low - delay, 7 * mean.high - delay))


def test_the_spread_that_is_left_after_the_delay_has_its_profile_likelihood_interval():
    fit = life_fit(TIMES)
    component = life_use(BASE, fit, fit.of(None), LifeEvent.FAILURE, "day").applied(BASE, "l.csv")

    def loss(mean, cv):
        life = Weibull(mean + 100, math.hypot(mean * cv, 50) / (mean + 100))
        return -stats.weibull_min.logpdf(TIMES, life.shape, scale=life.scale).sum()

    for cv in component.estimates[0].intervals[1]:
        profile = optimize.minimize_scalar(loss, bounds=(300, 2000), args=(cv,), method="bounded").fun
        assert profile + fit.of(None).log_likelihood == pytest.approx(HALF_DEVIANCE, abs=2e-3)


def test_a_life_that_may_leave_the_delay_no_room_has_a_spread_from_zero():
    fit = life_fit(np.array([820.0, 870, 900, 960, 1000]))
    component = life_use(BASE, fit, fit.of(None), LifeEvent.FAILURE, "day").applied(BASE, "l.csv")
    assert component.estimates[0].intervals[1][0] == 0
    assert InputLaw(component).draw(64, 1).skipped == 0


@pytest.fixture(scope="module")
def trial_fit():
    return fit_pod(trial_data(read_table(TRIAL_TEMPLATE, TRIAL_TABLE))[0])


@pytest.mark.parametrize("initial_size", [0, 0.1])
def test_a_trial_states_the_intervals_that_it_saves(trial_fit, initial_size):
    use = pod_use(trial_fit, Growth("linear", 10, initial_size), 0.05)
    component = use.applied(BASE, "t.csv")
    assert_draws_follow(component)
    assert all(f"(95% interval: {ends})" in use.sentence for ends in shown(component))


def test_a_miss_curve_has_the_profile_likelihood_intervals_of_the_trial(trial_fit):
    trial = trial_fit.trial

    def loss(eta, gamma):
        log_odds = gamma + eta * np.log(trial.size / 8)
        return -stats.bernoulli.logpmf(trial.hits, special.expit(log_odds)).sum()

    etas, gammas = pod_use(trial_fit, Growth("linear", 8), 0).intervals.values()
    profiles = [lambda x, eta=eta: loss(eta, x) for eta in (etas.low, etas.high)]
    profiles += [lambda x, gamma=gamma: loss(x, gamma) for gamma in (gammas.low, gammas.high)]
    for profile in profiles:
        best = optimize.minimize_scalar(profile, bounds=(1, 10), method="bounded").fun
        assert best + trial_fit.log_likelihood == pytest.approx(HALF_DEVIANCE, abs=2e-3)
