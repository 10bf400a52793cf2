"""Working the window as a planner does."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QWidget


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
