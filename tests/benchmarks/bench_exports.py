"""How the exports grow with the number of components, and how long one step of drawing holds the window."""

import time
from functools import partial
from itertools import pairwise

from dtm_engine.answer.recommendation import recommend
from dtm_engine.export.answers import ProjectAnswers
from dtm_engine.export.formats import Options, export
from dtm_engine.model.project import Project
from tests.benchmarks.harness import Figure, best_time
from tests.instances import BASE


def measure(baseline):
    answer = recommend(BASE)

    def seconds(count, suffix):
        found = ProjectAnswers(Project([BASE] * count), (answer,) * count)
        return best_time(partial(export, found, suffix, Options()), repeats=2)

    growth = seconds(5000, ".csv") / seconds(500, ".csv")
    return [
        Figure("Policy table of 5,000 components against 500", growth, "times", at_most=15),
        Figure("Workbook of the base instance", seconds(1, ".xlsx") / baseline, "baselines"),
        Figure("Longest step in drawing a report", 1000 * _longest_drawing_step(answer), "ms", at_most=100),
    ]


def _longest_drawing_step(answer):
    from PySide6.QtWidgets import QApplication

    from dtm_gui.report.compose import compose
    from dtm_gui.report.pdf import draw_report

    _application = QApplication.instance() or QApplication(["benchmark", "-platform", "offscreen"])
    report = compose(ProjectAnswers(Project([BASE]), (answer,)))
    marks = [time.thread_time(), *(time.thread_time() for _ in draw_report(report)), time.thread_time()]
    return max(later - earlier for earlier, later in pairwise(marks))
