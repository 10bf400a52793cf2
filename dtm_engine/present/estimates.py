"""The inputs that were fitted to data: how sure they are, and what the data could not tell."""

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
    "Low and high are the 95% interval of the fit, which the draws of the uncertainty study follow. "
    "An empty end is one that the fit does not give."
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
            unit = plural(component.time_unit) if spec.unit is Unit.TIME else None
            rows.append([entry.label, entry.value, *estimate.interval(index, spec), unit, estimate.file])
    cautions = [f'"{estimate.file}": {caution}' for estimate in estimates for caution in estimate.cautions]
    return Table("Estimates", _COLUMNS, rows, [_MEANING, *cautions])
