"""Saving one table of a page as a workbook or a CSV file."""

from pathlib import Path

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from dtm_engine.errors import InputError
from dtm_engine.files.exports.csv_file import CsvStyle, write_csv
from dtm_engine.files.exports.tables import Table
from dtm_engine.files.exports.xlsx_file import write_xlsx


def export_table(parent: QWidget, table: Table) -> Path | None:
    """Ask where to save `table`, and write it. None where the planner cancels or was told why it failed."""
    name, _ = QFileDialog.getSaveFileName(parent, "Export table", "table.xlsx", "Excel (*.xlsx);;CSV (*.csv)")
    if not name:
        return None
    try:
        if name.lower().endswith(".csv"):
            write_csv(table, name, CsvStyle(";", ",") if QLocale().decimalPoint() == "," else CsvStyle())
        else:
            write_xlsx([table], name)
    except InputError as error:
        box = QMessageBox(QMessageBox.Icon.Warning, "Export", str(error), parent=parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.exec()
        return None
    return Path(name)
