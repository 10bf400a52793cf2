"""All reliability checks of one policy."""

from dataclasses import replace

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.evaluation.simulation.results import Simulation
from dtm_engine.evaluation.simulation.run import on_visit_calendar, simulate
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Policy
from dtm_engine.progress import Progress, portion
from dtm_engine.search.chosen import policy_in_force
from dtm_engine.search.comparison import compare
from dtm_engine.search.frontier import frontier
from dtm_engine.search.optimize import optimize
from dtm_engine.search.practical import exact_label
from dtm_engine.search.results import Optimum
from dtm_engine.studies.checks.horizon import horizon_risk
from dtm_engine.studies.checks.results import Checks, Workload
from dtm_engine.studies.checks.second_opinion import second_opinion
from dtm_engine.studies.checks.survival import SurvivalCurve
from dtm_engine.studies.stating import exact_sentence

_DIGITS = 6


def run_checks(
    component: Component,
    subject: Evaluation | Optimum | None = None,
    *,
    sentence: str = "",
    with_frontier: bool = True,
    progress: Progress | None = None,
) -> Checks:
    """Check `subject`, or else the component's chosen policy, or else its periodic optimum.

    The horizon, lives, seed and visit calendar come from `component.checks`. Give a `sentence` where the
    policy is already known by other words, such as in another unit.
    """
    if subject is None:
        subject = policy_in_force(component, progress=portion(progress, 0.0, 0.1))
    evaluation = subject.evaluation if isinstance(subject, Optimum) else subject
    within, without, constant = _limit_studies(component, portion(progress, 0.1, 0.2))
    stating = portion(progress, 0.2, 0.2)
    sentence = sentence or exact_sentence(component, evaluation, _DIGITS, progress=stating)
    constant_label = exact_label(component, constant, progress=stating) if constant else ""
    course = SurvivalCurve(component, evaluation.policy)
    survival = course.survival(progress=portion(progress, 0.2, 0.35))
    risk = horizon_risk(component, evaluation, course, portion(progress, 0.35, 0.4))
    restarting, running = _simulations(component, evaluation.policy, portion(progress, 0.4, 0.8))
    checks = Checks(
        component=component,
        evaluation=evaluation,
        sentence=sentence,
        optimum=subject if isinstance(subject, Optimum) else None,
        best_within_limit=within,
        best_without_limit=without,
        constant_policy=constant,
        constant_label=constant_label,
        survival=survival,
        risk=risk,
        workload=workload(evaluation),
        second_opinion=second_opinion(evaluation, restarting),
        running_calendar=running,
        frontier=(),
    )
    if not with_frontier:
        return checks
    return replace(checks, frontier=frontier(component, progress=portion(progress, 0.8, 1.0)))


def workload(evaluation: Evaluation) -> Workload:
    """Events per life over the length of a life (the renewal-reward theorem)."""
    paths = evaluation.event_paths
    per_life = Workload(
        inspections=evaluation.inspections_per_cycle,
        planned_replacements=paths.replaced_sound + paths.replaced_defective,
        true_finds=paths.found,
        false_alarms=paths.false_alarm,
        failures=evaluation.failure_probability,
        spares=1.0,
    )
    return Workload(*(events / evaluation.cycle_length for events in per_life))


def _limit_studies(
    component: Component, progress: Progress
) -> tuple[Optimum, Optimum, Evaluation | None] | tuple[None, None, None]:
    """The periodic optimum with and without the limit, and the constant model's rival to the first."""
    if component.max_failure_rate is None:
        return None, None, None
    within = optimize(component, progress=portion(progress, 0.0, 0.3))
    without = optimize(component.replace(max_failure_rate=None), progress=portion(progress, 0.3, 0.6))
    if not within.feasible:
        return within, without, None
    comparison = compare(component, optimum=within, progress=portion(progress, 0.6, 1.0))
    return within, without, comparison.constant_policy


def _simulations(
    component: Component, policy: Policy, progress: Progress
) -> tuple[Simulation | None, Simulation | None]:
    """With the restarting calendar of the exact model, and with a running one where that is asked for."""
    settings = component.checks
    both = settings.calendar == "running" and on_visit_calendar(component, policy)

    def played(running: bool, share: Progress) -> Simulation | None:
        return simulate(
            component,
            policy,
            lives=settings.lives,
            seed=settings.seed,
            running_calendar=running,
            progress=share,
        )

    restarting = played(False, portion(progress, 0.0, 0.5 if both else 1.0))
    return restarting, played(True, portion(progress, 0.5, 1.0)) if both else None
