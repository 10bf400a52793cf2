"""A table as it was understood, with the means to correct that."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from dtm_engine.errors import InputError
from dtm_engine.files.tables import AmbiguityError, Layout, RowProblem
from dtm_engine.text.table import Cell, Column, Format, Table
from dtm_gui.tables.format_bar import FormatBar, fill, narrow_combo
from dtm_gui.tables.grids import SampleGrid, WordGrid
from dtm_gui.tables.reading import TableReading
from dtm_gui.widgets.labels import InlineMessage, PlainLabel
from dtm_gui.widgets.layouts import filled, row
from dtm_gui.widgets.number_field import as_sentence
from dtm_gui.widgets.table_view import TableView


def error_words(error: InputError) -> str:
    """An error without the terminal's flags."""
    return as_sentence(error.question if isinstance(error, AmbiguityError) else str(error))


class _ProblemRows(Sequence[Sequence[Cell]]):
    """Worded only as they come into view, since there may be a million."""

    def __init__(self, problems: Sequence[RowProblem]) -> None:
        self._problems = problems

    def __len__(self) -> int:
        return len(self._problems)

    def __getitem__(self, index: Any) -> Any:
        problem = self._problems[index]
        return problem.row, problem.column, as_sentence(problem.reason)


class TablePreview(QWidget):
    """Follows a `TableReading`; a `SourceBar` on the same reading brings the table in:

    reading = TableReading(workbench.tasks, kind, self)
    layout.addWidget(SourceBar(reading, template))
    layout.addWidget(TablePreview(reading))
    reading.changed.connect(...)  # reading.table is None until a table has been read
    """

    def __init__(self, reading: TableReading, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._reading = reading
        self._error: InputError | None = None
        self.message = InlineMessage()
        self.answer = narrow_combo("Answer", 22)
        self.answer.chosen.connect(self._take_answer)
        self.formats = FormatBar(reading)
        self.sample, self.words = SampleGrid(reading), WordGrid(reading)
        self.notes = PlainLabel(role="muted", wrap=True)
        self.problems = TableView("Bad rows")
        question, grids = row((self.message, 1), self.answer), row((self.sample, 1), self.words)
        frame = filled(QVBoxLayout(self), question, self.formats, (grids, 1), self.problems, self.notes)
        frame.setContentsMargins(0, 0, 0, 0)
        self.sample.setMinimumHeight(130)
        reading.changed.connect(self._follow)
        self._follow()

    def ask(self, error: InputError | None) -> None:
        """Show an error; for a question about the reading options, with its answers to choose from."""
        self._error = error
        choices = error.choices if isinstance(error, AmbiguityError) else {}
        (self.message.show_warning if choices else self.message.show_error)(
            error_words(error) if error else ""
        )
        fill(self.answer, [("Choose…", None), *((text, value) for value, text in choices.items())], None)
        self.answer.setVisible(bool(choices))

    def show_problems(self, problems: Sequence[RowProblem]) -> None:
        """List bad rows in place of the reader's own, for a caller that has found more."""
        columns = Column("Bad row", Format.WHOLE), Column("Column"), Column("What is wrong")
        self.problems.show_table(Table("Bad rows", columns, _ProblemRows(problems)), tone=lambda _: "error")
        self.problems.fit_height(4)
        self.problems.setVisible(bool(problems))
        self.sample.show_layout(self._layout, {problem.row for problem in problems})

    @property
    def _layout(self) -> Layout:
        return self._reading.attempt.layout if self._reading.attempt else Layout("")

    def _follow(self) -> None:
        attempt, layout = self._reading.attempt, self._layout
        if attempt and self._reading.busy:
            return
        self.ask(attempt.error if attempt else None)
        self.formats.show_layout(layout)
        self.formats.setVisible(attempt is not None)
        self.words.show_words(layout.words)
        self.notes.setText(" ".join(layout.notes))
        self.notes.setVisible(bool(layout.notes))
        table = self._reading.table
        self.show_problems(() if table is None else table.problems)

    def _take_answer(self, choice: str | None) -> None:
        if choice is not None and isinstance(self._error, AmbiguityError):
            self._reading.read(self._reading.options.answered(self._error, choice))
