"""What is drawn, where a wrong look would mislead."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from dtm_engine.model.declaration import Number
from dtm_engine.text.table import Column, Format, Table
from dtm_gui.theme import colors, dress, theme
from dtm_gui.widgets.labels import InlineMessage, PlainLabel
from dtm_gui.widgets.number_field import NumberField
from dtm_gui.widgets.table_view import TableView


@pytest.fixture
def shown(qtbot):
    holder = QWidget()
    qtbot.addWidget(holder)
    column = QVBoxLayout(holder)

    def show(widget, width=600):
        column.addWidget(widget)
        dress(holder)
        holder.resize(width, 200)
        holder.show()
        qtbot.wait(1)
        return widget

    return show


def painted(widget):
    image = widget.grab().toImage()
    return {image.pixelColor(x, y).name() for x in range(image.width()) for y in range(image.height())}


def test_wrapped_text_claims_neither_a_column_of_words_nor_the_width_of_a_long_one(shown):
    strip = InlineMessage()
    strip.show_info("word " * 40)
    shown(strip)
    line = strip.fontMetrics().lineSpacing()
    assert strip.minimumSizeHint().height() < 3 * line
    assert strip.sizeHint().height() < 9 * line
    assert PlainLabel("x" * 200, wrap=True).minimumSizeHint().width() == 40


@pytest.mark.parametrize("choice", ["light", "dark"])
def test_an_unticked_box_has_a_clear_outline(shown, choice):
    theme().choose(choice)
    box = shown(QCheckBox())
    box.clearFocus()
    assert colors().muted in painted(box)


def test_a_pass_loses_its_green_while_it_is_out_of_date(shown):
    label, table = shown(PlainLabel("█", role="good")), shown(TableView("Policies"))
    table.show_table(Table("Policies", [Column("Verdict", key="verdict")], [["Limit met"]]))
    cell = table.model().index(0, 0)
    assert colors().good in painted(label)
    assert cell.data(Qt.ItemDataRole.ForegroundRole) == QColor(colors().good)
    label.parentWidget().setEnabled(False)
    assert colors().good not in painted(label)
    assert cell.data(Qt.ItemDataRole.ForegroundRole) is None


def test_a_long_number_keeps_its_exponent_in_view_and_its_value(shown):
    field = shown(NumberField(Number("Limit", ""), 1.368925393566e-5))
    field.setFixedWidth(field.sizeHint().width())
    assert field.shown_text().startswith(field.text()[:4])
    assert field.shown_text().endswith("…e-5")
    assert field.value() == 1.368925393566e-5
    field.set_value(0.25)
    assert field.shown_text() == field.text()


def test_a_fitted_value_is_shown_short_and_kept_whole(shown):
    field = shown(NumberField(Number("Mean", "")))
    field.setFixedWidth(300)
    for value, text in (
        (641.883812525159, "641.883…"),
        (0.00454191037759, "0.0045419…"),
        (30.4375, "30.4375"),
    ):
        field.set_value(value)
        assert (field.shown_text(), field.value()) == (text, value)


def test_a_fitted_table_scrolls_sideways_only_if_it_must_and_hides_no_row(shown, qtbot):
    table = shown(TableView("Policies"))
    for text, scrolls in (("short", False), ("wide " * 30, True), ("short", False)):
        table.show_table(Table.of_text("Policies", "ABC", [[text, text, "met"]] * 3))
        table.fit_height()
        qtbot.wait(5)
        assert table.horizontalScrollBar().isVisible() == scrolls
        assert table.viewport().height() == 3 * table.rowHeight(0)


def test_a_word_in_a_column_of_numbers_aligns_with_them(shown):
    table = shown(TableView("Policies"))
    table.show_table(Table("Policies", [Column("Replace at", Format.WHOLE)], [[306], ["never"]]))
    assert table.model().index(1, 0).data(Qt.ItemDataRole.TextAlignmentRole) & Qt.AlignmentFlag.AlignRight
