import datetime
import random

import pytest

from dtm_engine.errors import InputError
from dtm_engine.files.history_columns import HISTORY
from dtm_engine.files.history_table import HistorySettings, history_data
from dtm_engine.files.resources import TEMPLATES
from dtm_engine.files.tables import AmbiguityError, Pasted, TableOptions, read_table
from dtm_engine.fitting.history.lives import Ending
from tests.histories import csv_text, dated_rows, simulated_lives
from tests.instances import BASE

FAILED, DEFECT, FALSE_ALARM, FLAGGED, REPLACED, IN_SERVICE = Ending
TEMPLATE = (TEMPLATES / "inspection-history.csv").read_text(encoding="utf-8")


def read(text, component=BASE, options=None, **settings):
    table = read_table(Pasted(text), HISTORY, options)
    history, problems = history_data(table, component, HistorySettings(**settings))
    lives = history.lives
    columns = zip(lives.first, lives.count, lives.age.tolist(), lives.ending, strict=True)
    found = [(tuple(lives.passed[a : a + n].tolist()), age, Ending(e)) for a, n, age, e in columns]
    return sorted(found), " ".join(history.notes), [str(problem) for problem in problems]


def dated(*rows):
    """Rows such as "A 10 passed", where the number counts days from 1 January 2020."""
    start = datetime.date(2020, 1, 1)
    cells = (row.split(" ", 2) for row in rows)
    return csv_text((unit, start + datetime.timedelta(int(day)), event) for unit, day, event in cells)


def aged(*rows, header="age"):
    return csv_text((row.split(" ", 2) for row in rows), ("unit", header, "event"))


def test_each_replacement_starts_the_next_life():
    text = dated(
        "A 0 installed", "A 30 passed", "A 70 defect", "A 100 passed", "A 115 failed", "A 140 in service"
    )
    assert read(text) == ([((), 25, IN_SERVICE), ((30,), 45, FAILED), ((30,), 70, DEFECT)], "", [])


def test_shuffled_dated_rows_give_the_simulated_lives():
    lives = simulated_lives(count=90)
    rows = dated_rows(lives)
    random.Random(1).shuffle(rows)
    found = read(csv_text(rows))[0]
    assert sorted((len(passed), ending) for passed, _, ending in found) == sorted(
        (len(life.passed), life.ending) for life in lives
    )
    assert sorted(age for _, age, _ in found) == pytest.approx(sorted(life.age for life in lives), abs=1)


@pytest.mark.parametrize(
    ("same_day", "life"),
    [
        (["flagged", "defect", "replaced", "installed"], ((), 50, DEFECT)),
        (["installed", "replaced", "passed"], ((50,), 50, REPLACED)),
        (["passed", "false alarm"], ((), 50, FALSE_ALARM)),
        (["failed", "passed"], ((50,), 50.5, FAILED)),
        (["failed", "failed", "replaced"], ((), 50, FAILED)),
    ],
)
def test_events_of_one_day_make_one_ending_in_any_order(same_day, life):
    for events in (same_day, same_day[::-1]):
        text = dated("A 0 installed", *(f"A 50 {event}" for event in events), "A 57 in service")
        assert read(text)[0] == sorted([life, ((), 7, IN_SERVICE)])


def test_a_work_order_some_hours_after_the_flag_is_no_life_of_its_own():
    rows = [("A", "2020-01-01 08:00", "installed"), ("A", "2020-01-11 08:00", "defect")]
    rows += [("A", "2020-01-11 14:00", "replaced"), ("A", "2020-01-13 14:00", "in service")]
    lives, notes, _ = read(csv_text(rows))
    assert [(round(age, 6), ending) for _, age, ending in lives] == [(2, IN_SERVICE), (10, DEFECT)]
    assert "row 4" in notes


def test_a_life_of_unknown_start_is_left_out_by_row_unless_the_start_is_stated():
    text = dated("A 20 passed", "A 50 failed", "A 80 passed", "A 90 in service")
    lives, notes, _ = read(text)
    assert lives == [((30,), 40, IN_SERVICE)]
    assert "age is unknown" in notes and "rows 2, 3" in notes
    assert read(text, installed=datetime.date(2020, 1, 1))[0] == [
        ((20,), 50, FAILED),
        ((30,), 40, IN_SERVICE),
    ]
    with pytest.raises(InputError, match="no life whose start is known"):
        read(dated("A 20 passed", "B 50 passed"))


def test_a_life_without_a_last_row_runs_to_its_last_record_or_the_stated_end():
    text = dated("A 0 installed", "A 20 passed", "B 0 installed", "B 10 failed")
    lives, notes, _ = read(text)
    assert lives == [((), 10, FAILED), ((20,), 20, IN_SERVICE)]
    assert "only up to its last record" in notes
    ended = read(text, until=datetime.date(2020, 1, 31))
    assert ended == ([((), 10, FAILED), ((), 20, IN_SERVICE), ((20,), 30, IN_SERVICE)], "", [])


def test_an_installation_without_a_removal_is_told():
    lives, notes, _ = read(dated("A 0 installed", "A 20 passed", "A 50 installed", "A 60 in service"))
    assert lives == [((), 10, IN_SERVICE), ((20,), 20, IN_SERVICE)]
    assert "another is running" in notes


def test_a_bad_row_that_may_be_a_replacement_takes_its_unit_along():
    good = ("A 0 installed", "A 40 failed", "A 40 in service", "B 0 installed", "B 90 in service")
    lives, notes, problems = read(dated(*good, "B 30 swapped"))
    assert lives == [((), 40, FAILED)]
    assert "1 unit" in notes and problems[0].startswith('Row 7, "event": "swapped"')
    assert len(read(dated(*good) + "B,someday,passed\n")[0]) == 2


def test_contradicting_findings_are_a_bad_row():
    problems = read(dated("A 0 installed", "A 40 defect", "A 40 false alarm"))[2]
    assert problems == ['Row 4, "event": "false alarm" contradicts "defect" in row 3.']


@pytest.mark.parametrize(
    ("unit", "usage", "age"), [("week", None, 104.357), ("hour", None, 17532), ("km", 5e4, 1e5)]
)
def test_dates_are_converted_to_the_time_unit(unit, usage, age):
    text = "unit,date,event\nA,2020-01-01 00:00,installed\nA,2021-12-31 12:00,failed\n"
    assert read(text, BASE.replace(time_unit=unit, yearly_usage=usage))[0][0][1] == pytest.approx(
        age, rel=1e-5
    )


def test_units_that_cannot_be_converted_are_refused():
    with pytest.raises(InputError, match="yearly usage"):
        read(TEMPLATE, BASE.replace(time_unit="km"))
    with pytest.raises(InputError, match="ages are in km"):
        read(aged("A 10 failed", header="age (km)"))


def test_a_unit_in_the_header_converts_the_ages():
    assert read(aged("A 2 passed", "A 3 failed", header="Age (weeks)"))[0] == [((14,), 21, FAILED)]


def test_one_life_per_unit_may_be_in_any_order():
    rows = ["A 100 defect", "A 50 passed", "A 70 passed", "B 20 passed", "B 0 installed", "B 30 in service"]
    for seed in range(8):
        random.Random(seed).shuffle(rows)
        assert read(aged(*rows))[0] == [((20,), 30, IN_SERVICE), ((50, 70), 100, DEFECT)]


SEVERAL = [
    "A 50 passed",
    "A 100 defect",
    "A 40 passed",
    "A 80 passed",
    "A 95 failed",
    "A 10 passed",
    "A 30 in service",
]
SEVERAL_LIVES = [((10,), 30, IN_SERVICE), ((40, 80), 95, FAILED), ((50,), 100, DEFECT)]


def test_several_lives_by_age_follow_the_order_of_the_rows_either_way():
    assert read(aged(*SEVERAL))[0] == read(aged(*SEVERAL[::-1]))[0] == SEVERAL_LIVES


def test_several_lives_by_age_in_no_order_need_dates_or_life_numbers():
    order = [3, 2, 6, 4, 0, 5, 1]
    with pytest.raises(InputError, match="not in an order that tells them apart"):
        read(aged(*(SEVERAL[i] for i in order)))
    for header, extra in (
        ("life number", "1122233"),
        ("date", [f"2020-0{month}-01" for month in range(1, 8)]),
    ):
        rows = [(*SEVERAL[i].split(" ", 2), extra[i]) for i in order]
        assert read(csv_text(rows, ("unit", "age", "event", header)))[0] == SEVERAL_LIVES


def test_ages_that_never_restart_are_asked_about():
    text = aged("A 0 installed", "A 50 passed", "A 100 defect", "A 150 passed", "A 180 failed")
    with pytest.raises(AmbiguityError, match="--ages part or --ages meter"):
        read(text)
    assert read(text, ages="meter")[0] == [((50,), 80, FAILED), ((50,), 100, DEFECT)]
    assert read(text, ages="part")[0] == [((50,), 100, DEFECT), ((150,), 180, FAILED)]


def test_a_failure_at_age_zero_is_a_bad_row():
    assert "needs an age above 0" in read(aged("A 0 failed", "B 5 failed"))[2][0]


def test_a_sap_export_dates_failures_by_the_start_of_the_malfunction():
    text = (
        "Notification;Functional Loc.;Description;Equipment;Description;Notif.date;Malfunct. start\n"
        "301;PL-1;Installed;000010004711;Feed pump;15.01.2020;\n"
        "302;PL-1;Inspection OK;10004711;Feed pump;14.02.2020;\n"
        "303;PL-1;Breakdown;10004711;Feed pump;28.02.2020;24.02.2020\n"
    )
    assert read(text)[0] == [((30,), 40, FAILED)]


def test_a_maximo_export_is_read_with_the_planners_words():
    text = (
        "WONUM,ASSETNUM,LOCATION,WORKTYPE,STATUS,REPORTDATE,ACTFINISH\n"
        "1,P1,L1,CAP,CLOSE,2019-12-20,2020-01-01\n2,P1,L1,INSP,CLOSE,2020-01-02,2020-01-31\n"
        "3,P1,L1,LUBE,CLOSE,2020-01-03,2020-02-02\n4,p1,L1,EM,CLOSE,2020-01-04,2020-02-10\n"
    )
    options = TableOptions(words={"CAP": "installed", "insp": "passed", "LUBE": "ignore", "EM": "failed"})
    assert read(text, options=options)[0] == [((30,), 40, FAILED)]


def test_resavings_of_the_template_give_the_same_lives():
    header, *rows = TEMPLATE.splitlines()
    dutch = [
        f"{u};{datetime.date.fromisoformat(d):%d-%m-%Y};{e}" for u, d, e in (row.split(",") for row in rows)
    ]
    clean = read(TEMPLATE)
    assert {ending for _, _, ending in clean[0]} == set(Ending) and clean[1:] == ("", [])
    for lines in (
        ["Pump history", "", header.upper(), *map(str.upper, rows[::-1])],
        ["Equipment;Datum;Result", *dutch[:20], "", "Equipment;Datum;Result", *dutch[20:]],
    ):
        assert read("\r\n".join(lines)) == clean


def timed(*rows):
    """Rows such as "10 06 passed": the day from 1 January 2020, the hour and the event of one unit."""
    cells = (row.split(" ", 2) for row in rows)
    start = datetime.datetime(2020, 1, 1)
    return csv_text(("A", start + datetime.timedelta(int(d), hours=int(h)), event) for d, h, event in cells)


def test_a_new_part_booked_hours_before_the_removal_does_not_inherit_its_ending():
    rows = [
        "0 0 installed",
        "50 6 installed",
        "50 12 failed",
        "80 12 passed",
        "90 0 installed",
        "90 12 defect",
    ]
    lives = [((), 9.5, IN_SERVICE), ((), 50.5, FAILED), ((30,), 40, DEFECT)]
    assert read(timed(*rows, "100 0 in service")) == (lives, "", [])


def test_a_new_part_may_fail_within_hours():
    rows = ["0 0 installed", "50 0 replaced", "50 6 installed", "50 12 failed", "60 12 in service"]
    assert read(timed(*rows))[0] == [((), 0.25, FAILED), ((), 10, IN_SERVICE), ((), 50, REPLACED)]


def test_a_finding_hours_after_its_flag_is_the_same_ending_and_one_days_later_is_doubted():
    same_day = timed("0 0 installed", "90 0 flagged", "90 12 defect", "100 0 in service")
    assert read(same_day)[0] == [((), 10, IN_SERVICE), ((), 90, DEFECT)]
    notes = read(dated("A 0 installed", "A 90 flagged", "A 92 defect", "A 100 in service"))[1]
    assert "about the old part, give it that replacement's date: row 4" in notes


def test_a_part_known_by_its_serial_number_needs_no_row_after_its_end():
    text = dated("A 0 installed", "A 70 defect", "B 70 installed", "B 90 in service")
    assert read(text) == ([((), 20, IN_SERVICE), ((), 70, DEFECT)], "", [])
