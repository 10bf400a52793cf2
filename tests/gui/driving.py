"""Working the window as a planner does."""

import time

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget


def type_into(field, text):
    """Replace the text of a field, key by key."""
    field.setFocus()
    QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    if text:
        QTest.keyClicks(field, text)
    else:
        QTest.keyClick(field, Qt.Key.Key_Delete)


def click(widget):
    assert widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def named(parent, name):
    """The one visible widget with this accessible name, or the one button with this text."""
    found = [
        widget
        for widget in parent.findChildren(QWidget)
        if widget.isVisibleTo(parent)
        and name
        in (widget.accessibleName(), isinstance(widget, QAbstractButton) and widget.text().replace("&", ""))
    ]
    assert len(found) == 1, f"{len(found)} widgets are named {name!r}"
    return found[0]


def choose(combo, text):
    """Pick an entry from the open list, as the mouse does."""
    row = combo.findText(text)
    assert row >= 0, f"{text!r} is not among the choices"
    combo.showPopup()
    combo.view().setCurrentIndex(combo.model().index(row, 0))
    QTest.keyClick(combo.view(), Qt.Key.Key_Return)
    # Without a window manager, nothing hands the keyboard back from the list.
    combo.window().activateWindow()
    QApplication.processEvents()


def press(*keys):
    """Press keys such as "Ctrl+S" wherever the focus is."""
    for key in keys:
        QApplication.processEvents()
        target = QApplication.focusWidget() or QApplication.activeWindow()
        if len(key) == 1:
            QTest.keyClicks(target, key)
        else:
            combination = QKeySequence(key)[0]
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
    QApplication.processEvents()


def endless(progress):
    """Work that only Cancel ends."""
    while True:
        progress(0.5, "Working")
        time.sleep(0.002)
