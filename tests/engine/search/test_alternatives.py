import pytest
from dtm_engine.search.savings import extra_words, saving_words
from scipy import optimize as scipy_optimize

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.component import Costs
from dtm_engine.model.policies import Periodic
from dtm_engine.studies.alternatives import Kind, alternatives
from tests.instances import BASE


def rows_of(component):
    return {row.kind: row for row in alternatives(component).rows}


def test_the_base_instance_has_every_row_and_the_gap():
    result = alternatives(BASE.replace(current_policy=Periodic(4, 90), chosen_policy=Periodic(6, 49)))
    rows = {row.kind: row for row in result.rows}
    assert list(rows) == list(Kind)
    assert "3.16% more" in result.gap_words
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
    assert "gap 0%" in alternatives(BASE.replace(costs=Costs(900, 1000, 100_000))).gap_words


def test_savings_name_their_direction():
    best, today = (evaluate(BASE, policy) for policy in (Periodic(6, 51.19), Periodic(4, 90)))
    saved = round((today.cost_rate - best.cost_rate) * 365.25)
    assert saving_words(BASE, best, today, "today").startswith(f"Saves ${saved} a year (")
    assert saving_words(BASE, today, best, "the best").startswith(f"Costs ${saved} a year (")
    assert saving_words(BASE, best, best, "itself") == "Costs the same as itself"
    assert [extra_words(x) for x in (None, 0, 1e-6, 0.0316, -0.0891)] == [
        "",
        "0%",
        "about 0%",
        "+3.16%",
        "−8.91%",
    ]
