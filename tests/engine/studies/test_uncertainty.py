import numpy as np
import pytest
from scipy import stats

from dtm_engine.answer.recommendation import recommend
from dtm_engine.errors import Cancelled, InputError
from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.grid import cost_grid
from dtm_engine.model.component import Costs
from dtm_engine.model.estimates import Estimate
from dtm_engine.model.policies import FirstInterval, Periodic, RunToFailure, Schedule
from dtm_engine.model.study_settings import InputRange, StudySettings
from dtm_engine.present import uncertainty as wording
from dtm_engine.search.optimize import optimize
from dtm_engine.studies.uncertainty.chance import Chance, fewest_draws, needed_to_confirm
from dtm_engine.studies.uncertainty.draws import InputLaw
from dtm_engine.studies.uncertainty.influence import variance_shares
from dtm_engine.studies.uncertainty.pricing import spread_of
from dtm_engine.studies.uncertainty.results import RobustStatus
from dtm_engine.studies.uncertainty.run import study_uncertainty
from tests.instances import BASE

SPANS = (InputRange("time_to_defect.mean", 700, 1000), InputRange("delay_time.mean", 70, 140))
FEW = StudySettings(draws=16, confidence=0.8)
ROUGH = BASE.replace(max_failure_rate=1.5e-5, ranges=SPANS, study=FEW)
MEANS = ("time_to_defect.mean", "delay_time.mean")
FIT = Estimate("orders.csv", "history", MEANS, (900, 100), ((0.01, -0.012), (-0.012, 0.04)))


def studied(component, progress=None):
    return study_uncertainty(recommend(component), progress=progress)


def independent_draws(component, count, seed):
    """By NumPy's own triangular distribution, with nothing of the study's."""
    generator, inputs = np.random.default_rng(seed), component.numeric_inputs()
    return [
        component.with_inputs(
            {s.path: generator.triangular(s.low, inputs[s.path].value, s.high) for s in component.ranges}
        )
        for _ in range(count)
    ]


@pytest.fixture(scope="module")
def study():
    return studied(ROUGH.replace(study=StudySettings(draws=64, confidence=0.9)))


def test_ranges_are_triangular_and_seeded():
    law = InputLaw(ROUGH)
    values = law.draw(512, 1).values
    assert stats.kstest(values[:, 1], stats.triang(3 / 7, 70, 70).cdf).statistic <= 1 / 512
    assert np.array_equal(values, law.draw(512, 1).values)
    assert not np.isin(values, [law.draw(512, 2).values, law.draw(512, 1, stream=1).values]).any()


def test_a_fit_is_drawn_with_its_covariance_on_the_log_scale():
    logs = np.log(InputLaw(BASE.replace(estimates=[FIT])).draw(1024, 1).values)
    assert np.exp(logs.mean(axis=0)) == pytest.approx([900, 100], rel=1e-3)
    assert np.cov(logs.T) == pytest.approx(np.array(FIT.covariance), rel=0.02)


def test_a_range_overrules_a_fit_and_an_edit_ends_it_and_both_are_said():
    pinned = InputLaw(BASE.replace(estimates=[FIT], ranges=[InputRange(MEANS[1], 100, 100)]))
    assert [each.entry.path for each in pinned.inputs] == [MEANS[0]]
    assert "A range takes the place" in pinned.notes[0]
    edited = InputLaw(BASE.replace(estimates=[FIT]).with_inputs({MEANS[0]: 800}))
    assert not edited.inputs
    assert "edited since" in edited.notes[0]
    assert "Taken as exact" in InputLaw(BASE.replace(estimates=[FIT.replace(covariance=())])).notes[0]


def test_a_fits_uncertainty_shortens_the_robust_interval():
    result = studied(ROUGH.replace(ranges=(), estimates=[FIT]))
    assert result.status is RobustStatus.CONFIRMED
    assert result.robust.nominal.failure_rate < 0.9 * result.in_force.nominal.failure_rate


def test_impossible_combinations_are_drawn_again_and_counted():
    spans = [InputRange("false_positive.base", 0, 0.5), InputRange("false_positive.rise", 0.4, 0.95)]
    draws = InputLaw(BASE.replace(ranges=spans)).draw(64, 1)
    assert len(draws.components) == 64
    assert draws.values.sum(axis=1).max() <= 1
    assert draws.skipped > 0
    assert "base plus rise" in draws.reason


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ranges": [InputRange(MEANS[1], 110, 140)]}, "is now 100, outside its range of 110 to 140"),
        ({"ranges": [InputRange("delay_time.scale", 1, 2)]}, "no input"),
        ({"estimates": [FIT.replace(covariance=((1, 2), (2, 1)))]}, "not a valid one"),
    ],
)
def test_what_cannot_be_drawn_from_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        studied(BASE.replace(**changes))


def test_the_bounds_are_the_exact_binomial_ones():
    expected = stats.binomtest(240, 256).proportion_ci(0.9)
    assert (Chance(240, 256).low, Chance(240, 256).high) == pytest.approx(expected)
    assert fewest_draws(0.95) == 59
    assert (needed_to_confirm(0.95, 58), needed_to_confirm(0.95, 59)) == (59, 59)
    needed = needed_to_confirm(0.95, 1024)
    assert stats.binom.sf(needed - 1, 1024, 0.95) <= 0.05 < stats.binom.sf(needed - 2, 1024, 0.95)


def test_variance_shares_match_an_additive_model():
    values = stats.norm.ppf(stats.qmc.Sobol(3, rng=1).random(512))
    outcome = 2 * values[:, 0] + values[:, 1] ** 2
    assert variance_shares(values, outcome, 1) == pytest.approx([4 / 6, 2 / 6, 0], abs=0.03)


def test_running_to_failure_matches_its_closed_form_with_an_uncertain_limit():
    spans = [InputRange("costs.corrective", 5e4, 3e5), InputRange("max_failure_rate", 5e-4, 3e-3)]
    part = BASE.replace(
        chosen_policy=RunToFailure(),
        max_failure_rate=2e-3,
        ranges=spans,
        study=StudySettings(confidence=0.999),
    )
    result = studied(part)
    assert result.in_force.expected_cost_rate == pytest.approx((5e4 + 1e5 + 3e5) / 3 / 1000, rel=1e-3)
    assert result.in_force.chance.share == pytest.approx(1 - 0.5**2 / (2.5 * 1.5), abs=1 / 256)
    shares = {each.uncertain.entry.path: (each.cost_share, each.risk_share) for each in result.influences}
    assert shares["costs.corrective"] == pytest.approx((1, 0), abs=0.02)
    assert shares["max_failure_rate"] == pytest.approx((0, 1), abs=0.02)
    assert (result.status, result.robust) == (RobustStatus.TOO_FEW_DRAWS, None)
    assert "at least 749 draws" in wording.verdicts(result)[1].detail


@pytest.mark.parametrize("limit", [None, 1e-5])
def test_ranges_of_zero_width_give_the_recommendation(limit):
    part = BASE.replace(max_failure_rate=limit)
    spans = [InputRange(path, entry.value, entry.value) for path, entry in part.numeric_inputs().items()]
    result, plain = studied(part.replace(ranges=spans)), recommend(part).issued
    assert result.robust.policy == plain.policy
    assert result.robust.expected_cost_rate == plain.evaluation.cost_rate


def test_very_narrow_ranges_come_close_to_the_recommendation():
    result = studied(ROUGH.replace(ranges=[InputRange(MEANS[1], 99.999, 100.001)]))
    assert result.robust.expected_cost_rate == pytest.approx(recommend(ROUGH).evaluation.cost_rate, rel=2e-3)
    assert result.robust.nominal.meets_limit


def test_independent_draws_confirm_the_robust_policy_where_the_plain_optimum_fails(study):
    draws = independent_draws(study.component, 400, seed=7)
    assert np.mean([evaluate(draw, study.robust.policy).meets_limit for draw in draws]) >= 0.9
    assert study.in_force.chance.high < 0.7
    assert wording.verdicts(study)[0].passed is False


def test_the_reported_count_is_that_of_exact_evaluations(study):
    fresh = InputLaw(study.component).draw(256, 1, stream=1).components
    met = sum(evaluate(draw, study.robust.policy).meets_limit for draw in fresh)
    assert study.robust.chance == Chance(met, 256)


def test_no_equally_safe_policy_on_a_dense_grid_is_much_cheaper(study):
    intervals = np.geomspace(25, 110, 100)
    grids = [cost_grid(draw, intervals, most_m=14, quick=True) for draw in study.draws.components]
    costs = np.mean([grid.cost_rate for grid in grids], axis=0)
    risks = np.quantile([grid.failure_rate for grid in grids], 0.9, axis=0)
    as_safe = risks <= np.quantile(study.robust.failure_rates, 0.9)
    assert study.robust.expected_cost_rate <= 1.005 * costs[as_safe].min()


def test_without_a_limit_the_robust_policy_is_the_cheapest_on_average():
    result = studied(BASE.replace(ranges=[InputRange("costs.corrective", 1e5, 7e5)], study=FEW))
    # The cost rate is linear in each cost, so the optimum at the mean cost is the answer.
    expected = optimize(BASE.with_inputs({"costs.corrective": result.draws.values.mean()}))
    assert result.status is RobustStatus.NO_LIMIT
    assert result.robust.expected_cost_rate == pytest.approx(expected.evaluation.cost_rate, rel=1e-4)


def test_the_robust_policy_keeps_to_the_visits_and_the_cap():
    policy = studied(ROUGH.replace(visit_interval=7, max_m=3)).robust.policy
    assert policy.M == 3
    assert policy.T % 7 == 0


def test_running_to_failure_can_be_the_robust_policy():
    result = studied(ROUGH.replace(costs=Costs(100, 1000, 1000), max_failure_rate=0.01))
    assert result.robust.policy == RunToFailure()


def test_an_unreachable_confidence_offers_no_policy():
    result = studied(ROUGH.replace(visit_interval=56, max_failure_rate=5e-7))
    assert (result.status, result.robust) == (RobustStatus.UNREACHABLE, None)
    assert result.safest.policy == Periodic(1, 56)
    assert wording.verdicts(result)[1].passed is False


@pytest.mark.parametrize("policy", [Schedule((100, 160, 210)), FirstInterval(100, 4, 40), Periodic(None, 30)])
def test_a_chosen_policy_of_any_kind_is_priced_in_each_draw(policy):
    result = studied(ROUGH.replace(chosen_policy=policy, study=StudySettings(draws=8)))
    assert list(result.in_force.cost_rates) == [
        evaluate(d, policy).cost_rate for d in result.draws.components
    ]


@pytest.mark.parametrize("policy", [Periodic(6, 47), Periodic(1, 120), Periodic(None, 30)])
def test_draws_that_are_priced_in_one_pass_agree_with_exact_evaluations(policy):
    draws = InputLaw(ROUGH).draw(32, 1)
    spread, exact = spread_of(ROUGH, policy, draws, None), [evaluate(d, policy) for d in draws.components]
    assert spread.cost_rates == pytest.approx([each.cost_rate for each in exact], rel=1e-5)
    assert spread.failure_rates == pytest.approx([each.failure_rate for each in exact], rel=1e-5)
    assert spread.chance.met == sum(each.meets_limit for each in exact)


def test_the_adopted_robust_policy_stays_the_robust_policy():
    first = studied(ROUGH)
    again = studied(ROUGH.replace(chosen_policy=first.robust.policy))
    assert again.robust.policy == first.robust.policy
    assert wording.verdicts(again)[0].passed is True


def test_progress_rises_to_one_and_can_cancel_at_any_stage():
    seen = []
    studied(ROUGH, progress=lambda fraction, words: seen.append(fraction))
    assert np.diff(seen).min() > -1e-12
    assert seen[-1] == 1

    def cancel(fraction, words):
        if "fresh" in words:
            raise Cancelled

    with pytest.raises(Cancelled):
        studied(ROUGH, progress=cancel)


@pytest.mark.slow
def test_the_confidence_holds_over_many_seeds():
    draws = independent_draws(ROUGH, 1000, seed=3)
    for seed in range(5):
        policy = studied(ROUGH.replace(study=StudySettings(draws=64, seed=seed))).robust.policy
        assert np.mean([evaluate(draw, policy).meets_limit for draw in draws]) >= 0.95


def test_where_no_policy_will_do_the_safest_is_no_worse_than_the_one_in_force():
    spans = (InputRange("time_to_defect.cv", 0.3, 3), InputRange("delay_time.cv", 0.3, 3))
    settings = StudySettings(draws=16, confidence=0.9)
    study = studied(ROUGH.replace(ranges=spans, study=settings, visit_interval=20, max_m=12))
    assert study.robust is None
    assert study.safest.chance.share >= study.in_force.chance.share > 0


def test_the_bar_keeps_moving_where_every_draw_must_be_priced_exactly(monkeypatch):
    monkeypatch.setattr("dtm_engine.studies.uncertainty.pricing._AGREEMENT", -1)
    reached = {}
    draws = InputLaw(ROUGH).draw(32, seed=1)
    spread_of(ROUGH, Periodic(6, 40), draws, lambda fraction, words: reached.setdefault(words, fraction))
    exact = [fraction for words, fraction in reached.items() if "exactly" in words]
    assert len(set(exact)) == 32
    assert exact == sorted(exact)


def test_draws_that_do_not_vary_stop_the_study(monkeypatch):
    monkeypatch.setattr(
        stats.qmc.Sobol, "random_base2", lambda self, power: np.full((2**power, self.d), 0.45)
    )
    with pytest.raises(RuntimeError, match="do not vary"):
        studied(ROUGH)


@pytest.mark.parametrize(("unit", "usage"), [("day", None), ("month", None), ("km", 100_000)])
def test_the_robust_policy_is_whole_and_is_adopted_unchanged(unit, usage):
    study = studied(ROUGH.in_unit(unit, usage))
    adopted = recommend(study.component.replace(chosen_policy=study.robust.policy)).issued
    assert adopted.whole and not adopted.rounded
    assert adopted.evaluation == study.robust.nominal
    assert wording.verdicts(study)[1].text == f"Robust policy: {adopted.sentence}"
