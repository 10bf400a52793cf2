"""Saving one table of a page as a workbook or a CSV file."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from dtm_engine.errors import InputError
from dtm_engine.files.csv_file import write_csv
from dtm_engine.files.xlsx_file import write_xlsx
from dtm_engine.text.table import Table
from dtm_gui.widgets import dialogs

_TITLE = "Export table"


def export_table(parent: QWidget, table: Table) -> Path | None:
    """Ask where to save `table`, and write it. None where the planner cancels or was told why it failed.

    A CSV file gets the separator and decimal mark that the planner last chose, or else those of the locale.
    """
    from dtm_gui.exporting.options import usual_style

    path = dialogs.ask_save_path(parent, _TITLE, f"{table.title}.xlsx", "Workbook (*.xlsx);;CSV (*.csv)")
    if path is None:
        return None
    try:
        if path.suffix.lower() == ".csv":
            write_csv(table, path, usual_style())
        elif path.suffix.lower() == ".xlsx":
            write_xlsx([table], path)
        else:
            raise InputError(f'Cannot write "{path}": a table is saved as .xlsx or .csv.')
    except InputError as error:
        dialogs.show_error(parent, _TITLE, str(error))
        return None
    return path
