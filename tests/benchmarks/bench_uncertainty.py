"""256 draws of every input of the base instance, with the robust policy, against the baseline."""

import time

from dtm_engine.answer.recommendation import recommend
from dtm_engine.model.study_settings import StudySettings
from dtm_engine.studies.ranges import scaled_range
from dtm_engine.studies.uncertainty.run import study_uncertainty
from tests.benchmarks.harness import Figure, best_time
from tests.instances import BASE

ROUGH = BASE.replace(ranges=[scaled_range(BASE, path, 0.75, 1.3) for path in BASE.numeric_inputs()])
WIDE = BASE.replace(ranges=[scaled_range(BASE, path, 0.1, 8) for path in BASE.numeric_inputs()])


def wide_time():
    """The mean of three seeds, since a few extreme draws decide whether all are priced exactly."""
    parts = [WIDE.replace(study=StudySettings(seed=seed)) for seed in (1, 2, 3)]
    start = time.process_time()
    for part in parts:
        study_uncertainty(recommend(part))
    return (time.process_time() - start) / len(parts)


def measure(baseline):
    cases = (("no limit", ROUGH), ("a binding limit", ROUGH.replace(max_failure_rate=1.5e-5)))
    usual = [
        Figure(
            f"256 draws and the robust policy, {words}",
            best_time(lambda component=component: study_uncertainty(recommend(component)), repeats=2)
            / baseline,
            "baselines",
            at_most=5,
        )
        for words, component in cases
    ]
    wide = Figure("Every input from a tenth to eight times", wide_time() / baseline, "baselines", at_most=10)
    return [*usual, wide]
