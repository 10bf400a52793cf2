"""The robust policy: the lowest expected cost among those that meet the limit with a chosen confidence.

A policy that is picked on a set of draws looks better there than it is. So the search draws only put
policies in an order, from safe to cheap. Fresh draws then test them in that order, and the last one before
the first that fails is taken. Testing in a fixed order keeps the certainty of a single test.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic, Policy
from dtm_engine.progress import Progress, checkpoint, portion, reporting
from dtm_engine.search.results import Optimum
from dtm_engine.studies.uncertainty.candidates import Candidates
from dtm_engine.studies.uncertainty.chance import Chance, needed_to_confirm
from dtm_engine.studies.uncertainty.surface import InterpolatedRates, Lattice, levelled_excess

_SEARCHING = "Searching for the robust policy"
_RUNGS = 25
_WIDENINGS = 4
_DOUBT = 0.03
"""Draws whose interpolated excess is this close to the limit are priced exactly."""


class Finding(NamedTuple):
    """`chance` is counted on the fresh draws. Where it falls short, `policy` is the safest one found."""

    policy: Policy
    chance: Chance


def cheapest_on_average(
    component: Component, optimum: Optimum, draws: Sequence[Component], progress: Progress | None
) -> Policy:
    """The robust policy of a component without a limit."""
    with reporting(progress, _SEARCHING) as report:
        candidates = Candidates(component, optimum, draws, 0.8)
        candidates.explore([0.0], report)
    return candidates.best()


def cheapest_confirmed(
    component: Component,
    optimum: Optimum,
    draws: Sequence[Component],
    fresh: Sequence[Component],
    progress: Progress | None,
) -> Finding:
    """Search on `draws`, and confirm the component's confidence on `fresh`."""
    needed = needed_to_confirm(component.study.confidence, len(fresh))
    with reporting(portion(progress, 0, 0.3), _SEARCHING) as report:
        candidates = Candidates(component, optimum, draws, needed / len(fresh))
        candidates.explore([0.0], report)
    window = min(max(0.5 * candidates.scatter, 0.01), 1.0)
    # Search draws say little about a tail that is thinner than one of them.
    sees_tail = (1 - needed / len(fresh)) * len(draws) >= 2
    margins = np.linspace(window if sees_tail else 3 * window, -window, _RUNGS)
    start = 0.3
    for _ in range(_WIDENINGS):
        end = start + 0.9 * (1 - start)
        with reporting(portion(progress, start, end), "Confirming on fresh draws") as report:
            candidates.explore([margins[0], 0.0], lambda _: checkpoint())
            ladder = list(dict.fromkeys(map(candidates.best, margins)))
            finding = _descend(component, ladder, fresh, candidates.lattice, needed, report)
        if finding.chance.met >= needed or not candidates.reaches(margins[0]):
            break
        margins, start = np.linspace(4 * margins[0], margins[0], _RUNGS), end
    if finding.chance.met >= needed or candidates.most_often_within() == finding.policy:
        return finding
    # The policy that breaks the limit least in a bad draw may break it in every draw.
    with reporting(portion(progress, end, 1), "Confirming on fresh draws") as report:
        other = _descend(
            component, [candidates.most_often_within()], fresh, candidates.lattice, needed, report
        )
    return max(finding, other, key=lambda each: each.chance.met)


def _descend(
    component: Component,
    ladder: Sequence[Policy],
    fresh: Sequence[Component],
    lattice: Lattice,
    needed: int,
    report: Callable[[float], None],
) -> Finding:
    """The last rung before the first that too few draws support, or else the first rung."""
    periodic = [policy for policy in ladder if isinstance(policy, Periodic)]
    # The best guess comes first: its exact excess takes the interpolation's bias out of the others.
    surface = InterpolatedRates(
        component, (component, *fresh), lattice, (policy.M or 0 for policy in periodic)
    )
    surface.cover((lattice.cell(policy.T) for policy in periodic), report)

    def estimated(policy: Policy) -> Array:
        if not isinstance(policy, Periodic):
            return np.array([_exact_excess(draw, policy) for draw in fresh])
        risks = surface.at(policy.T)[1, np.searchsorted(surface.counts, policy.M or 0)]
        return risks[1:] - risks[0] + _exact_excess(component, policy)

    risks = [estimated(ladder[0])]
    while len(risks) < len(ladder) and np.sum(risks[-1] <= 0) >= needed:
        risks.append(estimated(ladder[len(risks)]))
    for policy, risk in reversed(list(zip(ladder, risks, strict=False))):
        if np.sum(risk <= 0) >= needed or policy is ladder[0]:
            chance = _counted(policy, fresh, risk)
            if chance.met >= needed:
                break
    return Finding(policy, chance)


def _exact_excess(component: Component, policy: Policy) -> float:
    checkpoint()
    return float(levelled_excess(component, evaluate(component, policy)))


def _counted(policy: Policy, fresh: Sequence[Component], risks: Array) -> Chance:
    """Price draws exactly, from the limit outwards, until the rest are clear of the errors seen."""
    risks, doubt = risks.copy(), min(_DOUBT, float(risks.std()) / 10)
    for priced, place in enumerate(np.argsort(np.abs(risks))):
        if priced >= 8 and abs(risks[place]) > doubt:
            break
        exact = _exact_excess(fresh[place], policy)
        doubt, risks[place] = max(doubt, 4 * abs(exact - risks[place])), exact
    return Chance(int(np.sum(risks <= 0)), len(fresh))
