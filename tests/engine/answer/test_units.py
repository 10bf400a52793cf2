import numpy as np
import pytest

from dtm_engine.answer.units import free_steps, usable_interval
from tests.instances import BASE


@pytest.mark.parametrize("unit", ["hour", "day", "week", "month", "year", "km"])
def test_every_interval_has_steps_and_a_usable_neighbour_that_stays_put(unit):
    part = BASE.replace(time_unit=unit)
    for interval in np.geomspace(1e-8, 1e8, 401).tolist():
        spans = [step.span for step in free_steps(unit, interval)]
        assert spans == sorted(spans, reverse=True)
        usable = usable_interval(part, interval)
        assert 2 / 3 <= usable / interval <= 2
        assert usable_interval(part, usable) == pytest.approx(usable, rel=0.01)
