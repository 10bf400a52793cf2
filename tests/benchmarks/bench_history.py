"""Fitting inspection histories: the time, how it grows, and what the fit's policy loses."""

import time
from functools import partial

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.files.history_columns import HISTORY
from dtm_engine.files.history_table import history_data
from dtm_engine.files.tables import Pasted, read_table
from dtm_engine.fitting.group.fit import fit_group
from dtm_engine.fitting.group.results import GroupSettings
from dtm_engine.fitting.history.choices import FitChoices
from dtm_engine.fitting.history.fit import fit_history
from dtm_engine.fitting.history.lives import Ending
from dtm_engine.search.optimize import optimize
from tests.benchmarks.harness import Figure, best_time
from tests.histories import GUESS, TRUTH, csv_text, dated_rows, simulated_lives, without_passes, work_orders


def history(count, seed):
    """About seven inspections a life on irregular dates, and one failure in ten lives."""
    return Pasted(csv_text(dated_rows(simulated_lives(count=count, seed=seed, interval=88.0, most=13))))


def fitted(text, choices=None):
    """From the table's text to estimates, intervals, families and outcomes, starting from a poor guess."""
    return fit_history(history_data(read_table(text, HISTORY), GUESS)[0].lives, GUESS, choices)


def group_time(calendar):
    """A group of 2,000 work orders whose passed inspections have to be supplied; the median of three."""
    groups = [without_passes(work_orders(TRUTH, 2000, seed, 60, calendar)) for seed in range(3)]
    settings = GroupSettings(inspected_every=60)
    return sorted(best_time(partial(fit_group, lives, GUESS, settings), repeats=1) for lives in groups)[1]


def free_curve_time():
    """The records hardly determine the miss curve, so the profiles follow long ridges; the mean of three."""
    choices = FitChoices(free=("false_negative",))
    works = [partial(fitted, history(2000, seed), choices) for seed in (1, 2, 3)]
    return sum(best_time(work, repeats=1, clock=time.process_time) for work in works) / len(works)


def measure(baseline):
    fits, times = [], []
    for text in [*(history(2000, seed) for seed in range(1, 6)), history(20_000, 6)]:
        times.append(best_time(lambda text=text: fits.append(fitted(text)), repeats=1))
    usual, lives = sorted(times[:5])[2], fits[0].lives
    best = optimize(TRUTH).evaluation.cost_rate
    regrets = [
        evaluate(TRUTH, optimize(fit.component).evaluation.policy).cost_rate / best - 1 for fit in fits[:5]
    ]
    return [
        Figure("Inspections per life", lives.inspections / len(lives)),
        Figure("Failures in 2,000 lives", lives.total(Ending.FAILED)),
        Figure("Fit of 2,000 lives, median of five", usual, "s"),
        Figure("The same against the baseline", usual / baseline, "times", at_most=10),
        Figure("With the whole miss curve free", free_curve_time() / baseline, "times"),
        Figure("20,000 lives against 2,000", times[5] / usual, "times", at_most=13),
        Figure("A group of 2,000 orders, by calendar", group_time(True) / baseline, "times", at_most=1.5),
        Figure("The same from each replacement", group_time(False) / baseline, "times", at_most=1.5),
        Figure("Extra cost of the fit's policy, least of five", 100 * min(regrets), "%"),
        Figure("Extra cost of the fit's policy, most of five", 100 * max(regrets), "%", at_most=3),
    ]
