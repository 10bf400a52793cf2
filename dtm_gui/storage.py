"""Where the application keeps its settings, its log and its recovery copies."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

APP_NAME = "DTM Planner"
FOLDER_VARIABLE = "DTM_PLANNER_DATA"


def data_folder() -> Path:
    """The user's folder for this application. It may not exist yet, and may not be writable."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen)
    return Path(
        QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation), APP_NAME
    )


def log_path() -> Path:
    return data_folder() / "dtm-planner.log"


def settings() -> QSettings:
    return QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat)
