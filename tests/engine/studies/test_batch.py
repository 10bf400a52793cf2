import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

from dtm_engine.errors import Cancelled, InputError
from dtm_engine.search.optimize import optimize
from dtm_engine.studies.batch import Workers, run_batch
from dtm_engine.studies.processes import Processes
from tests import batch_work
from tests.fleets import random_fleet
from tests.instances import BASE


def test_results_do_not_depend_on_the_number_of_workers():
    fleet = random_fleet(6, seed=1)
    with ThreadPoolExecutor(3) as threads:
        by_threads = run_batch(optimize, fleet, executor=threads)
        assert threads.submit(int, "1").result() == 1
    assert run_batch(optimize, fleet, jobs=1) == run_batch(optimize, fleet, jobs=2) == by_threads
    assert [outcome.value for outcome in by_threads] == [optimize(part) for part in fleet]


def test_work_that_arrives_while_the_pool_is_busy_does_not_hang_it():
    pool = Processes(1)
    futures = [pool.submit(abs, -number) for number in range(200)]
    assert [future.result(timeout=60) for future in futures] == list(range(200))
    pool.stop()


def test_a_failure_stays_with_its_item():
    outcomes = run_batch(batch_work.reciprocal, [2, 0, -1, 4])
    assert [outcome.value for outcome in outcomes] == [0.5, None, None, 0.25]
    assert "ZeroDivisionError" in outcomes[1].error
    assert outcomes[2].error == "Not below zero."


def test_workers_have_one_blas_thread_and_what_cannot_be_pickled_runs_here(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "7")
    outcomes = run_batch(batch_work.surroundings, [1, BASE.replace(false_positive=lambda age: 0.1)], jobs=2)
    (there, threads), (here, _) = (outcome.value for outcome in outcomes)
    assert (here, threads, os.environ["OPENBLAS_NUM_THREADS"]) == (os.getpid(), "1", "7")
    assert there != here


def test_a_small_batch_starts_no_process():
    assert {outcome.value[0] for outcome in run_batch(batch_work.surroundings, range(50))} == {os.getpid()}


def test_the_batch_is_finished_here_when_a_worker_dies():
    outcomes = run_batch(partial(batch_work.die_elsewhere, home=os.getpid()), range(4), jobs=2)
    assert [outcome.value for outcome in outcomes] == [0, 1, 2, 3]


def test_cancel_ends_busy_workers_and_keeps_what_was_finished():
    def cancel_after_one(fraction, message):
        if fraction > 0:
            raise Cancelled

    finished, before = {}, set(multiprocessing.active_children())
    with Workers(2) as workers, pytest.raises(Cancelled):
        workers.run(batch_work.sleep, [0, 3600, 3600], progress=cancel_after_one, finished=finished)
    assert list(finished) == [0]
    assert set(multiprocessing.active_children()) <= before


def test_progress_rises_to_one():
    seen = []
    run_batch(optimize, random_fleet(3, seed=2), progress=lambda fraction, message: seen.append(fraction))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)


def test_jobs_below_one_are_refused():
    with pytest.raises(InputError, match="at least 1"):
        run_batch(optimize, [BASE], jobs=0)


def test_workers_leave_with_a_parent_that_is_killed_and_do_not_rerun_its_script(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "from dtm_engine.studies.batch import run_batch\nfrom tests.batch_work import announce_and_sleep\n"
        "print('script', flush=True)\nrun_batch(announce_and_sleep, [60, 60], jobs=2)\n"
    )
    root = str(Path(batch_work.__file__).parent.parent)
    parent = subprocess.Popen(
        [sys.executable, script],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=os.environ | {"PYTHONPATH": root},
    )
    assert [parent.stdout.readline().strip() for _ in range(3)] == ["script", "working", "working"]
    parent.kill()
    # The pipe closes only when the workers, which share it, have gone too.
    assert parent.communicate(timeout=40)[0] == ""
