"""Invented fleets, and a brute-force search for their shared visit interval."""

import numpy as np

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.model.policies import Periodic, RunToFailure
from tests.instances import BASE

HEADER = (
    "name,count,time_unit,mean_time_to_defect,cv_time_to_defect,mean_delay,cv_delay,inspection_cost,"
    "preventive_cost,corrective_cost,alpha_base,alpha_rise,alpha_threshold,beta_base,eta,gamma,max_failure_rate"
)
BASE_ROW = "base,1,day,900,0.5,100,0.5,100,1000,100000,0.05,0.5,900,0.05,2,5,"
REGISTER = "\n".join(
    [
        HEADER,
        BASE_ROW,
        "Koppeling één,12,day,1300,0.4,180,0.55,42.5,1500,38000,0.02,0.125,1300,0.04,2,4.5,0.000005",
        "Türantrieb,30,week,150,0.75,24,0.7,18,600,9000,0.02,0.1,150,0.1,1.5,3,",
        "",
    ]
)


def random_fleet(size, seed, limits=0.3):
    """Components around the base instance; the share `limits` of them has a limit that tends to bind."""
    random = np.random.default_rng(seed)
    fleet = []
    for number in range(size):
        life = 900 * random.uniform(0.4, 2.5)
        inputs = {
            "time_to_defect.mean": life,
            "time_to_defect.cv": random.uniform(0.3, 0.8),
            "delay_time.mean": life * random.uniform(0.08, 0.25),
            "delay_time.cv": random.uniform(0.35, 0.7),
            "costs.inspection": random.uniform(30, 150),
            "costs.corrective": 1e5 * random.uniform(0.1, 1.5),
            "false_positive.threshold": life,
        }
        fleet.append(
            BASE.with_inputs(inputs).replace(
                name=f"Part {number + 1}",
                count=int(random.integers(1, 20)),
                max_failure_rate=0.006 / life if random.random() < limits else None,
                current_policy=Periodic(8, round(life / 15)),
            )
        )
    return fleet


def brute_totals(components, visit_cost, visits):
    """The total at each of `visits`, by trying every multiple up to two mean lives and every M.

    All `visits` are whole multiples of the first, and all components are in one time unit.
    """
    step = visits[0]
    totals = visit_cost / visits
    for part in components:
        intervals = step * np.arange(1, max(2 * part.mean_life, visits[-1]) / step + 2)
        grid = cost_grid(part, intervals, most_m=part.max_m or 150)
        cost, failure = grid.cost_rate, grid.failure_rate
        if part.max_m is None:
            cost = np.column_stack([cost, grid.inspection_only.cost_rate])
            failure = np.column_stack([failure, grid.inspection_only.failure_rate])
        best = np.where(failure <= (part.max_failure_rate or np.inf), cost, np.inf).min(axis=1)
        untended = evaluate(part, RunToFailure())
        ceiling = np.inf if untended.meets_limit is False else untended.cost_rate
        strides = np.round(visits / step).astype(int)
        totals = totals + part.count * np.array([best[n - 1 :: n].min(initial=ceiling) for n in strides])
    return totals
