import pytest
from scipy import optimize as scipy_optimize

from dtm_engine.answer.recommendation import recommend
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.component import Costs
from dtm_engine.model.false_negatives import ConstantFalseNegative
from dtm_engine.model.false_positives import ConstantFalsePositive
from dtm_engine.model.policies import Periodic
from dtm_engine.present.answer import saving_words
from dtm_engine.present.comparison import explanation, gap_words
from dtm_engine.studies.alternatives import Kind, alternatives
from dtm_engine.text.numbers import change
from tests.instances import BASE


def rows_of(component):
    return {row.kind: row for row in alternatives(recommend(component)).rows}


def test_the_base_instance_has_every_row_and_the_gap():
    result = alternatives(
        recommend(BASE.replace(current_policy=Periodic(4, 90), chosen_policy=Periodic(6, 49)))
    )
    rows = {row.kind: row for row in result.rows}
    assert list(rows) == list(Kind)
    assert "3.16% more" in gap_words(result)
    assert rows[Kind.CONSTANT].extra_fraction == pytest.approx(0.0316, abs=5e-5)
    assert rows[Kind.PROMISED].evaluation.policy == rows[Kind.CONSTANT].evaluation.policy
    assert rows[Kind.RUN_TO_FAILURE].evaluation.cost_rate == pytest.approx(100_000 / (900 + 100))
    assert rows[Kind.PERFECT].evaluation.event_paths.false_alarm == 0
    assert [kind for kind, row in rows.items() if not row.real] == [Kind.PROMISED, Kind.PERFECT]


@pytest.mark.parametrize(("kind", "m"), [(Kind.AGE_REPLACEMENT, 1), (Kind.INSPECTION_ONLY, None)])
def test_the_restricted_optima_match_a_separate_search(kind, m):
    found = scipy_optimize.minimize_scalar(
        lambda t: evaluate(BASE, Periodic(m, t)).cost_rate, bounds=(20, 300)
    )
    row = rows_of(BASE.replace(max_m=4))[kind]
    assert m == row.evaluation.policy.M
    assert row.evaluation.cost_rate == pytest.approx(found.fun, rel=1e-6)


def test_without_a_feasible_optimum_nothing_is_compared_with_it():
    rows = rows_of(BASE.replace(max_failure_rate=1e-9, visit_interval=60))
    assert Kind.CONSTANT not in rows
    assert not rows[Kind.OPTIMUM].feasible
    assert {row.extra_fraction for row in rows.values()} == {None}


def test_an_optimum_without_inspections_has_no_gap():
    assert "gap 0%" in gap_words(alternatives(recommend(BASE.replace(costs=Costs(900, 1000, 100_000)))))


def test_savings_name_their_direction():
    best, today = (evaluate(BASE, policy) for policy in (Periodic(6, 51.19), Periodic(4, 90)))
    saved = round((today.cost_rate - best.cost_rate) * 365.25)
    assert saving_words(BASE, best, today, "today").startswith(f"Saves ${saved} a year (")
    assert saving_words(BASE, today, best, "the best").startswith(f"Costs ${saved} a year (")
    assert saving_words(BASE, best, best, "itself") == "Costs the same as itself"
    assert [change(x) for x in (0, 1e-6, 0.0316, -0.0891)] == [
        "0%",
        "about 0%",
        "+3.16%",
        "−8.91%",
    ]


@pytest.mark.parametrize("constant", [True, False])
def test_the_promise_of_a_constant_model_is_said_to_come_true_only_where_it_does(constant):
    steady = BASE.replace(
        false_positive=ConstantFalsePositive(0.1), false_negative=ConstantFalseNegative(0.2)
    )
    result = alternatives(recommend(steady if constant else BASE))
    rows = {row.kind: row for row in result.rows}
    promised, real = (rows[kind].evaluation.cost_rate for kind in (Kind.PROMISED, Kind.CONSTANT))
    assert (promised == pytest.approx(real, rel=1e-6)) is constant
    assert ("comes true" in explanation(result, rows[Kind.PROMISED])) is constant
    assert ("really costs" in gap_words(result)) is not constant
