"""The exact long-run figures of one policy, with an estimate of their error."""

from collections.abc import Callable

import numpy as np

from dtm_engine.errors import InputError
from dtm_engine.evaluation.cycle import Cycle
from dtm_engine.evaluation.periodic import periodic_cycle
from dtm_engine.evaluation.resolution import LADDER, NEGLIGIBLE_PROBABILITY, Resolution
from dtm_engine.evaluation.results import CostSplit, Evaluation, EventPaths
from dtm_engine.evaluation.schedule import schedule_cycle
from dtm_engine.model.component import Component
from dtm_engine.model.false_negatives import TableFalseNegative
from dtm_engine.model.policies import FirstInterval, Periodic, Policy, RunToFailure, Schedule
from dtm_engine.progress import Progress, reporting
from dtm_engine.text.numbers import counted, number, quantity

_ROUNDING = 1e-14


def error_target(component: Component) -> float:
    """The relative accuracy promised for cost rate, cycle length and failure rate."""
    return 1e-4 if isinstance(component.false_negative, TableFalseNegative) else 1e-6


def evaluate(component: Component, policy: Policy, *, progress: Progress | None = None) -> Evaluation:
    """Price `policy` by renewal theory (Driessen et al. 2017, sections 3.1, 4.2 and 6).

    The quadrature is refined until two resolutions agree. If they never do, `accurate` is false and
    `warnings` says so.
    """
    with reporting(progress, "Pricing the policy") as report:
        cycle_at = _cycle_function(component, policy)
        cycle, error = cycle_at(LADDER[1]), np.inf
        for rung, resolution in enumerate(LADDER[2:], 2):
            report(rung / len(LADDER))
            previous, cycle = cycle, cycle_at(resolution)
            error = _difference(component, previous, cycle)
            if error < error_target(component) / 2:
                break
    return _evaluation(component, policy, cycle, max(error, _ROUNDING))


def _cycle_function(component: Component, policy: Policy) -> Callable[[Resolution], Cycle]:
    # No part outlives an interval this long, so longer ones give the same figures.
    longest = component.longest_life
    if isinstance(policy, Periodic | FirstInterval):
        first = min(policy.first if isinstance(policy, FirstInterval) else policy.T, longest)
        interval, count = min(policy.T, longest), policy.M
        return lambda resolution: periodic_cycle(component, first, interval, count, resolution)
    if isinstance(policy, Schedule):
        ages = np.array(policy.ages)
        ages = np.minimum(ages[: np.searchsorted(ages, longest) + 1], 2 * longest)
        return lambda resolution: schedule_cycle(component, ages, resolution)
    if isinstance(policy, RunToFailure):
        return lambda _: Cycle(EventPaths(0.0, 0.0, 1.0, 0.0, 0.0, 0.0), component.mean_life, 0.0, 0.0)
    raise InputError(f"{policy!r} is not a policy.")


def _cycle_costs(component: Component, cycle: Cycle) -> CostSplit:
    costs, paths = component.costs, cycle.paths
    return CostSplit(
        costs.inspection * cycle.inspections,
        costs.preventive * (paths.replaced_sound + paths.replaced_defective),
        costs.preventive * paths.found,
        costs.preventive * paths.false_alarm,
        costs.corrective * cycle.failures,
    )


def _difference(component: Component, coarse: Cycle, fine: Cycle) -> float:
    def figures(cycle: Cycle) -> list[float]:
        cost, failures = sum(_cycle_costs(component, cycle)), cycle.failures + NEGLIGIBLE_PROBABILITY
        return [cost / cycle.length, cycle.length, failures / cycle.length]

    differences = [abs(a - b) / b for a, b in zip(figures(coarse), figures(fine), strict=True) if b]
    # Probability that fell between the nodes of both resolutions would not show as a difference.
    return max(*differences, abs(sum(fine.paths) - 1))


def _evaluation(component: Component, policy: Policy, cycle: Cycle, error: float) -> Evaluation:
    costs, target = _cycle_costs(component, cycle), error_target(component)
    failure_rate = min(cycle.failures, 1.0) / cycle.length
    limit, sound, defective = component.max_failure_rate, cycle.sound_inspections, cycle.defective_inspections
    warnings = [*component.warnings, *fit_warnings(component), *_visit_warnings(component, policy)]
    if not error <= target:
        warnings.append(
            f"These figures may be off by {number(error, 2)} of their value; the target is {number(target)}."
        )
    return Evaluation(
        policy=policy,
        cost_rate=sum(costs) / cycle.length,
        cycle_cost=sum(costs),
        cycle_length=cycle.length,
        failure_rate=failure_rate,
        inspections_per_cycle=cycle.inspections,
        false_positive_fraction=cycle.paths.false_alarm / sound if sound > 0 else None,
        false_negative_fraction=max(1 - cycle.paths.found / defective, 0.0) if defective > 0 else None,
        event_paths=cycle.paths,
        cost_split=CostSplit(*(cost / cycle.length for cost in costs)),
        meets_limit=None if limit is None else failure_rate <= limit,
        error_estimate=error,
        error_target=target,
        warnings=tuple(warnings),
    )


def fit_warnings(component: Component) -> list[str]:
    """An input that the records could not determine must not pass for a measured one."""
    doubtful = [fit for fit in component.standing_estimates() if fit.cautions] if component.estimates else []
    return [
        f'The fit to "{fit.file}" came with {counted(len(fit.cautions), "caution")}. {fit.cautions[0]}'
        for fit in doubtful
    ]


def _visit_warnings(component: Component, policy: Policy) -> list[str]:
    visit = component.visit_interval
    if visit is None:
        return []
    ages = policy.ages if isinstance(policy, Schedule) else policy.inspection_ages(2)
    visits = np.array([*ages, policy.replacement_age or visit]) / visit
    if np.allclose(visits, np.round(visits), rtol=1e-9, atol=0):
        return []
    return [f"This policy does not keep to the visits every {quantity(visit, component.time_unit)}."]
