"""The answer for every component, and the totals of their yearly figures."""

import heapq
import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from dtm_engine.answer.recommendation import Answer, Unanswered, Yearly, recommend
from dtm_engine.model.component import Component
from dtm_engine.progress import Progress, silent
from dtm_engine.studies.batch import Workers
from dtm_engine.studies.fleet.memo import Memo, remembered
from dtm_engine.text.numbers import currency_of

_Priced = list[tuple[Component, Yearly]]


def recommend_all(
    components: Sequence[Component],
    *,
    family: str = "periodic",
    jobs: int | None = None,
    executor: Executor | None = None,
    memo: Memo | None = None,
    progress: Progress | None = None,
) -> list[Answer]:
    """One that fails does not stop the others. With an earlier call's `memo`, only changes cost time."""
    work, kept = partial(recommend, family=family), {} if memo is None else memo
    with Workers(jobs, executor) as workers:
        outcomes = remembered(
            work, components, attrgetter("answer_key"), kept, workers, progress or silent, "Finding policies"
        )
    return [
        replace(outcome.value, component=part) if outcome.value else Unanswered(part, outcome.error or "")
        for part, outcome in zip(components, outcomes, strict=True)
    ]


class Total(NamedTuple):
    """Of the components in one currency that have yearly figures. The saving covers `compared` of them."""

    currency: str
    components: int
    units: int
    yearly_cost: float
    yearly_failures: float
    yearly_saving: float | None
    compared: int


def _by_currency(answers: Sequence[Answer]) -> list[tuple[str, _Priced]]:
    """The currency of most components first."""
    groups: dict[str, _Priced] = {}
    for answer in answers:
        if answer.yearly is not None:
            groups.setdefault(currency_of(answer.component.currency), []).append(
                (answer.component, answer.yearly)
            )
    return sorted(groups.items(), key=lambda group: -len(group[1]))


def totals(answers: Sequence[Answer]) -> list[Total]:
    return [_total(*group) for group in _by_currency(answers)]


def _total(currency: str, priced: _Priced) -> Total:
    savings = [yearly.saving for _, yearly in priced if yearly.saving is not None]
    return Total(
        currency,
        len(priced),
        sum(part.count for part, _ in priced),
        math.fsum(yearly.cost for _, yearly in priced),
        math.fsum(yearly.failures for _, yearly in priced),
        math.fsum(savings) if savings else None,
        len(savings),
    )


class Shares(NamedTuple):
    """The shares of some components in the yearly cost and risk of all in one currency."""

    currency: str
    components: list[Component]
    costs: list[float]
    risks: list[float]
    others: int
    other_currencies: bool


def largest_shares(answers: Sequence[Answer], most: int) -> Shares | None:
    """Those with the largest share of either, by falling cost, in the currency of most components."""
    (currency, priced), *others = _by_currency(answers) or [("", [])]
    cost, risk = (
        math.fsum(yearly.cost for _, yearly in priced),
        math.fsum(yearly.risk for _, yearly in priced),
    )
    if not cost:
        return None
    shares = [(yearly.cost / cost, yearly.risk / (risk or 1), part) for part, yearly in priced if yearly.cost]
    largest = sorted(heapq.nlargest(most, shares, key=lambda each: max(each[:2])), key=lambda each: -each[0])
    costs, risks, components = map(list, zip(*largest, strict=True))
    return Shares(currency, components, costs, risks, len(priced) - len(largest), bool(others))
