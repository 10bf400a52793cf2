"""Listed ages, as the defects of some of their intervals meet them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtm_engine.arrays import Array
from dtm_engine.evaluation.arrival import ArrivalMesh, arrival_mesh
from dtm_engine.evaluation.resolution import Resolution
from dtm_engine.evaluation.sound_life import SoundLife
from dtm_engine.model.component import Component


class ListedInspections(NamedTuple):
    """The ages from `position` to `last` of the flattened `ages`; the last one repeats."""

    ages: Array
    position: NDArray[np.intp]
    last: NDArray[np.intp]
    first: Array
    spacing: tuple[Array, Array]
    steps: int
    together: int = 1
    """So many neighbouring arrivals fall in the same interval."""

    def by_interval(self) -> tuple[Array, "ListedInspections"]:
        rows = slice(None, None, self.together)
        position, last, (shortest, longest) = (
            self.position[rows],
            self.last[rows],
            (each[rows] for each in self.spacing),
        )
        later = ListedInspections(self.ages, position, last, 0 * longest, (shortest, longest), self.steps)
        return self.first.reshape(-1, self.together), later

    def durations(self, start: int, stop: int) -> Array:
        return self.at(np.arange(start, stop))

    def at(self, steps: NDArray[np.int64]) -> Array:
        later = np.minimum(self.position + steps[:, None], self.last)
        return self.first + (self.ages[later] - self.ages[self.position])


def listed_arrivals(
    component: Component, ages: Array, life: SoundLife, index: NDArray[np.intp], resolution: Resolution
) -> tuple[ArrivalMesh, ListedInspections]:
    """For the intervals at `index` in the flattened `ages`, which are on axes (schedule, age)."""
    count = ages.shape[1]
    last = index - index % count + count - 1
    later = np.concatenate([life.lengths[:, 1:], life.lengths[:, -1:]], axis=1)[:, ::-1]
    spacing = (bound.accumulate(later, axis=1)[:, ::-1].ravel()[index] for bound in (np.minimum, np.maximum))

    def lead(times: Array) -> Array:
        ends = ages.ravel()[index][:, None]
        before = np.array(
            [
                row[np.maximum(np.searchsorted(row, end + times) - 1, 0)]
                for row, end in zip(ages[index // count], ends, strict=True)
            ]
        )
        return times - np.maximum(before - ends, 0)

    mesh = arrival_mesh(component, life.starts.ravel()[index], life.lengths.ravel()[index], lead, resolution)
    nodes, steps = mesh.weights.shape[1], int((last - index).max()) + 1
    position, last, shortest, longest = (np.repeat(values, nodes) for values in (index, last, *spacing))
    return mesh, ListedInspections(
        ages.ravel(), position, last, mesh.until_end.ravel(), (shortest, longest), steps, nodes
    )
