from dataclasses import replace

import pytest

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.simulation.run import simulate
from dtm_engine.model.distributions import Exponential, Lognormal, Mixture, MixturePart, Weibull
from dtm_engine.model.policies import FirstInterval, Periodic, RunToFailure, Schedule
from dtm_engine.studies.checks.second_opinion import second_opinion
from tests.instances import BASE, CASES, component_of, name_of


def opinion_on(component, policy, lives, seed=1):
    return second_opinion(evaluate(component, policy), simulate(component, policy, lives=lives, seed=seed))


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_exact_and_simulated_values_agree_on_every_reference_case(case):
    for reference in (case["optimum_up_to_M_40"], *case["policies"]):
        lives = max(100_000, round(200 / sum(reference["event_paths"][2:4])))
        opinion = opinion_on(component_of(case), Periodic(reference["M"], reference["T"]), lives)
        assert opinion.agreement == "agrees"
        assert {figure.agreement for figure in opinion.figures.values()} == {"agrees"}


@pytest.mark.parametrize(
    "policy",
    [
        Periodic(None, 80),
        Periodic(1, 500),
        FirstInterval(200, 5, 60),
        Schedule((114, 264, 306)),
        RunToFailure(),
    ],
    ids=str,
)
def test_they_agree_on_every_kind_of_policy_with_a_mixture_and_python_curves(policy):
    component = BASE.replace(
        time_to_defect=Mixture([MixturePart(0.1, Exponential(90)), MixturePart(0.9, Weibull(900, 0.3))]),
        false_positive=lambda age: 0.2 * age / (age + 300),
        false_negative=lambda progress: 0.8 - 0.7 * progress,
    )
    assert opinion_on(component, policy, 100_000).agreement == "agrees"


@pytest.fixture(scope="module")
def base_pair():
    return evaluate(BASE, Periodic(6, 52)), simulate(BASE, Periodic(6, 52))


@pytest.mark.parametrize(
    ("name", "factor"),
    [("cost_rate", 1.03), ("failure_rate", 0.85), ("cycle_length", 1.005), ("inspections_per_cycle", 0.99)],
)
def test_a_deliberately_wrong_value_is_caught(base_pair, name, factor):
    right, simulation = base_pair
    opinion = second_opinion(replace(right, **{name: getattr(right, name) * factor}), simulation)
    assert opinion.agreement == "disagrees"
    assert [key for key, figure in opinion.figures.items() if figure.agreement == "disagrees"] == [name]


def test_a_value_between_usual_and_impossible_is_inconclusive(base_pair):
    right, simulation = base_pair
    odd = simulation.cost_rate.value + 4.3 * simulation.cost_rate.standard_error
    opinion = second_opinion(replace(right, cost_rate=odd), simulation)
    assert opinion.agreement == "inconclusive"
    assert "another seed" in opinion.reason


def test_a_right_engine_is_not_called_wrong_by_chance():
    exact = evaluate(BASE, Periodic(4, 310))
    opinions = [second_opinion(exact, simulate(BASE, exact.policy, lives=2000, seed=n)) for n in range(200)]
    assert not any(opinion.agreement == "disagrees" for opinion in opinions)
    assert sum(opinion.agreement == "agrees" for opinion in opinions) >= 198


@pytest.mark.parametrize("policy", [Periodic(1, 1), Periodic(3, 8), Periodic(7, 30)], ids=str)
def test_rare_failures_are_inconclusive(policy):
    opinion = opinion_on(BASE, policy, 50_000)
    assert opinion.agreement == "inconclusive"
    assert (
        opinion.figures["failure_rate"].agreement == opinion.figures["cost_rate"].agreement == "inconclusive"
    )
    assert "too rare" in opinion.reason


def test_even_few_failures_refute_a_rate_that_is_far_too_low():
    exact = evaluate(BASE, Periodic(7, 30))
    simulation = simulate(BASE, exact.policy, lives=80_000)
    assert simulation.failures < 100
    assert second_opinion(replace(exact, failure_rate=1e-9), simulation).agreement == "disagrees"


def test_a_heavy_tail_is_inconclusive():
    component = BASE.replace(time_to_defect=Lognormal(900, 20))
    assert opinion_on(component, RunToFailure(), 10_000).agreement == "inconclusive"
