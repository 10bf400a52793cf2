"""A million simulated lives of the base policy: time, peak memory, and how soon Cancel is heard."""

import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

from dtm_engine.answer.recommendation import recommend
from dtm_engine.evaluation.simulation.run import simulate
from dtm_engine.model.policies import Periodic
from dtm_engine.studies.checks.run import run_checks
from tests.benchmarks.harness import Figure, best_time
from tests.instances import BASE

# Linux hands a parent's ru_maxrss on to its child, so the child reads its own peak from /proc.
_PEAK_MEMORY = """
import pathlib, re, tracemalloc
status = pathlib.Path("/proc/self/status")
if not status.exists():
    tracemalloc.start()
from dtm_engine.evaluation.simulation.run import simulate
from dtm_engine.model.policies import Periodic
from tests.instances import BASE
simulate(BASE, Periodic(6, 52), lives=1_000_000)
if status.exists():
    print(1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]))
else:
    print(tracemalloc.get_traced_memory()[1])
"""


def _peak_megabytes():
    command, root = [sys.executable, "-c", _PEAK_MEMORY], Path(__file__).parents[2]
    return int(subprocess.run(command, cwd=root, capture_output=True, check=True).stdout) / 1e6


def _longest_silence():
    moments = []
    component = BASE.replace(max_failure_rate=5e-6)
    run_checks(recommend(component), progress=lambda fraction, words: moments.append(time.process_time()))
    return max(later - earlier for earlier, later in pairwise(moments))


def measure(baseline: float) -> list[Figure]:
    seconds = best_time(lambda: simulate(BASE, Periodic(6, 52), lives=1_000_000), repeats=3)
    silence = _longest_silence()
    return [
        Figure("Simulating 1,000,000 lives", seconds / baseline, "baselines", at_most=1),
        Figure("Peak memory of that simulation's process", _peak_megabytes(), "MB", at_most=300),
        Figure(
            "All checks of the base instance",
            best_time(lambda: run_checks(recommend(BASE)), 2) / baseline,
            "baselines",
        ),
        Figure("Longest wait for Cancel during the checks", 1000 * silence, "ms", at_most=300),
    ]
