"""What the optimisers return."""

from dataclasses import dataclass
from enum import StrEnum

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.policies import Policy


class Status(StrEnum):
    OPTIMAL = "optimal"
    ON_BOUND = "on_bound"
    INFEASIBLE = "infeasible"


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The best policy found, with `notes` that say in words what limits it.

    Where the status is `INFEASIBLE`, no policy meets the failure limit, and `evaluation` is that of the
    policy with the lowest failure rate. It is no recommendation. `bounds` are those of the notes that name
    an end of the search on which the policy lies.
    """

    evaluation: Evaluation
    status: Status
    notes: tuple[str, ...] = ()
    bounds: tuple[str, ...] = ()

    @property
    def policy(self) -> Policy:
        return self.evaluation.policy

    @property
    def feasible(self) -> bool:
        return self.status is not Status.INFEASIBLE


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The optimum beside the policy of a model with constant error probabilities (section 4 of the paper).

    `promised` is what that model predicts for its policy, and `constant_policy` what the policy really does.
    `gap_percent` is None where no policy meets the failure limit, so that there is nothing to compare.
    """

    optimum: Optimum
    constant_policy: Evaluation
    promised: Evaluation
    gap_percent: float | None
    notes: tuple[str, ...] = ()
