"""Finding the policy in force for every component of a project."""

from functools import partial

from dtm_engine.errors import InputError
from dtm_engine.export.dossier import Decision, Dossier
from dtm_engine.model.component import Component
from dtm_engine.model.project import Project
from dtm_engine.progress import Progress, portion, reporting
from dtm_engine.search.chosen import policy_in_force
from dtm_engine.search.optimize import optimize
from dtm_engine.studies.batch import run_batch


def decide(
    project: Project, *, family: str = "periodic", jobs: int | None = None, progress: Progress | None = None
) -> Dossier:
    """The chosen policy, or else the optimum of `family`. A component that fails does not stop the others."""
    components = project.components
    outcomes = run_batch(
        partial(_decision, family=family),
        components,
        jobs=jobs,
        progress=progress,
        message="Finding policies",
    )
    if all(outcome.value is None for outcome in outcomes):
        raise InputError(f'"{components[0].name}" could not be computed: {outcomes[0].error}')
    decisions = (
        outcome.value or Decision(component, None, outcome.error or "")
        for component, outcome in zip(components, outcomes, strict=True)
    )
    return Dossier(project, tuple(decisions))


def _decision(component: Component, *, family: str, progress: Progress | None) -> Decision:
    search = portion(progress, 0, 0.9)
    if component.chosen_policy is None and family != "periodic":
        decision = Decision(component, optimize(component, family=family, progress=search), family=family)
    else:
        decision = Decision(component, policy_in_force(component, progress=search))
    with reporting(portion(progress, 0.9, 1), "Rounding"):
        # The decision keeps its rounding, which is thus done on all cores and can be cancelled.
        _ = decision.whole
    return decision
