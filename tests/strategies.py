"""Hypothesis strategies for components across the ranges that the engine promises."""

import math

from hypothesis import strategies as st

from dtm_engine import (
    Component,
    ConstantFalseNegative,
    Costs,
    Gamma,
    Lognormal,
    LogOddsFalseNegative,
    RampFalsePositive,
    Weibull,
)


def log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


@st.composite
def components(draw, cvs=(0.05, 3), delays=(1e-3, 10)):
    def distribution(mean):
        return draw(st.sampled_from([Weibull, Lognormal, Gamma]))(mean, draw(log_uniform(*cvs)))

    misses = st.builds(LogOddsFalseNegative, st.floats(0, 0.3), log_uniform(0.3, 10), st.floats(1, 7))
    return Component(
        time_to_defect=distribution(1000),
        delay_time=distribution(1000 * draw(log_uniform(*delays))),
        costs=Costs(draw(log_uniform(20, 300)), 1000, draw(log_uniform(2000, 200_000))),
        false_positive=RampFalsePositive(draw(st.floats(0.01, 0.1)), draw(st.floats(0, 0.6)), 900),
        false_negative=draw(misses | st.builds(ConstantFalseNegative, st.floats(0, 0.7))),
    )
