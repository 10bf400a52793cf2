"""Adding up what follows the arrivals of every interval, interval by interval."""

import numpy as np

from dtm_engine.arrays import Array
from dtm_engine.evaluation.outcomes import Outcomes
from dtm_engine.evaluation.resolution import WORKING_SET
from dtm_engine.progress import checkpoint

_MOST_DIRECT = 48
"""A convolution this short is summed directly, which is quick enough and has no FFT's rounding."""
_MANY_BLOCKED = 3
"""Where blocks reach so many times as far as the single steps, they are convolved apart."""
_LOOP_FROM = 1500
"""With this many elements per row, a loop over the rows is quicker than a padded copy."""


def convolved_outcomes(chances: Array, outcomes: Outcomes, most: int) -> Array:
    """`convolved` with at most `most` steps of the `outcomes`, whose arrivals are (policy, node) in a row."""
    policies, _, nodes = chances.shape
    values = outcomes.values[:, :, :most].reshape(len(outcomes.values), policies, nodes, -1)
    ends = outcomes.ends[:most]
    singles = int((ends == np.arange(1, len(ends) + 1)).sum())
    if min(int(ends[-1]), most) < _MANY_BLOCKED * singles:
        sums = convolved(chances, Outcomes(values, ends).by_step(most))
    else:
        # So late, the moment of arrival within the interval hardly matters: the nodes' mean serves all.
        weights = chances.sum(axis=1, keepdims=True)
        mean = weights / (weights.sum(axis=2, keepdims=True) + 1e-300) @ values
        late = Outcomes(mean, ends).by_step(most)
        late[..., :singles] = 0
        sums = convolved(chances.sum(axis=2, keepdims=True), late)
        early = convolved(chances, values[..., :singles])
        sums[..., : early.shape[2]] += early
    # Projected outcomes have both signs, and far out in a tail their sum may come out just under 0.
    return np.maximum(sums, 0, out=sums)


def convolved(chances: Array, steps: Array) -> Array:
    """Sum over nodes of chances (policy, interval, node) convolved with steps (any, policy, node, step)."""
    intervals, count = chances.shape[1], steps.shape[3]
    if count <= min(intervals, _MOST_DIRECT):
        return _diagonal_sums(steps.transpose(0, 1, 3, 2) @ chances.transpose(0, 2, 1))
    if intervals <= _MOST_DIRECT:
        return _diagonal_sums(chances * steps if chances.shape[2] == 1 else chances @ steps)
    length = intervals + count - 1
    # Sizes of 5 to 8 times a power of two; the one of 7 is slow.
    unit = 1 << (length - 1).bit_length() - 3
    size = next(unit * factor for factor in (5, 6, 8) if unit * factor >= length)
    spectrum = np.zeros((*steps.shape[:2], size // 2 + 1), dtype=complex)
    chunk = max(1, WORKING_SET // spectrum.size)
    for start in range(0, chances.shape[2], chunk):
        checkpoint()
        products = np.fft.rfft(steps[:, :, start : start + chunk], size)
        products *= np.fft.rfft(chances.transpose(0, 2, 1)[:, start : start + chunk], size)
        spectrum += products.sum(axis=2)
    result = np.maximum(np.fft.irfft(spectrum, size)[..., :length], 0)
    # The transform's rounding would drown the tiny failure probabilities of the first intervals.
    head = slice(_MOST_DIRECT)
    result[..., head] = convolved(chances[:, head], steps[..., head])[..., head]
    return result


def _diagonal_sums(pairs: Array) -> Array:
    """On the last two axes, the sums of all elements whose two indices add up to the same number."""
    *others, rows, columns = pairs.shape
    length = rows + columns - 1
    if pairs.size > _LOOP_FROM * rows:
        sums = np.zeros((*others, length))
        for row in range(rows):
            sums[..., row : row + columns] += pairs[..., row, :]
        return sums
    # Reading padded rows with a stride one shorter shifts each row one further than the one before.
    padded = np.zeros((*others, rows, length + 1))
    padded[..., :columns] = pairs
    return padded.reshape(*others, -1)[..., : rows * length].reshape(*others, rows, length).sum(axis=-2)
