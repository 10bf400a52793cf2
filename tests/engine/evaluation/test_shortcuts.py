"""Each shortcut of the evaluation against the long way round."""

import math

import numpy as np
import pytest
from scipy import stats

from dtm_engine import (
    ConstantFalseNegative,
    Gamma,
    HiddenFailure,
    LogOddsFalseNegative,
    Periodic,
    Schedule,
    evaluate,
    optimize,
)
from dtm_engine.evaluation import equal_intervals
from dtm_engine.evaluation.convolution import convolved
from dtm_engine.evaluation.gradient import has_gradient, rates_near
from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.evaluation.resolution import FINE
from dtm_engine.evaluation.schedule import schedule_rates
from dtm_engine.evaluation.simulation.run import simulate
from dtm_engine.evaluation.smooth import smooth_changes
from tests.instances import BASE
from tests.ordinary_parts import ORDINARY

FIGURES = ("cost_rate", "failure_rate", "cycle_length", "inspections_per_cycle")


def assert_same(one, other, rel=1e-6):
    for name in FIGURES:
        assert getattr(one, name) == pytest.approx(getattr(other, name), rel=rel), name


def tapering(part, count):
    """Ages with a long first gap, and later ones that shrink smoothly."""
    gaps = part.delay_time.mean * 0.5 * np.arange(1, count + 1) ** -0.3
    return np.cumsum(np.append(0.3 * part.mean_life, gaps[1:]))


@pytest.mark.parametrize(
    ("index", "count", "share"), [(0, 15, 0.7), (2, None, 4), (21, None, 0.1), (31, 14, 0.1), (9, 700, 0.01)]
)
def test_samples_give_the_figures_of_following_every_arrival(index, count, share):
    part = ORDINARY[index]
    policy = Periodic(count, share * part.delay_time.mean)
    # Nothing is known of a function's smoothness, so it gets no samples.
    opaque = part.replace(false_negative=lambda progress: part.false_negative(progress))
    assert_same(evaluate(part, policy), evaluate(opaque, policy))


@pytest.mark.parametrize("hidden", [None, HiddenFailure(0.2, 5)])
def test_merged_samples_of_listed_ages_give_the_figures_of_a_fixed_interval(hidden):
    part = ORDINARY[58].replace(hidden_failure=hidden)
    listed = Schedule(tuple(3.0 * np.arange(1, 81)))
    assert_same(evaluate(part, listed), evaluate(part, Periodic(80, 3)))


@pytest.mark.parametrize("index", [6, 13, 16, 47])
@pytest.mark.parametrize("count", [None, 300])
def test_one_panel_serves_the_far_intervals(index, count, monkeypatch):
    part = ORDINARY[index]
    policy = Periodic(count, part.mean_life / 200)
    thinned = evaluate(part, policy)
    monkeypatch.setattr(equal_intervals, "_WORTH_THINNING", math.inf)
    assert_same(thinned, evaluate(part, policy), 1e-7)


@pytest.mark.parametrize(("intervals", "steps"), [(5, 300), (300, 5), (70, 91), (600, 41), (1000, 281)])
def test_every_way_of_convolving_gives_the_plain_sum(intervals, steps):
    generator = np.random.default_rng(1)
    chances, outcomes = generator.random((3, intervals, 4)), generator.random((2, 3, 4, steps))
    expected = sum(np.convolve(chances[2, :, node], outcomes[1, 2, node]) for node in range(4))
    assert convolved(chances, outcomes)[1, 2] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("cv", [0.1, 0.9, 3])
def test_a_gamma_keeps_its_relative_accuracy_in_both_tails(cv):
    time = Gamma(100, cv)
    edges, known = time.at_hazard(np.geomspace(1e-12, 40, 300)), stats.gamma(time.shape, scale=time.scale)
    masses, rest = time.masses_and_rest(edges)
    expected = np.where(edges[1:] < 100, np.diff(known.cdf(edges)), -np.diff(known.sf(edges)))
    assert masses == pytest.approx(expected, rel=1e-11, abs=0)
    assert rest == pytest.approx(known.sf(edges[1:]), rel=1e-11, abs=0)


def nudged(part, count):
    """A schedule, and the same after a small smooth change in each of some directions."""
    gaps = np.diff(tapering(part, count), prepend=0)
    return np.cumsum(gaps * np.exp(1e-6 * np.vstack([0 * gaps, smooth_changes(count, 6).T])), axis=1)


def levels_and_slopes(rates):
    logs = np.log([rates.cost_rate, rates.failure_rate, rates.cycle_length])
    logs = logs[:, :, -1] if logs.ndim == 3 else logs
    return logs[:, 0], (logs[:, 1:] - logs[:, :1]) * 1e6


@pytest.mark.parametrize(
    "part",
    [
        BASE,
        BASE.replace(second_look_cost=300),
        BASE.replace(false_negative=ConstantFalseNegative(0.3)),
        BASE.replace(false_negative=ConstantFalseNegative(0)),
        ORDINARY[2],
        ORDINARY[21],
    ],
    ids=["base", "second look", "constant misses", "no misses", "falling hazard", "lognormal"],
)
@pytest.mark.parametrize(("count", "error"), [(2, 1e-5), (6, 1e-5), (14, 1e-5), (45, 1e-3)])
def test_the_backward_pass_gives_the_slopes_of_differences(part, count, error):
    assert has_gradient(part)
    ages = nudged(part, count)
    levels, slopes = levels_and_slopes(rates_near(part, ages, FINE, 20))
    true_levels, true_slopes = levels_and_slopes(schedule_rates(part, ages, FINE))
    assert levels == pytest.approx(true_levels, abs=error)
    assert slopes == pytest.approx(true_slopes, abs=3 * error)


@pytest.mark.parametrize(
    "changes",
    [
        {"lead_time": 10},
        {"undetectable_share": 0.1},
        {"hidden_failure": HiddenFailure(0.1, 50)},
        {"false_negative": LogOddsFalseNegative(0.05, 2, -6, "duration")},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_without_a_backward_pass_some_intervals_still_stand_for_all(changes):
    part = BASE.replace(**changes)
    assert not has_gradient(part)
    ages = tapering(part, 60)[None]
    some, every = (levels_and_slopes(schedule_rates(part, ages, FINE, most))[0] for most in (24, None))
    assert some == pytest.approx(every, abs=1e-3)


def test_a_wait_of_many_short_intervals_is_searched_without_an_error():
    part = ORDINARY[11].replace(lead_time=25, second_look_cost=100, max_failure_rate=1e-6)
    assert optimize(part).evaluation.accurate
    policy = Periodic(None, 0.5)
    low, high = simulate(part, policy, lives=4000, seed=1).cost_rate.bounds()
    assert low <= evaluate(part, policy).cost_rate <= high


def test_late_blocks_convolved_by_their_mean_give_the_exact_figures():
    part, interval, counts = ORDINARY[9], 0.02, (100, 1500, 4000)
    grid = cost_grid(part, [interval], most_m=max(counts))
    for count in counts:
        exact = evaluate(part, Periodic(count, interval))
        assert grid.cost_rate[0, count - 1] == pytest.approx(exact.cost_rate, rel=2e-6)
        assert grid.failure_rate[0, count - 1] == pytest.approx(exact.failure_rate, rel=2e-6)
