"""The schedules on one timeline, for the page and the report."""

from collections.abc import Sequence

from dtm_engine.answer.recommendation import Standing
from dtm_engine.model.component import Component
from dtm_engine.model.policies import MOST_AGES, Policy
from dtm_gui.answer.axes import time_axis
from dtm_gui.plots.description import Axis, Chart, Timeline


def timeline_chart(component: Component, policies: Sequence[tuple[str, Policy]]) -> Chart:
    """One row per (name, policy). It reaches the last replacement, or the mean life if a row has none."""
    ends = [policy.replacement_age or component.mean_life for _, policy in policies]
    reach = 1.04 * max(ends, default=1.0)
    rows = [
        Timeline(
            name,
            row,
            [age for age in policy.inspection_ages(MOST_AGES) if age <= reach],
            policy.replacement_age,
        )
        for row, (name, policy) in enumerate(policies)
    ]
    names = Axis(categories=[name for name, _ in policies])
    return Chart(
        "One life under each schedule",
        time_axis(component, "Age", reach),
        names,
        rows,
        f"{Standing.NO_POLICY}.",
    )
