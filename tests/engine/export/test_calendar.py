"""The calendar is written with icalendar, and read here with vobject."""

from datetime import date, datetime, time, timedelta
from itertools import islice

import pytest
import vobject

from dtm_engine.errors import InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.export.answers import answer_project
from dtm_engine.export.calendar import ics_bytes
from dtm_engine.model.policies import FirstInterval, Periodic, RunToFailure, Schedule
from dtm_engine.model.project import Project
from tests.instances import BASE

START = date(2027, 1, 31)


def calendar(*components, start=START):
    return vobject.readOne(ics_bytes(answer_project(Project(components), jobs=1).answers, start)[0].decode())


def days(component, start=START):
    """The ages of the events, with the first 400 of a repeating one."""
    moments = []
    for event in calendar(component, start=start).vevent_list:
        first = event.dtstart.value
        first = first if isinstance(first, datetime) else datetime.combine(first, time())
        moments += islice(event.getrruleset() or [first], 400)
    return [(moment - datetime.combine(start, time())) / timedelta(days=1) for moment in moments]


def test_the_base_optimum_gives_five_inspections_and_a_replacement():
    events = calendar(BASE).vevent_list
    assert [event.dtstart.value for event in events] == [START + timedelta(51 * k) for k in range(1, 7)]
    assert [event.summary.value.split()[0] for event in events] == ["Inspect"] * 5 + ["Replace"]


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        (Periodic(1, 150.2), [150]),
        (FirstInterval(120.6, 3, 40.2), [121, 161, 201]),
        (Schedule((113.8, 163.7, 205.4)), [114, 164, 205]),
        (Periodic(None, 40), [40 * k for k in range(1, 401)]),
        (Periodic(300, 2), [2 * k for k in range(1, 301)]),
        (Periodic(3, 2.5), [2.5, 5, 7.5]),
    ],
)
def test_each_kind_of_chosen_policy_gives_its_dates(policy, expected):
    assert days(BASE.replace(chosen_policy=policy)) == expected


@pytest.mark.parametrize("size", [4, None])
def test_months_keep_their_day_and_skip_no_short_month(size):
    ages = days(BASE.in_unit("month").replace(chosen_policy=Periodic(size, 1)))
    assert [START + timedelta(age) for age in ages[:3]] == [
        date(2027, 2, 28),
        date(2027, 3, 31),
        date(2027, 4, 30),
    ]


@pytest.mark.parametrize("size", [3, None])
@pytest.mark.parametrize(
    ("unit", "usage", "interval", "visit"),
    [
        ("month", None, 1, None),
        ("day", None, 30.8, None),
        ("km", 180_000, 25_000, 5000),
        ("day", None, 60.8, 30.4),
    ],
)
def test_the_dates_themselves_meet_a_limit_that_the_policy_only_just_meets(
    unit, usage, interval, visit, size
):
    policy = Periodic(size, interval)
    component = BASE.in_unit(unit, usage).replace(chosen_policy=policy, visit_interval=visit)
    component = component.replace(max_failure_rate=evaluate(component, policy).failure_rate * (1 + 1e-7))
    ages = days(component, date(2027, 7, 1))
    dated = (
        Schedule(ages) if size else Periodic(None, max(b - a for a, b in zip([0, *ages], ages, strict=False)))
    )
    assert evaluate(component.in_unit("day"), dated).meets_limit
    assert ages[0] == pytest.approx(interval * 365.25 / component.units_per_year, rel=0.04)


def test_a_usage_unit_without_a_yearly_usage_is_refused_by_name():
    with pytest.raises(InputError, match=r'yearly usage of "Axle" \(km\)'):
        calendar(BASE, BASE.replace(name="Axle", time_unit="km", chosen_policy=Periodic(6, 50)))


def test_dates_beyond_the_calendar_are_refused_by_name():
    with pytest.raises(InputError, match=r'"base".*9999'):
        calendar(BASE.replace(chosen_policy=Periodic(6, 50)), start=date(9999, 12, 1))


def test_nothing_is_planned_for_run_to_failure_or_an_unreachable_limit():
    read = calendar(
        BASE.replace(chosen_policy=RunToFailure()), BASE.replace(max_failure_rate=1e-12, visit_interval=30)
    )
    assert "vevent" not in read.contents
    assert ["Run to failure" in entry.summary.value for entry in read.vjournal_list] == [True, False]


def test_names_stay_as_typed_and_namesakes_get_their_own_events():
    part = BASE.replace(
        name="=1+1; <b>x</b>, A&B L\\N " + "Ρουλεμάν " * 12 + "end", chosen_policy=Periodic(1, 90)
    )
    events = calendar(part, part).vevent_list
    assert [event.summary.value for event in events] == [f"Replace {part.name}"] * 2
    assert events[0].uid.value != events[1].uid.value


def test_months_that_break_the_limit_on_their_dates_become_whole_days():
    ages = days(BASE.replace(max_failure_rate=4.9e-6), start=date(2027, 7, 1))
    assert ages == [30 * step for step in range(1, 8)]
