import pytest

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.component import Costs
from dtm_engine.model.policies import Periodic
from dtm_engine.model.project import Project
from dtm_engine.text.sentences import cost_words, failure_words
from dtm_gui.answer.panel import AnswerPanel
from tests.gui.driving import click, named
from tests.instances import BASE


@pytest.fixture
def panel(qtbot, workbench, settle):
    widget = AnswerPanel(workbench)
    qtbot.addWidget(widget)
    widget.resize(820, 200)
    widget.show()
    settle()
    return widget


def edit(workbench, **changes):
    workbench.document.edit_component("Edit", workbench.component.replace(**changes))


def test_the_base_answer(panel):
    assert panel.sentence.text() == "Inspect every 51 days; replace at day 306, after 5 inspections"
    assert panel.figures.text() == "$2,919 a year  ·  1 failure in 146 years"
    assert round(1 / evaluate(BASE, Periodic(6, 51)).failure_rate / 365.25) == 146
    assert panel.exact.text() == "Exact optimum: (M, T) = (6, 51.19) at $7.99267 per day, $2,919 a year."
    assert [row[0] for row in panel.others.texts()] == ["52 days", "8 weeks", "2 months"]
    assert panel.near.text() == "At most 1% dearer: 47 to 56 days, or 44 to 59 days with another M."


def test_another_interval_is_adopted_and_given_up(panel, workbench, settle):
    click(named(panel, "Use 2 months"))
    settle()
    assert workbench.component.chosen_policy == Periodic(4, 60.875)
    assert panel.sentence.text() == "Inspect every 2 months; replace at month 8, after 3 inspections"
    assert "You chose this policy. Costs $31." in panel.choice.text()
    assert named(panel, "Use 2 months").text() == "In use"
    assert [row[2][0] for row in panel.others.texts()] == ["−", "−", "0"]
    assert not panel.near.isVisible()
    click(named(panel, "Back to the recommendation"))
    settle()
    assert "51 days" in panel.sentence.text()
    assert not panel.back.isVisible()
    assert (panel.others.texts()[2][2], named(panel, "Use 2 months").text()) == ("+1.09%", "Use")


def test_an_edit_takes_the_verdict_away_at_once(panel, workbench, settle):
    edit(workbench, max_failure_rate=1.0)
    settle()
    assert panel.verdict.text() == "✓ Limit met"
    edit(workbench, max_failure_rate=1e-9, visit_interval=60)
    assert panel.verdict.text() == "Out of date"
    assert not panel.others.isEnabled()
    settle()
    assert (panel.sentence.text(), panel.sentence.property("role")) == ("No policy meets the limit", "error")
    assert not panel.verdict.isVisible()
    assert "$" not in panel.figures.text()
    assert not panel.others.isVisible()
    assert panel.minimumSizeHint().height() < 200


def test_a_cancelled_answer_says_so_until_optimise(panel, workbench, settle):
    edit(workbench, costs=Costs(50, 1000, 100_000))
    workbench.cancel()
    settle()
    assert panel.stale
    assert "Cancelled" in panel.exact.text()
    workbench.optimise()
    settle()
    assert not panel.stale
    assert panel.others.isEnabled()


def test_going_back_to_earlier_inputs_brings_their_answer_back(panel, workbench, settle):
    edit(workbench, costs=Costs(50, 1000, 100_000))
    settle()
    workbench.document.undo_stack.undo()
    settle()
    assert "(6, 51.19)" in panel.exact.text()
    assert panel.others.texts()[0][0] == "52 days"


def test_a_chosen_policy_that_breaks_the_limit_is_unmistakable(panel, workbench, settle):
    edit(workbench, max_failure_rate=1e-5, chosen_policy=Periodic(6, 52), current_policy=Periodic(4, 90))
    settle()
    assert panel.verdict.text() == "✗ Limit broken"
    assert panel.sentence.property("role") == "error"
    assert "against the current policy, which breaks the limit." in panel.context.text()


def test_a_usage_unit_gets_yearly_figures_from_its_yearly_usage(panel, workbench, settle):
    edit(workbench, time_unit="km")
    settle()
    assert panel.sentence.text().startswith("Inspect every 50 km; replace at 300 km")
    assert panel.figures.text().startswith("$8 per km")
    edit(workbench, yearly_usage=1000)
    settle()
    assert panel.figures.text().startswith(f"${evaluate(BASE, Periodic(6, 50)).cost_rate * 1000:,.0f} a year")


def test_the_figures_wrap_in_a_narrow_panel_and_are_not_cut_off(panel, workbench, settle):
    edit(workbench, currency="Swiss francs", max_failure_rate=1e-5)
    panel.resize(600, 300)
    settle()
    label = panel.figures
    assert label.width() >= label.fontMetrics().horizontalAdvance(label.text())
    assert label.mapTo(panel, label.rect().bottomLeft()).y() < panel.others.y()
    panel.resize(420, 400)
    settle()
    assert label.width() < label.fontMetrics().horizontalAdvance(label.text())
    assert label.height() >= label.heightForWidth(label.width()) > 1.5 * label.fontMetrics().height()


def test_another_component_never_shows_the_answer_before(panel, workbench, settle):
    workbench.document.reset(Project([BASE.replace(costs=Costs(100, 1000, 1050))]))
    assert "51" not in panel.sentence.text() + panel.near.text()
    settle()
    assert panel.sentence.text().startswith("Run to failure")
    assert "check the costs" in panel.notes.text()


@pytest.mark.parametrize(
    ("changes", "stated", "opening", "exact"),
    [
        (
            {"max_failure_rate": 5e-6},
            Periodic(7, 365.25 / 12),
            "Inspect every month; replace at month 7,",
            "(7, 30.65)",
        ),
        (
            {"chosen_policy": Periodic(2, 123.456)},
            Periodic(2, 123),
            "Inspect at day 123; replace at day 246,",
            "(2, 123.5)",
        ),
        (
            {"chosen_policy": Periodic(6, 52.5)},
            Periodic(6, 52),
            "Inspect every 52 days; replace at day 312,",
            "(6, 52.5)",
        ),
    ],
)
def test_the_bold_figures_are_those_of_the_policy_in_the_sentence(
    panel, workbench, settle, changes, stated, opening, exact
):
    edit(workbench, **changes)
    settle()
    result = evaluate(workbench.component, stated)
    assert panel.sentence.text().startswith(opening)
    assert (
        panel.figures.text()
        == f"{cost_words(result.cost_rate, BASE)}  ·  {failure_words(result.failure_rate, BASE)}"
    )
    assert exact in panel.exact.text()


def test_the_saving_of_one_unit_does_not_follow_the_cost_of_all(panel, workbench, settle):
    edit(workbench, count=10, current_policy=Periodic(4, 90))
    settle()
    assert (
        "the current policy. These figures are per unit; 10 units cost $29,194 a year."
        in panel.context.text()
    )
