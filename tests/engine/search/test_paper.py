"""The paper's own method and comparison, and where its printed figures come from."""

from dataclasses import dataclass

import pytest

from dtm_engine import (
    ConstantFalseNegative,
    ConstantFalsePositive,
    PaperGrid,
    Periodic,
    compare,
    evaluate,
    optimize,
)
from dtm_engine.model.false_negatives import FalseNegative
from tests.instances import BASE, TESTBED, component_of, name_of


def test_the_printed_interval_is_one_fine_step_above_the_grids_best():
    best = optimize(BASE, grid=PaperGrid()).policy
    assert (6, pytest.approx(52 - 0.8)) == (best.M, best.T)
    perfect = BASE.replace(false_positive=ConstantFalsePositive(0), false_negative=ConstantFalseNegative(0))
    best = optimize(perfect, grid=PaperGrid()).policy
    assert (15, pytest.approx(37.6 - 0.8)) == (best.M, best.T)


def test_the_grids_settings_decide_what_is_searched():
    best = optimize(BASE.replace(max_m=3), grid=PaperGrid(delta=25, k_max=0.2, fine_steps=10))
    rivals = [evaluate(BASE, Periodic(count, 5 * step)) for count in (1, 2, 3) for step in range(8, 40)]
    assert best.policy == min(rivals, key=lambda rival: rival.cost_rate).policy
    assert best.status == "on_bound"


def test_the_grid_keeps_to_the_limit_and_to_the_visits():
    limited = optimize(BASE.replace(max_failure_rate=5e-6), grid=PaperGrid())
    assert (limited.policy.M, limited.policy.T, limited.evaluation.meets_limit) == (
        7,
        pytest.approx(30.4),
        True,
    )
    assert optimize(BASE.replace(visit_interval=14), grid=PaperGrid()).policy == Periodic(5, 56)


@pytest.mark.parametrize("entry", TESTBED, ids=name_of)
def test_the_gap_by_the_papers_definition(entry):
    comparison, known = compare(component_of(entry).replace(max_m=40)), entry["constant_policy"]
    assert known["M"] == comparison.constant_policy.policy.M
    assert comparison.constant_policy.cost_rate == pytest.approx(known["cost_rate"], rel=1e-6)
    assert comparison.gap_percent == pytest.approx(entry["gap_percent"], abs=1e-4)


def test_without_a_feasible_policy_there_is_no_gap():
    assert compare(BASE.replace(visit_interval=100, max_failure_rate=1e-7)).gap_percent is None


@dataclass(frozen=True)
class RaisedMisses(FalseNegative):
    """Early in a defect this exceeds 1, which no curve that a user can state does."""

    curve: FalseNegative
    extra: float
    over = "progress"

    def __call__(self, progress):
        return self.curve(progress) + self.extra


@pytest.mark.parametrize("entry", [row for row in TESTBED if row["printed_constant"]["M"] > 1], ids=name_of)
def test_counting_the_errors_twice_gives_the_printed_constant_columns(entry):
    part, true, printed = component_of(entry), entry["printed_true"], entry["printed_constant"]
    at_optimum = evaluate(part, Periodic(true["M"], true["T"]))
    alpha, beta = part.false_positive, part.false_negative
    twice = part.replace(
        false_positive=alpha.replace(base=at_optimum.false_positive_fraction),
        false_negative=RaisedMisses(beta, at_optimum.false_negative_fraction - beta.base),
    )
    result = evaluate(twice, Periodic(printed["M"], printed["T"]))
    assert result.cycle_length == pytest.approx(printed["cycle_length"], abs=0.015)
    assert result.cost_rate == pytest.approx(printed["cost_rate"], abs=0.015)
