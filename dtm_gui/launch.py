"""Starting Qt: for a planner at the window, or to write a report or a screenshot and exit."""

import signal
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import (
    QBuffer,
    QEvent,
    QEventLoop,
    QMessageLogContext,
    QObject,
    Qt,
    QTimer,
    QtMsgType,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from dtm_engine.cli.source import Source, add_source_arguments, read_source
from dtm_engine.errors import InputError
from dtm_engine.files.atomic import write_atomically
from dtm_engine.files.overwriting import require_same_format
from dtm_engine.files.resources import EXAMPLES, RESOURCES
from dtm_engine.model.project import Project
from dtm_engine.version import __version__
from dtm_gui.document import Document
from dtm_gui.fonts import choose_font, locate_fonts, require_font
from dtm_gui.notation import notation
from dtm_gui.start.blank import BLANK
from dtm_gui.storage import APP_NAME, settings
from dtm_gui.tasks import GuiCollector, share_the_interpreter
from dtm_gui.theme import theme
from dtm_gui.widgets import dialogs
from dtm_gui.window.faults import FaultReporter, start_log
from dtm_gui.window.main_window import MainWindow
from dtm_gui.window.project_files import TABLE_SUFFIXES, example_title, last_project, read_project
from dtm_gui.workbench import Workbench

_IMPORT_AHEAD_MS = 1500
_BASE_EXAMPLE = EXAMPLES / "base.dtm"


def start_application(theme_choice: str) -> QApplication:
    locate_fonts()
    application = QApplication.instance() or QApplication(sys.argv[:1])
    assert isinstance(application, QApplication)
    application.setApplicationName(APP_NAME)
    application.setApplicationVersion(__version__)
    application.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
    choose_font()
    theme().choose(theme_choice)
    GuiCollector(application)
    share_the_interpreter()
    return application


def open_window(arguments: Namespace) -> int:
    start_log()
    application = start_application(arguments.theme or str(settings().value("theme", "system")))
    notation().show(settings().value("notation") == "shown")
    path: Path | None = arguments.file and arguments.file.absolute()
    register = path if path and path.suffix.lower() in TABLE_SUFFIXES else None
    try:
        window = first_window(path)
    except InputError as error:
        # After a double click on the file there is no terminal to read the message in.
        # A program without standard streams shows its messages as it ends.
        if sys.__stderr__ is not None and application.platformName() not in ("offscreen", "minimal"):
            dialogs.show_error(None, APP_NAME, str(error))
        raise
    FaultReporter(window, window.recovery.write_now)
    window.restore_layout(arguments.page or "")
    # Qt does not always quit by itself: the window hides before it waits for its workers.
    window.closed.connect(partial(application.exit, 0))
    window.show()
    if sys.platform == "darwin":
        application.installEventFilter(_Finder(window))
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
    QTimer.singleShot(0, window, partial(_after_start, window, register))
    status = application.exec()
    window.tabs.shut_down()
    window.workbench.shut_down()
    return status


def first_window(file: Path | None = None) -> MainWindow:
    """On `file` if it is a project; without a file, on the last project if it opens; else on the offer."""
    project, path, digest, title = BLANK, None, "", ""
    if file is not None and file.suffix.lower() not in TABLE_SUFFIXES:
        path, (project, digest) = file, read_project(file)
    elif file is None and (last := last_project()):
        with suppress(InputError):
            project, digest = read_project(last)
            path, title = (None, example_title(last)) if last.parent == EXAMPLES else (last, "")
    window = MainWindow(Workbench(Document(project)))
    window.files.adopt(project, path, digest, title=title)
    return window


def _after_start(window: MainWindow, register: Path | None) -> None:
    QTimer.singleShot(_IMPORT_AHEAD_MS, window, window.tabs.import_ahead)
    window.recovery.offer()
    if register is not None:
        window.files.open(register)


class _Finder(QObject):
    """macOS hands over a double-clicked file as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file().lower().endswith((".dtm", *TABLE_SUFFIXES)):
            QTimer.singleShot(0, self, partial(self._window.files.open, Path(event.file())))
            return True
        return False


def write_files(arguments: Namespace) -> int:
    """Write the report, the screenshot or both. The planner's settings are neither read nor changed."""
    for target, suffix in ((arguments.report, ".pdf"), (arguments.screenshot, ".png")):
        if target is not None and target.suffix.lower() != suffix:
            raise InputError(f'Cannot write "{target}": the name must end in {suffix}.')
        if target is not None:
            require_same_format(target, suffix)
    source = _read_as_dtm_does(arguments.file or _BASE_EXAMPLE)
    project = source.project
    qInstallMessageHandler(_print_unless_harmless)
    start_application(arguments.theme or "light")
    require_font()
    limits_met = True
    if arguments.report:
        from dtm_gui.report import write_report
        from dtm_gui.report.flags import with_report_flags

        limits_met = write_report(with_report_flags(project, arguments), arguments.report)
    if arguments.screenshot:
        write_atomically(arguments.screenshot, _screenshot(project, arguments))
    return source.exit_status(limits_met)


def _read_as_dtm_does(path: Path) -> Source:
    parser = ArgumentParser()
    add_source_arguments(parser)
    return read_source(parser.parse_args(["--", str(path)]))


def _print_unless_harmless(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    """Qt remarks on each thing that a window manager would have done, and on timers that may run late."""
    if not any(words in message for words in ("This plugin does not support", "a precise timer")):
        print(message, file=sys.stderr)


def _screenshot(project: Project, arguments: Namespace) -> bytes:
    workbench = Workbench(Document(project))
    try:
        window = MainWindow(workbench)
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        window.resize(*arguments.size)
        page = window.show_page(arguments.page or "Cost")
        window.show()
        quiet_rounds = 0
        while quiet_rounds < 4:
            pause = QEventLoop()
            QTimer.singleShot(50, pause, pause.quit)
            pause.exec()
            quiet = not workbench.busy and workbench.tasks.idle and page.settled
            quiet_rounds = quiet_rounds + 1 if quiet else 0
        if workbench.error:
            raise InputError(workbench.error)
        picture = QBuffer()
        window.grab().save(picture, "PNG")
        return bytes(picture.data().data())
    finally:
        workbench.shut_down()
