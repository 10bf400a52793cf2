"""Which input matters most: first-order shares of the variance, from the draws that are already priced."""

import numpy as np
from scipy import special

from dtm_engine.arrays import Array

_NOISE = 1e-5
"""A relative spread below this is the quadrature's, not the inputs'."""


def variance_shares(values: Array, outcome: Array, scale: float) -> list[float | None]:
    """Var(E[outcome | input]) / Var(outcome) for each column of `values`; None where nothing varies.

    The conditional mean is a cubic in the input's normal score, and the share is its adjusted R squared.
    """
    count, inputs = values.shape
    if outcome.std() <= _NOISE * scale:
        return [None] * inputs
    degree = min(3, max(1, count // 16))
    centred = (outcome - outcome.mean()) / outcome.std()
    shares: list[float | None] = []
    for column in values.T:
        ordered = np.sort(column)
        ranks = (np.searchsorted(ordered, column, "left") + np.searchsorted(ordered, column, "right")) / 2
        powers = np.vander(special.ndtri(ranks / count), degree + 1)
        residuals = centred - powers @ np.linalg.lstsq(powers, centred)[0]
        shares.append(max(0.0, 1 - float(residuals.var()) * (count - 1) / (count - 1 - degree)))
    return shares
