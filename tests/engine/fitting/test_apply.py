import pytest

from dtm_engine.errors import InputError
from dtm_engine.files.project_file import parse_project, serialize_project
from dtm_engine.fitting.apply import apply_estimate
from dtm_engine.model.distributions import Exponential, Weibull
from dtm_engine.model.project import Project
from dtm_engine.model.study_settings import InputRange, StudySettings
from tests.instances import BASE

BOTH = {"time_to_defect": Weibull(800, 0.4), "delay_time": Weibull(90, 0.6)}
COVARIANCE = [[4, 1, 0, 0], [1, 3, 0, 0], [0, 0, 2, 0], [0, 0, 0, 1]]


@pytest.mark.parametrize("file", ["/data/plant/orders.csv", r"C:\Users\planner\orders.csv", "orders.csv"])
def test_the_estimate_names_the_file_without_its_folder_and_survives_saving(file):
    fitted = apply_estimate(BASE, BOTH, file=file, method="fit", covariance=COVARIANCE, cautions=["Thin."])
    (estimate,) = parse_project(serialize_project(Project([fitted]))).components[0].standing_estimates()
    assert (estimate.file, estimate.values) == ("orders.csv", (800, 0.4, 90, 0.6))
    assert estimate.cautions == ("Thin.",)


def test_a_later_fit_of_one_part_leaves_the_marginal_of_the_earlier_fit():
    first = apply_estimate(BASE, BOTH, file="a.csv", method="fit", covariance=COVARIANCE)
    second = apply_estimate(first, {"delay_time": Exponential(70)}, file="b.csv", method="fit")
    older, newer = second.standing_estimates()
    assert older.paths == ("time_to_defect.mean", "time_to_defect.cv")
    assert older.covariance == ((4, 1), (1, 3))
    assert (newer.file, newer.paths) == ("b.csv", ("delay_time.mean",))


def test_ranges_stay_only_on_inputs_that_the_fit_left_alone():
    spans = [InputRange(path, 0.1, 200) for path in ("costs.inspection", "delay_time.mean", "delay_time.cv")]
    component = BASE.replace(ranges=spans, study=StudySettings(sweep=spans[2]))
    held = apply_estimate(
        component, {"delay_time": Weibull(70, 0.5)}, file="a", method="fit", paths=["delay_time.mean"]
    )
    assert [span.path for span in held.ranges] == ["costs.inspection", "delay_time.cv"]
    other = apply_estimate(component, {"delay_time": Exponential(70)}, file="a", method="fit")
    assert [span.path for span in other.ranges] == ["costs.inspection"]
    assert other.study.sweep is None


def test_an_unknown_path_is_named():
    with pytest.raises(InputError, match=r"delay_time\.shape"):
        apply_estimate(BASE, BOTH, file="a", method="fit", paths=["delay_time.shape"])
