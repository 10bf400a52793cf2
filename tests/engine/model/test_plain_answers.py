import math
from dataclasses import dataclass
from itertools import product

import pytest
from scipy import stats

from dtm_engine.errors import InputError
from dtm_engine.model.declaration import Declared, declare, duration, probability
from dtm_engine.model.distributions import Distribution, Gamma, Lognormal, Mixture, Weibull
from dtm_engine.model.false_negatives import FalseNegative, LogOddsFalseNegative
from dtm_engine.model.false_positives import FalsePositive, TableFalsePositive
from dtm_engine.model.limit_forms import LimitForm, limit_forms, roundest_form
from dtm_engine.model.plain_answers import from_two_answers, from_two_detections, two_detections
from dtm_engine.model.policies import FirstInterval, Periodic, Policy, Schedule
from dtm_engine.model.starting_values import as_kind
from tests.instances import BASE

answers = pytest.mark.parametrize(("half", "tenth"), [(800, 300), (1e6, 9.9e5), (0.5, 0.04)])


@answers
def test_two_answers_give_the_weibull_of_the_closed_form(half, tenth):
    shape = math.log(math.log(0.5) / math.log(0.9)) / math.log(half / tenth)
    found = from_two_answers(Weibull, half, tenth)
    assert (found.shape, found.scale) == pytest.approx((shape, half / math.log(2) ** (1 / shape)), rel=1e-7)


@answers
def test_two_answers_give_the_lognormal_and_gamma_with_those_quantiles(half, tenth):
    lognormal, gamma = from_two_answers(Lognormal, half, tenth), from_two_answers(Gamma, half, tenth)
    for peer in stats.lognorm(lognormal.sigma, scale=half), stats.gamma(gamma.shape, scale=gamma.scale):
        assert peer.cdf([half, tenth]) == pytest.approx([0.5, 0.1], rel=1e-8)
    assert lognormal.mu == pytest.approx(math.log(half))


@pytest.mark.parametrize(("tenth", "words"), [(900, "shorter"), (799.99, "too close"), (1e-9, "too far")])
def test_answers_that_no_distribution_fits_are_refused(tenth, words):
    with pytest.raises(InputError, match=words):
        from_two_answers(Weibull, 800, tenth)


@pytest.mark.parametrize(("over", "scale"), [("progress", 1), ("duration", 5000)])
def test_the_miss_curve_passes_through_both_detection_points(over, scale):
    curve = from_two_detections((0.6 * scale, 0.9), (0.1 * scale, 0.4), 0.05, over)
    assert curve([0.1 * scale, 0.6 * scale, 1e9]) == pytest.approx([0.6, 0.1, 0.05], rel=1e-6)


@pytest.mark.parametrize("gamma", [5, -1])
def test_the_two_points_of_a_curve_give_it_back(gamma):
    curve = from_two_detections(*two_detections(LogOddsFalseNegative(0.05, 2, gamma)), 0.05, "progress")
    assert (curve.eta, curve.gamma) == pytest.approx((2, gamma))


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ((0.1, 0.9), "must differ"),
        ((0.5, 0.3), "higher"),
        ((0.5, 0.95), "below 95%"),
        ((0.1001, 0.9), "jump"),
    ],
)
def test_detection_points_that_no_curve_fits_are_refused(second, words):
    with pytest.raises(InputError, match=words):
        from_two_detections((0.1, 0.4), second, 0.05, "progress")


@pytest.mark.parametrize(
    ("family", "start"),
    [
        (Distribution, BASE.delay_time),
        (Distribution, Lognormal(1e-20, 20)),
        (Distribution, Gamma(5, 0.001)),
        (Distribution, 900.0),
        (FalsePositive, BASE.false_positive),
        (FalsePositive, TableFalsePositive([(0, 1), (5, 0.2)])),
        (FalseNegative, BASE.false_negative),
        (FalseNegative, BASE.false_negative.replace(over="duration")),
        (Policy, None),
        (Policy, Periodic(None, 30)),
    ],
)
def test_every_kind_turns_into_every_other(family, start):
    for first, second in product(family.kinds(), repeat=2):
        assert type(as_kind(second, as_kind(first, start, BASE), BASE)) is second


def test_another_kind_keeps_what_it_can():
    assert as_kind(Gamma, Weibull(900, 0.5), BASE) == Gamma(900, 0.5)
    assert as_kind(Mixture, Weibull(900, 0.5), BASE).modes == (Weibull(900, 0.5),)
    assert as_kind(TableFalsePositive, BASE.false_positive, BASE).points == ((0, 0.05), (900, 0.55))
    assert as_kind(Schedule, Periodic(3, 50), BASE).ages == (50, 100, 150)
    assert as_kind(FirstInterval, Schedule([100, 130, 160]), BASE) == FirstInterval(100, 3, 30)


def test_a_kind_that_is_only_declared_gets_valid_values():
    @dataclass(frozen=True)
    class Step(Declared):
        at: float = declare(duration("At"))
        chance: float = declare(probability("Chance"))

    assert as_kind(Step, None, BASE) == Step(900, 0.05)


def test_a_limit_is_the_same_in_every_form_and_comes_back_as_it_was_typed():
    rate = LimitForm(yearly=True, between=True).rate(300, 365.25)
    assert rate == pytest.approx(1 / 109_575, rel=1e-15)
    stated = [form.stated(rate, 365.25) for form in limit_forms(365.25)]
    assert stated == pytest.approx([300, 1 / 300, 109_575, rate], rel=1e-12)
    assert roundest_form(rate, 365.25) == LimitForm(yearly=True, between=True)
