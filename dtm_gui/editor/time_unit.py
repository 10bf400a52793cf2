"""Choosing the time unit, with the offer to convert the values."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QWidget

from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_engine.model.declaration import duration
from dtm_engine.model.time_units import USUAL_UNITS, calendar_unit
from dtm_engine.text.numbers import plural, quantity
from dtm_gui.editor.questions import Questions
from dtm_gui.editor.rows import ValueEditor, described_combo, labelled


class UnitChange(Questions):
    """Answers with the component in the new unit. Without `unit`, it asks for the name of a usage unit."""

    def __init__(self, parent: QWidget, component: Component, unit: str) -> None:
        super().__init__(
            parent,
            "Change the time unit",
            f'The times of "{component.name}" are in {plural(component.time_unit)}. Convert them, so that '
            "the part stays the same, or keep the numbers if they were meant in the new unit all along.",
        )
        self._component = component
        self._name = QLineEdit(unit, self, maxLength=40, placeholderText="such as landing or running hour")
        self._name.setAccessibleName("New unit")
        self._name.setVisible(not unit)
        if not unit:
            self.form.addRow("New unit", self._name)
            self._name.textChanged.connect(self.update_preview)
        self._old_usage = self._new_usage = None
        if calendar_unit(component.time_unit) is None:
            label = f"Yearly usage in {plural(component.time_unit)}"
            self._old_usage = self.ask(duration(label, optional=True), component.yearly_usage, "a year", 15)
        if calendar_unit(unit) is None:
            label = f"Yearly usage in {plural(unit) or 'the new unit'}"
            self._new_usage = self.ask(duration(label, optional=True), None, "a year")
        self.confirm.setText("Convert the values")
        self._keep = self.buttons.addButton("Keep the numbers", QDialogButtonBox.ButtonRole.ActionRole)
        self._keep.clicked.connect(self._relabel)
        self.update_preview()

    def outcome(self) -> tuple[Any, str]:
        old, unit = self._component, self._name.text().strip()
        if not unit:
            raise InputError("Name the new unit.")
        if any(box.field.problem or not box.field.value() for box in self._usages()):
            raise InputError("Converting needs the yearly usage of one unit.")
        if self._old_usage:
            old = old.replace(yearly_usage=self._old_usage.field.value())
        new = old.in_unit(unit, self._usage())
        before, after = (quantity(c.time_to_defect.mean, c.time_unit) for c in (old, new))
        return new, f"Converted, the mean time to defect of {before} becomes {after}."

    def update_preview(self) -> None:
        super().update_preview()
        self._keep.setEnabled(bool(self._name.text().strip()))

    def _usages(self) -> list[Any]:
        return [box for box in (self._old_usage, self._new_usage) if box]

    def _usage(self) -> float | None:
        is_usage = calendar_unit(self._name.text()) is None
        return self._new_usage.field.value() if self._new_usage and is_usage else None

    def _relabel(self) -> None:
        unit = self._name.text().strip()
        self.answered.emit(self._component.replace(time_unit=unit, yearly_usage=self._usage()))
        self.accept()


class TimeUnitRow(ValueEditor):
    converted = Signal(object)
    """The whole component, in its new unit."""

    def __init__(self) -> None:
        spec = Component.specs()["time_unit"]
        super().__init__(spec.label)
        self.combo = described_combo(spec.label, f"{spec.help} For running hours, choose Other.")
        self.column.addLayout(labelled(spec.label, self.combo))
        self.combo.chosen.connect(self._offer)

    def load(self, value: str, component: Component) -> None:
        self._component = component
        self.combo.set_choices(
            [*((unit, unit) for unit in dict.fromkeys((*USUAL_UNITS, value))), ("Other…", "")]
        )
        self.combo.set_value(value)

    def follow(self, component: Component) -> None:
        self._component = component

    def value(self) -> str:
        return self._component.time_unit

    def _offer(self, unit: str) -> None:
        self.combo.set_value(self.value())
        dialog = UnitChange(self, self._component, unit)
        dialog.answered.connect(self.converted)
        dialog.open()
