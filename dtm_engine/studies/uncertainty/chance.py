"""What a count of draws within the limit proves (Clopper and Pearson's exact binomial bounds)."""

import bisect
import math
from dataclasses import dataclass

from scipy import special

CERTAINTY = 0.95
"""Each bound is one-sided at this level, so the two together form a 90% interval."""


@dataclass(frozen=True)
class Chance:
    """`met` of `draws` were within the limit. It is `exact` where nothing is uncertain."""

    met: int
    draws: int
    exact: bool = False

    @property
    def share(self) -> float:
        return self.met / self.draws

    @property
    def low(self) -> float:
        if self.exact or self.met == 0:
            return self.share
        return float(special.betaincinv(self.met, self.draws - self.met + 1, 1 - CERTAINTY))

    @property
    def high(self) -> float:
        return 1 - Chance(self.draws - self.met, self.draws, self.exact).low

    def reaches(self, confidence: float) -> bool | None:
        """None where the draws are too few to tell."""
        return True if self.low >= confidence else False if self.high < confidence else None


def needed_to_confirm(confidence: float, draws: int) -> int:
    """How many of `draws` must meet the limit; more than `draws` where even all of them prove too little."""
    return bisect.bisect_left(range(draws + 1), confidence, key=lambda met: Chance(met, draws).low)


def fewest_draws(confidence: float) -> int:
    """The fewest draws that confirm `confidence`, if every one of them meets the limit."""
    return math.ceil(math.log(1 - CERTAINTY) / math.log(confidence))
