"""`dtm evaluate`, `optimize` and `compare`."""

import json
import subprocess
import sys

import pytest

import dtm_engine
from dtm_engine import Periodic, Project, evaluate, save_project
from dtm_engine.cli.main import main
from dtm_engine.files.resources import EXAMPLES
from tests.instances import BASE, TESTBED

EXAMPLE = str(EXAMPLES / "base.dtm")
CONTRACT = {"name", "M", "T", "cost_rate", "cycle_length", "failure_rate", "event_paths"}
CONTRACT |= {"false_positive_fraction", "false_negative_fraction"}


@pytest.fixture
def dtm(capsys):
    def run(*words, status=0):
        assert main([str(word) for word in words]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in words else out + err

    return run


def test_the_base_instance_in_words(dtm):
    text = dtm("optimize", EXAMPLE)
    assert "(6, 51.19)" in text
    assert "$7.99267 per day" in text
    assert "3.16%" in dtm("compare", EXAMPLE)


def test_evaluate_follows_the_contract(dtm):
    [result] = dtm("evaluate", EXAMPLE, "-M", 6, "-T", 52, "--json")
    assert result.keys() >= CONTRACT
    assert result["cycle_length"] == pytest.approx(232.05, abs=0.005)
    [result] = dtm("evaluate", EXAMPLE, "--ages", "113.8,163.7,205.4,242.7,277.1,309.3,339.8,371.7", "--json")
    assert (len(result["ages"]), result["cost_rate"]) == (8, pytest.approx(7.2804, abs=5e-5))
    [result] = dtm("evaluate", EXAMPLE, "-M", "inf", "-T", 52, "--json")
    assert (result["M"], result["T"]) == (None, 52)
    [result] = dtm("evaluate", EXAMPLE, "--run-to-failure", "--json")
    assert (result["M"], result["T"], result["false_positive_fraction"]) == (None, None, None)


def test_the_bundled_testbed_gives_the_reference_gaps(dtm):
    rows = dtm("compare", EXAMPLES / "testbed.dtm", "--max-m", 40, "--jobs", 1, "--json")
    assert [row["gap_percent"] for row in rows] == pytest.approx(
        [e["gap_percent"] for e in TESTBED], abs=1e-4
    )
    assert all(
        row["optimum"].keys() >= CONTRACT and row["constant_policy"].keys() >= CONTRACT for row in rows
    )


def test_methods_and_families(dtm):
    [result] = dtm("optimize", EXAMPLE, "--method", "paper", "--lambda", 50, "--delta", 20, "--json")
    assert (result["M"], result["T"], result["status"]) == (6, pytest.approx(51.2), "optimal")
    [result] = dtm("optimize", EXAMPLE, "--policy", "first-interval", "--json")
    [again] = dtm("evaluate", EXAMPLE, "--ages", ",".join(map(str, result["ages"])), "--json")
    assert again["cost_rate"] == pytest.approx(result["cost_rate"], rel=1e-6)


def test_a_broken_or_unreachable_limit_exits_1(dtm, tmp_path):
    save_project(Project([BASE.replace(max_failure_rate=5e-6)]), tmp_path / "limit.dtm")
    assert "Limit broken" in dtm("evaluate", tmp_path / "limit.dtm", "-M", 6, "-T", 52, status=1)
    [result] = dtm("optimize", tmp_path / "limit.dtm", "--visit-interval", 100, "--json", status=1)
    assert (result["status"], result["lowest_failure_rate"]) == (
        "infeasible",
        pytest.approx(7.633e-6, rel=1e-3),
    )


def test_check_and_export_take_a_limit_from_the_command_line(dtm, tmp_path):
    broken = ("--max-failure-rate", 5e-6, "-M", 6, "-T", 52, "--json")
    assert dtm("check", EXAMPLE, "--lives", 1000, *broken, status=1)[0]["meets_limit"] is False
    assert dtm("export", EXAMPLE, "--out", tmp_path / "a.csv", *broken, status=1)[0]["meets_limit"] is False


def test_the_printed_policies_themselves_meet_the_limit(dtm):
    text = dtm("optimize", EXAMPLE, "--max-failure-rate", 5e-6)
    assert "Inspect every month; replace at month 7," in text
    exact = float(text.split("(M, T) = (7, ")[1].split(")")[0])
    assert all(evaluate(BASE, Periodic(7, days)).failure_rate <= 5e-6 for days in (365.25 / 12, exact))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["evaluate", EXAMPLE], "State the policy"),
        (["evaluate", EXAMPLE, "-M", "6"], "-M and -T go together"),
        (["evaluate", EXAMPLE, "-M", "0", "-T", "5"], "at least 1"),
        (["evaluate", EXAMPLE, "-M", "6", "-T", "nan"], "not a number"),
        (["evaluate", EXAMPLE, "--ages", "5,x"], '"x" is not a number'),
        (["optimize", EXAMPLE, "--max-m", "0"], "--max-m: must be at least 1"),
        (["optimize", EXAMPLE, "--delta", "3"], "needs --method paper"),
        (["optimize", EXAMPLE, "--method", "paper", "--delta", "1e-9"], "too large"),
        (["optimize", EXAMPLE, "--component", "other"], 'no component "other"'),
        (["compare", "absent.dtm"], "no such file"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(dtm, words, cause):
    assert cause in dtm(*words, status=2)


def test_evaluate_starts_without_the_heavy_libraries():
    script = "import sys; from dtm_engine.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "evaluate", EXAMPLE, "-M", "6", "-T", "52"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "dtm_engine.evaluation.exact" in loaded
    assert not loaded & {"scipy.optimize", "scipy.stats", "PySide6", "xlsxwriter", "python_calamine"}


def test_every_public_name_is_in_the_manual():
    manual = (EXAMPLES.parent.parent / "docs" / "python-api.md").read_text(encoding="utf-8")
    assert [name for name in dtm_engine.__all__ if f"`{name}" not in manual] == []


def test_json_keeps_the_exact_optimum_and_recommends_what_the_text_prints(dtm):
    words = ("optimize", EXAMPLE, "--max-failure-rate", 1e-6)
    [result] = dtm(*words, "--json")
    issued = result["recommended"]
    assert (result["T"], issued["T"]) == (pytest.approx(16.6, abs=0.05), 16)
    assert issued["cost_rate"] == evaluate(BASE, Periodic(issued["M"], 16)).cost_rate
    assert issued["sentence"] in dtm(*words)


def test_the_papers_grid_changes_the_optimum_but_not_the_recommendation(capsys):
    results = []
    for flags in ([], ["--method", "paper", "--lambda", "1"]):
        assert main(["optimize", str(EXAMPLES / "base.dtm"), "--json", *flags]) == 0
        results += json.loads(capsys.readouterr().out)
    exact, coarse = results
    assert coarse["T"] % 20 == 0 != exact["T"] % 20
    assert coarse["recommended"] == exact["recommended"]


def test_a_list_of_components_says_which_policy_was_chosen(capsys, tmp_path):
    save_project(Project([BASE, BASE.replace(name="own", chosen_policy=Periodic(3, 30))]), tmp_path / "p.dtm")
    assert main(["optimize", str(tmp_path / "p.dtm"), "--jobs", "1"]) == 0
    assert "own: You chose this policy. Costs" in capsys.readouterr().out
