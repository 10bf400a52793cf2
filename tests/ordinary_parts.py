"""Invented parts from the ranges that planners meet: sixty fixed ones, and any number drawn afresh."""

import math
from pathlib import Path

import numpy as np

from dtm_engine import Component, Costs, LogOddsFalseNegative, RampFalsePositive, Weibull, load_project
from dtm_engine.model.distributions import from_moments
from tests.instances import BASE

ORDINARY = load_project(Path(__file__).parent / "reference" / "ordinary.dtm").components


def ordinary_part(seed):
    """One more from the ranges of `ORDINARY`. Two in five have a limit on failures."""
    generator = np.random.default_rng([17, seed])

    def between(low, high):
        return math.exp(generator.uniform(math.log(low), math.log(high)))

    def time(mean, least_cv):
        kind = generator.choice(["weibull", "weibull", "gamma", "lognormal"])
        return from_moments(str(kind), mean, between(least_cv, 1.3))

    life, replacement = between(300, 10_000), between(200, 20_000)
    return Component(
        name=f"drawn {seed}",
        time_to_defect=time(life, 0.25),
        delay_time=time(life * between(0.01, 0.4), 0.3),
        costs=Costs(replacement * between(0.003, 0.2), replacement, replacement * between(3, 200)),
        false_positive=RampFalsePositive(between(0.001, 0.05), between(0.003, 0.3), life),
        false_negative=LogOddsFalseNegative(between(0.01, 0.2), between(1, 4), generator.uniform(2, 7)),
        max_failure_rate=between(0.001, 0.05) / life if generator.random() < 0.4 else None,
    )


def part_like_base(seed):
    """The base instance with its times, spreads and costs each changed by up to a third."""
    life, life_cv, delay, delay_cv, inspection, failure = np.exp(
        np.random.default_rng([18, seed]).uniform(-0.3, 0.3, 6)
    )
    return BASE.replace(
        name=f"like base {seed}",
        time_to_defect=Weibull(900 * life, 0.5 * life_cv),
        delay_time=Weibull(100 * delay, 0.5 * delay_cv),
        costs=Costs(100 * inspection, 1000, 100_000 * failure),
    )


def extreme_part(seed):
    """Beyond the ordinary: spreads up to 3 and very cheap inspections, so that a life has thousands."""
    part, generator = ordinary_part(1000 + seed), np.random.default_rng([5, seed])

    def wider(time, least_cv):
        kind = str(generator.choice(["weibull", "gamma", "lognormal"]))
        return from_moments(kind, time.mean, generator.uniform(least_cv, 3))

    return part.replace(
        time_to_defect=wider(part.time_to_defect, 0.5),
        delay_time=wider(part.delay_time, 2),
        costs=part.costs.replace(inspection=part.costs.inspection / 10),
    )
