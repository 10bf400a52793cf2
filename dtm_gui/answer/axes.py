"""The axis of ages and durations that the charts share."""

from dtm_engine.model.component import Component
from dtm_engine.text.numbers import plural
from dtm_gui.plots.description import Axis


def time_axis(component: Component, label: str, high: float | None = None) -> Axis:
    return Axis(label, plural(component.time_unit), low=0, high=high)
