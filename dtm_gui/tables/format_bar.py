"""Sheet, encoding, separator, decimal mark, date order and header row, as found and correctable."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QComboBox, QWidget

from dtm_engine.files.tables import ColumnType, Layout, Pasted
from dtm_engine.files.tables.decoding import ENCODINGS
from dtm_engine.files.tables.options import DATE_ORDERS, DECIMAL_MARKS, SEPARATORS
from dtm_gui.tables.flow import FlowLayout
from dtm_gui.tables.reading import TableReading
from dtm_gui.widgets.combo import Combo

_LABELS = {
    "sheet": ("Sheet", 14),
    "encoding": ("Encoding", 16),
    "separator": ("Separator", 11),
    "decimal": ("Decimal mark", 9),
    "date_order": ("Dates", 12),
    "header_row": ("Header", 9),
}
_HEADER_ROWS = {0: "none"} | {row: f"row {row}" for row in range(1, 101)}


def narrow_combo(name: str, characters: int) -> Combo:
    """A list that long choices do not widen, other than while it is open."""
    combo = Combo(name)
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(characters)
    return combo


def fill(combo: Combo, choices: list[tuple[str, Any]], value: object) -> None:
    combo.set_choices(choices)
    combo.set_value(value)
    combo.view().setMinimumWidth(min(combo.view().sizeHintForColumn(0) + 30, 600))


class FormatBar(QWidget):
    def __init__(self, reading: TableReading) -> None:
        super().__init__()
        self._reading = reading
        flow = FlowLayout(self)
        self._controls: dict[str, tuple[Combo, QWidget]] = {}
        for option, (label, characters) in _LABELS.items():
            combo = narrow_combo(label, characters)
            combo.chosen.connect(partial(reading.set_option, option))
            self._controls[option] = combo, flow.add_labelled(label, combo)

    def show_layout(self, layout: Layout) -> None:
        reading = self._reading
        has_dates = any(reading.kind.column(role).type is ColumnType.DATE for role in layout.columns)
        is_text = not layout.sheets
        self._offer("sheet", {name: name for name in layout.sheets}, layout, len(layout.sheets) > 1)
        self._offer("encoding", ENCODINGS, layout, is_text and not isinstance(reading.source, Pasted))
        self._offer("separator", SEPARATORS, layout, is_text)
        self._offer("decimal", DECIMAL_MARKS, layout, True)
        self._offer("date_order", DATE_ORDERS, layout, has_dates)
        self._offer("header_row", _HEADER_ROWS, layout, True)

    def _offer(self, option: str, choices: Mapping[Any, str], layout: Layout, applies: bool) -> None:
        combo, pair = self._controls[option]
        stated, found = getattr(self._reading.options, option), getattr(layout, option)
        automatic = (
            "automatic" if stated is not None or found is None else f"{choices.get(found, found)} (found)"
        )
        fill(combo, [(automatic, None), *((text, value) for value, text in choices.items())], stated)
        pair.setVisible(applies)
