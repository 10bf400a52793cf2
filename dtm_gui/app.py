"""The `dtm-gui` command."""

import multiprocessing
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    from PySide6.QtWidgets import QApplication

    from dtm_engine.files.project_file import load_project
    from dtm_engine.files.resources import EXAMPLES
    from dtm_gui.document import Document
    from dtm_gui.theme import theme
    from dtm_gui.window.main_window import MainWindow
    from dtm_gui.workbench import Workbench

    application = QApplication([])
    theme().choose("system")
    window = MainWindow(Workbench(Document(load_project(EXAMPLES / "base.dtm"))))
    window.show()
    return application.exec()
