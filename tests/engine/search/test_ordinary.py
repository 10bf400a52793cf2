"""Ordinary parts keep the optima that release 1.0.0 found, with a slower search that shared less work."""

import json
from pathlib import Path

import numpy as np
import pytest

from dtm_engine import FirstInterval, Schedule, evaluate, optimize
from dtm_engine.search.schedules.families import MOST_FREE_AGES, SHORT_LIST
from tests.instances import BASE
from tests.ordinary_parts import ORDINARY, ordinary_part

RELEASED = json.loads((Path(__file__).parents[2] / "reference" / "ordinary_1.0.0.json").read_bytes())
BY_NAME = {part.name: part for part in ORDINARY}


def test_every_fixed_interval_costs_what_it_did():
    costs = {part.name: optimize(part).evaluation.cost_rate for part in ORDINARY}
    assert costs == pytest.approx(RELEASED["periodic"], rel=1e-6)


QUICK = ("part 12", "part 13", "part 34")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in RELEASED["free"]]
)
def test_free_ages_cost_no_more_than_they_did_but_for_what_a_shorter_list_gives_up(name):
    best = optimize(BY_NAME[name], family="free").evaluation
    assert best.meets_limit is not False
    assert best.cost_rate <= RELEASED["free"][name] * (
        1 + (5e-5 if isinstance(best.policy, Schedule) else 1e-3)
    )


def test_a_long_list_that_saves_next_to_nothing_is_not_offered():
    best = optimize(ORDINARY[47], family="free")
    assert isinstance(best.policy, FirstInterval)
    assert len(best.policy.ages) > SHORT_LIST
    assert best.notes == ("No list of up to 1,000 ages was found that saves enough to be worth following.",)
    assert best.evaluation.cost_rate == optimize(ORDINARY[47], family="first-interval").evaluation.cost_rate


def test_a_part_that_improves_with_age_is_inspected_only_while_it_is_young():
    part = ordinary_part(123)
    best = optimize(part, family="free").evaluation
    *inspections, replacement = best.policy.ages
    assert len(inspections) < 15
    assert inspections[-1] < part.mean_life < replacement / 5
    assert best.cost_rate < 0.97 * optimize(part, family="first-interval").evaluation.cost_rate


def test_no_inspection_comes_so_late_that_the_replacement_overtakes_its_repair():
    best = optimize(BASE.replace(lead_time=30), family="free")
    assert best.policy.gaps[-1] > 30


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60, 100))
def test_no_smooth_change_improves_the_free_ages_of_a_drawn_part(seed):
    part = ordinary_part(seed).without_limits()
    best = optimize(part, family="free").evaluation
    assert best.cost_rate <= optimize(part, family="first-interval").evaluation.cost_rate * (1 + 1e-9)
    if isinstance(best.policy, Schedule):
        gaps = np.array(best.policy.gaps)
        assert len(gaps) <= MOST_FREE_AGES
        along = np.linspace(0, 1, len(gaps))
        for change in (along == 0, along > 0, along, 1 - along):
            for size in (-0.03, 0.03):
                rival = Schedule(tuple(np.cumsum(gaps * (1 + size * change))))
                assert evaluate(part, rival).cost_rate > best.cost_rate * (1 - 5e-5)


@pytest.mark.slow
def test_a_list_that_wants_thousands_of_ages_says_where_it_ends():
    best = optimize(ORDINARY[9], family="free")
    assert (len(best.policy.ages), best.status, best.evaluation.meets_limit) == (
        500,
        "on_bound",
        True,
    )
    assert best.bounds == ("The list has 500 ages, the most that is searched; a longer one may cost less.",)
