from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dtm_engine.text.table import Column, Format, Table
from dtm_gui.widgets.table_view import TableView


def test_a_table_sorts_by_value_and_copies_numbers_in_full_and_names_as_text(qtbot):
    table = TableView("Costs", sortable=True)
    qtbot.addWidget(table)
    columns = [Column("Name"), Column("Cost", Format.MONEY)]
    table.show_table(Table("Costs", columns, [["=1+1", 1000.25], ["a\tb", 9]]))
    table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    QTest.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().replace(",", ".") == 'Name\tCost\n"a\tb"\t9\n\'=1+1\t1000.25\n'
    table.selectRow(0)
    with qtbot.waitSignal(table.row_activated) as opened:
        QTest.keyClick(table, Qt.Key.Key_Return)
    assert opened.args == [1]
