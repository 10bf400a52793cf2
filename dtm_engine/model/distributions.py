"""Distributions of the time to defect and of the delay time.

Every method takes a number or an array of times from 0 upwards.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError
from dtm_engine.model.declaration import SMALLEST, Declared, Many, Number, Part, declare, duration

_TINY = 1e-300
_MEAN = duration("Mean", "The average over many parts.")
_CV = Number(
    "Spread",
    "Standard deviation divided by the mean: 0.1 is very regular, 0.5 typical wear, 1 purely random.",
    "CV",
    low=0.001,
    high=20,
)
# Cumulative hazards that cut any smooth density into pieces which a short Gauss rule resolves.
LANDMARK_HAZARDS = np.array(
    [1e-16, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 5e-5, 1e-3, 0.015, 0.13, 0.6, 1.6, 3.5, 6.5, 11, 17, 24, 32, 42]
)


def _floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


def _masses(below: Array, above: Array) -> Array:
    return np.where(below[..., 1:] < 0.5, below[..., 1:] - below[..., :-1], above[..., :-1] - above[..., 1:])


class Distribution(Declared):
    """A positive, continuous random time."""

    if TYPE_CHECKING:

        @property
        def mean(self) -> float: ...
        @property
        def cv(self) -> float: ...

    def pdf(self, time: ArrayLike) -> Array:
        raise NotImplementedError

    def cdf(self, time: ArrayLike) -> Array:
        raise NotImplementedError

    def sf(self, time: ArrayLike) -> Array:
        """1 - cdf, with relative accuracy in the upper tail."""
        raise NotImplementedError

    def partial_mean(self, time: ArrayLike) -> Array:
        """E[X; X <= time]."""
        raise NotImplementedError

    def at_hazard(self, hazard: ArrayLike) -> Array:
        """The time at which -ln sf reaches `hazard`: a quantile that is accurate in both tails."""
        raise NotImplementedError

    @property
    def onset(self) -> float:
        """The power k in cdf(t) ~ t^k near 0; infinite where the cdf vanishes faster than any power."""
        raise NotImplementedError

    def quantile(self, probability: ArrayLike) -> Array:
        return self.at_hazard(-np.log1p(-_floats(probability)))

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        return self.at_hazard(generator.standard_exponential(count))

    def limited_mean(self, time: ArrayLike) -> Array:
        """E[min(X, time)]."""
        return self.partial_mean(time) + _floats(time) * self.sf(time)

    def shortfall(self, time: ArrayLike) -> Array:
        """E[max(time - X, 0)]."""
        return np.maximum(_floats(time) * self.cdf(time) - self.partial_mean(time), 0)

    def masses(self, edges: Array) -> Array:
        """The probability between neighbours on the last axis, with relative accuracy in both tails."""
        return _masses(self.cdf(edges), self.sf(edges))

    def masses_and_rest(self, edges: Array) -> tuple[Array, Array]:
        """`masses`, and the probability beyond each one's upper edge."""
        masses = self.masses(edges)
        rest = np.concatenate([self.sf(edges[..., -1:]), masses[..., :0:-1]], axis=-1)
        return masses, rest.cumsum(axis=-1)[..., ::-1]

    @property
    def modes(self) -> tuple[Distribution, ...]:
        """The single-peaked distributions that this one consists of."""
        return (self,)

    @cached_property
    def landmarks(self) -> Array:
        """Ascending times from the far lower to the far upper tail of a single-peaked distribution."""
        return np.maximum(self.at_hazard(LANDMARK_HAZARDS), self.mean * 1e-200)

    @cached_property
    def horizon(self) -> float:
        """A time that is exceeded with negligible probability."""
        return max(float(mode.landmarks[-1]) for mode in self.modes)

    @cached_property
    def log_spread(self) -> float:
        """The width of the narrowest peak on a logarithmic time axis; close to the CV where that is small."""
        return min(math.sqrt(math.log1p(mode.cv**2)) for mode in self.modes)

    @classmethod
    def adopt(cls, value: Any) -> Declared:
        if isinstance(value, NoWarning):
            raise InputError('only the delay time can be of the kind "none".')
        return super().adopt(value)


class _WeibullFormulas(Distribution):
    if TYPE_CHECKING:

        @property
        def shape(self) -> float: ...
        @property
        def scale(self) -> float: ...

    def _hazard(self, time: ArrayLike) -> Array:
        return np.minimum(_floats(time) / self.scale, math.exp(10 / self.shape)) ** self.shape

    def masses(self, edges: Array) -> Array:
        return self.masses_and_rest(edges)[0]

    def masses_and_rest(self, edges: Array) -> tuple[Array, Array]:
        hazard = self._hazard(edges)
        beyond = np.exp(-hazard)
        return beyond[..., :-1] * -np.expm1(hazard[..., :-1] - hazard[..., 1:]), beyond[..., 1:]

    def pdf(self, time: ArrayLike) -> Array:
        log_time = np.log(np.maximum(_floats(time) / self.scale, _TINY))
        hazard = np.exp(np.minimum(self.shape * log_time, 20.0))
        return np.exp((self.shape - 1) * log_time - hazard) * (self.shape / self.scale)

    def cdf(self, time: ArrayLike) -> Array:
        return -np.expm1(-self._hazard(time))

    def sf(self, time: ArrayLike) -> Array:
        return np.exp(-self._hazard(time))

    def partial_mean(self, time: ArrayLike) -> Array:
        return self.mean * special.gammainc(1 + 1 / self.shape, self._hazard(time))

    def at_hazard(self, hazard: ArrayLike) -> Array:
        return self.scale * _floats(hazard) ** (1 / self.shape)

    @property
    def onset(self) -> float:
        return self.shape


def _weibull_log_moment_ratio(inverse_shape: float) -> float:
    """ln(1 + CV^2) of a Weibull distribution."""
    return math.lgamma(1 + 2 * inverse_shape) - 2 * math.lgamma(1 + inverse_shape)


@lru_cache(maxsize=4096)
def _weibull_shape(cv: float) -> float:
    """Newton's method on a convex function, so that start-up need not import scipy.optimize."""
    target, inverse = math.log1p(cv**2), cv
    for _ in range(60):
        slope = 2 * float(special.digamma(1 + 2 * inverse) - special.digamma(1 + inverse))
        step = (_weibull_log_moment_ratio(inverse) - target) / slope
        inverse -= step
        if abs(step) < 1e-10 * inverse:
            break
    return 1 / inverse


@dataclass(frozen=True)
class Weibull(_WeibullFormulas):
    """A Weibull distribution given by its mean and coefficient of variation."""

    kind: ClassVar[str] = "weibull"
    title: ClassVar[str] = "Weibull"
    mean: float = declare(_MEAN)
    cv: float = declare(_CV)

    @cached_property
    def shape(self) -> float:
        return _weibull_shape(self.cv)

    @cached_property
    def scale(self) -> float:
        return self.mean / math.gamma(1 + 1 / self.shape)


@dataclass(frozen=True)
class WeibullShapeScale(_WeibullFormulas):
    """A Weibull distribution given by its shape and scale."""

    kind: ClassVar[str] = "weibull"
    title: ClassVar[str] = "Weibull (shape and scale)"
    shape: float = declare(
        Number(
            "Shape", "Above 1 the part wears out, at 1 it is random, below 1 it improves.", low=0.2, high=1000
        )
    )
    scale: float = declare(duration("Scale", "The characteristic life: 63% have reached the event by then."))

    @cached_property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    @cached_property
    def cv(self) -> float:
        return math.sqrt(math.expm1(_weibull_log_moment_ratio(1 / self.shape)))


@dataclass(frozen=True)
class Lognormal(Distribution):
    """A lognormal distribution given by its mean and coefficient of variation."""

    kind: ClassVar[str] = "lognormal"
    title: ClassVar[str] = "Lognormal"
    mean: float = declare(_MEAN)
    cv: float = declare(_CV)

    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p(self.cv**2))

    @property
    def mu(self) -> float:
        return math.log(self.mean) - self.sigma**2 / 2

    def _score(self, time: ArrayLike) -> Array:
        return (np.log(np.maximum(_floats(time), _TINY)) - self.mu) / self.sigma

    def pdf(self, time: ArrayLike) -> Array:
        score = self._score(time)
        return np.exp(-score * (score / 2 + self.sigma) - self.mu) / (self.sigma * math.sqrt(2 * math.pi))

    def cdf(self, time: ArrayLike) -> Array:
        return special.ndtr(self._score(time))

    def sf(self, time: ArrayLike) -> Array:
        return special.ndtr(-self._score(time))

    def partial_mean(self, time: ArrayLike) -> Array:
        return self.mean * special.ndtr(self._score(time) - self.sigma)

    def at_hazard(self, hazard: ArrayLike) -> Array:
        return np.exp(self.mu - self.sigma * special.ndtri_exp(-_floats(hazard)))

    @property
    def onset(self) -> float:
        return math.inf


@dataclass(frozen=True)
class Gamma(Distribution):
    """A gamma distribution given by its mean and coefficient of variation."""

    kind: ClassVar[str] = "gamma"
    title: ClassVar[str] = "Gamma"
    mean: float = declare(_MEAN)
    cv: float = declare(_CV)

    @property
    def shape(self) -> float:
        return self.cv**-2

    @property
    def scale(self) -> float:
        return self.mean * self.cv**2

    def pdf(self, time: ArrayLike) -> Array:
        scaled = np.maximum(_floats(time) / self.scale, 1e-250)
        return np.exp((self.shape - 1) * np.log(scaled) - scaled - math.lgamma(self.shape)) / self.scale

    def cdf(self, time: ArrayLike) -> Array:
        return special.gammainc(self.shape, _floats(time) / self.scale)

    def sf(self, time: ArrayLike) -> Array:
        return self._tails(time)[1]

    def masses(self, edges: Array) -> Array:
        return _masses(*self._tails(edges))

    @cached_property
    def _upper_tail(self) -> float:
        return float(special.gammainccinv(self.shape, 0.01))

    def _tails(self, time: ArrayLike) -> tuple[Array, Array]:
        """cdf and sf from one call per time. Short of the upper tail, `gammaincc` is many times slower."""
        scaled = _floats(time) / self.scale
        upper = scaled > self._upper_tail
        tail = np.empty(scaled.shape)
        tail[upper] = special.gammaincc(self.shape, scaled[upper])
        tail[~upper] = self._lower_tail(scaled[~upper])
        return np.where(upper, 1 - tail, tail), np.where(upper, tail, 1 - tail)

    def _lower_tail(self, scaled: Array) -> Array:
        """`gammainc` is slow beyond a small shape, so the first four terms of its series are summed here."""
        shape = self.shape
        if shape > 3 or scaled.size < 200:
            return special.gammainc(shape, scaled)
        terms = 1 + scaled / (shape + 1) * (1 + scaled / (shape + 2) * (1 + scaled / (shape + 3)))
        return scaled**shape * np.exp(-scaled) * (terms / math.gamma(shape + 1)) + special.gammainc(
            shape + 4, scaled
        )

    def partial_mean(self, time: ArrayLike) -> Array:
        return self.mean * special.gammainc(self.shape + 1, _floats(time) / self.scale)

    def at_hazard(self, hazard: ArrayLike) -> Array:
        hazard = _floats(hazard)
        lower = special.gammaincinv(self.shape, -np.expm1(-hazard))
        return self.scale * np.where(hazard < 1, lower, special.gammainccinv(self.shape, np.exp(-hazard)))

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        return generator.gamma(self.shape, self.scale, count)

    @property
    def onset(self) -> float:
        return self.shape


@dataclass(frozen=True)
class Exponential(_WeibullFormulas):
    """An exponential distribution: the event is as likely at every age."""

    kind: ClassVar[str] = "exponential"
    title: ClassVar[str] = "Exponential"
    mean: float = declare(_MEAN)

    @property
    def cv(self) -> float:
        return 1.0

    @property
    def shape(self) -> float:
        return 1.0

    @property
    def scale(self) -> float:
        return self.mean


@dataclass(frozen=True)
class NoWarning(Distribution):
    """The delay time of a part that fails the moment a defect arrives: always 0."""

    kind: ClassVar[str] = "none"
    title: ClassVar[str] = "None: it fails without warning"

    @classmethod
    def kinds(cls) -> list[type[Self]]:
        return []

    @property
    def mean(self) -> float:
        return 0.0

    @property
    def cv(self) -> float:
        return 0.0

    def cdf(self, time: ArrayLike) -> Array:
        return np.ones(np.shape(time))

    def sf(self, time: ArrayLike) -> Array:
        return np.zeros(np.shape(time))

    def pdf(self, time: ArrayLike) -> Array:
        return self.sf(time)

    def partial_mean(self, time: ArrayLike) -> Array:
        return self.sf(time)

    def at_hazard(self, hazard: ArrayLike) -> Array:
        return self.sf(hazard)

    @property
    def onset(self) -> float:
        return math.inf

    @cached_property
    def log_spread(self) -> float:
        return math.inf


FAMILIES: dict[str, type[Distribution]] = {cls.kind: cls for cls in (Weibull, Lognormal, Gamma, Exponential)}
"""Those that follow from a mean and a CV, by kind: what fits, registers and plain answers offer."""


def from_moments(kind: str, mean: float, cv: float) -> Distribution:
    """The member of a family with this mean and, if it has a choice, this CV."""
    return FAMILIES[kind](*(mean, cv)[: len(FAMILIES[kind].specs())])


@dataclass(frozen=True)
class MixturePart(Declared):
    """One population within a mixture."""

    weight: float = declare(Number("Share", "The share of parts in this population.", low=SMALLEST))
    distribution: Distribution = declare(Part("Distribution", family=Distribution, inline=True))


@dataclass(frozen=True)
class Mixture(Distribution):
    """Several populations, such as weak and sound parts. Weights count relative to their sum."""

    kind: ClassVar[str] = "mixture"
    title: ClassVar[str] = "Mixture"
    parts: tuple[MixturePart, ...] = declare(
        Many(
            "Populations",
            "Groups of parts that behave differently, each with its share.",
            item=Part("Population", family=MixturePart),
            fewest=1,
            most=20,
        )
    )

    def check(self) -> None:
        if len(self.modes) > 20:
            raise InputError("may hold at most 20 populations in all.", "parts")

    @cached_property
    def _shares(self) -> list[tuple[float, Distribution]]:
        total = sum(part.weight for part in self.parts)
        return [(part.weight / total, part.distribution) for part in self.parts]

    def _average(self, method: str, time: ArrayLike) -> Array:
        return _floats(sum(share * getattr(part, method)(time) for share, part in self._shares))

    @cached_property
    def mean(self) -> float:
        return sum(share * part.mean for share, part in self._shares)

    @cached_property
    def cv(self) -> float:
        second = sum(share * (part.mean / self.mean) ** 2 * (1 + part.cv**2) for share, part in self._shares)
        return math.sqrt(second - 1)

    def pdf(self, time: ArrayLike) -> Array:
        return self._average("pdf", time)

    def cdf(self, time: ArrayLike) -> Array:
        return self._average("cdf", time)

    def sf(self, time: ArrayLike) -> Array:
        return self._average("sf", time)

    def partial_mean(self, time: ArrayLike) -> Array:
        return self._average("partial_mean", time)

    def at_hazard(self, hazard: ArrayLike) -> Array:
        hazard = _floats(hazard)
        bounds = np.log(np.maximum([part.at_hazard(hazard) for _, part in self._shares], _TINY))
        low, high = bounds.min(axis=0), bounds.max(axis=0)
        for _ in range(60):
            middle = (low + high) / 2
            time = np.exp(middle)
            early = np.where(hazard < 1, self.cdf(time) < -np.expm1(-hazard), self.sf(time) > np.exp(-hazard))
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return np.exp(high)

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        counts = generator.multinomial(count, [share for share, _ in self._shares])
        drawn = [part.sample(generator, int(n)) for (_, part), n in zip(self._shares, counts, strict=True)]
        return generator.permutation(np.concatenate(drawn))

    @property
    def onset(self) -> float:
        return min(mode.onset for mode in self.modes)

    @property
    def modes(self) -> tuple[Distribution, ...]:
        return tuple(mode for part in self.parts for mode in part.distribution.modes)
