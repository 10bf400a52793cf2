"""The entries of the Export menu."""

import os
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from dtm_gui.widgets import dialogs
from dtm_gui.workbench import Workbench


class _Kind(NamedTuple):
    suffix: str
    name: str
    menu: str
    tip: str
    shortcut: str = ""


_KINDS = (
    _Kind(".pdf", "PDF report", "PDF &report…", "A page to sign, and the sections you pick", "Ctrl+P"),
    _Kind(
        ".xlsx", "Excel workbook", "Excel &workbook…", "Policies, checks, inputs and cost curves", "Ctrl+E"
    ),
    _Kind(".csv", "CSV policy table", "Policy table (&CSV)…", "Whole frequencies for a maintenance system"),
    _Kind(
        ".json", "JSON policy table", "Policy table (&JSON)…", "The policies and their inputs, for programs"
    ),
)
_CALENDAR = _Kind(
    ".ics", "iCalendar file", "Ca&lendar (iCalendar)…", "Each unit's inspections and replacements"
)


def export_actions(workbench: Workbench, parent: QWidget) -> list[QAction]:
    return [*(_action(workbench, parent, kind) for kind in _KINDS), *schedule_actions(workbench, parent)]


def schedule_actions(workbench: Workbench, parent: QWidget) -> list[QAction]:
    """The exports that date each unit's work: the calendar and the load sheet."""
    load_sheet = QAction("Load &sheet (Maximo, SAP or your own)…", parent)
    load_sheet.setStatusTip("Each unit's plans, in the columns that your maintenance system loads")
    load_sheet.triggered.connect(partial(_ask_and_export_load_sheet, workbench, parent))
    return [_action(workbench, parent, _CALENDAR), load_sheet]


def _action(workbench: Workbench, parent: QWidget, kind: _Kind) -> QAction:
    action = QAction(kind.menu, parent)
    action.setStatusTip(kind.tip)
    action.setShortcut(QKeySequence(kind.shortcut))
    action.triggered.connect(partial(_ask_and_export, workbench, parent, kind))
    return action


def _ask_and_export(workbench: Workbench, parent: QWidget, kind: _Kind, _checked: bool = False) -> None:
    # Imported here to keep the window's start short.
    from dtm_gui.exporting.calendar_history import CalendarHistory
    from dtm_gui.exporting.job import ExportJob
    from dtm_gui.exporting.options import OptionsDialog

    title, document = f"Export {kind.name}", workbench.document
    if not _inputs_are_valid(workbench, parent, title):
        return
    if kind.suffix == ".pdf":
        _export_report(workbench, parent, title)
        return
    history = CalendarHistory.of(document) if kind.suffix == ".ics" else None
    count = len(document.project.components)
    dialog = OptionsDialog(
        parent,
        title,
        kind.suffix,
        document.component.name,
        count,
        has_units=bool(document.project.units),
        moved=history is not None and history.moved,
    )
    accepted = not dialog.needed or dialog.exec()
    whole, options, anew = dialog.whole_project, dialog.options, dialog.new_calendar
    dialog.deleteLater()
    if not accepted:
        return
    if history is not None:
        options = replace(options, memory=history.memory(anew=anew))
    stem = document.component.name[:80]
    if whole and count > 1:
        stem = document.path.stem if document.path else "Policies"
    path = dialogs.ask_save_path(parent, title, stem + kind.suffix, f"{kind.name} (*{kind.suffix})")
    if path is not None and (path := dialogs.with_suffix(parent, title, path, kind.suffix)):
        ExportJob(workbench, parent, path, options, whole_project=whole).start()


def _export_report(workbench: Workbench, parent: QWidget, title: str) -> None:
    from dtm_engine.export.formats import Options
    from dtm_gui.exporting.job import ExportJob
    from dtm_gui.report.dialog import ReportDialog

    dialog = ReportDialog(parent, workbench)
    if dialog.exec():
        path = dialogs.ask_save_path(parent, title, dialog.file_name, "PDF report (*.pdf)")
        if path is not None and (path := dialogs.with_suffix(parent, title, path, ".pdf")):
            whole, findings = dialog.whole_project, dialog.findings
            ExportJob(workbench, parent, path, Options(), whole_project=whole, findings=findings).start()
    dialog.deleteLater()


def _ask_and_export_load_sheet(workbench: Workbench, parent: QWidget, _checked: bool = False) -> None:
    from dtm_engine.export.formats import LOAD_SHEET_SUFFIXES, further_paths
    from dtm_gui.exporting.job import ExportJob
    from dtm_gui.exporting.load_sheet import TITLE, LoadSheetDialog

    document = workbench.document
    if not _inputs_are_valid(workbench, parent, TITLE):
        return
    dialog = LoadSheetDialog(parent, document.project, document.component.name)
    chosen = (dialog.whole_project, dialog.options) if dialog.exec() else None
    dialog.deleteLater()
    if chosen is None:
        return
    whole, options = chosen
    document.edit("Map load sheet", document.project.replace(load_sheet=options.load_sheet))
    stem = f"{document.path.stem} load sheet" if document.path else "Load sheet"
    path = dialogs.ask_save_path(parent, TITLE, f"{stem}.xlsx", "Workbook (*.xlsx);;CSV (*.csv)")
    if path is not None and path.suffix.lower() not in LOAD_SHEET_SUFFIXES:
        path = dialogs.with_suffix(parent, TITLE, path, ".xlsx")
    if path is None:
        return
    taken = [f'"{each.name}"' for each in further_paths(path, options.load_sheet) if os.path.exists(each)]
    question = f"Each further sheet gets a file of its own. Replace {', '.join(taken)}?"
    if not taken or dialogs.ask_choice(parent, TITLE, question, ["Replace"]):
        ExportJob(workbench, parent, path, options, whole_project=whole).start()


def _inputs_are_valid(workbench: Workbench, parent: QWidget, title: str) -> bool:
    if workbench.invalid:
        dialogs.show_error(parent, title, f"Correct this input before you export. {workbench.invalid}")
    return not workbench.invalid
