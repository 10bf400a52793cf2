"""The optimisers against the baseline, growth with M, start-up, and two peers where they are installed."""

import importlib.util
import subprocess
import sys
from functools import partial

from dtm_engine import Costs, Exponential, Periodic, WeibullShapeScale, evaluate, optimize
from dtm_engine.answer.recommendation import recommend
from dtm_engine.files.resources import EXAMPLES
from tests.benchmarks.batches import batch
from tests.benchmarks.harness import Figure, best_time
from tests.instances import BASE, CASES, component_of, name_of
from tests.ordinary_parts import ORDINARY, extreme_part, ordinary_part, part_like_base


def measure(baseline):
    optimize(BASE, family="free")
    drawn = list(map(ordinary_part, range(60, 260)))
    return [
        *batch("300 parts like the base instance", map(part_like_base, range(300)), "periodic", 150),
        *batch("fixed interval, 60 ordinary parts", ORDINARY, "periodic", 50, 1 / 4),
        *batch("fixed interval, 200 more", drawn, "periodic", 50, 1 / 4),
        *batch("free ages, 60 ordinary parts", ORDINARY, "free", 2, 2),
        *batch("free ages, 60 more", drawn[:60], "free", 2, 2),
        *batch("fixed interval, 30 extreme parts", map(extreme_part, range(30)), "periodic"),
        *batch("free ages, 15 extreme parts", map(extreme_part, range(15)), "free"),
        *batch(
            "in whole numbers, fixed interval, 60 ordinary parts",
            ORDINARY,
            "periodic",
            work=recommend,
        ),
        *batch("in whole numbers, free ages, 60 ordinary parts", ORDINARY, "free", work=recommend),
        _growth(),
        _start_up(),
        *_peers(),
    ]


def _growth():
    """Ten times the intervals in one life, so that the longer policy is not cut short by a spent tail."""
    part = component_of(next(case for case in CASES if name_of(case) == "perfect inspections"))
    part = part.replace(false_negative=BASE.false_negative)
    few, many = (best_time(partial(evaluate, part, Periodic(count, 1000 / count))) for count in (200, 2000))
    return Figure("evaluation at M = 2,000 / at M = 200", many / few, at_most=12)


def _start_up():
    def timed(*words):
        return best_time(partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True))

    ours = timed("-m", "dtm_engine", "evaluate", str(EXAMPLES / "base.dtm"), "-M", "6", "-T", "52")
    return Figure(
        "dtm evaluate / import scipy.optimize", ours / timed("-c", "import scipy.optimize"), at_most=2
    )


def _peers():
    part = BASE.replace(
        time_to_defect=WeibullShapeScale(2.5, 1000),
        delay_time=Exponential(1e-6),
        costs=Costs(0.1, 1, 5),
        max_m=1,
    )
    ours = best_time(partial(optimize, part), 40)
    yield Figure("age replacement", ours * 1000, "ms")
    for name, solve in (("relife", _relife), ("reliability", _reliability)):
        if importlib.util.find_spec(name):
            assert abs(solve() - 493.047) < 1
            yield Figure(f"{name} / ours", best_time(solve, 10) / ours, at_least=1)


def _relife():
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    return float(AgeReplacementPolicy(Weibull(2.5, 1 / 1000)).compute_optimal_ar(cf=5, cp=1))


def _reliability():
    from reliability.Repairable_systems import optimal_replacement_time

    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    return optimal_replacement_time(cost_PM=1, cost_CM=5, weibull_alpha=1000, weibull_beta=2.5, **quiet).ORT
