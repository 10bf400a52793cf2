import pytest

from dtm_engine import FirstInterval, Periodic, RunToFailure, Schedule
from dtm_engine.text.numbers import money, number, percent
from dtm_engine.text.sentences import cost_words, failure_words, policy_sentence
from tests.instances import BASE


def test_numbers():
    assert money(51.43, "USD") == "$51.43"
    assert [number(x) for x in (51.1899, 123456.7, 1.8936e-5, 0, 100)] == [
        "51.19",
        "123,457",
        "1.894e-5",
        "0",
        "100",
    ]
    assert [money(2919.3, "USD"), money(-7.5, "EUR"), money(12, "CHF")] == ["$2,919", "-€7.50", "12 CHF"]
    assert [percent(0.263), percent(0.99996), percent(1)] == ["26.3%", "99.996%", "100%"]


@pytest.mark.parametrize(
    ("policy", "unit", "sentence"),
    [
        (Periodic(6, 51), "day", "Inspect every 51 days; replace at day 306, after 5 inspections"),
        (Periodic(2, 1), "year", "Inspect at year 1; replace at year 2, after 1 inspection"),
        (Periodic(None, 1), "week", "Inspect every week; no planned replacement"),
        (Periodic(1, 30000), "km", "Do not inspect; replace at 30,000 km"),
        (
            FirstInterval(9, 3, 2),
            "day",
            "Inspect first at day 9, then every 2 days; replace at day 13, after 2 inspections",
        ),
        (Schedule([5, 8, 10]), "day", "Inspect at 5 and 8 days; replace at day 10, after 2 inspections"),
        (RunToFailure(), "day", "Run to failure: no inspections, no planned replacement"),
    ],
)
def test_policies(policy, unit, sentence):
    assert policy_sentence(policy, unit) == sentence


def test_yearly_figures_need_a_calendar_or_a_yearly_usage():
    driven = BASE.replace(time_unit="km")
    assert (cost_words(7.99267, BASE), failure_words(1.8936e-5, BASE)) == (
        "$2,919 a year",
        "1 failure in 145 years",
    )
    assert (cost_words(0.02, driven), failure_words(1e-6, driven)) == (
        "$0.02 per km",
        "1 failure in 1,000,000 km",
    )
    assert cost_words(0.02, driven.replace(yearly_usage=100_000)) == "$2,000 a year"
