"""How well other families of distributions would fit."""

from collections.abc import Callable, Mapping

from dtm_engine.fitting.history.choices import TIMES, fittable_inputs, in_family, part_of
from dtm_engine.fitting.history.climb import climb
from dtm_engine.fitting.history.results import FamilyFit
from dtm_engine.fitting.history.surface import Surface
from dtm_engine.model.component import Component
from dtm_engine.model.distributions import FAMILIES


def compare_families(
    surface: Surface,
    fitted: Component,
    free: list[str],
    log_likelihood: float,
    report: Callable[[float], None],
) -> tuple[FamilyFit, ...]:
    """Change one family at a time, then try the two winners together. The lowest AIC comes first.

    A distribution with a fixed or undetermined input keeps its family: another would not be the same claim.
    """
    own = FamilyFit(fitted.time_to_defect.kind, fitted.delay_time.kind, len(free), log_likelihood)
    rivals = [
        (part, family)
        for part in TIMES
        for family in FAMILIES
        if _wholly_free(fitted, part, free) and family != getattr(own, part)
    ]
    fits: dict[tuple[str, str], FamilyFit] = {}
    for done, (part, family) in enumerate(rivals):
        report(done / (len(rivals) + 1))
        fits[part, family] = _refit(surface, fitted, free, {part: family})
    better = [rival for rival in rivals if fits[rival].aic < own.aic]
    winners = dict(sorted(better, key=lambda rival: fits[rival].aic, reverse=True))
    both = [_refit(surface, fitted, free, winners)] if len(winners) == len(TIMES) else []
    return tuple(sorted([own, *fits.values(), *both], key=lambda fit: fit.aic))


def _wholly_free(component: Component, part: str, free: list[str]) -> bool:
    paths = [path for path in fittable_inputs(component) if part_of(path) == part]
    return all(path in free or path.endswith(".weight") for path in paths)


def _refit(surface: Surface, fitted: Component, free: list[str], families: Mapping[str, str]) -> FamilyFit:
    start = fitted.replace(
        **{part: in_family(getattr(fitted, part), kind) for part, kind in families.items()}
    )
    paths = [path for path in fittable_inputs(start) if part_of(path) in families or path in free]
    rival = Surface(surface.lives, start, paths, surface.accuracy)
    summit = climb(rival, rival.point(start), tolerance=1e-2)
    return FamilyFit(start.time_to_defect.kind, start.delay_time.kind, len(paths), summit.log_likelihood)
