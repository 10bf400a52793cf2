"""The one currency and time unit in which components can be added up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dtm_engine.errors import InputError
from dtm_engine.model.component import Component
from dtm_engine.model.time_units import DAYS_PER_YEAR, calendar_unit, units_per_year
from dtm_engine.text.numbers import currency_of


def named(components: Iterable[Component], most: int = 3, quote: str = '"') -> str:
    """For example '"Axle", "Door" and 12 more'."""
    parts = list(components)
    shown = [f"{quote}{part.name}{quote}" for part in parts[:most]]
    shown += [f"{len(parts) - most:,} more"] if len(parts) > most else []
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


@dataclass(frozen=True)
class FleetUnits:
    currency: str
    time_unit: str
    per_year: float

    def factor(self, component: Component) -> float:
        """How many of the component's time units one of the fleet's holds."""
        assert component.units_per_year is not None
        return component.units_per_year / self.per_year

    def length_of(self, unit: str) -> float:
        """One `unit` in the fleet's time unit. Blank is the fleet's own."""
        if unit.strip().lower() in ("", self.time_unit.lower()):
            return 1.0
        per_year = units_per_year(unit)
        if per_year is None:
            raise InputError(
                f'The allowed visit intervals are in "{unit}", which is neither a calendar unit '
                f"nor the fleet's unit, {self.time_unit}."
            )
        # Rounded, so that a week is exactly 7 days.
        return float(f"{self.per_year / per_year:.15g}")


def fleet_units(components: Sequence[Component]) -> FleetUnits:
    """The components' common time unit, or else days. `InputError` names those that do not fit in."""
    by_currency: dict[str, list[Component]] = {}
    for component in components:
        by_currency.setdefault(currency_of(component.currency), []).append(component)
    if len(by_currency) > 1:
        groups = "; ".join(f"{code or 'no currency'}: {named(group)}" for code, group in by_currency.items())
        raise InputError(f"Costs in different currencies cannot be added ({groups}). Use one currency.")
    if untimed := [component for component in components if component.units_per_year is None]:
        units = ", ".join(dict.fromkeys(component.time_unit for component in untimed))
        raise InputError(
            f"Shared visits need a yearly usage for {named(untimed, 8)}, "
            f"to convert {units} to calendar time. Enter it under yearly usage (yearly_usage)."
        )
    clocks = {
        (calendar_unit(component.time_unit) or component.time_unit.strip(), component.units_per_year)
        for component in components
    }
    unit, per_year = clocks.pop() if len(clocks) == 1 else ("day", DAYS_PER_YEAR)
    assert per_year is not None
    return FleetUnits(next(iter(by_currency)), unit, per_year)
