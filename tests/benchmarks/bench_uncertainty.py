"""256 draws of every input of the base instance, with the robust policy, against the baseline."""

from dtm_engine.answer.recommendation import recommend
from dtm_engine.studies.ranges import scaled_range
from dtm_engine.studies.uncertainty.run import study_uncertainty
from tests.benchmarks.harness import Figure, best_time
from tests.instances import BASE

ROUGH = BASE.replace(ranges=[scaled_range(BASE, path, 0.75, 1.3) for path in BASE.numeric_inputs()])


def measure(baseline):
    cases = (("no limit", ROUGH), ("a binding limit", ROUGH.replace(max_failure_rate=1.5e-5)))
    return [
        Figure(
            f"256 draws and the robust policy, {words}",
            best_time(lambda component=component: study_uncertainty(recommend(component)), repeats=2)
            / baseline,
            "baselines",
            at_most=5,
        )
        for words, component in cases
    ]
