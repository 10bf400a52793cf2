"""The reference evaluator against published figures, and the fast evaluation against the reference."""

import numpy as np
import pytest

from dtm_engine import (
    ConstantFalseNegative,
    ConstantFalsePositive,
    Costs,
    Exponential,
    FirstInterval,
    Gamma,
    Lognormal,
    LogOddsFalseNegative,
    Mixture,
    MixturePart,
    Periodic,
    RampFalsePositive,
    RunToFailure,
    Schedule,
    TableFalseNegative,
    TableFalsePositive,
    Weibull,
    WeibullShapeScale,
    evaluate,
)
from dtm_engine.evaluation.reference import Reference
from tests.instances import BASE, CASES, TESTBED, component_of, name_of

FIGURES = (
    "event_paths",
    "cycle_cost",
    "cycle_length",
    "cost_rate",
    "failure_rate",
    "false_positive_fraction",
    "false_negative_fraction",
)


def ages_of(policy):
    return [*policy.inspection_ages(policy.planned_inspections), policy.replacement_age]


def assert_agree(part, policy, reference):
    """To the promised accuracy: 1e-6, or 1e-4 with a table of misses."""
    result = evaluate(part, policy)
    assert result.accurate
    for name in FIGURES:
        # The fast π4 is all failures less π3, so it carries their rounding.
        floor = 1e-14 * result.failure_probability + 1e-20 if name == "event_paths" else 0
        expected = getattr(reference, name)
        close = expected and pytest.approx(expected, rel=result.error_target, abs=floor)
        assert getattr(result, name) == close, name


@pytest.mark.parametrize("entry", TESTBED, ids=name_of)
def test_the_reference_gives_the_papers_table(entry):
    printed = entry["printed_true"]
    reference = Reference.of(component_of(entry), ages_of(Periodic(printed["M"], printed["T"])), nodes=31)
    assert reference.cycle_length == pytest.approx(printed["cycle_length"], abs=0.015)
    assert reference.cost_rate == pytest.approx(printed["cost_rate"], abs=0.015)


def test_the_reference_gives_the_error_fractions_of_the_papers_example():
    reference = Reference.of(BASE, ages_of(Periodic(6, 52)))
    fractions = reference.false_positive_fraction, reference.false_negative_fraction
    assert fractions == pytest.approx((0.13, 0.26), abs=0.005)
    assert sum(reference.event_paths) == pytest.approx(1, abs=1e-12)


def test_the_reference_gives_the_event_paths_of_another_quadrature():
    known = CASES[0]["optimum_up_to_M_40"]
    reference = Reference.of(BASE, ages_of(Periodic(known["M"], known["T"])))
    assert reference.event_paths == pytest.approx(known["event_paths"], abs=1e-8)
    assert reference.failure_rate == pytest.approx(known["failure_rate"], rel=1e-7)


def random_time(random, mean, kind):
    cv = random.uniform(0.25, 1.5)
    return [
        Weibull(mean, cv),
        Lognormal(mean, cv),
        Gamma(mean, cv),
        Exponential(mean),
        WeibullShapeScale(1 / cv, mean),
        Mixture([MixturePart(1, Weibull(mean / 4, 0.4)), MixturePart(4, Lognormal(mean, cv))]),
    ][kind % 6]


@pytest.mark.parametrize("seed", range(24))
def test_every_figure_agrees_for_random_parts_and_policies(seed):
    """The kinds take turns at different paces, so that each meets many of the others."""
    random = np.random.default_rng(seed)
    base, eta, gamma = random.uniform([0, 0.5, 1], [0.3, 4, 6])
    misses = [
        LogOddsFalseNegative(base, eta, gamma),
        LogOddsFalseNegative(base, eta, -eta * np.log(40), "duration"),
        ConstantFalseNegative(2 * base),
    ]
    alarms = [
        RampFalsePositive(base / 3, 0.5, 400),
        RampFalsePositive(base / 3, 0.5, Gamma(400, 0.3)),
        ConstantFalsePositive(base),
        TableFalsePositive([(100, 0.02), (300, 0.4)]),
        lambda age: 0.3 * age / (age + 200),
    ]
    part = BASE.replace(
        time_to_defect=random_time(random, 900, seed),
        delay_time=random_time(random, random.uniform(40, 400), seed // 4),
        costs=Costs(*random.uniform([20, 500, 5000], [300, 2000, 200_000])),
        false_positive=alarms[seed % 5],
        false_negative=misses[(seed + seed // 6) % 3],
    )
    gaps = random.uniform(30, 200, random.integers(3, 6))
    policy = [
        Periodic(len(gaps), gaps[0]),
        FirstInterval(3 * gaps[0], len(gaps), gaps[1]),
        Schedule(np.cumsum(gaps)),
        Periodic(1 + seed // 4 % 2, 2 * gaps[0]),
    ][seed % 4]
    assert_agree(part, policy, Reference.of(part, ages_of(policy), nodes=61))


@pytest.mark.parametrize(
    "miss",
    [
        TableFalseNegative([(0, 0.9), (0.3, 0.4), (0.7, 0.1)]),
        TableFalseNegative([(0, 0.9), (25, 0.4), (90, 0.1)], "duration"),
    ],
    ids=lambda miss: miss.over,
)
def test_a_table_of_misses_agrees(miss):
    part, policy = BASE.replace(false_negative=miss), Periodic(4, 60)
    assert_agree(part, policy, Reference.of(part, ages_of(policy)))


def test_inspection_only_is_a_list_of_ages_that_no_part_outlives():
    reference = Reference.of(BASE, ages_of(Periodic(18, 300)), nodes=61)
    assert_agree(BASE, Periodic(None, 300), reference)


def test_run_to_failure_is_a_replacement_that_no_part_lives_to_see():
    reference = Reference.of(BASE, [20_000])
    assert_agree(BASE, RunToFailure(), reference)
    assert reference.cycle_length == pytest.approx(900 + 100, rel=1e-9)


@pytest.mark.parametrize(
    ("arrival", "delay", "eta", "ages"),
    [
        (Weibull(900, 3), Weibull(100, 3), 0.3, [30, 60, 90]),
        (Gamma(900, 3), Gamma(100, 3), 10, [30, 60, 90]),
        (Lognormal(900, 3), Lognormal(9000, 3), 10, [500, 1000, 1500]),
        (Weibull(900, 0.05), Weibull(100, 0.05), 10, [800, 870, 930, 1000]),
        (Lognormal(900, 0.05), Lognormal(9000, 0.05), 0.3, [4000, 8000, 12000]),
        (Weibull(900, 0.5), Weibull(0.9, 1), 2, [1, 2, 3]),
        (Weibull(900, 0.25), Weibull(100, 0.25), 2, [5, 10, 15]),
    ],
    ids=["singular", "more singular", "heavy tails", "narrow", "long delay", "short delay", "rare failures"],
)
def test_the_corners_of_the_promised_range_agree(arrival, delay, eta, ages):
    miss = LogOddsFalseNegative(0.05, eta, 5)
    part = BASE.replace(time_to_defect=arrival, delay_time=delay, false_negative=miss)
    reference = Reference.of(part, ages, nodes=321 if arrival.cv < 0.1 else 121)
    even = np.allclose(np.diff(ages), ages[0])
    for policy in [Schedule(ages), *([Periodic(len(ages), ages[0])] if even else [])]:
        assert_agree(part, policy, reference)
