"""What the workshop's inputs add to an optimisation, against the same part without them."""

import time
from functools import partial

import numpy as np

from dtm_engine import HiddenFailure, optimize
from tests.benchmarks.batches import batch
from tests.benchmarks.harness import Figure, best_time
from tests.instances import WORKSHOP, component_of
from tests.ordinary_parts import ordinary_part
from tests.random_workshops import Draw, as_in_paper


def measure(baseline):
    cases = list(map(component_of, WORKSHOP))
    drawn = [draw.limited(draw.part()) for draw in map(Draw, range(60))]
    return [
        *_ratios("reference cases", cases, "periodic", 9, worst_at_most=3),
        *_ratios("reference cases, free ages", cases, "free", 1),
        *_ratios("60 random combinations", drawn, "periodic", 3),
        *batch("60 random combinations", drawn, "periodic"),
        *batch("60 random combinations, free ages", drawn, "free"),
        *batch("30 parts with a hidden failure and two limits", map(_two_limits, range(30)), "periodic"),
    ]


def _two_limits(seed):
    """Some of the pairs cannot both be met."""
    part, generator = ordinary_part(2000 + seed), np.random.default_rng([6, seed])
    return part.replace(
        hidden_failure=HiddenFailure(generator.uniform(0, 0.3), 20 * part.costs.preventive / part.mean_life),
        max_unavailability=10 ** generator.uniform(-5, -2),
        max_failure_rate=10 ** generator.uniform(-3, -1) / part.mean_life,
        undetectable_share=0.15 if seed % 2 else None,
        lead_time=part.delay_time.mean / 4 if seed % 3 == 0 else None,
        visit_interval=part.delay_time.mean / 4 if seed % 5 == 0 else None,
    )


def _ratios(name, parts, family, repeats, worst_at_most=None):
    def timed(part):
        return best_time(partial(optimize, part, family=family), repeats, time.process_time)

    ratios = [timed(part) / timed(as_in_paper(part)) for part in parts]
    yield Figure(f"{name}, with / without, mean", sum(ratios) / len(ratios), at_most=3)
    yield Figure(f"{name}, with / without, worst", max(ratios), at_most=worst_at_most)
