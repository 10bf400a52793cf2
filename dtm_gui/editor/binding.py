"""Keeping one editor and one field of the current component in step."""

from typing import Any

from PySide6.QtCore import QObject

from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_gui.editor.rows import ValueEditor
from dtm_gui.workbench import Workbench


class Binding(QObject):
    """Valid text goes to the document at each keystroke; invalid text holds the answer stale."""

    def __init__(self, workbench: Workbench, name: str, editor: ValueEditor) -> None:
        super().__init__(editor)
        self.name, self.editor = name, editor
        self._workbench = workbench
        self._shown: Any = None
        self.has_problem = False
        editor.edited.connect(self._commit)
        workbench.document.switched.connect(self.reload)
        workbench.document.changed.connect(self._follow)
        self.reload()

    def reload(self) -> None:
        component = self._workbench.component
        self._shown = getattr(component, self.name)
        self.editor.load(self._shown, component)
        self._report("")

    def _follow(self) -> None:
        component = self._workbench.component
        if getattr(component, self.name) != self._shown:
            self.reload()
        else:
            self.editor.follow(component)

    def _commit(self) -> None:
        try:
            component = self._workbench.component.replace(**{self.name: self.editor.value()})
        except InputError as error:
            self.editor.follow(self._workbench.component)
            self._report(self.editor.problem or str(error))
            return
        # Stale before the edit and fresh only after it, so that the old answer never passes for the new.
        if self.editor.problem:
            self._report(self.editor.problem)
        self._shown = getattr(component, self.name)
        label = Component.specs()[self.name].label.lower()
        self._workbench.document.edit_component(f"Change {label}", component, merge=self.name)
        self.editor.follow(self._workbench.component)
        self._report(self.editor.problem)

    def _report(self, problem: str) -> None:
        self.has_problem = bool(problem)
        self._workbench.set_invalid(self, problem)
