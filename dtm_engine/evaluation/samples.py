"""A few arrivals that stand for all those of an interval.

After its first inspection, a defect's chance of staying unseen is smooth in the moment of its arrival, once
the moment of its failure is fixed. So only the samples go through the later inspections.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array, gauss_basis, gauss_rule
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.model.distributions import Distribution
from dtm_engine.model.false_negatives import FalseNegative

_WIDE_SPREAD = 0.22
"""A delay with a lower log spread has a peak for which each arrival needs breaks of its own."""
_BENDS_PER_SAMPLE = 4.0
"""An interval that spans more of the miss curve's bends than this takes more samples, in proportion."""
_SHARPNESS = 4.0
"""Each sample divides the error by about 1 plus this over the span."""


def shares_arrivals(delay: Distribution, miss: FalseNegative) -> bool:
    """Whether both curves are known to be smooth enough for samples."""
    return _WIDE_SPREAD < delay.log_spread < math.inf and bool(len(miss.bends) or miss.steepness == 0)


@lru_cache(maxsize=64)
def _last_miss(miss: FalseNegative) -> float:
    return -math.log(float(miss(1.0)) + 1e-300)


class Samples(NamedTuple):
    """Gauss nodes in the logarithm of the time to a later inspection. Arrays have a row per interval."""

    arrivals: Array
    """How long before the first inspection each arrives."""
    gaps: Array
    spans: Array
    number: int
    digits: float
    """The natural logarithm of the accuracy that they reach."""

    @classmethod
    def of(
        cls, miss: FalseNegative, leads: Array, edges: Array, interval: Array, resolution: Resolution
    ) -> "Samples":
        """For arrivals `leads` before an inspection, and the inspections `edges` after that one."""
        gaps = np.where(edges[1] > 0, edges[1], interval)[:, None] + 1e-300
        spans = np.log1p(leads.max(axis=1, keepdims=True) / gaps) + 1e-300
        # A shift by one interval also takes one more miss, whose chance may be tiny.
        bends = miss.steepness and float(spans.max()) * max(miss.steepness, _last_miss(miss))
        number = math.ceil(resolution.arrival_nodes * max(bends / _BENDS_PER_SAMPLE, 1))
        return cls(leads, gaps, spans, number, number * math.log(1 + _SHARPNESS / float(spans.max())))

    def after(self, gaps: Array) -> "Samples | None":
        """Fewer samples that serve as well from the inspection `gaps` after the first, if there are any."""
        gaps = np.maximum(gaps, self.gaps)
        spans = np.log1p(self.arrivals.max(axis=1, keepdims=True) / gaps) + 1e-300
        number = max(math.ceil(self.digits / math.log(1 + _SHARPNESS / float(spans.max()))), 2)
        return Samples(self.arrivals, gaps, spans, number, self.digits) if number < self.number else None

    def leads(self) -> Array:
        """How long before the first inspection each sample arrives."""
        return self.gaps * np.expm1(self.spans * gauss_rule(self.number)[0])

    def basis(self, leads: Array) -> Array:
        """What each sample counts for in arrivals with these `leads`: axes (interval, sample, arrival)."""
        return gauss_basis(self.number, np.log1p(leads / self.gaps) / self.spans)
