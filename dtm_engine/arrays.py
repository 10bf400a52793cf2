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
    return np.linalg.inv(np.polynomial.chebyshev.chebvander(2 * gauss_rule(count)[0] - 1, count - 1)).T


def gauss_basis(count: int, positions: Array) -> Array:
    """Lagrange's polynomials on the nodes of `gauss_rule` at (row, position): axes (row, node, position)."""
    terms, twice = np.ones((count, *positions.shape)), 4 * positions - 2
    terms[1] = twice / 2
    for degree in range(2, count):
        terms[degree] = twice * terms[degree - 1] - terms[degree - 2]
    return _to_lagrange(count) @ terms.transpose(1, 0, 2)
