"""The fleet's results as the JSON data of the command line."""

import math
from collections.abc import Sequence
from typing import Any

from dtm_engine.present.fleet import summary_notes
from dtm_engine.present.records.results import evaluation_record, optimum_record
from dtm_engine.search.results import Optimum
from dtm_engine.studies.fleet.due import Visit
from dtm_engine.studies.fleet.plan import Assignment, VisitPlan
from dtm_engine.studies.fleet.summary import FleetRow, totals


def plan_record(plan: VisitPlan, visits: Sequence[Visit] | None = None) -> dict[str, Any]:
    """The top level is in the fleet's time unit, each component in its own."""
    record = {
        "visit_interval": plan.visit_interval,
        "total_cost_rate": plan.total_cost_rate,
        "time_unit": plan.units.time_unit,
        "currency": plan.units.currency,
        "visit_cost": plan.visit_cost,
        "visit_cost_rate": plan.visit_cost_rate,
        "yearly_cost": plan.total_cost_rate * plan.units.per_year,
        "complete": not plan.left_out,
        "notes": list(plan.notes),
        "components": [_assignment_record(one) for one in plan.assignments],
    }
    if plan.curve is not None and plan.curve.allowed.size:
        pairs = zip(plan.curve.allowed.tolist(), plan.curve.allowed_totals.tolist(), strict=True)
        record["allowed"] = [
            {"visit_interval": interval, "approximate_cost_rate": None if math.isnan(total) else total}
            for interval, total in pairs
        ]
    return record if visits is None else record | {"visits": [_visit_record(visit) for visit in visits]}


def _assignment_record(one: Assignment) -> dict[str, Any]:
    if one.optimum is None:
        return {"name": one.component.name, "status": "error", "error": one.error}
    return optimum_record(one.component, one.optimum) | {
        "count": one.component.count,
        "multiple": one.multiple,
    }


def _visit_record(visit: Visit) -> dict[str, Any]:
    return {
        "visit": visit.number,
        "time": visit.time,
        "inspect": [component.name for component in visit.inspected],
        "replace": [component.name for component in visit.replaced],
    }


def summary_record(rows: Sequence[FleetRow]) -> dict[str, Any]:
    sums = totals(rows)
    return {
        "totals": [total._asdict() for total in sums],
        "notes": list(summary_notes(rows, sums)),
        "components": [_row_record(row) for row in rows],
    }


def _row_record(row: FleetRow) -> dict[str, Any]:
    if row.result is None:
        return {"name": row.component.name, "status": "error", "error": row.error}
    if isinstance(row.result, Optimum):
        record = optimum_record(row.component, row.result)
    else:
        record = evaluation_record(row.component, row.result) | {"status": "chosen"}
    return record | {
        "count": row.component.count,
        "yearly_cost": row.yearly_cost,
        "yearly_saving": row.yearly_saving,
        "yearly_failures": row.yearly_failures,
        "verdict": row.verdict.value,
    }
