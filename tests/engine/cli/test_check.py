import json

import pytest

from dtm_engine.cli.main import main
from dtm_engine.files.project_file import save_project
from dtm_engine.model.check_settings import CheckSettings
from dtm_engine.model.policies import Periodic
from dtm_engine.model.project import Project
from tests.instances import BASE, CASES

LIMITED = BASE.replace(max_failure_rate=5e-6)


@pytest.fixture
def check(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("dtm_engine.studies.checks.survival._POINTS", 9)

    def run(component, *flags):
        path = tmp_path / "plan.dtm"
        save_project(Project([component.replace(checks=component.checks.replace(lives=20_000))]), path)
        status = main(["check", str(path), *flags])
        out, err = capsys.readouterr()
        return status, json.loads(out)[0] if "--json" in flags else out + err

    return run


@pytest.mark.parametrize(("m", "t", "status"), [("6", "52", 1), ("7", "30", 0)])
def test_the_exit_status_is_the_verdict(check, m, t, status):
    found, result = check(LIMITED, "-M", m, "-T", t, "--json")
    assert (found, result["meets_limit"]) == (status, not status)


def test_without_flags_it_checks_the_optimum_with_intervals_around_the_reference(check):
    status, result = check(BASE, "--json", "--lives", "1e5")
    assert (status, result["M"], result["meets_limit"], result["status"]) == (0, 6, None, "optimal")
    assert (result["simulation"]["lives"], result["simulation"]["verdict"]) == (100_000, "agrees")
    for name in ("cost_rate", "failure_rate"):
        low, high = result["simulation"][name]
        assert low < CASES[0]["optimum_up_to_M_40"][name] < high


def test_the_chosen_policy_comes_before_the_optimum_unless_one_is_asked_for(check):
    component = LIMITED.replace(chosen_policy=Periodic(6, 52))
    assert check(component, "--json")[1]["T"] == 52
    status, result = check(component, "--policy", "periodic", "--json")
    assert (status, result["M"]) == (0, 7)


def test_flags_override_the_saved_settings(check):
    component = BASE.replace(visit_interval=14, checks=CheckSettings(horizon=100, seed=9))
    _, saved = check(component, "--json")
    _, given = check(component, "--horizon", "200", "--seed", "0", "--running-calendar", "--json")
    assert (saved["horizon"]["length"], saved["simulation"]["seed"], saved["running_calendar"]) == (
        100,
        9,
        None,
    )
    assert (given["horizon"]["length"], given["simulation"]["seed"]) == (200, 0)
    low, high = given["running_calendar"]["cost_change"]
    assert -0.05 < low < high < 0.05


def test_a_limit_out_of_reach_exits_1(check):
    status, text = check(BASE.replace(max_failure_rate=1e-12, visit_interval=100))
    assert status == 1
    assert "No policy meets the limit" in text


def test_the_text_keeps_a_name_as_it_is_and_lists_the_frontier(check):
    _, text = check(LIMITED.replace(name="<b>x</b>"), "--ages", "114,164,206", "--frontier")
    assert text.startswith("<b>x</b>\n")
    assert "(6, 51.1" in text


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--lives", "10"], "--lives: must be at least 1000"),
        (["--horizon", "nan"], "--horizon: nan is not a number"),
        (["--seed", "-1"], "--seed: must be at least 0"),
        (["--running-calendar"], "visit interval"),
        (["-M", "6", "-T", "52", "--policy", "free"], "not both"),
    ],
)
def test_bad_flags_exit_2_and_say_why(check, flags, words):
    status, text = check(BASE, *flags)
    assert status == 2
    assert words in text


def test_a_policy_that_would_pass_only_once_rounded_exits_1(check):
    flags = ("-M", "7", "-T", "30.4", "--max-failure-rate", "4.8e-6")
    status, result = check(BASE, *flags, "--json")
    assert (status, result["meets_limit"], result["recommended"]["meets_limit"]) == (1, False, False)
    status, text = check(BASE, *flags)
    assert status == 1
    assert result["recommended"]["sentence"] in text
    assert "Inspect every 30.4 days" in text
