"""The families, each as the distribution of the logarithm of age.

A member has a `level`, the standard score of a reference age, and a `spread`: sigma, 1 / shape for a Weibull,
and the CV for a gamma. Ages are logarithms relative to the reference, so nothing depends on the time unit.
"""

import math
from typing import Any, ClassVar

import numpy as np
from scipy import special

from dtm_engine.model.distributions import FAMILIES

Values = Any
"""A number or an array."""


class LifeFamily:
    """The formulas of the family that `FAMILIES` has under `name`."""

    name: ClassVar[str]
    log_spread_limits: ClassVar[tuple[float, float]] = (math.log(1e-3), math.log(30))

    @property
    def title(self) -> str:
        return FAMILIES[self.name].title

    def log_tails(self, age: Values, level: Values, spread: Values, *, upper: bool) -> Values:
        """ln sf, or ln cdf."""
        raise NotImplementedError

    def log_density(self, age: Values, level: Values, spread: Values) -> Values:
        """That of the logarithm of age."""
        raise NotImplementedError

    def log_scale(self, level: Values, spread: Values) -> Values:
        return -level * spread

    def log_mean(self, level: Values, spread: Values) -> Values:
        raise NotImplementedError

    def log_cv(self, spread: Values) -> Values:
        raise NotImplementedError

    def log_quantile(self, probability: float, level: Values, spread: Values) -> Values:
        raise NotImplementedError

    def log_shape(self, spread: Values) -> Values:
        return -np.log(spread)


def _log_root_expm1(value: Values) -> Values:
    return (value + np.log(-np.expm1(-value))) / 2


class WeibullFamily(LifeFamily):
    name = "weibull"

    def log_tails(self, age: Values, level: Values, spread: Values, *, upper: bool) -> Values:
        score = np.minimum(level + age / spread, 200)
        if upper:
            return -np.exp(score)
        return np.where(score < -36, score, np.log(-np.expm1(-np.exp(np.maximum(score, -36)))))

    def log_density(self, age: Values, level: Values, spread: Values) -> Values:
        score = np.minimum(level + age / spread, 200)
        return score - np.exp(score) - np.log(spread)

    def log_mean(self, level: Values, spread: Values) -> Values:
        return special.gammaln(1 + spread) - level * spread

    def log_cv(self, spread: Values) -> Values:
        return _log_root_expm1(special.gammaln(1 + 2 * spread) - 2 * special.gammaln(1 + spread))

    def log_quantile(self, probability: float, level: Values, spread: Values) -> Values:
        return (math.log(-math.log1p(-probability)) - level) * spread


class ExponentialFamily(WeibullFamily):
    name = "exponential"
    log_spread_limits = (0.0, 0.0)


class LognormalFamily(LifeFamily):
    name = "lognormal"

    def log_tails(self, age: Values, level: Values, spread: Values, *, upper: bool) -> Values:
        score = level + age / spread
        return special.log_ndtr(-score if upper else score)

    def log_density(self, age: Values, level: Values, spread: Values) -> Values:
        return -((level + age / spread) ** 2) / 2 - np.log(spread * math.sqrt(2 * math.pi))

    def log_mean(self, level: Values, spread: Values) -> Values:
        return spread * (spread / 2 - level)

    def log_cv(self, spread: Values) -> Values:
        return _log_root_expm1(spread**2)

    def log_quantile(self, probability: float, level: Values, spread: Values) -> Values:
        return (special.ndtri(probability) - level) * spread


class GammaFamily(LifeFamily):
    name = "gamma"
    # Beyond a CV of 6, ordinary quantiles are too small for a float.
    log_spread_limits = (math.log(1e-3), math.log(6))

    def log_scale(self, level: Values, spread: Values) -> Values:
        return -special.digamma(spread**-2) - level * np.sqrt(special.zeta(2, spread**-2))

    def log_tails(self, age: Values, level: Values, spread: Values, *, upper: bool) -> Values:
        shape, log_scaled = spread**-2, np.clip(age - self.log_scale(level, spread), -1e6, 200)
        scaled = np.exp(log_scaled)
        tail = (special.gammaincc if upper else special.gammainc)(shape, scaled)
        # Where a tail underflows, the first term of its series stands in.
        lead = shape * log_scaled - scaled - special.gammaln(shape)
        far = lead - np.log(np.maximum(scaled - shape + 1, 1) if upper else shape)
        return np.where(tail > 1e-300, np.log(np.maximum(tail, 1e-300)), far)

    def log_density(self, age: Values, level: Values, spread: Values) -> Values:
        shape, log_scaled = spread**-2, np.minimum(age - self.log_scale(level, spread), 200)
        return shape * log_scaled - np.exp(log_scaled) - special.gammaln(shape)

    def log_mean(self, level: Values, spread: Values) -> Values:
        return self.log_scale(level, spread) + self.log_shape(spread)

    def log_cv(self, spread: Values) -> Values:
        return np.log(spread)

    def log_quantile(self, probability: float, level: Values, spread: Values) -> Values:
        return self.log_scale(level, spread) + np.log(special.gammaincinv(spread**-2, probability))

    def log_shape(self, spread: Values) -> Values:
        return -2 * np.log(spread)


FORMULAS = {cls.name: cls() for cls in (WeibullFamily, LognormalFamily, GammaFamily, ExponentialFamily)}
