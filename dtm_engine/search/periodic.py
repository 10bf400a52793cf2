"""The best periodic policy over continuous T and all M."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import error_target, evaluate
from dtm_engine.evaluation.resolution import FINE, LADDER
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic, RunToFailure, Strategy
from dtm_engine.progress import Progress, reporting
from dtm_engine.search.limit import onto_limit, safely_within_limit
from dtm_engine.search.results import Optimum
from dtm_engine.search.scan import Scan, scan
from dtm_engine.search.space import MOST_SEARCHED_M, Candidate, Space
from dtm_engine.search.verdict import TIE, cap_note, optimum_from, simplest_of_best
from dtm_engine.search.zoom import Zoom


def optimize_periodic(
    component: Component, *, strategy: Strategy | None = None, progress: Progress | None = None
) -> Optimum:
    """The cheapest (M, T) within the component's limit, visit interval and cap, of one `strategy` or any."""
    with reporting(progress, "Optimising") as report:
        best = _search(component, strategy, False, lambda fraction: report(0.9 * fraction))
        best = best or _search(component, strategy, True, lambda fraction: report(0.9 + 0.1 * fraction))
    assert best is not None
    free_choice = strategy is None and component.max_m != 1
    return optimum_from(component, best, _bounds(component, best, strategy), free_choice)


def _most_m(component: Component) -> int:
    return min(component.max_m or MOST_SEARCHED_M, MOST_SEARCHED_M)


def _space(component: Component, strategy: Strategy | None, safest: bool) -> Space:
    if strategy is Strategy.AGE_REPLACEMENT:
        return Space(component, 1, 1, False, safest)
    if strategy is Strategy.INSPECTION_ONLY:
        return Space(component, 2, 1, True, safest)
    if strategy is Strategy.INSPECT_AND_REPLACE:
        return Space(component, 2, max(_most_m(component), 2), False, safest)
    return Space(component, 1, _most_m(component), component.max_m is None, safest)


def _search(
    component: Component, strategy: Strategy | None, safest: bool, report: Callable[[float], None]
) -> Evaluation | None:
    """The best policy, or None where none meets the limit."""
    results, assured = [], math.inf
    if strategy in (None, Strategy.RUN_TO_FAILURE):
        untended = evaluate(component, RunToFailure())
        if safest or untended.meets_limit is not False:
            results, assured = [untended], _value(untended, safest)
    if strategy is Strategy.RUN_TO_FAILURE:
        return results[0] if results else None
    scans = _scans(_space(component, strategy, safest), assured)
    report(0.4)
    for resolution in LADDER[1:4]:
        zoom = Zoom(resolution, assured)
        for space, found in scans:
            zoom.refine(space, found)
        report(0.8)
        priced, surprise = _confirmed(component, zoom.candidates, safest, assured)
        results += priced
        if surprise < 10 * error_target(component):
            break
    return simplest_of_best(results, safest) if results else None


def _scans(space: Space, assured: float) -> list[tuple[Space, Scan]]:
    main = scan(space, space.longest_useful(assured), assured)
    ages = replace(space, most_m=1, endless=False)
    # Replacement ages are cheap to price, so they are searched below the shortest inspection interval too.
    if space.least_m == 1 and ages.shortest < main.intervals[0] <= space.shortest:
        return [(space, main), (ages, scan(ages, space.shortest, main.likely))]
    return [(space, main)]


def _value(result: Evaluation, safest: bool) -> float:
    return math.log((result.failure_rate if safest else result.cost_rate) + 1e-300)


def _confirmed(
    component: Component, candidates: list[Candidate], safest: bool, best: float
) -> tuple[list[Evaluation], float]:
    """Price the leading candidates exactly. Also returns how far the search had misjudged them."""
    results: list[Evaluation] = []
    surprise, seen = 0.0, set()
    for candidate in sorted(candidates, key=lambda candidate: candidate.value):
        if candidate.value > best + error_target(component) + surprise:
            break
        if candidate.policy.strategy in seen:
            continue
        result: Evaluation | None = evaluate(component, candidate.policy)
        assert result is not None
        surprise = max(surprise, abs(_value(result, safest) - candidate.value))
        if not safest:
            result = onto_limit(component, result, candidate.limit_slope)
        if result is not None:
            results.append(result)
            seen.add(candidate.policy.strategy)
            best = min(best, _value(result, safest))
    return results, surprise


def _bounds(component: Component, result: Evaluation, strategy: Strategy | None) -> Iterator[str]:
    policy = result.policy
    if not isinstance(policy, Periodic):
        return
    space = Space(component, 1, policy.M or 1, policy.M is None)
    if _most_m(component) == policy.M and strategy is not Strategy.AGE_REPLACEMENT:
        yield cap_note(policy.M)
    if space.shortest * (1 + 1e-4) >= policy.T:
        if component.visit_interval is None:
            yield "The interval is the shortest that is searched; check the costs and the limit."
        else:
            yield "The interval is one visit, the shortest possible; more frequent visits may do better."
    if strategy is not None and result.failure_probability > 1 - 1e-6:
        yield "The interval is so long that the part in effect runs to failure."


def best_at_intervals(
    component: Component, intervals: ArrayLike, *, progress: Progress | None = None
) -> list[Evaluation]:
    """For each fixed T, the cheapest M that meets the limit, or else the safest M."""
    intervals = np.atleast_1d(np.asarray(intervals, dtype=float))
    if not (np.isfinite(intervals) & (intervals > 0)).all():
        raise InputError("Every interval must be a number above 0.")
    results: list[Evaluation] = []
    with reporting(progress, "Pricing intervals") as report:
        for interval in intervals.tolist():
            results.append(_best_at(component, interval))
            report(len(results) / len(intervals))
    return results


def _best_at(component: Component, interval: float) -> Evaluation:
    space = Space(component, 1, _most_m(component), component.max_m is None)
    rates = space.rates(np.array([interval]), FINE)
    value, excess = (row[0] for row in space.log_rates(rates))
    simplicity = np.where(np.arange(len(value)) > 1, TIE, 0)
    within = np.flatnonzero(excess <= 10 * error_target(component))
    for column in within[np.argsort((value + simplicity)[within], kind="stable")][:50]:
        result = evaluate(component, Periodic(int(column) or None, interval))
        if safely_within_limit(component, result):
            return result
    return evaluate(
        component, Periodic(int(np.argmin(rates.failure_rate[0] * (1 + simplicity))) or None, interval)
    )
