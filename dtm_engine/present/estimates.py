"""The inputs that were fitted to data: how sure they are, and what the data could not tell."""

import math

from dtm_engine.fitting.history.climb import NORMAL_SCORE
from dtm_engine.model.component import Component
from dtm_engine.model.declaration import Unit
from dtm_engine.model.inputs import is_point
from dtm_engine.studies.ranges import input_or_table
from dtm_engine.text.numbers import plural
from dtm_engine.text.table import Cell, Column, Format, Table

_COLUMNS = (
    Column("Input"),
    Column("Estimate", Format.NUMBER),
    Column("Low", Format.NUMBER),
    Column("High", Format.NUMBER),
    Column("Unit"),
    Column("File"),
)
_MEANING = (
    "Low and high enclose 95% of the values that the uncertainty study draws. They approximate the fit's "
    "own intervals, which may be lopsided."
)


def estimates_table(component: Component) -> Table:
    inputs, estimates = component.numeric_inputs(), component.standing_estimates()
    rows: list[list[Cell]] = []
    for estimate in estimates:
        for index, path in enumerate(estimate.paths):
            entry, spec = inputs[path], inputs[path].spec
            if is_point(path) and not estimate.covariance:
                table: list[Cell] = [input_or_table(entry), "see Inputs", None, None, None, estimate.file]
                rows += [] if table in rows else [table]
                continue
            ends: list[Cell] = [None, None]
            if estimate.covariance:
                reach = NORMAL_SCORE * math.sqrt(max(estimate.covariance[index][index], 0.0))
                ends = [spec.from_real(spec.to_real(entry.value) + side * reach) for side in (-1, 1)]
            unit = plural(component.time_unit) if spec.unit is Unit.TIME else None
            rows.append([entry.label, entry.value, *ends, unit, estimate.file])
    cautions = [f'"{estimate.file}": {caution}' for estimate in estimates for caution in estimate.cautions]
    return Table("Estimates", _COLUMNS, rows, [_MEANING, *cautions])
