import pytest

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.policies import Periodic
from dtm_engine.present.fleet import summary_notes
from dtm_engine.studies.fleet import summary
from dtm_engine.studies.fleet.summary import Verdict, largest_shares, summarise, totals
from tests.instances import BASE

TODAY = Periodic(4, 90)


def test_yearly_figures_are_for_all_units_in_any_time_unit():
    part = BASE.replace(count=10, current_policy=TODAY)
    saving = (evaluate(BASE, TODAY).cost_rate - 7.99267) * 3652.5
    for row in summarise([part, part.in_unit("km", 100_000)]):
        assert row.yearly_cost == pytest.approx(7.99267 * 3652.5, rel=1e-6)
        assert row.yearly_saving == pytest.approx(saving, rel=1e-5)


def test_totals_keep_currencies_apart_and_name_what_they_leave_out():
    euros = [BASE.replace(currency=spelling) for spelling in ("EUR", "€", "eur")]
    rows = summarise([BASE, *euros, BASE.replace(name="Wheel", time_unit="km")])
    sums = totals(rows)
    assert [(total.currency, total.components) for total in sums] == [("EUR", 3), ("USD", 1)]
    assert sums[0].yearly_cost == pytest.approx(3 * sums[1].yearly_cost)
    assert 'yearly usage: "Wheel"' in " ".join(summary_notes(rows, sums))
    assert largest_shares(rows, 2).costs == pytest.approx([1 / 3, 1 / 3])


def test_every_verdict():
    limited = BASE.replace(max_failure_rate=4e-6)
    fleet = {
        Verdict.NO_LIMIT: BASE,
        Verdict.MET: limited,
        Verdict.MET_UNLIKE_TODAY: limited.replace(current_policy=TODAY),
        Verdict.BROKEN: limited.replace(chosen_policy=TODAY),
        Verdict.NO_POLICY: limited.replace(visit_interval=900),
        Verdict.FAILED: BASE.replace(false_positive=lambda age: 2.0),
    }
    rows = summarise(list(fleet.values()))
    assert [row.verdict for row in rows] == list(fleet)
    assert totals(rows)[0].components == 4


def test_an_edit_recomputes_only_what_changed(monkeypatch):
    fleet, memo, computed = [BASE, BASE.replace(max_m=3)], {}, []
    summarise(fleet, memo=memo)
    real = summary.policy_in_force
    monkeypatch.setattr(
        summary, "policy_in_force", lambda part, progress: computed.append(part) or real(part)
    )
    edited = [BASE.replace(name="renamed", count=2), BASE.replace(max_m=4)]
    rows = summarise(edited, memo=memo, jobs=1)
    assert computed == edited[1:]
    assert rows == summarise(edited, jobs=1)
