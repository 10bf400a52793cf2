"""The array type of the engine, and the quadrature rules that all its layers use."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]


@cache
def gauss_rule(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@cache
def _to_lagrange(count: int) -> Array:
    return np.linalg.inv(np.polynomial.chebyshev.chebvander(2 * gauss_rule(count)[0] - 1, count - 1))


def gauss_basis(count: int, positions: Array) -> Array:
    """The Lagrange polynomials of the nodes of `gauss_rule` at `positions`, on a new last axis."""
    angles = np.arccos(np.minimum(np.maximum(2 * positions - 1, -1), 1))
    return np.cos(angles[..., None] * np.arange(count)) @ _to_lagrange(count)
