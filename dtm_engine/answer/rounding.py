"""The one rounding of policies. Every rounded policy is priced anew, and none changes its verdict."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from dtm_engine.answer.units import VISIT, Step, is_whole, units_of, usual_units
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Policy
from dtm_engine.text.numbers import ALL_DIGITS, quantity
from dtm_engine.text.sentences import policy_label, policy_sentence

# How far rounding may move a chosen interval before a finer unit is taken. Days and hours get more room,
# since nobody prefers "every 250 hours" to "every 10 days". A visit or a usage unit has no finer one.
_LEEWAY = {"year": 0.02, "month": 0.02, "week": 0.02, "day": 0.1, "hour": 0.1}
_LAST_LEEWAY = 0.5
_CLEAR_OF_LIMIT = math.log(2)
"""A change in the fourth digit of an interval does not double or halve any figure."""


@dataclass(frozen=True)
class Issued:
    """A policy as it is signed: `counts` of `unit`, in words `sentence`.

    `evaluation` prices just that, in the component's unit. `exact` is what it stands in for: the exact
    optimum, or a chosen policy as it was stated.
    """

    evaluation: Evaluation
    exact: Evaluation
    counts: Policy
    unit: str
    sentence: str

    @property
    def policy(self) -> Policy:
        return self.evaluation.policy

    @property
    def rounded(self) -> bool:
        return self.policy != self.exact.policy

    @property
    def whole(self) -> bool:
        """False where no whole numbers keep the verdict, or the unit is longer than the interval."""
        return is_whole(self.counts.times, 1.0)

    @property
    def frequency(self) -> int | None:
        """The interval between inspections, or between replacements where there are no inspections."""
        counts = self.counts
        interval = counts.replacement_age if counts.planned_inspections == 0 else counts.fixed_interval
        return round(interval) if interval and self.whole else None


def issue(
    component: Component, result: Evaluation, exact: Evaluation | None = None, units: Sequence[Step] = ()
) -> Issued:
    """`result` in the first of `units` in which it is whole; by default in the coarsest usual one."""
    policy, visit = result.policy, component.visit_interval
    usual = units or usual_units(component.time_unit, min(policy.gaps, default=1.0))
    steps = (*usual, *([Step(VISIT, visit)] if visit else ()))
    counts, unit = policy, component.time_unit
    if step := next((step for step in steps if is_whole(policy.times, step.length)), None):
        counts, unit = policy.with_times([round(time / step.length) for time in policy.times]), step.unit
    sentence = policy_sentence(counts, unit, ALL_DIGITS)
    if visit and unit == VISIT:
        sentence += f", with visits {quantity(visit, component.time_unit, 6)} apart"
    return Issued(result, exact or result, counts, unit if policy.times else "", sentence)


def roundings(policy: Policy, step: Step) -> Iterator[Policy]:
    """The policy in whole steps: to the nearest, then down, then up. No two ages fall together."""
    seen = set()
    for direction in (round, math.floor, math.ceil):
        counts = tuple(max(direction(round(time / step.span, 9)), 1) for time in policy.times)
        if policy.fixed_interval is None and any(later <= earlier for earlier, later in pairwise(counts)):
            continue
        if counts not in seen:
            seen.add(counts)
            yield policy.with_times([step.times(count) for count in counts])


def priced(component: Component, policy: Policy, known: Evaluation) -> Evaluation:
    """`known` itself, where `policy` differs from its policy by floating-point noise alone."""
    other = known.policy
    if type(policy) is type(other) and policy.intervals_per_life == other.intervals_per_life:
        pairs = zip(policy.times, other.times, strict=True)
        if all(math.isclose(one, two, rel_tol=1e-12) for one, two in pairs):
            return known
    return evaluate(component, policy)


def nearest_whole(component: Component, exact: Evaluation, units: Sequence[Step] = ()) -> Issued:
    """A stated policy in the nearest whole numbers that keep its verdict, or else just as it is.

    It is put on the visits if it can be, and else in the first of `units` that is not crude. By default
    those are the component's own unit and all finer ones.
    """
    policy, visit = exact.policy, component.visit_interval
    usual = sorted(usual_units(component.time_unit, min(policy.gaps, default=1.0)), key=_not_own)
    ladder = list(units) or [step for step in units_of(component.time_unit) if step.length <= 1]
    # What is whole already stays as it is: 51 days, typed in years, must not become 7 weeks.
    fitting = [step for step in usual if step in (units or usual) and is_whole(policy.times, step.length)]
    # Almost any listed age is whole in minutes.
    fitting = [step for step in fitting if step.unit != "minute" or policy.evenly_spaced]
    for accepts in _demands(component, exact):
        for step in (*([Step(VISIT, visit)] if visit else ()), *fitting, *ladder):
            leeway = _LEEWAY.get(step.unit, _LAST_LEEWAY)
            near = [each for each in roundings(policy, step) if _shift(policy, each) <= leeway]
            # A policy that breaks the limit is not rounded further off just to keep breaking it.
            for candidate in near[:1] if exact.meets_limit is False else near:
                if accepts(result := priced(component, candidate, exact)):
                    return issue(component, result, exact, [*(units or usual), step])
            if near and exact.meets_limit is False:
                return issue(component, exact, exact, usual)
    return issue(component, exact, exact, usual)


def _not_own(step: Step) -> bool:
    return step.length != 1


def _demands(component: Component, exact: Evaluation) -> Iterator[Callable[[Evaluation], bool]]:
    if exact.meets_limit and component.uncertain:
        # A robust policy spends its margin on the uncertain inputs, so there is none left for rounding.
        yield lambda result: component.excess(result) <= component.excess(exact)
    yield lambda result: result.meets_limit == exact.meets_limit


def _shift(old: Policy, new: Policy) -> float:
    return max((abs(after / before - 1) for before, after in zip(old.gaps, new.gaps, strict=True)), default=0)


def in_digits(component: Component, exact: Evaluation, digits: int = 4) -> Policy:
    """The policy in `digits` digits, or in as many more as keep its verdict: for quoting exact figures."""
    policy = exact.policy
    if not policy.times:
        return policy
    clear = abs(component.excess(exact)) > _CLEAR_OF_LIMIT
    # Fewer digits would move the work off the visits.
    for count in range(digits if component.visit_interval is None else 7, ALL_DIGITS):
        last_digit = float(f"1e{math.floor(math.log10(min(policy.gaps))) - count + 1}")
        for candidate in roundings(policy, Step("", 1.0, last_digit)):
            if clear or priced(component, candidate, exact).meets_limit == exact.meets_limit:
                return candidate
    return policy


def exact_label(component: Component, exact: Evaluation) -> str:
    """For example "(6, 51.19)"."""
    return policy_label(in_digits(component, exact), ALL_DIGITS)


def exact_sentence(component: Component, exact: Evaluation, digits: int = 4) -> str:
    return policy_sentence(in_digits(component, exact, digits), component.time_unit, ALL_DIGITS)
