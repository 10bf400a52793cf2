"""The paper's event paths by another route: SciPy's distributions, and tanh-sinh rules over probabilities."""

import numpy as np
from scipy import stats

from dtm_engine import Gamma, Lognormal


def frozen(distribution):
    if isinstance(distribution, Lognormal):
        return stats.lognorm(distribution.sigma, scale=np.exp(distribution.mu))
    if isinstance(distribution, Gamma):
        return stats.gamma(distribution.shape, scale=distribution.scale)
    return stats.weibull_min(distribution.shape, scale=distribution.scale)


def _between(distribution, low, high, count):
    """Nodes and probabilities on a new last axis."""
    steps = np.linspace(-3, 3, count)
    shares = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
    weights = np.cosh(steps) * shares * shares[::-1]
    low, high = np.asarray(low, float)[..., None], np.asarray(high, float)[..., None]
    lower = distribution.cdf(high) < 0.9
    mass = np.where(
        lower, distribution.cdf(high) - distribution.cdf(low), distribution.sf(low) - distribution.sf(high)
    )
    nodes = np.where(
        lower,
        distribution.ppf(np.minimum(distribution.cdf(low) + mass * shares, 0.95)),
        distribution.isf(np.clip(distribution.sf(high) + mass * shares[::-1], 1e-300, 1)),
    )
    return np.clip(nodes, np.maximum(low, 1e-300), np.maximum(high, 1e-300)), mass * weights / weights.sum()


def figures(component, ages, count=161):
    """Cost rate, cycle length and failure rate of inspecting at `ages` and replacing at the last."""
    arrival, delay, costs = frozen(component.time_to_defect), frozen(component.delay_time), component.costs
    edges, last = [0.0, *ages, np.inf], len(ages)
    cost = length = failures = 0.0
    unflagged = 1.0
    for i in range(1, last + 1):
        x, x_chance = _between(arrival, edges[i - 1], edges[i], count)
        for j in range(i, last + 2):
            h, chance = _between(delay, np.maximum(edges[j - 1] - x, 0), edges[j] - x, count)
            chance = unflagged * x_chance[:, None] * chance
            for k in range(i, min(j, last)):
                since = (edges[k] - x)[:, None] + 0 * h
                by_duration = component.false_negative.over == "duration"
                miss = component.false_negative(since if by_duration else np.minimum(since / h, 1))
                found = (chance * (1 - miss)).sum()
                cost, length = (
                    cost + found * (k * costs.inspection + costs.preventive),
                    length + found * edges[k],
                )
                chance = chance * miss
            if j <= last:
                failures += chance.sum()
                cost += chance.sum() * ((j - 1) * costs.inspection + costs.corrective)
                length += (chance * (x[:, None] + h)).sum()
            else:
                cost += chance.sum() * ((last - 1) * costs.inspection + costs.preventive)
                length += chance.sum() * edges[last]
        alarm = float(component.false_positive(edges[i])) if i < last else 1.0
        ended = unflagged * arrival.sf(edges[i]) * alarm
        cost += ended * (min(i, last - 1) * costs.inspection + costs.preventive)
        length += ended * edges[i]
        unflagged *= 1 - alarm
    return cost / length, length, failures / length
