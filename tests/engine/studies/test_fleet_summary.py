import pytest

from dtm_engine.answer.recommendation import Standing
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.model.policies import Periodic
from dtm_engine.present.fleet import summary_notes
from dtm_engine.present.verdict import MET_UNLIKE_TODAY, beside_today
from dtm_engine.studies.fleet import summary
from dtm_engine.studies.fleet.summary import largest_shares, recommend_all, totals
from tests.instances import BASE

TODAY = Periodic(4, 90)


def test_yearly_figures_are_for_all_units_in_any_time_unit():
    part = BASE.replace(count=10, current_policy=TODAY)
    today = evaluate(BASE, TODAY).cost_rate
    for row in recommend_all([part, part.in_unit("km", 100_000)]):
        in_days = row.issued.policy.rescaled(365.25 / row.component.units_per_year)
        for answer, cost in ((row.unrounded(), 7.99267), (row, evaluate(BASE, in_days).cost_rate)):
            assert answer.yearly.cost == pytest.approx(cost * 3652.5, rel=1e-6)
            assert answer.yearly.saving == pytest.approx((today - cost) * 3652.5, rel=1e-5)


def test_totals_keep_currencies_apart_and_name_what_they_leave_out():
    euros = [BASE.replace(currency=spelling) for spelling in ("EUR", "€", "eur")]
    rows = recommend_all([BASE, *euros, BASE.replace(name="Wheel", time_unit="km")])
    sums = totals(rows)
    assert [(total.currency, total.components) for total in sums] == [("EUR", 3), ("USD", 1)]
    assert sums[0].yearly_cost == pytest.approx(3 * sums[1].yearly_cost)
    assert 'yearly usage: "Wheel"' in " ".join(summary_notes(rows, sums))
    assert largest_shares(rows, 2).costs == pytest.approx([1 / 3, 1 / 3])


def test_every_verdict():
    limited = BASE.replace(max_failure_rate=4e-6)
    fleet = {
        Standing.NO_LIMIT: BASE,
        Standing.MET: limited,
        MET_UNLIKE_TODAY: limited.replace(current_policy=TODAY),
        Standing.BROKEN: limited.replace(chosen_policy=TODAY),
        Standing.NO_POLICY: limited.replace(visit_interval=900),
        Standing.FAILED: BASE.replace(false_positive=lambda age: 2.0),
    }
    rows = recommend_all(list(fleet.values()))
    assert [beside_today(row) for row in rows] == list(fleet)
    assert totals(rows)[0].components == 4


def test_an_edit_recomputes_only_what_changed(monkeypatch):
    fleet, memo, computed = [BASE, BASE.replace(max_m=3)], {}, []
    recommend_all(fleet, memo=memo)
    real = summary.recommend
    monkeypatch.setattr(summary, "recommend", lambda part, **options: computed.append(part) or real(part))
    edited = [BASE.replace(name="renamed", count=2), BASE.replace(max_m=4)]
    rows = recommend_all(edited, memo=memo, jobs=1)
    assert computed == edited[1:]
    assert rows == recommend_all(edited, jobs=1)
