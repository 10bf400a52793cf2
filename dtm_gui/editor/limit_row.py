"""The failure limit, typed as failures per period or as the time between failures."""

from PySide6.QtCore import QSignalBlocker

from dtm_engine.model.component import Component
from dtm_engine.model.declaration import SMALLEST, Number
from dtm_engine.model.limit_forms import LimitForm, limit_forms, roundest_form
from dtm_engine.text.numbers import plural
from dtm_gui.editor.rows import NumberRow, described_combo

_SPEC = Number(
    "Failure limit",
    "The most failures, or the least time between them, allowed for one unit. Leave it empty for no limit.",
    optional=True,
    low=SMALLEST,
)


def _period(form: LimitForm, time_unit: str) -> str:
    return "year" if form.yearly else time_unit


def _words(form: LimitForm, time_unit: str) -> str:
    period = _period(form, time_unit)
    return (
        f"Limit on the {plural(period)} between failures"
        if form.between
        else f"Limit on the failures per {period}"
    )


class LimitRow(NumberRow):
    """Its value is always the failure rate per time unit. Another form shows the same limit otherwise."""

    def __init__(self) -> None:
        super().__init__(_SPEC, _SPEC.label)
        self._rate: float | None = None
        self._per_year: float | None = None
        self._time_unit = ""
        self.form = described_combo(
            "Failure limit: stated as", "Another choice shows the same limit in other terms."
        )
        self.column.insertWidget(0, self.form)
        self.form.chosen.connect(self._restate)

    def load(self, value: float | None, component: Component) -> None:
        self._rate = value
        self._offer_forms(component)
        if value is not None:
            self.form.set_value(roundest_form(value, self._per_year))
        with QSignalBlocker(self):
            self._restate()

    def follow(self, component: Component) -> None:
        if (component.units_per_year, component.time_unit) != (self._per_year, self._time_unit):
            self.load(component.max_failure_rate, component)

    def value(self) -> float | None:
        return self._rate

    def take(self, typed: float | None) -> None:
        self._rate = typed and self.form.value().rate(typed, self._per_year)
        self.edited.emit()

    def _offer_forms(self, component: Component) -> None:
        self._per_year, self._time_unit = component.units_per_year, component.time_unit
        self.form.set_choices((_words(form, self._time_unit), form) for form in limit_forms(self._per_year))

    def _restate(self) -> None:
        form = self.form.value()
        period = _period(form, self._time_unit)[:12]
        self.label.setText("At least" if form.between else "At most")
        self.unit.setText(plural(period) if form.between else f"per {period}")
        self.field.set_value(self._rate and form.stated(self._rate, self._per_year))
        self.field.take_back()
