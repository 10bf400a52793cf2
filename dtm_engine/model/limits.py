"""Upper limits on the long-run figures of a policy."""

from dataclasses import dataclass
from typing import Any

import numpy as np

TINY = 1e-300
"""Added before taking a logarithm, because a figure may be exactly 0."""


@dataclass(frozen=True)
class Limit:
    """The component's input `field` allows at most `value` of `figure`.

    `figure` is an attribute of `figures`: of one `Evaluation`, or of the `Rates` of many policies in arrays.
    The optimisers work on both, so they honour a limit on any field of `Rates`.
    """

    field: str
    figure: str
    value: float

    def share(self, figures: Any) -> Any:
        """How much of the limit is used; above 1 it is broken."""
        return getattr(figures, self.figure) / self.value

    def excess(self, figures: Any) -> Any:
        """ln(figure / limit), which is smooth enough to search on, and above 0 where the limit is broken."""
        return np.log(self.share(figures) + TINY)
