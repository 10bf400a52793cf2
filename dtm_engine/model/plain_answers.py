"""Distributions and miss curves from answers that need no statistics."""

import math

from dtm_engine.errors import InputError
from dtm_engine.model.distributions import Distribution, from_moments
from dtm_engine.model.false_negatives import LogOddsFalseNegative

_LEAST_CV, _MOST_CV = 0.001, 20.0


def two_answers(distribution: Distribution) -> tuple[float, float]:
    """The times by which half, and one in ten, have reached the event."""
    half, tenth = distribution.quantile([0.5, 0.1])
    return float(half), float(tenth)


def from_two_answers(family: type[Distribution], half_by: float, tenth_by: float) -> Distribution:
    """The member of `family` whose median is `half_by` and whose 10% quantile is `tenth_by`."""
    if not 0 < tenth_by < half_by:
        raise InputError("The time for one in ten must be shorter than the time for half.")

    def ratio(cv: float) -> float:
        half, tenth = two_answers(from_moments(family.kind, 1.0, cv))
        return tenth / half

    wanted, low, high = tenth_by / half_by, _LEAST_CV, _MOST_CV
    if wanted > ratio(low):
        raise InputError("The two times are too close together: no part is that regular.")
    if wanted < ratio(high):
        raise InputError("The two times are too far apart for one population; use a mixture.")
    for _ in range(48):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if ratio(middle) > wanted else (low, middle)
    median = two_answers(from_moments(family.kind, 1.0, high))[0]
    return from_moments(family.kind, half_by / median, high)


def from_two_detections(
    first: tuple[float, float], second: tuple[float, float], always_missed: float, over: str
) -> LogOddsFalseNegative:
    """The log-odds curve through two points of (progress or duration, chance of finding the defect)."""
    (early, early_chance), (late, late_chance) = sorted((first, second))
    if early <= 0 or early == late:
        raise InputError("The two moments must differ, and come after the defect has arrived.")
    if over == "progress" and late > 1:
        raise InputError("A defect is at most 100% of the way to failure.")
    if not 0 < early_chance < late_chance:
        raise InputError("The chance of finding the defect must be above 0, and higher at the later moment.")
    ceiling = 1 - always_missed
    if late_chance >= ceiling - 1e-12:
        raise InputError(
            f"With {100 * always_missed:g}% always missed, the chance of finding a defect "
            f"must stay below {100 * ceiling:g}%."
        )
    early_odds, late_odds = (math.log(chance / (ceiling - chance)) for chance in (early_chance, late_chance))
    eta = (late_odds - early_odds) / math.log(late / early)
    try:
        return LogOddsFalseNegative(always_missed, eta, early_odds - eta * math.log(early), over)
    except InputError:
        raise InputError("The two moments are too close together for so large a jump; use a table.") from None


def two_detections(curve: LogOddsFalseNegative) -> tuple[tuple[float, float], tuple[float, float]] | None:
    """Two points that `from_two_detections` turns into this curve; None where it is flat."""
    if curve.eta < 0.05 or curve.base > 0.99 or abs(curve.gamma / curve.eta) > 60:
        return None
    late = math.exp((2 - curve.gamma) / curve.eta)
    late = float(f"{min(late, 1.0) if curve.over == 'progress' else late:.2g}")
    early = float(f"{late * math.exp(-min(2 / curve.eta, 2.0)):.3g}")
    return (early, 1 - float(curve(early))), (late, 1 - float(curve(late)))
