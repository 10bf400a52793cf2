"""Batches: the gain from a second core, and time and memory from 1,000 to 10,000 components.

DTM_BENCH_FLEET sets the smaller size, for a quick look; the targets hold for the default only.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from tests.benchmarks.harness import Figure

SIZE = int(os.environ.get("DTM_BENCH_FLEET", "1000"))


def _run(task, size, jobs):
    """Seconds and megabytes, in a process of its own so that the peak of memory is this run's."""
    command = [sys.executable, "-m", "tests.benchmarks.bench_fleet", task, str(size), str(jobs)]
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    root = Path(__file__).parents[2]
    return json.loads(subprocess.check_output(command, cwd=root, env=os.environ | threads))


def measure(baseline):
    (one, _), (two, _) = _run("summary", SIZE, 1), _run("summary", SIZE, 2)
    large, memory = _run("summary", 10 * SIZE, 2)
    visits, visit_memory = _run("visits", SIZE, 2)
    small, tenfold = f"{SIZE:,} components", f"{10 * SIZE:,} components"
    return [
        Figure(f"{small} on two cores", two, "s"),
        Figure(f"Two cores against one, {small}", one / two, "times as fast", at_least=1.6),
        Figure(f"{tenfold} against {small}", large / two, "times as long", at_most=12),
        Figure(f"Peak memory of all processes, {tenfold}", memory, "MB", at_most=1000),
        Figure(f"Shared visits, {small} on two cores", visits, "s"),
        Figure(f"Peak memory of all processes, shared visits, {small}", visit_memory, "MB", at_most=1000),
    ]


def _megabytes(workers):
    if sys.platform == "win32":
        return float("nan")
    import resource

    own, child = (
        resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return (own + workers * child) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def _work(task, size, jobs):
    from dtm_engine.model.fleet_settings import FleetSettings
    from dtm_engine.studies.fleet.summary import recommend_all
    from dtm_engine.studies.fleet.visits import plan_visits
    from tests.fleets import random_fleet

    fleet = random_fleet(size, seed=1)
    start = time.perf_counter()
    if task == "summary":
        assert all(row.evaluation for row in recommend_all(fleet, jobs=jobs))
    else:
        assert not plan_visits(fleet, FleetSettings(200 * size), jobs=jobs).issued.left_out
    return time.perf_counter() - start, _megabytes(jobs)


if __name__ == "__main__":
    print(json.dumps(_work(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))))
