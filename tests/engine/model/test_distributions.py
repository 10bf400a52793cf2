import numpy as np
import pytest
from scipy import integrate, stats

from dtm_engine import Exponential, Gamma, Lognormal, Mixture, MixturePart, Weibull, WeibullShapeScale

SINGLE = [kind(900, cv) for kind in (Weibull, Lognormal, Gamma) for cv in (0.05, 0.5, 3)]
SINGLE += [Exponential(900), WeibullShapeScale(2.5, 1000)]
MIXTURE = Mixture((MixturePart(1, Weibull(100, 0.3)), MixturePart(3, Lognormal(1000, 0.6))))


def frozen(distribution):
    if isinstance(distribution, Lognormal):
        return stats.lognorm(distribution.sigma, scale=np.exp(distribution.mu))
    if isinstance(distribution, Gamma):
        return stats.gamma(distribution.shape, scale=distribution.scale)
    return stats.weibull_min(distribution.shape, scale=distribution.scale)


@pytest.mark.parametrize("distribution", SINGLE, ids=repr)
def test_formulas_match_scipy(distribution):
    other = frozen(distribution)
    shares = np.array([1e-9, 0.01, 0.5, 0.99, 1 - 1e-9])
    times = other.ppf(shares)
    assert (other.mean(), other.std() / other.mean()) == pytest.approx((distribution.mean, distribution.cv))
    for name in ("pdf", "cdf", "sf"):
        assert getattr(distribution, name)(times) == pytest.approx(
            getattr(other, name)(times), rel=1e-9, abs=0
        )
    assert distribution.quantile(shares) == pytest.approx(times, rel=1e-7, abs=0)


@pytest.mark.parametrize("distribution", [*SINGLE, MIXTURE], ids=repr)
def test_limited_mean_is_the_area_under_survival(distribution):
    area, _ = integrate.quad(distribution.sf, 0, 950, epsrel=1e-10, points=[1, 100, 800], limit=200)
    assert distribution.limited_mean(950) == pytest.approx(area, rel=1e-8)


def test_mixture_weights_count_relative_to_their_sum():
    assert MIXTURE.mean == pytest.approx(0.25 * 100 + 0.75 * 1000)
    assert MIXTURE.cdf(MIXTURE.quantile([1e-6, 0.2, 0.9])) == pytest.approx([1e-6, 0.2, 0.9], rel=1e-9)
    drawn = MIXTURE.sample(np.random.default_rng(1), 200_000)
    assert (drawn.mean(), drawn.std() / drawn.mean()) == pytest.approx((MIXTURE.mean, MIXTURE.cv), rel=0.01)
