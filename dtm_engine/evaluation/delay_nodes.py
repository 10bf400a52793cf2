"""Quadrature over the delay time, for miss curves that depend on it."""

import numpy as np

from dtm_engine.arrays import Array, gauss_rule
from dtm_engine.evaluation.features import delay_mesh, packed
from dtm_engine.evaluation.resolution import NEGLIGIBLE_PROBABILITY, Resolution
from dtm_engine.model.distributions import Distribution
from dtm_engine.model.false_negatives import FalseNegative

_PROGRESS = (np.arange(16) + 0.5) / 16
_LEAST_MISS = 0.02
"""Keeps a curve that reaches 0 from promising that no failure outlasts the first inspection."""
_NARROW = 0.7
"""Detail under this share of the interval gets its own break; those at the inspections resolve the rest."""


def aligned_steps(delay: Distribution, miss: FalseNegative, interval: float, resolution: Resolution) -> int:
    """The number of inspections after which hardly any failure is left.

    The integrand jumps wherever one more inspection fits into the delay time, by the chance that all of
    them miss. That chance falls geometrically, so only the first few jumps need a break.
    """
    decay = -float(np.log(np.maximum(miss(_PROGRESS), _LEAST_MISS)).sum()) / len(_PROGRESS)
    steps = np.arange(resolution.most_aligned + 1.0)
    unseen, (masses, rest) = np.exp(-decay * steps[:-1]), delay.masses_and_rest(interval * steps)
    failed = (masses * unseen).cumsum() + NEGLIGIBLE_PROBABILITY
    settled = rest * unseen < resolution.tolerance * failed
    return int(settled.argmax()) + 2 if settled.any() else resolution.most_aligned


def aligned_waits(
    delay: Distribution, miss: FalseNegative, interval: float, wait: float, resolution: Resolution
) -> int | None:
    """The number of inspections after which hardly any find comes too late; None where there are too many."""
    steps = np.arange(resolution.most_aligned)
    edges = interval * (steps + 1.0)
    # Of the defects that an inspection finds too late, the slowest are the least advanced.
    progress = _PROGRESS * (edges / (edges + wait))[:, None]
    unseen = np.exp(steps * np.log(np.maximum(miss(progress), _LEAST_MISS)).mean(axis=1))
    late = np.cumsum(delay.masses(np.column_stack([edges - interval, edges + wait]))[:, 0] * unseen)
    share = min(wait / interval, 1.0)
    settled = delay.sf(edges) * unseen < resolution.tolerance * (late + NEGLIGIBLE_PROBABILITY) * share
    return int(np.argmax(settled)) + 2 if settled.any() else None


def delay_nodes(
    delay: Distribution,
    miss: FalseNegative,
    edges: Array,
    interval: Array,
    resolution: Resolution,
    looks: Array | None = None,
    bounded: bool = False,
) -> tuple[Array, Array, Array]:
    """Delay times beyond `edges[0]` and their chances, (arrival, node), and the chance of a shorter one.

    `edges` is on axes (inspection, arrival). Panels break at each; `interval` is their widest spacing.
    Where only some edges are inspections, `looks` holds those. If `bounded`, the delays end at the last edge.
    """
    breaks = _breaks(delay, miss, edges, interval, resolution, looks, bounded)
    nodes, weights = gauss_rule(resolution.delay_nodes)
    logs = np.log(breaks)
    delays = np.exp(logs[:, :-1, None] + (logs[:, 1:] - logs[:, :-1])[:, :, None] * nodes)
    chances = delay.pdf(delays) * delays * weights
    chances *= (delay.masses(breaks) / (chances @ np.ones(len(nodes)) + 1e-300))[:, :, None]
    return delays.reshape(len(breaks), -1), chances.reshape(len(breaks), -1), delay.cdf(edges[0])


def shared_nodes(
    delay: Distribution,
    miss: FalseNegative,
    leads: Array,
    edges: Array,
    interval: Array,
    resolution: Resolution,
) -> tuple[Array, Array]:
    """Times from an inspection to a failure, (interval, node), and chances, (interval, node, arrival).

    The defects arrive `leads` before that inspection, and `edges` start at it. The delay must have no narrow
    peak: then the breaks for an arrival right at the inspection are fine enough for every earlier one.
    """
    breaks = _breaks(delay, miss, edges, interval, resolution, None, False)
    nodes, weights = gauss_rule(resolution.delay_nodes)
    logs = np.log(breaks)
    later = np.exp(logs[:, :-1, None] + (logs[:, 1:] - logs[:, :-1])[:, :, None] * nodes)
    opening = breaks[:, :1, None] * nodes
    times = np.concatenate([opening, later], axis=1)
    widths = times * weights
    widths[:, 0] /= nodes
    chances = delay.pdf(times[..., None] + leads[:, None, None, :])
    chances *= widths[..., None]
    starts = np.concatenate([0 * breaks[:, :1], breaks], axis=1)
    masses = delay.masses(leads[:, :, None] + starts[:, None, :]).transpose(0, 2, 1)
    chances *= (masses / (chances.sum(axis=2) + 1e-300))[:, :, None, :]
    return times.reshape(len(leads), -1), chances.reshape(len(leads), -1, leads.shape[1])


def _breaks(
    delay: Distribution,
    miss: FalseNegative,
    edges: Array,
    interval: Array,
    resolution: Resolution,
    looks: Array | None,
    bounded: bool,
) -> Array:
    (times, widths), below = delay_mesh(delay, miss.steepness)
    first, last, widest = edges[0][:, None], edges[-1][:, None], interval[:, None]
    shortest = float(interval.min())
    # A short delay counts only for the few arrivals that come just before an inspection.
    matters = below * times > 10 * resolution.tolerance * shortest * float(delay.cdf(shortest))
    matters[1:] &= (below[:-1] < 1 - resolution.tolerance**1.25) | (times[1:] > delay.horizon * 0.999)
    times, widths = times[matters], widths[matters]
    candidates = [edges.T, times + 0 * first]
    keep = [
        np.concatenate([first > 0, (edges[1:] > edges[:-1]).T & (delay.horizon > edges[1:].T)], axis=1),
        (times > first) & np.where(times > last, not bounded, widths < _NARROW * widest),
    ]
    corners = miss.corners[: 2 * resolution.delay_nodes] if miss.needs_delay else ()
    if len(corners):
        kinks = (
            (edges if looks is None else looks)[: resolution.delay_nodes - 1].T[:, :, None] / corners
        ).reshape(len(first), -1)
        candidates.append(kinks)
        keep.append(kinks < (np.minimum(last, delay.horizon) if bounded else delay.horizon))
    # Every row gets one panel at least, even where no delay outlasts its first inspection.
    end = np.maximum(first, np.minimum(last, delay.horizon) if bounded else delay.horizon)
    if bounded:
        candidates.append(end)
        keep.append(last >= delay.horizon)
    breaks = packed(np.concatenate(candidates, axis=1), np.concatenate(keep, axis=1), end)
    return breaks if breaks.shape[1] > 1 else np.concatenate([breaks, end], axis=1)
