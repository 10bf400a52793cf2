"""The policy of each component in whole numbers, as a table and as JSON data, and its schedule."""

from typing import Any

from dtm_engine.export.dossier import Decision, Dossier, in_turn
from dtm_engine.files.codec import to_data
from dtm_engine.files.project_file import fingerprint
from dtm_engine.model.policies import Schedule
from dtm_engine.present.records.results import evaluation_record, optimum_record, policy_record
from dtm_engine.progress import Progress
from dtm_engine.search.results import Optimum
from dtm_engine.studies.checks.results import Checks
from dtm_engine.studies.checks.run import run_checks
from dtm_engine.text.numbers import plural
from dtm_engine.text.sentences import policy_sentence
from dtm_engine.text.table import Cell, Column, Format, Table
from dtm_engine.version import __version__

NO_POLICY = "No policy meets the failure limit"
NOT_COMPUTED = "Could not be computed"
MOST_LISTED = 100
"""A schedule lists this many evenly spaced inspections; listed ages appear in full."""

_COLUMNS = (
    Column("Component", key="name"),
    Column("Policy", key="policy"),
    Column("Frequency", Format.WHOLE, key="frequency"),
    Column("Frequency unit", key="frequency_unit"),
    Column("First inspection", Format.WHOLE, "frequency units", "first_inspection"),
    Column("Replace at", Format.WHOLE, "frequency units", "replace_at"),
    Column("Inspections per life", Format.WHOLE, key="inspections"),
    Column("Cost rate", Format.MONEY, "currency per time unit", "cost_rate"),
    Column("Failure rate", Format.RATE, "per time unit", "failure_rate"),
    Column("Failure limit", Format.RATE, "per time unit", "max_failure_rate"),
    Column("Meets limit", key="meets_limit"),
    Column("Time unit", key="time_unit"),
    Column("Currency", key="currency"),
    Column("Yearly cost of one unit", Format.MONEY, "currency", "yearly_cost"),
    Column("Units in service", Format.WHOLE, key="count"),
    Column("Status", key="status"),
    Column("Strategy", key="strategy"),
    Column("M", Format.WHOLE, key="M"),
    Column("T", Format.NUMBER, "time units", "T"),
    Column("Listed ages", unit="frequency units", key="listed_ages"),
    Column("Unrounded M", Format.WHOLE, key="exact_M"),
    Column("Unrounded T", Format.NUMBER, "time units", "exact_T"),
    Column("Unrounded cost rate", Format.MONEY, "currency per time unit", "exact_cost_rate"),
    Column("Unrounded failure rate", Format.RATE, "per time unit", "exact_failure_rate"),
    Column("Unrounded meets limit", key="exact_meets_limit"),
    Column("Notes", key="notes"),
    Column("Fingerprint of the inputs", key="fingerprint"),
    Column("DTM Planner version", key="version"),
)
_ROUNDED = "Figures are those of the policy in whole numbers, unless the heading says unrounded."


def policy_table(dossier: Dossier, progress: Progress | None = None) -> Table:
    fields = (_fields(decision) for decision, _ in in_turn(dossier.decisions, progress))
    return Table("Policies", _COLUMNS, [list(row.values()) for row in fields], [_ROUNDED])


def policy_records(dossier: Dossier, progress: Progress | None = None) -> list[dict[str, Any]]:
    """The rows of the policy table, each also a result as other commands print it, with the inputs."""
    return [_record(decision) for decision, _ in in_turn(dossier.decisions, progress)]


def whole_sentence(decision: Decision) -> str:
    """What to enter in the maintenance system, or why there is nothing."""
    if decision.whole is not None:
        return policy_sentence(decision.whole.counts, decision.whole.unit, 15)
    if decision.evaluation is not None:
        return "No policy in whole numbers"
    return NOT_COMPUTED if decision.result is None else NO_POLICY


def issued_checks(decision: Decision, progress: Progress, *, with_frontier: bool) -> Checks:
    """The checks of the policy in the table, in the table's words."""
    return run_checks(
        decision.component,
        decision.issued if decision.rounded else decision.result,
        sentence=whole_sentence(decision) if decision.whole else "",
        with_frontier=with_frontier,
        progress=progress,
    )


def _fields(decision: Decision) -> dict[str, Cell]:
    component, exact = decision.component, decision.evaluation
    fields: dict[str, Cell] = dict.fromkeys(column.key for column in _COLUMNS)
    fields |= {
        "name": component.name,
        "policy": whole_sentence(decision),
        "max_failure_rate": component.max_failure_rate,
        "meets_limit": False if decision.status == "infeasible" else None,
        "time_unit": component.time_unit,
        "currency": component.currency,
        "count": component.count,
        "status": decision.status,
        "notes": " ".join(decision.notes),
        "fingerprint": fingerprint(component),
        "version": __version__,
    }
    if exact is not None:
        numbers = policy_record(exact.policy)
        fields |= {
            "exact_M": numbers["M"],
            "exact_T": numbers["T"],
            "exact_cost_rate": exact.cost_rate,
            "exact_failure_rate": exact.failure_rate,
            "exact_meets_limit": exact.meets_limit,
        }
    return fields | _rounded_fields(decision)


def _rounded_fields(decision: Decision) -> dict[str, Cell]:
    whole, per_year = decision.whole, decision.component.units_per_year
    if whole is None:
        return {}
    counts, result, numbers = whole.counts, whole.evaluation, policy_record(whole.evaluation.policy)
    return {
        "frequency": whole.frequency,
        "frequency_unit": whole.unit or None,
        "first_inspection": next(map(round, counts.inspection_ages(1)), None),
        "replace_at": None if counts.replacement_age is None else round(counts.replacement_age),
        "inspections": counts.planned_inspections,
        "cost_rate": result.cost_rate,
        "failure_rate": result.failure_rate,
        "meets_limit": result.meets_limit,
        "yearly_cost": None if per_year is None else result.cost_rate * per_year,
        "strategy": counts.strategy.value,
        "M": numbers["M"],
        "T": numbers["T"],
        # With slashes a spreadsheet would see a date, and with spaces alone, in France, one number.
        "listed_ages": "; ".join(f"{age:.0f}" for age in counts.ages)
        if isinstance(counts, Schedule)
        else None,
    }


def _record(decision: Decision) -> dict[str, Any]:
    component, result = decision.component, decision.result
    record: dict[str, Any] = {k: v for k, v in _fields(decision).items() if not k.startswith("exact_")}
    if decision.whole is not None:
        record = evaluation_record(component, decision.whole.evaluation) | record
    record |= {"notes": list(decision.notes), "exact": None, "inputs": to_data(component)}
    if isinstance(result, Optimum) and not result.feasible:
        record["lowest_failure_rate"] = result.evaluation.failure_rate
    elif isinstance(result, Optimum):
        record["exact"] = optimum_record(component, result)
    elif result is not None:
        record["exact"] = evaluation_record(component, result)
    return record


def schedule_table(decision: Decision, most: int = MOST_LISTED) -> Table:
    """What is due at which age in one life, under the policy in whole numbers."""
    columns = [Column("Step", Format.WHOLE), Column("Task"), Column("At age", Format.WHOLE)]
    columns += [Column("Since the step before", Format.WHOLE), Column("Unit")]
    if decision.whole is None:
        return Table("Schedule", columns, [])
    counts, unit = decision.whole.counts, plural(decision.whole.unit)
    planned = counts.planned_inspections
    ages = counts.ages[:-1] if isinstance(counts, Schedule) else counts.inspection_ages(most)
    rows: list[list[Cell]] = [
        [step, "Inspect", round(age), round(age - before), unit]
        for step, (before, age) in enumerate(zip((0.0, *ages), ages, strict=False), 1)
    ]
    gap = decision.whole.frequency
    if planned is None or planned > len(ages):
        rows.append([None, "Inspect, and so on", None, gap, unit])
    if counts.replacement_age is not None and planned is not None:
        end = round(counts.replacement_age)
        rows.append([planned + 1, "Replace", end, gap or end - round(ages[-1]), unit])
    return Table("Schedule", columns, rows)
