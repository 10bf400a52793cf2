"""Results as the JSON data of the command line's contract."""

from typing import Any

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import FirstInterval, Periodic, Policy, Schedule
from dtm_engine.search.results import Comparison, Optimum


def policy_record(policy: Policy) -> dict[str, Any]:
    if isinstance(policy, Periodic):
        return {"M": policy.M, "T": policy.T}
    if isinstance(policy, FirstInterval):
        return {"M": policy.M, "T": policy.T, "first_interval": policy.first, "ages": list(policy.ages)}
    if isinstance(policy, Schedule):
        return {"M": len(policy.ages), "T": None, "ages": list(policy.ages)}
    return {"M": None, "T": None}


def evaluation_record(component: Component, result: Evaluation) -> dict[str, Any]:
    return {
        "name": component.name,
        **policy_record(result.policy),
        "strategy": result.policy.strategy.value,
        "time_unit": component.time_unit,
        "currency": component.currency,
        "cost_rate": result.cost_rate,
        "cycle_cost": result.cycle_cost,
        "cycle_length": result.cycle_length,
        "failure_rate": result.failure_rate,
        "meets_limit": result.meets_limit,
        "false_positive_fraction": result.false_positive_fraction,
        "false_negative_fraction": result.false_negative_fraction,
        "event_paths": list(result.event_paths),
        "cost_split": result.cost_split._asdict(),
        "error_estimate": result.error_estimate,
        "accurate": result.accurate,
        "warnings": list(result.warnings),
    }


def optimum_record(component: Component, optimum: Optimum) -> dict[str, Any]:
    record = evaluation_record(component, optimum.evaluation)
    record |= {"status": optimum.status.value, "notes": list(optimum.notes)}
    if not optimum.feasible:
        record["lowest_failure_rate"] = optimum.evaluation.failure_rate
    return record


def comparison_record(component: Component, comparison: Comparison) -> dict[str, Any]:
    return {
        "name": component.name,
        "optimum": optimum_record(component, comparison.optimum),
        "constant_policy": evaluation_record(component, comparison.constant_policy),
        "promised": evaluation_record(component, comparison.promised),
        "gap_percent": comparison.gap_percent,
        "notes": list(comparison.notes),
    }
