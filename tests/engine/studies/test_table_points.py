"""The points of a tabulated error curve as numeric inputs."""

import pytest

from dtm_engine.errors import InputError
from dtm_engine.fitting.apply import apply_estimate
from dtm_engine.fitting.history.choices import fittable_inputs
from dtm_engine.model.false_negatives import ConstantFalseNegative, TableFalseNegative
from dtm_engine.model.false_positives import TableFalsePositive
from dtm_engine.model.study_settings import InputRange
from dtm_engine.present.estimates import estimates_table
from dtm_engine.present.inputs import inputs_table
from dtm_engine.search.optimize import optimize
from dtm_engine.studies.ranges import with_value
from dtm_engine.studies.sensitivity.cases import low_and_high
from dtm_engine.studies.uncertainty.draws import InputLaw
from tests.instances import BASE

MISSES = TableFalseNegative(((0, 0.2), (1, 0.6)))
SPAN = InputRange("false_negative.points.1.1", 0.2, 1)
TABULATED = BASE.replace(false_negative=MISSES, ranges=[SPAN])


def test_a_point_carries_a_range():
    low, _ = low_and_high(TABULATED).cases
    level = optimize(BASE.replace(false_negative=ConstantFalseNegative(0.2)))
    assert low.varied.label == "Missed defects: probability at 1"
    assert low.best.cost_rate == pytest.approx(level.evaluation.cost_rate, rel=1e-4)
    draws = InputLaw(TABULATED).draw(64, seed=1).components
    assert sum(float(draw.false_negative(1.0)) for draw in draws) / 64 == pytest.approx(0.6, abs=0.005)


def test_the_range_stands_with_its_point_and_survives_a_change_of_unit():
    assert [row[2:6] for row in inputs_table(TABULATED).rows if row[4]] == [[0.6, "probability", 0.2, 1]]
    assert TABULATED.in_unit("week").ranges == (SPAN,)


def test_a_history_does_not_fit_points():
    assert not [path for path in fittable_inputs(TABULATED) if path.startswith("false_negative")]


def test_a_fitted_table_is_named_once():
    fitted = apply_estimate(BASE, {"false_negative": MISSES}, file="trial.csv", method="POD")
    assert [(row[0], row[-1]) for row in estimates_table(fitted).rows] == [
        ("Missed defects: table", "trial.csv")
    ]
    assert InputLaw(fitted).notes[0].endswith("no uncertainty: Missed defects: table.")


def test_a_table_of_hundreds_of_points_says_why_they_cannot_be_varied():
    long = BASE.replace(false_positive=TableFalsePositive([(age, 0.1) for age in range(300)]))
    with pytest.raises(InputError, match="at most 100 points"):
        with_value(long, "false_positive.points.3.1", 0.2)
