from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dtm_gui.widgets.result_table import Cell, ResultTable


def test_a_table_sorts_by_value_and_copies_numbers_in_full_and_names_as_text(qtbot):
    table = ResultTable("Costs", sortable=True)
    qtbot.addWidget(table)
    table.set_rows(["Name", "Cost"], [["=1+1", Cell("1,000", 1000.25)], ["a\tb", Cell("9", 9)]])
    table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    QTest.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().replace(",", ".") == 'Name\tCost\n"a\tb"\t9\n\'=1+1\t1000.25\n'
    table.selectRow(0)
    assert table.current_row() == 1
