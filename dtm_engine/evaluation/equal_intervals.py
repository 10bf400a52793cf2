"""The runs of equal intervals in a life, each with one mesh and one set of fates for all its intervals."""

from typing import NamedTuple

import numpy as np

from dtm_engine.arrays import Array, gauss_basis, gauss_rule
from dtm_engine.evaluation.arrival import ArrivalMesh, arrival_mesh
from dtm_engine.evaluation.fates import Fate, follow_fates
from dtm_engine.evaluation.features import density_features
from dtm_engine.evaluation.outcomes import EvenInspections, Outcomes
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.evaluation.sound_life import FarTail, SoundLife
from dtm_engine.model.component import Component
from dtm_engine.model.distributions import Distribution

SUMMED_INTERVALS = 16
"""Times `single_steps`: the intervals summed one by one, after which `far_tail` may take an integral."""

_NEAR, _SMOOTH_OVER = 8, 4
"""The density of arrivals is like a polynomial in an interval so many from age 0, and within a detail."""
_WORTH_THINNING = 4000
"""Elements that thinning must save to repay its fixed cost."""


class EqualIntervals(NamedTuple):
    """Consecutive intervals of one length, from number `offset` + 1 on, and their defects' fates."""

    offset: int
    life: SoundLife
    mesh: ArrivalMesh
    fates: list[Fate]

    def far_chances(self, tail: FarTail) -> Array:
        """The chance of an arrival at each node in any interval of the tail, on axes (policy, node)."""
        interval = self.life.lengths[:, -1:]
        density = tail.arrivals[:, None] + tail.tilt[:, None] * (self.mesh.since_start - interval / 2)
        chances = density * self.mesh.weights
        return chances * (tail.arrivals / (chances.sum(axis=1) + 1e-300))[:, None]

    def thinned(self, arrival: Distribution, resolution: Resolution) -> list["EqualIntervals"]:
        """The same run in up to two, of which the later takes one panel of arrivals instead of many.

        Against a density that is a polynomial, only the fates' projection on such polynomials counts.
        """
        life, mesh, count = self.life, self.mesh, resolution.arrival_nodes
        if (life.starts.shape[1] - _NEAR) * mesh.weights.size < _WORTH_THINNING:
            return [self]
        interval, (times, widths) = life.lengths[:, :1], density_features(arrival, resolution.tolerance)
        rough = np.where(widths < _SMOOTH_OVER * interval, times + widths - life.starts[:, :1], 0) / interval
        near = int(np.max(rough, initial=_NEAR - 1)) + 1
        if (life.starts.shape[1] - near) * mesh.weights.size < _WORTH_THINNING:
            return [self]
        shares = gauss_basis(count, mesh.since_start / interval) * mesh.weights[:, None, :]
        shares /= shares.sum(axis=2, keepdims=True)
        fates = []
        for entries, (values, ends) in self.fates:
            projected = shares @ values.reshape(len(entries), *mesh.weights.shape, -1)
            fates.append(Fate(entries, Outcomes(projected.reshape(len(entries), -1, len(ends)), ends)))
        since, weights = (interval * values for values in gauss_rule(count))
        panel = ArrivalMesh(since, interval - since, weights, weights)
        return [
            self._replace(life=life.part(slice(near))),
            EqualIntervals(self.offset + near, life.part(slice(near, None)), panel, fates),
        ]


def runs_of(
    component: Component, life: SoundLife, interval: Array, steps: int, resolution: Resolution, detailed: bool
) -> list[EqualIntervals]:
    def run(offset: int, part: SoundLife, repeats: bool) -> EqualIntervals:
        start, length = part.starts[:, 0], interval if repeats else part.lengths[:, 0]
        mesh = arrival_mesh(
            component, start, length, lambda times: times % interval[:, None], resolution, repeats
        )
        # Policies that differ only in their first interval have the same fates in the later ones.
        alike = (
            len(interval) > 1
            and interval.min() == interval.max()
            and (mesh.until_end == mesh.until_end[0]).all()
        )
        leads = mesh.until_end[: 1 if alike else None]
        spacing = interval[: len(leads)].repeat(leads.shape[1])
        inspections = EvenInspections(leads.ravel(), spacing, steps - offset, leads.shape[1])
        fates = follow_fates(component, inspections, resolution, detailed)
        if alike:
            fates = [
                Fate(entries, Outcomes(np.tile(values, (len(interval), 1)), ends))
                for entries, (values, ends) in fates
            ]
        return EqualIntervals(offset, part, mesh, fates)

    count = life.starts.shape[1]
    if (life.lengths[:, 0] == interval).all():
        return [run(0, life, count > 1)]
    opening = run(0, life.part(slice(1)), False)
    return [opening, run(1, life.part(slice(1, None)), True)] if count > 1 else [opening]
