"""`python -m tests.benchmarks [topic ...]` prints each figure beside its target; it exits 1 on a miss."""

import importlib
import os
import pkgutil
import sys
from pathlib import Path

from tests.benchmarks.harness import best_time


def main(topics):
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    # NumPy reads its number of threads when it is first imported.
    from tests.benchmarks.baseline import literal_evaluation

    modules = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    known = [name.removeprefix("bench_") for name in modules if name.startswith("bench_")]
    if set(topics) - set(known):
        sys.exit(f"The topics are {', '.join(known)}.")
    baseline = best_time(literal_evaluation, repeats=3)
    print(f"Baseline, one evaluation by dblquad: {baseline:.3f} s")
    missed = False
    for topic in topics or known:
        print(f"\n{topic}", flush=True)
        for figure in importlib.import_module(f"tests.benchmarks.bench_{topic}").measure(baseline):
            bounds = (("at least", figure.at_least), ("at most", figure.at_most))
            target = ", ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
            verdict = f"  ({target}: {'met' if figure.met else 'MISSED'})" if target else ""
            print(f"  {figure.name}: {figure.value:.4g} {figure.unit}".rstrip() + verdict, flush=True)
            missed |= not figure.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
