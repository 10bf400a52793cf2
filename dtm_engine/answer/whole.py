"""The search for the policy to issue: the simplest in whole numbers that costs under 0.1% more."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dtm_engine.answer.rounding import Issued, issue, nearest_whole, priced, roundings
from dtm_engine.answer.units import Step, usual_steps
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.resolution import FINE
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Periodic, Policy, RunToFailure, Strategy
from dtm_engine.search.limit import safely_within_limit
from dtm_engine.search.optimize import optimize
from dtm_engine.search.periodic import optimize_periodic
from dtm_engine.search.scan import scan
from dtm_engine.search.space import Space

SIMPLER = 1e-3
"""A simpler policy is issued where it costs less than this share more than the cheapest whole one."""

_SCREENING_ERROR = 1e-4
"""What one pass at `FINE` may be off by. A policy this little over a limit still gets its exact verdict."""

_FAR_DEARER = 1.05
"""Dropping the planned replacement at this multiple of the cost, no other interval wins it all back."""


class _Offer(NamedTuple):
    """In order of simplicity: fewer kinds of work, a longer step, and last the cost."""

    strategy: int
    fineness: float
    cost_rate: float
    policy: Policy

    @classmethod
    def of(cls, policy: Policy, step: Step | None, cost_rate: float) -> "_Offer":
        strategy = list(Strategy).index(policy.strategy)
        return cls(strategy, -step.span if step else 0.0, cost_rate, policy)


def best_whole(component: Component, exact: Evaluation, family: str = "periodic") -> Issued:
    """The policy to issue for `exact`, which is the optimum of `family` and meets every limit.

    The cheapest whole policy lies between `exact` and the cheapest one near it. Only where that gap leaves
    the choice open is the optimiser run again, over all multiples of the finest step.
    """
    if not exact.policy.times:
        return issue(component, exact)
    offers = _Offers(component, exact)
    offers.add_near(exact)
    if exact.policy.evenly_spaced:
        offers.add_simpler()
    choice = offers.simplest(exact.cost_rate)
    if choice is None or choice != offers.simplest():
        finest = usual_steps(component, min(exact.policy.gaps))[-1]
        on_steps = optimize(component.replace(visit_interval=finest.span), family=family)
        if on_steps.feasible:
            offers.add_near(on_steps.evaluation)
        choice = offers.simplest()
    return issue(component, choice, exact) if choice else nearest_whole(component, exact)


class _Offers:
    """Whole policies within the limits. Each is screened when it is added, and priced exactly when picked."""

    def __init__(self, component: Component, exact: Evaluation) -> None:
        self._component, self._exact = component, exact
        self._offers: list[_Offer] = []
        self._results: dict[Policy, Evaluation] = {}
        self._never_replacing = math.inf

    def add_near(self, anchor: Evaluation) -> None:
        policy = anchor.policy
        if not policy.times:
            return
        steps = usual_steps(self._component, min(policy.gaps))
        if policy.evenly_spaced:
            self._offers += self._with_any_m(steps, policy.times[0])
            return
        for step in steps:
            results = (self._priced(each) for each in roundings(policy, step))
            if result := next((each for each in results if self._is_safe(each)), None):
                self._offers.append(_Offer.of(result.policy, step, result.cost_rate))

    def _add_optimum(self, strategy: Strategy) -> None:
        optimum = optimize_periodic(self._component, strategy=strategy)
        if optimum.feasible and optimum.evaluation.cost_rate <= self._cheapest * (1 + SIMPLER):
            self.add_near(optimum.evaluation)

    def add_simpler(self) -> None:
        """A strategy with fewer kinds of work has its best interval elsewhere."""
        neglect = evaluate(self._component, RunToFailure())
        if self._is_safe(neglect):
            self._offers.append(_Offer.of(neglect.policy, None, neglect.cost_rate))
        strategy = self._exact.policy.strategy
        if strategy is not Strategy.AGE_REPLACEMENT and self._age_replacement_may_do():
            self._add_optimum(Strategy.AGE_REPLACEMENT)
        if strategy is Strategy.INSPECT_AND_REPLACE and self._never_replacing < _FAR_DEARER * self._cheapest:
            choice = self.simplest(self._exact.cost_rate)
            if choice is None or choice.policy.strategy is strategy:
                self._add_optimum(Strategy.INSPECTION_ONLY)

    def _age_replacement_may_do(self) -> bool:
        """By the lower bounds of the optimiser's first pass, which takes a quarter of its time."""
        ages = Space(self._component, 1, 1, endless=False)
        bar = math.log(self._cheapest * (1 + SIMPLER) + 1e-300)
        return bool(scan(ages, ages.longest_useful(bar), bar).lower_bounds.min() <= bar)

    def simplest(self, cheapest: float | None = None) -> Evaluation | None:
        """The simplest offer that costs under 0.1% more than `cheapest`, or than the cheapest offer."""
        while True:
            bar = min(self._cheapest, math.inf if cheapest is None else cheapest) * (1 + SIMPLER)
            affordable = [offer for offer in self._offers if offer.cost_rate <= bar]
            if not affordable:
                return None
            pick = min(affordable, key=lambda offer: offer[:3])
            lowest = min(affordable, key=lambda offer: offer.cost_rate)
            # The cheapest offer sets the bar, so if it is close to a limit its verdict matters too.
            checked = [pick, lowest] if self._component.limits else [pick]
            unsafe = [offer.policy for offer in checked if not self._is_safe(self._priced(offer.policy))]
            if not unsafe:
                return self._priced(pick.policy)
            self._offers = [offer for offer in self._offers if offer.policy not in unsafe]

    @property
    def _cheapest(self) -> float:
        return min((offer.cost_rate for offer in self._offers), default=math.inf)

    def _priced(self, policy: Policy) -> Evaluation:
        if policy not in self._results:
            self._results[policy] = priced(self._component, policy, self._exact)
        return self._results[policy]

    def _is_safe(self, result: Evaluation) -> bool:
        return result is self._exact or safely_within_limit(self._component, result)

    def _with_any_m(self, steps: Sequence[Step], interval: float) -> Iterator[_Offer]:
        """At each whole interval around `interval`: no replacement, no inspection, and the two best M."""
        component = self._component
        coarsest = {time: step for step in reversed(steps) for time in step.around(interval)}
        space = Space.of(component)
        log_costs, excess = space.log_rates(space.rates(np.array(list(coarsest)), FINE))
        if not component.max_m:
            self._never_replacing = min(self._never_replacing, math.exp(log_costs[:, 0].min()))
        log_costs = np.where(excess <= _SCREENING_ERROR, log_costs, np.inf)
        for (time, step), row in zip(coarsest.items(), log_costs, strict=True):
            for m in (0, 1, *(2 + np.argsort(row[2:].round(9), kind="stable")[:2]).tolist()):
                if row[m] < math.inf:
                    yield _Offer.of(Periodic(m or None, time), step, math.exp(row[m]))
