"""Calling a user's own Python function as an error curve."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.errors import InputError


def probabilities_from(function: Callable[[Any], Any], arguments: Array, what: str) -> Array:
    """`function` at every argument, whether it takes arrays or single numbers only."""
    flat = arguments.ravel()
    try:
        with np.errstate(all="ignore"):
            values = np.array(function(flat.copy()), dtype=float)
    except (TypeError, ValueError, AttributeError):
        values = np.full((), np.nan)
    if values.ndim == 0 and flat.size and function(flat.min()) == values == function(flat.max()):
        values = np.full(flat.shape, values)
    if values.shape != flat.shape:
        values = np.fromiter(map(function, flat.tolist()), dtype=float, count=flat.size)
    wrong = ~((values >= -1e-12) & (values <= 1 + 1e-12))
    if wrong.any():
        first = int(np.argmax(wrong))
        raise InputError(
            f"The {what} curve gives {values[first]:g} at {flat[first]:g}; a probability is between 0 and 1."
        )
    return np.clip(values, 0, 1).reshape(arguments.shape)
