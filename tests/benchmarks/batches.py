"""The mean and the worst time of a search over many parts."""

import time
from functools import partial

from dtm_engine import optimize
from tests.benchmarks.harness import Figure, best_time


def batch(name, parts, family, baseline, fraction=None, worst=None, work=optimize):
    """Each part is timed once, as a user meets it: nothing is left over from an earlier run."""
    times = [best_time(partial(work, part, family=family), 1, time.process_time) for part in parts]
    yield Figure(f"{name}: baseline / mean", baseline * len(times) / sum(times), at_least=fraction)
    yield Figure(f"{name}: slowest / baseline", max(times) / baseline, at_most=worst)
