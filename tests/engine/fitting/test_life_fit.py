import math

import numpy as np
import pytest
from scipy import optimize, stats

from dtm_engine.errors import Cancelled, InputError
from dtm_engine.fitting.life.data import LifeData
from dtm_engine.fitting.life.fit import fit_life
from dtm_engine.fitting.life.observed import observed_shares
from dtm_engine.fitting.life.use import LifeEvent, life_use
from dtm_engine.fitting.life.words import life_figures
from tests.instances import BASE

INF = math.inf
MIXED = LifeData.of(
    lower=[300, 520, 640, 910, 0, 200, 450, 700, 1000, 800, 150],
    upper=[300, 520, 640, 910, 250, 500, 900, INF, INF, INF, 400],
    entry=[0, 0, 400, 100, 0, 0, 300, 0, 600, 0, 150],
    count=[1, 2, 1, 1, 2, 5, 4, 6, 3, 2, 1],
)
SCIPY = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}


def plain_likelihood(data, law):
    chances = np.where(data.exact, law.pdf(data.lower.clip(min=1)), law.sf(data.lower) - law.sf(data.upper))
    return data.count @ np.log(chances / law.sf(data.entry))


def censored(times, end):
    return LifeData.of(np.minimum(times, end), np.where(times < end, times, INF))


@pytest.mark.parametrize("family", SCIPY)
def test_all_kinds_of_row_together_match_a_plain_likelihood(family):
    def depth(x):
        return -plain_likelihood(MIXED, SCIPY[family](math.exp(x[0]), scale=math.exp(x[1])))

    best = optimize.minimize(depth, [0.3, 6.3], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-11})
    law = SCIPY[family](math.exp(best.x[0]), scale=math.exp(best.x[1]))
    fit = fit_life(MIXED, [family]).of(family)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-8)
    assert fit.mean.value == pytest.approx(law.mean(), rel=1e-6)
    assert fit.cv.value == pytest.approx(law.std() / law.mean(), rel=1e-6)
    assert fit.quantile(0.1).value == pytest.approx(law.ppf(0.1), rel=1e-6)
    assert fit.share_by([500])[0][0] == pytest.approx(law.cdf(500), rel=1e-6)


@pytest.mark.parametrize("data", [MIXED, censored(np.array([40.0, 70, 90, 200, 200, 200]), 100)])
def test_the_interval_of_the_mean_ends_where_the_profile_deviance_is_3_84(data):
    fit = fit_life(data, ["weibull"]).of("weibull")
    for mean in (fit.mean.low, fit.mean.high):
        best = optimize.minimize_scalar(
            lambda k, m=mean: -plain_likelihood(data, stats.weibull_min(k, scale=m / math.gamma(1 + 1 / k))),
            bounds=(0.2, 5),
        )
        assert 2 * (fit.log_likelihood + best.fun) == pytest.approx(3.841, abs=2e-3)


def test_the_exponential_mean_is_time_at_risk_over_events():
    fit = fit_life(LifeData.of([5, 9, 20], [5, 9, INF], [0, 4, 10], [1, 2, 3]), ["exponential"]).of(None)
    assert fit.mean.value == pytest.approx((5 + 2 * 5 + 3 * 10) / 3, rel=1e-8)
    assert fit.standard_errors["mu"] == pytest.approx(1 / math.sqrt(3), rel=1e-5)
    assert fit.aic == pytest.approx(2 + 6 * (math.log(15) + 1))


@pytest.mark.parametrize("sigma", [0.004, 0.5, 3])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_lognormal_fit_has_its_closed_form_in_any_unit(sigma, unit):
    times = unit * np.random.default_rng(2).lognormal(0, sigma, 30)
    found = fit_life(LifeData.of(times, times), ["lognormal"]).of(None).parameters
    assert found["sigma"].value == pytest.approx(np.log(times).std(), rel=1e-6)
    half = np.log(times).std() * math.sqrt(math.expm1(3.841 / 30))
    assert found["mu"].high - np.log(times).mean() == pytest.approx(half, rel=1e-3)


def test_one_failure_in_five_gives_wide_intervals():
    result = fit_life(LifeData.of([100, 150, 200, 250, 300], [100, INF, INF, INF, INF]))
    assert len(result.fits) == 4
    for fit in result.fits:
        assert fit.mean.high > 20 * fit.mean.low
        assert all(f.low <= f.value <= f.high for f in life_figures(fit).values())
        assert "only 1 event" in result.cautions(fit)[0]


def test_a_family_that_cannot_be_fitted_does_not_stop_the_others():
    result = fit_life(LifeData.of([100, 150, 200, 250, 300], [INF, INF, INF, INF, 300]))
    assert result.of(None).mean.value == pytest.approx(1000)
    with pytest.raises(InputError, match="nothing about the spread"):
        result.of("weibull")


@pytest.mark.parametrize(
    ("lower", "upper", "cause"),
    [
        ([5, 9], [INF, INF], "None of the 2 units"),
        ([0, 0], [5, 9], "ever seen sound"),
        ([0, 0, 9, 9, 5], [5, 5, INF, INF, INF], "No Weibull"),
        ([], [], "no row"),
    ],
)
def test_data_without_an_answer_is_refused(lower, upper, cause):
    with pytest.raises(InputError, match=cause):
        fit_life(LifeData.of(lower, upper), ["weibull"])


def test_tiny_tables_give_ordered_intervals_or_a_refusal():
    generator, fitted = np.random.default_rng(5), 0
    for _ in range(10):
        ages, kinds = generator.lognormal(3, 1, 5), generator.integers(0, 4, 5)
        lower, upper = np.choose(kinds, [ages, ages, 0, ages / 2]), np.where(kinds == 1, INF, ages)
        try:
            result = fit_life(LifeData.of(lower, upper, lower * generator.choice([0, 0.8], 5)))
        except InputError:
            continue
        for fit in result.fits:
            fitted += 1
            assert all(0 < f.value < INF and f.low <= f.value <= f.high for f in (fit.mean, fit.cv))
    assert fitted > 20


def test_a_large_table_matches_the_closed_form_and_can_be_cancelled():
    times = np.random.default_rng(1).lognormal(5, 0.6, 20_000)
    mu = fit_life(LifeData.of(times, times), ["lognormal"]).of(None).parameters["mu"]
    assert mu.value == pytest.approx(np.log(times).mean(), abs=1e-8)
    assert mu.high - mu.value == pytest.approx(1.96 * np.log(times).std() / math.sqrt(20_000), rel=1e-2)
    calls = []

    def cancel(fraction, message):
        calls.append(fraction)
        if len(calls) == 20:
            raise Cancelled

    with pytest.raises(Cancelled):
        fit_life(LifeData.of(times, times), progress=cancel)


def test_observed_shares_are_kaplan_meier_with_late_entry():
    seen = observed_shares(LifeData.of([2, 3, 5, 7, 8], [2, INF, 5, 7, INF], [0, 0, 0, 4, 6]))
    steps = 1 - np.cumprod([1, 2 / 3, 1 / 2, 1 / 2])
    assert seen.ages.tolist() == [2, 5, 7]
    assert seen.shares == pytest.approx((steps[1:] + steps[:-1]) / 2)


def test_observed_shares_of_single_inspections_pool_where_they_would_fall():
    data = LifeData.of([0, 1, 0, 2, 0, 3], [1, INF, 2, INF, 3, INF], count=[1, 9, 6, 4, 4, 6])
    assert observed_shares(data).shares == pytest.approx([0.1, 0.5, 0.5], abs=1e-4)


def test_each_event_feeds_its_own_input_and_is_recorded():
    times = np.random.default_rng(4).lognormal(7, 0.4, 50)
    result = fit_life(LifeData.of(times, times), ["lognormal"])
    fit = result.of(None)
    defect, failure, delay = (
        life_use(BASE, result, fit, event, "days").applied(BASE, "a/lives.csv") for event in LifeEvent
    )
    assert (defect.time_to_defect.mean, defect.delay_time) == (pytest.approx(fit.mean.value), BASE.delay_time)
    assert (delay.delay_time, delay.time_to_defect) == (defect.time_to_defect, BASE.time_to_defect)
    assert failure.mean_life == pytest.approx(fit.mean.value)
    spread = math.hypot(failure.time_to_defect.mean * failure.time_to_defect.cv, 50)
    assert spread == pytest.approx(fit.mean.value * fit.cv.value)
    (estimate,) = defect.standing_estimates()
    variance = np.log(times).var()
    assert (estimate.file, estimate.paths) == ("lives.csv", ("time_to_defect.mean", "time_to_defect.cv"))
    assert estimate.covariance[0][0] == pytest.approx(variance / 50 + variance**2 / 100, rel=1e-4)


def test_units_are_converted_or_refused():
    result = fit_life(MIXED, ["exponential"])
    fit = result.of(None)
    weekly = life_use(BASE, result, fit, LifeEvent.DEFECT, "week").applied(BASE, "x")
    assert weekly.time_to_defect.mean == pytest.approx(7 * fit.mean.value)
    with pytest.raises(InputError, match="cannot be converted"):
        life_use(BASE, result, fit, LifeEvent.DEFECT, "km").applied(BASE, "x")
    with pytest.raises(InputError, match="no room"):
        life_use(BASE, result, fit, LifeEvent.FAILURE, "hour").applied(BASE, "x")


@pytest.mark.slow
def test_the_intervals_cover():
    generator, covered = np.random.default_rng(7), np.zeros(2)
    for _ in range(400):
        found = fit_life(censored(900 * generator.weibull(2, 60), 700), ["weibull"]).of(None).parameters
        covered += [
            found[name].low < true < found[name].high for name, true in (("shape", 2), ("scale", 900))
        ]
    assert covered / 400 == pytest.approx([0.95, 0.95], abs=0.03)
