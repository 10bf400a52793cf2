"""A titled group of fields that folds away."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QFrame, QPushButton, QVBoxLayout, QWidget

from dtm_gui.editor.rows import describe
from dtm_gui.theme import set_role, theme
from dtm_gui.widgets.icons import icon
from dtm_gui.widgets.labels import InlineMessage, PlainLabel


class Section(QFrame):
    def __init__(self, title: str, help: str = "") -> None:
        super().__init__()
        set_role(self, "card")
        self.title = title
        self.header = QPushButton(title)
        self.header.setCheckable(True)
        self.header.setChecked(True)
        self.header.setIconSize(QSize(14, 14))
        set_role(self.header, "section")
        describe(self.header, f"{title} section", help)
        self._content = QWidget()
        self.body = QVBoxLayout(self._content)
        self.body.setContentsMargins(2, 0, 0, 3)
        self.body.setSpacing(3)
        if help:
            self.body.addWidget(PlainLabel(help, role="muted", wrap=True))
        self._summary = PlainLabel(role="muted", wrap=True)
        self._cautions = InlineMessage()
        column = QVBoxLayout(self)
        column.setContentsMargins(7, 3, 7, 3)
        column.setSpacing(1)
        column.addWidget(self.header)
        column.addWidget(self._content)
        self.header.toggled.connect(self._content.setVisible)
        self.header.toggled.connect(self._draw_arrow)
        theme().changed.connect(self._draw_arrow)
        self._draw_arrow()

    def add_remarks(self) -> None:
        """Make room, under the fields so far, for what `remark` says."""
        self.body.addWidget(self._summary)
        self.body.addWidget(self._cautions)

    def remark(self, summary: str, cautions: str) -> None:
        self._summary.setText(summary)
        self._summary.setVisible(bool(summary))
        self._cautions.show_warning(cautions)

    def _draw_arrow(self) -> None:
        self.header.setIcon(icon("down" if self.header.isChecked() else "right"))
