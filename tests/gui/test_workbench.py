import pytest

from dtm_engine.model.distributions import Weibull
from dtm_engine.model.policies import Periodic
from dtm_engine.model.project import Project
from tests.instances import BASE

LONGER_DELAY = BASE.replace(delay_time=Weibull(200, 0.5))


def test_an_edit_makes_the_answer_stale_at_once_and_a_new_one_follows(workbench, settle):
    settle()
    old = workbench.answer
    assert old.optimum.evaluation.cost_rate == pytest.approx(7.99267, abs=1e-5)
    workbench.document.edit_component("Edit", LONGER_DELAY)
    assert (workbench.answer, workbench.fresh_answer, workbench.evaluation) == (old, None, None)
    settle()
    assert workbench.fresh_answer.component == LONGER_DELAY
    assert workbench.evaluation.cost_rate < 7


def test_an_undo_during_a_run_keeps_that_run_from_landing(workbench, settle):
    settle()
    workbench.document.edit_component("Edit", LONGER_DELAY)
    workbench.optimise()
    workbench.document.undo_stack.undo()
    settle()
    assert workbench.fresh_answer.optimum.evaluation.cost_rate == pytest.approx(7.99267, abs=1e-5)


def test_a_chosen_policy_is_in_force_until_it_is_undone(workbench, settle):
    workbench.choose_policy(Periodic(3, 71.2))
    settle()
    assert workbench.evaluation.cost_rate == pytest.approx(8.24, abs=0.005)
    workbench.document.undo_stack.undo()
    settle()
    assert workbench.evaluation.policy == Periodic(6, 51)


def test_no_policy_is_in_force_where_none_meets_the_limit(workbench, settle):
    workbench.document.reset(Project([BASE.replace(max_failure_rate=1e-12, visit_interval=200)]))
    settle()
    assert (workbench.answer.optimum.feasible, workbench.evaluation) == (False, None)


def test_another_component_never_shows_the_last_ones_answer(workbench, settle):
    workbench.document.reset(Project([BASE, LONGER_DELAY]))
    settle()
    workbench.document.select(1)
    assert workbench.answer is None


def test_an_undo_returns_to_the_component_that_was_edited(workbench):
    document = workbench.document
    document.reset(Project([BASE, BASE]))
    document.edit_component("Edit", LONGER_DELAY)
    document.select(1)
    document.undo_stack.undo()
    assert (document.index, document.project.components, document.modified) == (0, (BASE, BASE), False)


def test_typing_after_a_save_is_a_change_again(workbench, tmp_path):
    document = workbench.document
    document.edit_component("Edit", BASE.replace(count=2), merge="count")
    document.mark_saved(tmp_path / "plan.dtm")
    document.edit_component("Edit", BASE.replace(count=23), merge="count")
    assert document.modified
