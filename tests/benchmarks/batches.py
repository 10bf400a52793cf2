"""The mean and the worst time of a search over many parts."""

import time
from functools import partial

from dtm_engine import optimize
from tests.benchmarks.baseline import literal_evaluation
from tests.benchmarks.harness import Figure, best_time


def batch(name, parts, family, fraction=None, worst=None, work=optimize):
    """Each part is timed once, as a user meets it. The baseline is the mean of a run before and one after.

    A shared machine changes its pace within seconds, so the best of earlier baselines would not match.
    """
    timed = partial(best_time, repeats=1, clock=time.process_time)
    before = timed(literal_evaluation)
    times = [timed(partial(work, part, family=family)) for part in parts]
    baseline = (before + timed(literal_evaluation)) / 2
    yield Figure(f"{name}: baseline / mean", baseline * len(times) / sum(times), at_least=fraction)
    yield Figure(f"{name}: slowest / baseline", max(times) / baseline, at_most=worst)
