import math

import numpy as np
import pytest

from dtm_engine.errors import Cancelled
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.policies import Periodic
from dtm_engine.search.landscape import landscape
from dtm_engine.search.optimize import optimize
from tests.instances import BASE


def test_the_landscape_holds_the_optimum_and_the_edge_of_the_limit():
    component = BASE.replace(max_failure_rate=1.5e-5)
    optimum = optimize(component)
    view, m = landscape(component, optimum), optimum.policy.M
    assert m in view.family
    cost = np.interp(optimum.policy.T, view.intervals, view.cost_rate[view.ms.index(m)])
    assert cost == pytest.approx(optimum.evaluation.cost_rate, rel=1e-5)
    assert view.cost_rate[-1, 7] == pytest.approx(
        evaluate(component, Periodic(None, view.intervals[7])).cost_rate, rel=1e-5
    )
    assert view.broken_spans(m) == [(pytest.approx(optimum.policy.T, rel=1e-4), math.inf)]


def test_it_can_be_cancelled():
    def cancel(fraction, words):
        raise Cancelled

    with pytest.raises(Cancelled):
        landscape(BASE, optimize(BASE), progress=cancel)
