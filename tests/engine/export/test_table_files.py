import csv
import io
import math
from datetime import date

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtm_engine.files import xlsx_file
from dtm_engine.files.csv_file import CsvStyle, csv_bytes, guarded, unguarded
from dtm_engine.files.xlsx_file import xlsx_bytes
from dtm_engine.model.distributions import Exponential, Mixture, MixturePart, Weibull
from dtm_engine.model.estimates import Estimate
from dtm_engine.model.false_positives import TableFalsePositive
from dtm_engine.model.study_settings import InputRange
from dtm_engine.present.inputs import inputs_table
from dtm_engine.text.table import Column, Format, Table, cell_text, stacked
from tests.instances import BASE

TEXTS = [
    "=1+1",
    "+A1",
    "-2+3",
    "@SUM(A1)",
    "{=1+1}",
    "<b>x</b>",
    "<r>A&B</r>",
    "007",
    "http://x",
    'a;"b",\nc',
    "β€",
]


def book(*tables):
    return openpyxl.load_workbook(io.BytesIO(xlsx_bytes(tables)))


def test_text_stays_text_in_a_workbook():
    sheet = book(Table("T", [Column("=2+2")], [[text] for text in TEXTS])).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [(text, "s") for text in ["=2+2", *TEXTS]]
    assert not any(cell.hyperlink for cell in sheet["A"])


def test_a_workbook_holds_real_numbers_with_units_and_formats():
    formats = [Format.MONEY, Format.MONEY, Format.RATE, Format.PERCENT, Format.WHOLE, Format.NUMBER]
    values = [2919.371, 0.0075, np.float64(1.9e-9), 0.25, np.int64(51), math.inf]
    sheet = book(Table("T", [Column("x", format, "u") for format in formats], [values])).active
    assert sheet["A1"].value == "x (u)"
    assert [cell.value for cell in sheet[2]] == [*values[:5], "∞"]
    assert [cell.number_format for cell in sheet[2]][:5] == [
        "#,##0.00",
        "#,##0.000000",
        "0.000E+00",
        "0.00%",
        "#,##0",
    ]


def test_sheet_names_are_made_legal_and_distinct():
    tables = [Table(title, [Column("x")], []) for title in ("a/b?", "A b", "History", "x" * 40, "x" * 40)]
    assert book(*tables).sheetnames == ["a b", "A b 2", "History 2", "x" * 31, "x" * 29 + " 2"]


def test_a_table_too_long_for_one_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(xlsx_file, "MOST_ROWS", 3)
    sheets = book(Table("T", [Column("x")], [[1], [2], [3]]))
    assert [[cell.value for cell in sheet["A"]] for sheet in sheets] == [["x", 1, 2], ["x", 3]]


@pytest.mark.parametrize("style", [CsvStyle(), CsvStyle(";", ","), CsvStyle("\t", ",")])
def test_csv_keeps_every_digit_and_runs_no_formula(style):
    columns = [Column("name"), Column("x", Format.RATE), Column("on", Format.DATE)]
    table = Table("T", columns, [[text, -1 / 3e7, date(2027, 1, 31)] for text in TEXTS])
    _, *rows = csv.reader(io.StringIO(csv_bytes(table, style).decode("utf-8-sig")), delimiter=style.separator)
    assert [unguarded(row[0]) for row in rows] == TEXTS
    assert not any(row[0][0] in "=+-@" for row in rows)
    assert float(rows[0][1].replace(style.decimal, ".")) == -1 / 3e7
    assert style.decimal in rows[0][1]
    assert rows[0][2] == "2027-01-31"


@given(st.text("'=+- a\t", max_size=5))
def test_the_guard_can_always_be_taken_off_again(text):
    assert unguarded(guarded(text)) == text


def test_stacking_moves_units_that_differ_into_a_column():
    def table(unit):
        return Table("T", [Column("Age", Format.NUMBER, unit), Column("Cost", Format.MONEY, "EUR")], [[1, 2]])

    (both,) = stacked([("a", table("days")), ("b", table("km"))])
    assert [column.heading for column in both.columns] == ["Component", "Age", "Age: unit", "Cost (EUR)"]
    assert both.rows == [["a", 1, "days", 2], ["b", 1, "km", 2]]


def test_the_inputs_hold_every_number_with_its_range_and_the_fits_that_still_stand():
    component = BASE.replace(
        delay_time=Mixture([MixturePart(0.1, Exponential(20)), MixturePart(0.9, Weibull(100, 0.5))]),
        false_positive=TableFalsePositive([(0, 0.05), (900, 0.5)]),
        ranges=[InputRange("time_to_defect.mean", 800, 1000)],
        estimates=[
            Estimate("lives.csv", "Weibull", ("time_to_defect.mean",), (900,)),
            Estimate("edited.csv", "Weibull", ("time_to_defect.cv",), (0.7,)),
        ],
    )
    table = inputs_table(component)
    rows = {row[0].lower(): row[2:] for row in table.rows}
    for entry in component.numeric_inputs().values():
        label = entry.label.replace(": probability at", " at") + " days" * ("points" in entry.path)
        assert rows[label.lower()][0] == entry.value
    assert rows["time to defect: mean"] == [900, "days", 800, 1000, "lives.csv"]
    assert rows["false alarms at 900 days"][0] == 0.5
    assert "edited.csv" not in repr(table)


@pytest.mark.parametrize(("amount", "text"), [(206.34, "206.34"), (7.9927, "7.993"), (2919.4, "2,919")])
def test_money_shows_no_made_up_cents(amount, text):
    assert cell_text(amount, Format.MONEY) == text


def test_a_long_text_is_wrapped_and_stays_text():
    text = "=1+1 " * 20
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes([Table("T", [Column("Words")], [[text]])]))).active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["A2"].alignment.wrap_text) == (text, "s", True)
