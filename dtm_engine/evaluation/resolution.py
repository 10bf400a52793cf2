"""How finely the quadrature works. Results are refined through `RESOLUTIONS` until two in a row agree."""

from typing import NamedTuple

import numpy as np


class Resolution(NamedTuple):
    arrival_nodes: int
    """Gauss nodes per panel of the defect's arrival time."""
    delay_nodes: int
    """Gauss nodes per panel of the delay time."""
    tolerance: float
    """The share of a tail that may be left out."""
    most_aligned: int
    """The most inspections after an arrival at which the delay time's panels break."""
    single_steps: int
    """Inspections after an arrival that are followed one by one; later ones are taken in blocks."""


# The first only screens. The second aims well below the error target, so that the third seldom does more
# than confirm it. Each has more nodes on both axes, or two could agree on the same error.
RESOLUTIONS = (
    Resolution(3, 2, 1e-4, 24, 48),
    Resolution(5, 4, 1e-8, 64, 256),
    Resolution(7, 6, 1e-10, 128, 512),
    Resolution(10, 8, 1e-12, 192, 768),
    Resolution(15, 11, 1e-13, 256, 1024),
    Resolution(24, 15, 1e-14, 384, 2048),
)
COARSE, FINE = RESOLUTIONS[:2]

NEGLIGIBLE_PROBABILITY = 1e-20
"""Below this chance of failure per life, accuracy is absolute, not relative."""

WORKING_SET = 150_000
"""Elements per temporary array: it stays in the processor's cache, and Cancel is never far away."""

# Until a large block has been freed once, glibc hands such temporaries back to the system after every use.
# The page faults would cost a quarter of an optimisation.
np.empty(8 * WORKING_SET)
