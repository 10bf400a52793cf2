import csv
import json

import openpyxl
import pytest

from dtm_engine.cli.main import main
from dtm_engine.files.project_file import save_project
from dtm_engine.model.project import Project
from dtm_engine.model.study_settings import InputRange, StudySettings
from tests.instances import BASE, TESTBED

SAVED = BASE.replace(
    name="=1+1",
    max_failure_rate=1.5e-5,
    ranges=[InputRange("delay_time.mean", 70, 140)],
    study=StudySettings(sweep=InputRange("costs.inspection", 50, 200), steps=2, draws=8, confidence=0.8),
)


@pytest.fixture
def dtm(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_project(Project([SAVED]), "saved.dtm")
    save_project(Project([BASE]), "base.dtm")

    def run(line):
        status = main(line.split())
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in line else out, err

    return run


def test_the_testbed_is_one_command_and_exports_as_real_numbers(dtm):
    status, out, _ = dtm("sensitivity --testbed --out t.csv --decimal comma")
    assert status == 0
    assert "(6, 51.19)" in out
    with open("t.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file, delimiter=";"))
    costs = [float(row["Cost rate (USD per day)"].replace(",", ".")) for row in rows]
    assert costs == pytest.approx([entry["optimum"]["cost_rate"] for entry in TESTBED], rel=1e-5)


def test_without_flags_the_saved_studies_run(dtm):
    status, (record,), _ = dtm("sensitivity saved.dtm --json")
    assert status == 0
    assert [case["value"] for case in record["low_and_high"]["cases"]] == [None, 70, 140]
    assert [case["value"] for case in record["sweep"]["cases"]] == [None, 50, 200]
    perfect = record["better_inspection"]["perfect"]
    saving = record["better_inspection"]["today"]["cost_rate"] - perfect["optimum"]["cost_rate"]
    assert perfect["saving_per_year"] == pytest.approx(365.25 * saving)


def test_a_flag_runs_its_study_alone_and_a_case_without_a_policy_says_so(dtm):
    status, out, _ = dtm("sensitivity saved.dtm --sweep max_failure_rate=1e-12:1e-4 --visit-interval 28")
    assert status == 0
    assert "No policy meets the limit" in out
    assert "Delay time" not in out


def test_uncertainty_reports_both_policies_and_every_draw(dtm):
    status, (record,), _ = dtm("uncertainty saved.dtm --json --out u.xlsx")
    assert (status, record["status"]) == (0, "confirmed")
    assert record["robust_policy"]["probability_interval"][0] >= 0.8
    assert record["policy_in_force"]["probability_meets_limit"] < 0.8
    rows = list(openpyxl.load_workbook("u.xlsx")["Draws"].values)[1:]
    assert {row[0] for row in rows} == {"=1+1"}
    mean = sum(row[3] for row in rows) / 8
    assert mean == pytest.approx(365.25 * record["policy_in_force"]["expected_cost_rate"])


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--confidence 0.99", "8 draws cannot confirm 99%"), ("--ages 200,400", "0 of 8 draws")],
)
def test_a_confidence_that_is_not_reached_gives_status_1(dtm, flags, words):
    status, out, _ = dtm(f"uncertainty saved.dtm {flags}")
    assert status == 1
    assert words in out


def test_the_workbook_holds_the_studies(dtm):
    assert dtm("export saved.dtm --out all.xlsx")[0] == 0
    sheets = {"Sensitivity", "Sweep", "Better inspection", "Uncertainty", "Uncertain inputs"}
    assert sheets <= set(openpyxl.load_workbook("all.xlsx").sheetnames)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sensitivity", "Give a FILE"),
        ("sensitivity base.dtm --range delay_time.mean=70", "write INPUT=LOW:HIGH"),
        ("sensitivity base.dtm --range delay_time.mean=nan:3", "not a number"),
        ("sensitivity base.dtm --sweep delay_time.mean=9:3", "must not be below"),
        ("sensitivity base.dtm --sweep delay.mean=3:9", 'The nearest is "delay_time.mean"'),
        ("sensitivity base.dtm --steps 4", "needs a sweep"),
        ("sensitivity base.dtm --out x.pdf", "must end in"),
        ("uncertainty base.dtm --confidence 95", "--confidence"),
        ("uncertainty base.dtm --range delay_time.mean=1:2", "outside its range"),
    ],
)
def test_bad_input_gives_status_2_and_a_reason(dtm, line, words):
    status, _, err = dtm(line)
    assert status == 2
    assert words in err


def test_the_inputs_can_be_listed(dtm):
    _, (record,), _ = dtm("uncertainty base.dtm --inputs --json")
    assert [entry["input"] for entry in record["inputs"]] == list(BASE.numeric_inputs())
