"""The checks in a planner's words. Terminal, window, workbook and report all print these."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from dtm_engine.evaluation.results import Evaluation
from dtm_engine.evaluation.simulation.estimates import Simulated
from dtm_engine.evaluation.simulation.run import on_visit_calendar
from dtm_engine.model.component import Component
from dtm_engine.model.policies import Strategy
from dtm_engine.studies.checks.results import Agreement, Checks, Compared
from dtm_engine.text.numbers import number, percent, plural, quantity
from dtm_engine.text.sentences import cost_words, failure_words, limit_words, policy_label

TOO_MANY_INSPECTIONS = "Not computed: parts outlive a million inspections."
WORKLOAD_NAMES = (
    "Inspections",
    "Planned replacements",
    "True finds",
    "False alarms",
    "Failures",
    "Spares used",
)
_PASSED = {Agreement.AGREES: True, Agreement.DISAGREES: False, Agreement.INCONCLUSIVE: None}


@dataclass(frozen=True)
class Statement:
    """A verdict. `passed` is None where there is nothing to pass, or where it is `doubtful`."""

    text: str
    detail: str
    passed: bool | None
    doubtful: bool = False


@dataclass(frozen=True)
class Row:
    """`text` is the whole value in words. A spreadsheet also takes `value` in `unit`, and the `interval`.

    In a row of the simulation, `value` is the exact figure and `interval` the simulated one, at 95%.
    """

    label: str
    text: str
    value: float | None = None
    unit: str = ""
    verdict: str = ""
    passed: bool | None = None
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Section:
    title: str
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()


def limit_statement(checks: Checks) -> Statement:
    """Pass or fail against the failure limit, with every doubt about the figure."""
    component, result, margin = checks.component, checks.evaluation, checks.margin
    detail = [f"Each unit has {failure_words(result.failure_rate, component)}."]
    if margin is None:
        text = limit_words(None)
    elif not checks.attainable:
        text = "No policy meets the limit"
        detail = [f"The safest one found is {_excess(margin)}. It is shown below, and is no recommendation."]
    elif checks.borderline:
        text = f"{limit_words(checks.meets_limit)}, with no margin" if margin >= 0 else "Limit just broken"
        detail.append("The failure rate equals the limit to within its numerical error.")
    elif checks.meets_limit:
        text = f"{limit_words(True)}, with a margin of {_share(margin)}"
    else:
        text = f"{limit_words(False)}: {_excess(margin)}"
    doubts = list(_doubts(checks))
    passed = None if doubts and checks.meets_limit else checks.meets_limit
    return Statement(text, " ".join(detail + doubts), passed, bool(doubts))


def simulation_statement(checks: Checks) -> Statement:
    opinion = checks.second_opinion
    verb = "is inconclusive" if opinion.agreement is Agreement.INCONCLUSIVE else opinion.agreement.value
    passed = _PASSED[opinion.agreement]
    return Statement(f"The simulation {verb}", opinion.reason, passed, passed is None)


def sections(checks: Checks) -> tuple[Section, ...]:
    """Every figure of the checks, in the order in which they are read."""
    return tuple(
        section
        for section in (
            _limit_section(checks),
            _horizon_section(checks),
            _workload_section(checks),
            _simulation_section(checks),
            _calendar_section(checks),
        )
        if section is not None
    )


def period_of(component: Component) -> tuple[float, str]:
    """The period of yearly figures, in time units and in words; a round usage where no year is defined."""
    if component.units_per_year is not None:
        return component.units_per_year, "year"
    length = 10.0 ** round(math.log10(component.mean_life))
    return length, quantity(length, component.time_unit)


def span_words(time: float, component: Component) -> str:
    """A long time in years where it has any, else in the component's unit."""
    per_year = component.units_per_year
    if per_year is None or time < per_year:
        return quantity(time, component.time_unit)
    return quantity(time / per_year, "year", 3)


def _share(fraction: float) -> str:
    return percent(fraction) if abs(fraction) >= 1e-6 else "less than 0.0001%"


def _excess(margin: float) -> str:
    return f"{_share(-margin)} over the limit" if margin > -1 else f"{number(1 - margin, 3)} times the limit"


def _doubts(checks: Checks) -> Iterator[str]:
    result, running = checks.evaluation, checks.running_calendar
    if not result.accurate:
        error = percent(result.error_estimate, 2)
        yield f"The figures missed their target accuracy and may be off by {error}."
    if checks.second_opinion.agreement is Agreement.DISAGREES:
        yield "The simulation disagrees with the exact figures."
    if running and running.failure_shift and checks.meets_limit and checks.margin is not None:
        least_rise = running.failure_shift.bounds()[0]
        if (1 - checks.margin) * (1 + least_rise) > 1:
            yield "With the visit calendar running on after a failure, the limit is broken."


def _rate_row(label: str, rate: float, component: Component) -> Row:
    unit = f"per {component.time_unit}"
    return Row(label, f"{number(rate)} {unit} ({failure_words(rate, component)})", rate, unit)


def _cost_row(label: str, rate: float, component: Component, more: str = "") -> Row:
    per_year = component.units_per_year
    unit = f"{component.currency} per {'year' if per_year else component.time_unit}".strip()
    return Row(label, cost_words(rate, component) + more, rate * (per_year or 1), unit)


def _limit_section(checks: Checks) -> Section:
    component, result = checks.component, checks.evaluation
    role = "Policy" if checks.optimum is None else "Optimum" if checks.attainable else "Safest policy found"
    rows = [
        Row(role, checks.sentence),
        _cost_row("Cost", result.cost_rate, component, " per unit" if component.count > 1 else ""),
        _rate_row("Failure rate", result.failure_rate, component),
    ]
    if component.max_failure_rate is not None and (margin := checks.margin) is not None:
        words = f"{_share(margin)} under the limit" if margin >= 0 else _excess(margin)
        verdict = "pass" if checks.meets_limit else "fail"
        rows.append(_rate_row("Failure limit", component.max_failure_rate, component))
        rows.append(Row("Margin", words, margin, "fraction of the limit", verdict, checks.meets_limit))
    if result.failure_rate > 1e-200:
        between = 1 / result.failure_rate
        words = span_words(between, component)
        if component.count > 1:
            words += f"; {span_words(between / component.count, component)} among {component.count:,} units"
        rows.append(Row("Mean time between failures", words, between, component.time_unit))
    chance = result.failure_probability
    rows.append(Row("Chance a life ends in failure", percent(chance), chance, "probability"))
    rows += _price_rows(checks)
    notes = (*result.warnings, *(checks.optimum.notes if checks.optimum else ()))
    return Section("Failures and the limit", tuple(rows), tuple(dict.fromkeys(notes)))


def _price_rows(checks: Checks) -> Iterator[Row]:
    component, price = checks.component, checks.limit_cost_rate
    if checks.best_without_limit is None:
        return
    cheapest = checks.best_without_limit.evaluation
    yield _cost_row(
        "Best fixed interval without the limit",
        cheapest.cost_rate,
        component,
        f", at {policy_label(cheapest.policy)}",
    )
    within = checks.best_within_limit
    if within and price and within.policy != checks.evaluation.policy:
        # The cost of the limit is the difference to this, not to the policy that is checked.
        yield _cost_row("Best fixed interval within the limit", within.evaluation.cost_rate, component)
    if price is None:
        yield Row("Cost of the limit", "No fixed-interval policy meets it")
    elif price <= 1e-6 * cheapest.cost_rate:
        yield _cost_row("Cost of the limit", 0.0, component, ": the cheapest policy meets it")
    else:
        more = f" ({percent(price / cheapest.cost_rate)} more)" if cheapest.cost_rate else ""
        if component.count > 1:
            more += f"; {cost_words(price * component.count, component)} for {component.count:,} units"
        yield _cost_row("Cost of the limit", price, component, more)
    if checks.constant_policy is not None:
        yield _constant_row(checks.constant_policy, checks.constant_label, component)


def _constant_row(constant: Evaluation, label: str, component: Component) -> Row:
    assert component.max_failure_rate is not None
    margin = 1 - constant.failure_rate / component.max_failure_rate
    outcome = "would meet the limit" if constant.meets_limit else f"would break it: {_excess(margin)}"
    return Row(
        "Constant-probability policy",
        f"{label} {outcome}",
        constant.failure_rate,
        f"per {component.time_unit}",
        "would pass" if constant.meets_limit else "would fail",
    )


def _horizon_section(checks: Checks) -> Section:
    component, risk, title = checks.component, checks.risk, "At least one failure within the horizon"
    if risk is None:
        return Section(title, (), (TOO_MANY_INSPECTIONS,))
    rows = [
        Row("Horizon", span_words(risk.horizon, component), risk.horizon, component.time_unit),
        _chance_row("Chance for one unit", risk.one_unit[-1]),
    ]
    note = "From a new part, with every preventive replacement on the way."
    if component.count > 1:
        rows.append(_chance_row(f"Chance for {component.count:,} units", risk.all_units[-1]))
        note += " Units fail independently."
    return Section(title, tuple(rows), (note,))


def _chance_row(label: str, chance: float) -> Row:
    return Row(label, "more than 99.9%" if chance > 0.999 else percent(chance), chance, "probability")


def _workload_section(checks: Checks) -> Section:
    count, (length, period) = checks.component.count, period_of(checks.component)
    unit = f"per {period}" if count == 1 else f"per {period}, all units"
    rows = []
    for label, rate in zip(WORKLOAD_NAMES, checks.workload, strict=True):
        each = f" ({number(rate * length, 3)} per unit)" if count > 1 and rate else ""
        rows.append(Row(label, number(rate * length * count, 3) + each, rate * length * count, unit))
    units = "one unit" if count == 1 else f"{count:,} units"
    note = "Long-run averages. Every replacement and every failure uses a spare."
    return Section(f"Workload per {period}, for {units}", tuple(rows), (note,))


def _simulation_section(checks: Checks) -> Section:
    component, opinion = checks.component, checks.second_opinion
    time = component.time_unit
    names = {
        "cost_rate": ("Cost rate", f"{component.currency} per {time}".strip()),
        "failure_rate": ("Failure rate", f"per {time}"),
        "cycle_length": ("Length of a life", plural(time)),
        "failure_probability": ("Lives that fail", "probability"),
        "inspections_per_cycle": ("Inspections", "per life"),
        "found": ("Lives that end in a true find", "probability"),
        "false_alarm": ("Lives that end in a false alarm", "probability"),
    }
    rows = tuple(_compared_row(*names[name], figure) for name, figure in opinion.figures.items())
    if opinion.simulation is None:
        return Section("Second opinion by simulation", (), (opinion.reason,))
    notes = [f"{opinion.simulation.lives:,} lives, seed {component.checks.seed}; intervals are at 95%."]
    if opinion.simulation.lives < component.checks.lives:
        notes.append("These are fewer lives than were asked for, because each has very many inspections.")
    if any(
        figure.agreement is Agreement.AGREES and not figure.low <= figure.exact <= figure.high
        for figure in opinion.figures.values()
    ):
        notes.append("By chance, a right value lies just outside its interval one time in twenty.")
    return Section("Second opinion by simulation", rows, tuple(notes))


def _compared_row(label: str, unit: str, figure: Compared) -> Row:
    show = percent if unit == "probability" else number
    exact, low, high = (show(value, 4) for value in (figure.exact, figure.low, figure.high))
    return Row(
        label if unit == "probability" else f"{label} ({unit})",
        f"exact {exact}; simulated {low} to {high}",
        figure.exact,
        unit,
        figure.agreement.value,
        _PASSED[figure.agreement],
        (figure.low, figure.high),
    )


def _calendar_section(checks: Checks) -> Section | None:
    component, running, title = checks.component, checks.running_calendar, "With a running visit calendar"
    if component.checks.calendar != "running" or component.visit_interval is None:
        return None
    if not on_visit_calendar(component, checks.evaluation.policy):
        return Section(title, (), ("Not simulated: this policy does not keep to the visits.",))
    if running is None or running.cost_shift is None:
        unplanned = running is not None and checks.evaluation.policy.strategy is Strategy.RUN_TO_FAILURE
        return Section(
            title, (), ("Without planned work, nothing changes." if unplanned else "Not simulated.",)
        )
    rows = (
        _shift_row("Change in cost", running.cost_shift),
        _shift_row("Change in failure rate", running.failure_shift),
    )
    note = (
        "The exact figures restart the schedule at a failure (Remark 1). Here the visits keep their dates, "
        "so the next part is inspected and replaced up to one visit interval early."
    )
    return Section(title, rows, (note,))


def _signed(change: float) -> str:
    rounded = round(change, 6)
    return ("+" if rounded > 0 else "") + percent(rounded, 2)


def _shift_row(label: str, shift: Simulated | None) -> Row:
    if shift is None:
        return Row(label, "too few failures to tell", verdict=Agreement.INCONCLUSIVE.value)
    low, high = shift.bounds()
    value, least, most = (_signed(change) for change in (shift.value, low, high))
    words = f"{value} (95% interval {least} to {most})"
    return Row(label, words, shift.value, "fraction", interval=(low, high))
