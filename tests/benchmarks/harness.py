"""What every benchmark shares: a figure with its target, and timers."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """One measured value. Give `at_most` or `at_least` where it has a target."""

    name: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self):
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


def best_time(work, repeats=5, clock=time.perf_counter):
    """The shortest of several runs, in seconds: other programs can only make a run longer."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)
