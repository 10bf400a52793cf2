"""Work for the tests of batches, in a module that a worker process can import."""

import os
import time

from dtm_engine.errors import InputError


def reciprocal(value, progress):
    if value < 0:
        raise InputError("Not below zero.")
    return 1 / value


def surroundings(item, progress):
    return os.getpid(), os.environ.get("OPENBLAS_NUM_THREADS")


def die_elsewhere(item, home, progress):
    if os.getpid() != home:
        os._exit(1)
    return item


def sleep(seconds, progress):
    time.sleep(seconds)
    return seconds


def announce_and_sleep(seconds, progress):
    os.write(1, b"working\n")
    time.sleep(seconds)
