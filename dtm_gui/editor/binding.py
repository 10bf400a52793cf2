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
        self._before_typing: Any = None
        self.has_problem = False
        editor.edited.connect(self._commit)
        workbench.document.switched.connect(self.reload)
        workbench.document.changed.connect(self._follow)
        self.reload()

    def reload(self) -> None:
        component = self._workbench.component
        self._shown = self._before_typing = getattr(component, self.name)
        self.editor.load(self._shown, component)
        self._report("")

    def end_typing(self) -> None:
        self._before_typing = self._shown

    def _follow(self) -> None:
        component = self._workbench.component
        if getattr(component, self.name) != self._shown:
            self.reload()
        else:
            self.editor.follow(component)

    def _commit(self) -> None:
        self.editor.follow(self._workbench.component)
        problem = self.editor.problem
        try:
            component = self._with(self.editor.value())
        except InputError as error:
            # The 0 that fitted on the way to a refused 0.65 must not stay behind in the project.
            component, problem = self._with(self._before_typing), problem or str(error)
        # Stale before the edit and fresh only after it, so that the old answer never passes for the new.
        if problem:
            self._report(problem)
        self._shown = getattr(component, self.name)
        label = Component.specs()[self.name].label.lower()
        self._workbench.document.edit_component(f"Change {label}", component, merge=self.name)
        self._report(problem)

    def _with(self, value: Any) -> Component:
        return self._workbench.component.replace(**{self.name: value})

    def _report(self, problem: str) -> None:
        self.has_problem = bool(problem)
        self._workbench.set_invalid(self, problem)
