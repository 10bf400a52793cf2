import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtm_engine.errors import InputError
from dtm_engine.text.parsing import parse_number, typed_number
from dtm_engine.text.pasting import pasted_rows

both_marks = pytest.mark.parametrize("mark", ".,")


@both_marks
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("1.5", 1.5),
        ("1e-5", 1e-5),
        ("2,5E+3", 2500),
        ("1,500e3", 1500),
        (" ,5 ", 0.5),
        ("5.", 5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("−3", -3),
        ("1 200 000", 1_200_000),
        ("1\u00a0200,5", 1200.5),
        ("1’200.5", 1200.5),
        ("1,200,000", 1_200_000),
        ("1.200.000", 1_200_000),
        ("1.200,5", 1200.5),
        ("1,200.5", 1200.5),
        ("0.1234567890123456", 0.1234567890123456),
    ],
)
def test_a_number_reads_the_same_in_either_locale(text, value, mark):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize(
    "text", ["ten", ".", "-", "1e", "1,2,3", "1.2.3", "12 34", "1,200,5", "nan", "inf", "1_000", "2²", "0x10"]
)
def test_other_text_is_not_a_number(text):
    with pytest.raises(InputError, match="is not a number"):
        parse_number(text)


@pytest.mark.parametrize(("text", "words"), [("1e999", "too large"), ("1e-999", "too small"), (" ", "needs")])
def test_nothing_is_rounded_to_zero_or_infinity(text, words):
    with pytest.raises(InputError, match=words):
        parse_number(text)


@both_marks
@pytest.mark.parametrize("text", ["100,000", "100.000"])
def test_round_thousands_with_one_mark_are_ambiguous_in_either_locale(text, mark):
    with pytest.raises(InputError, match=r"Type 100000 or 100\."):
        parse_number(text, mark)


def test_three_decimals_are_read_only_after_the_locales_own_mark():
    assert parse_number("2.125", ".") == parse_number("2,125", ",") == 2.125
    with pytest.raises(InputError, match="two ways"):
        parse_number("2,125", ".")


def test_a_bound_leaves_one_reading():
    assert parse_number("1,000", largest=1) == 1


def test_a_percentage_is_read_exactly_and_only_where_it_is_allowed():
    assert parse_number("0,7 %", percent=True) == 0.007
    with pytest.raises(InputError, match="percentage"):
        parse_number("5%")


@both_marks
@given(value=st.floats(-1e30, 1e30, allow_subnormal=False) | st.integers(0, 10**6).map(lambda n: n / 1000))
def test_what_a_field_shows_reads_back(value, mark):
    assert parse_number(typed_number(value, mark), mark) == pytest.approx(value, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        "0\t0.05\n1200\t0.5\n1500\t1\n",
        "\ufeffAge\tChance\r\n0\t0,05\r\n\r\n1200\t0,5\r\n1500\t1\r\n",
        "Trial results\n\tAge\tChance\n\t0\t5%\n\t1200\t50%\n\t1500\t100%",
        "Age\tChance (%)\n0\t5\n1200\t50\n1500\t100",
        "0\t0.05\n1,200\t0.50\n1,500\t1.000",
        "0;0,05\n1.200;0,5\n1.500;1",
        "age,chance\n0,0.05\n1200,0.5\n1500,1",
        "0 0,05\n1200   50 %\n1500 1",
        "Age\t0\t1200\t1500\nChance\t0.05\t0.5\t1",
    ],
)
def test_a_pasted_table_reads_the_same_however_it_was_copied(text):
    rows = [[parse_number(cell, percent=True) for cell in row] for row in pasted_rows(text, 2)]
    assert rows == [[0, 0.05], [1200, 0.5], [1500, 1]]


@pytest.mark.parametrize("text", ["114\n164\n206", "114\t164\t206", "114, 164, 206", "Ages\n114\n164\n206\n"])
def test_ages_paste_from_a_column_or_a_row(text):
    assert pasted_rows(text, 1) == [["114"], ["164"], ["206"]]


def test_a_word_among_the_numbers_is_kept_for_the_error_to_name():
    assert pasted_rows("1\t0.1\nten\tnone\n", 2) == [["1", "0.1"], ["ten", "none"]]
