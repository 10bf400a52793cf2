"""The editor of the current component."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QLayout, QScrollArea, QVBoxLayout, QWidget

from dtm_engine.model.component import Component
from dtm_engine.model.declaration import Part
from dtm_engine.model.time_units import calendar_unit
from dtm_gui.editor.binding import Binding
from dtm_gui.editor.forms import KindEditor, editor_for
from dtm_gui.editor.limit_row import LimitRow
from dtm_gui.editor.questions import TwoAnswers, TwoDetections
from dtm_gui.editor.remarks import remarks
from dtm_gui.editor.rows import ValueEditor, label_of, link_button
from dtm_gui.editor.section import Section
from dtm_gui.editor.time_unit import TimeUnitRow
from dtm_gui.widgets.labels import InlineMessage, PlainLabel
from dtm_gui.workbench import Workbench

_SPECS = Component.specs()
# A name alone is a section with the title and help of that field.
_SECTIONS: tuple[str | tuple[str, tuple[str, ...]], ...] = (
    ("Component", ("name", "time_unit", "yearly_usage", "currency", "count")),
    "time_to_defect",
    "delay_time",
    "costs",
    "false_positive",
    "false_negative",
    ("Limits", ("max_failure_rate", "visit_interval", "max_m")),
    "current_policy",
    "chosen_policy",
    ("Notes", ("notes",)),
)
_WITHOUT_POLICY = {"current_policy": "Not stated", "chosen_policy": "None: use the recommendation"}
_QUESTIONS = {
    "time_to_defect": "Set from two plain answers…",
    "delay_time": "Set from two plain answers…",
    "false_negative": "Set from two detection points…",
}
_NO_HELP = "Select a field to read here what it means."


class EditorPanel(QWidget):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self._bindings: dict[str, Binding] = {}
        self._remarked: dict[str, Section] = {}
        self.sections = [self._section(entry) for entry in _SECTIONS]
        self._form = QWidget()
        cards = QVBoxLayout(self._form)
        cards.setContentsMargins(0, 0, 4, 0)
        cards.setSpacing(6)
        for section in self.sections:
            cards.addWidget(section)
        cards.addStretch()
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._scroll.setWidget(self._form)
        # Both stand under the fields, which therefore stay in place while the planner types.
        self.warnings = InlineMessage()
        self.help = PlainLabel(_NO_HELP, role="muted", wrap=True)
        self.help.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.help.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._scroll, 1)
        column.addWidget(self.warnings)
        column.addWidget(self.help)
        self._chain: list[QWidget] = []
        self._rechain = QTimer(self, singleShot=True, interval=400)
        self._rechain.timeout.connect(self._order_tabs)
        workbench.changed.connect(self._rechain.start)
        workbench.document.changed.connect(self._follow)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)
        self._follow()
        self._rechain.start()

    def sizeHint(self) -> QSize:
        return QSize(46 * self.fontMetrics().horizontalAdvance("0"), 400)

    def minimumSizeHint(self) -> QSize:
        return QSize(41 * self.fontMetrics().horizontalAdvance("0"), 140)

    def focus_first(self) -> None:
        """Go to the field that has a problem, or else to the name."""
        faulty = [binding for binding in self._bindings.values() if binding.has_problem]
        editor = (faulty[0] if faulty else self._bindings["name"]).editor
        for section in self.sections:
            if section.isAncestorOf(editor):
                section.header.setChecked(True)
        fields = list(_tab_stops(editor.column))
        next((field for field in fields if field.property("role") == "error"), fields[0]).setFocus()

    def focusNextPrevChild(self, forward: bool) -> bool:
        self._order_tabs()
        return super().focusNextPrevChild(forward)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and self._escaped_from(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if binding := self._escaped_from(event):
            binding.reload()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._end_typing()
        else:
            super().keyPressEvent(event)

    def _escaped_from(self, event: QEvent) -> Binding | None:
        """The binding whose refused text this key takes back."""
        if not isinstance(event, QKeyEvent) or event.key() != Qt.Key.Key_Escape:
            return None
        faulty = (binding for binding in self._bindings.values() if binding.has_problem)
        return next((binding for binding in faulty if binding.editor.isAncestorOf(self.focusWidget())), None)

    def _section(self, entry: str | tuple[str, tuple[str, ...]]) -> Section:
        if isinstance(entry, tuple):
            section = Section(entry[0])
            for name in entry[1]:
                section.body.addWidget(self._bound(name))
            return section
        section = self._remarked[entry] = Section(label_of(_SPECS[entry]), _SPECS[entry].help)
        section.body.addWidget(self._bound(entry))
        section.add_remarks()
        if entry in _QUESTIONS:
            title = f"{_SPECS[entry].label}: {_QUESTIONS[entry].lower().rstrip('…')}"
            button = link_button(_QUESTIONS[entry], title, "It needs no statistics.")
            button.clicked.connect(partial(self._ask, entry))
            section.body.addWidget(button, alignment=Qt.AlignmentFlag.AlignLeft)
        return section

    def _bound(self, name: str) -> ValueEditor:
        spec = _SPECS[name]
        editor: ValueEditor
        if name == "time_unit":
            editor = TimeUnitRow()
            editor.converted.connect(partial(self._workbench.document.edit_component, "Change time unit"))
        elif name == "max_failure_rate":
            editor = LimitRow()
        elif name in _WITHOUT_POLICY and isinstance(spec, Part):
            editor = KindEditor(spec, spec.label, _WITHOUT_POLICY[name])
        else:
            editor = editor_for(spec, spec.label)
        self._bindings[name] = Binding(self._workbench, name, editor)
        return editor

    def _ask(self, name: str) -> None:
        component = self._workbench.component
        dialog = (
            TwoDetections(self, component) if name == "false_negative" else TwoAnswers(self, component, name)
        )
        dialog.answered.connect(partial(self._apply, name))
        dialog.open()

    def _apply(self, name: str, value: object) -> None:
        component = self._workbench.component.replace(**{name: value})
        self._workbench.document.edit_component(f"Change {_SPECS[name].label.lower()}", component)
        self._bindings[name].reload()

    def _follow(self) -> None:
        component = self._workbench.component
        usage = self._bindings["yearly_usage"]
        usage.editor.setVisible(calendar_unit(component.time_unit) is None)
        if usage.has_problem and usage.editor.isHidden():
            usage.reload()
        for name, section in self._remarked.items():
            section.remark(*remarks(component, name))
        self.warnings.show_warning("\n".join(component.warnings))

    def _end_typing(self) -> None:
        self._workbench.document.end_merge()
        for binding in self._bindings.values():
            binding.end_typing()

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        self._end_typing()
        if new is not None and self._form.isAncestorOf(new):
            self._scroll.ensureWidgetVisible(new, 0, 30)
            if new.accessibleName():
                self.help.setText(f"{new.accessibleName()}. {new.accessibleDescription()}")

    def _order_tabs(self) -> None:
        """Qt puts a new field last in the window's tab order; this puts it where it stands."""
        chain = list(_tab_stops(self._form.layout()))
        if chain != self._chain:
            self._chain = chain
            for first, second in pairwise(chain):
                QWidget.setTabOrder(first, second)


def _tab_stops(layout: QLayout | None) -> Iterator[QWidget]:
    for index in range(layout.count() if layout else 0):
        item = layout.itemAt(index) if layout else None
        widget = item.widget() if item else None
        if widget is None:
            yield from _tab_stops(item.layout() if item else None)
        elif widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield widget
        else:
            yield from _tab_stops(widget.layout())
