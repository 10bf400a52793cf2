"""The best periodic policy over continuous T and all M."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dtm_engine.evaluation.exact import error_target, evaluate
from dtm_engine.evaluation.grid import checked_intervals
from dtm_engine.evaluation.resolution import FINE, RESOLUTIONS
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic, RunToFailure, Strategy
from dtm_engine.progress import Progress, reporting
from dtm_engine.search.branch_and_bound import BranchAndBound
from dtm_engine.search.conclusion import TIE, cap_note, optimum_from
from dtm_engine.search.limit import onto_limit, safely_within_limit
from dtm_engine.search.results import Optimum
from dtm_engine.search.scan import Scan, scan
from dtm_engine.search.space import Candidate, Space, most_searched_m

_MOST_TRIED = 50
"""Thousands of large M can tie just over a limit, and each takes an exact evaluation to rule out."""


def optimize_periodic(
    component: Component, *, strategy: Strategy | None = None, progress: Progress | None = None
) -> Optimum:
    """The cheapest (M, T) within the component's limits, visit interval and cap, of one `strategy` or any."""
    with reporting(progress, "Optimising") as report:
        space = _space(component, strategy)
        best = _search(space, strategy, lambda done: report(0.9 * done))
        best = best or _search(replace(space, safest=True), strategy, lambda done: report(0.9 + 0.1 * done))
    assert best is not None
    free_choice = strategy is None and component.max_m != 1
    return optimum_from(component, best, _bounds(component, best, strategy), free_choice)


def _space(component: Component, strategy: Strategy | None) -> Space:
    if strategy is Strategy.AGE_REPLACEMENT:
        return Space(component, 1, 1, endless=False)
    if strategy is Strategy.INSPECTION_ONLY:
        return Space(component, 2, 1, endless=True)
    if strategy is Strategy.INSPECT_AND_REPLACE:
        return Space(component, 2, max(most_searched_m(component), 2), endless=False, every_m=False)
    return Space.of(component)


def _search(space: Space, strategy: Strategy | None, report: Callable[[float], None]) -> Evaluation | None:
    """The best policy, or None where none meets the limits. At a tie the simpler strategy wins."""
    results, incumbent = [], math.inf
    if strategy in (None, Strategy.RUN_TO_FAILURE):
        run_to_failure = evaluate(space.component, RunToFailure())
        if space.safest or run_to_failure.meets_limit is not False:
            results, incumbent = [run_to_failure], space.value(run_to_failure)
    if strategy is Strategy.RUN_TO_FAILURE:
        return results[0] if results else None
    scans = _scans(space, incumbent)
    report(0.4)
    # Where the exact prices belie the search, it runs again at a finer resolution.
    for resolution in RESOLUTIONS[1:4]:
        search = BranchAndBound(resolution, incumbent)
        for scanned, found in scans:
            search.refine(scanned, found)
        report(0.8)
        priced, discrepancy = _confirmed(space, search.candidates, incumbent)
        results += priced
        if discrepancy < 2 * space.near_limit:
            break
    results.sort(key=space.value)
    tied = (result for result in results if space.value(result) <= space.value(results[0]) + TIE)
    return min(tied, key=lambda result: list(Strategy).index(result.policy.strategy), default=None)


def _scans(space: Space, incumbent: float) -> list[tuple[Space, Scan]]:
    longest, ages = space.longest_useful(incumbent), replace(space, most_m=1, endless=False)
    if space.least_m == 1 and space.component.wait >= longest:
        # No flag can act before an age that is too late already.
        return [(ages, scan(ages, longest, incumbent))]
    main = scan(space, longest, incumbent)
    # Replacement ages are cheap to price, so they are searched below the shortest inspection interval too.
    end = float(main.intervals[0])
    if space.least_m == 1 and ages.shortest < end and not ages.is_beaten(end, end, main.incumbent):
        return [(space, main), (ages, scan(ages, end, main.incumbent))]
    return [(space, main)]


def _confirmed(space: Space, candidates: list[Candidate], best: float) -> tuple[list[Evaluation], float]:
    """Price the leading candidates exactly. Also returns how far the search had misjudged them."""
    results: list[Evaluation] = []
    component, discrepancy, seen = space.component, 0.0, set()
    target = error_target(component)
    for candidate in sorted(candidates, key=_rank):
        # Once the search has been confirmed, its order stands.
        confirmed = results and discrepancy < target
        if candidate.value > (best - target if confirmed else best + target + discrepancy):
            break
        if candidate.policy.strategy in seen:
            continue
        result: Evaluation | None = evaluate(component, candidate.policy)
        assert result is not None
        discrepancy = max(discrepancy, abs(space.value(result) - candidate.value))
        if not space.safest:
            result = onto_limit(component, result, candidate.limit_slope)
        if result is not None:
            results.append(result)
            seen.add(candidate.policy.strategy)
            best = min(best, space.value(result))
    return results, discrepancy


def _rank(candidate: Candidate) -> float:
    """The value, with a handicap that lets the simpler strategy win a tie."""
    strategies = list(Strategy)
    return candidate.value + TIE * (
        strategies.index(candidate.policy.strategy) > strategies.index(Strategy.INSPECTION_ONLY)
    )


def _bounds(component: Component, result: Evaluation, strategy: Strategy | None) -> Iterator[str]:
    count, interval = result.policy.intervals_per_life, result.policy.fixed_interval
    if interval is None:
        return
    if count == most_searched_m(component) and strategy is not Strategy.AGE_REPLACEMENT:
        yield cap_note(most_searched_m(component))
    if interval <= Space(component, 1, count or 1, count is None, result.meets_limit is False).shortest * (
        1 + 1e-4
    ):
        if component.visit_interval is None:
            yield "The interval is the shortest that is searched; check the costs and the limit."
        else:
            yield "The interval is one visit, the shortest possible; more frequent visits may do better."
    if strategy is not None and result.failure_probability > 1 - 1e-6:
        yield "The interval is so long that the part in effect runs to failure."


def best_at_intervals(
    component: Component, intervals: ArrayLike, *, progress: Progress | None = None
) -> list[Evaluation]:
    """For each fixed T, the cheapest M that meets the limits, or else the safest M."""
    intervals = checked_intervals(intervals)
    results: list[Evaluation] = []
    with reporting(progress, "Pricing intervals") as report:
        for interval in intervals.tolist():
            results.append(_best_at(component, interval))
            report(len(results) / len(intervals))
    return results


def _best_at(component: Component, interval: float) -> Evaluation:
    space = Space.of(component)
    value, excess = (row[0] for row in space.log_rates(space.rates(np.array([interval]), FINE)))
    simplicity = np.where(np.arange(len(value)) > 1, TIE, 0)
    within = np.flatnonzero(excess <= 2 * space.near_limit)
    for column in within[np.argsort((value + simplicity)[within], kind="stable")][:_MOST_TRIED]:
        result = evaluate(component, Periodic(int(column) or None, interval))
        if safely_within_limit(component, result):
            return result
    return evaluate(component, Periodic(int(np.argmin(excess + simplicity)) or None, interval))
