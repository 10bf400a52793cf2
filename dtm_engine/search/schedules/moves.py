"""Adding and dropping single ages, for lists whose inspections come in separate bursts.

Early failures and wear-out each want their own inspections. Respacing the whole list never moves one
from one burst to the other.
"""

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.resolution import COARSE
from dtm_engine.search.schedules.descent import Effort, Solution, descend
from dtm_engine.search.schedules.families import SHORT_LIST, FreeFamily

_MOST_MOVES = 20
_PLACES = (0.15, 0.5, 0.75, 0.9)
"""The shares of a gap at which a new age is tried."""
_NOISE = 10
"""In tolerances. A new age must gain more than this, and an age that gains less is dropped."""


def rearranged(family: FreeFamily, solutions: list[Solution], effort: Effort) -> list[Solution]:
    """`solutions`, the best first, or a better one alone."""
    best, noise = solutions[0], _NOISE * effort.tolerance
    if len(family.component.time_to_defect.modes) < 2 or len(best.gaps) > SHORT_LIST:
        return solutions
    for _ in range(_MOST_MOVES):
        # An inspection in place of the replacement pays only after a descent, so it is tried apart.
        later = _later(best.gaps, family.component.delay_time.mean)
        for members, bar in ((_fewer(best.gaps), noise), (_more(best.gaps), -2 * noise), (later, -2 * noise)):
            if 2 <= members.shape[1] <= family.most_m:
                found = descend(family, _likeliest(family, members, best.multiplier), effort, best.multiplier)
                if found.merit < best.merit + bar:
                    best = found
                    break
        else:
            break
    return solutions if best is solutions[0] else [best]


def _fewer(gaps: Array) -> Array:
    ages = np.cumsum(gaps)
    return np.diff([np.delete(ages, index) for index in range(len(ages))], prepend=0)


def _more(gaps: Array) -> Array:
    ages = np.cumsum(gaps)
    new = (ages - gaps + np.outer(_PLACES, gaps)).ravel()
    return np.diff([np.sort(np.append(ages, age)) for age in new], prepend=0)


def _later(gaps: Array, delay: float) -> Array:
    return np.array([np.append(gaps, share * (delay or gaps[-1])) for share in _PLACES])


def _likeliest(family: FreeFamily, members: Array, multiplier: float) -> list[Array]:
    """The member that is best as it stands, with its excess paid for."""
    value, excess = family.space.log_rates(family.rates(members, COARSE))
    return [members[np.argmin((value + multiplier * excess)[:, -1])]]
