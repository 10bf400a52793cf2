"""The policy to follow, its inputs, and the summary of several."""

from collections.abc import Iterator, Sequence

from dtm_engine.evaluation.exact import evaluate
from dtm_engine.evaluation.results import Evaluation
from dtm_engine.export.dossier import Decision, Dossier
from dtm_engine.export.policy_table import NO_POLICY, schedule_table, whole_sentence
from dtm_engine.model.component import Component
from dtm_engine.model.policies import FirstInterval, Schedule
from dtm_engine.present.inputs import inputs_table
from dtm_engine.progress import Progress
from dtm_engine.search.savings import saving_words
from dtm_engine.studies.stating import exact_sentence
from dtm_engine.text.numbers import percent
from dtm_engine.text.sentences import cost_words, failure_words, limit_words
from dtm_engine.text.table import Cell, Column, Format, Table
from dtm_gui.report.blocks import Block, Heading, Paragraph, Verdict

_MOST_NAMED = 10
_LONGEST_VALUE = 40


def recommendation_blocks(decision: Decision, doubts: str, progress: Progress) -> Iterator[Block]:
    component, exact, chosen = decision.component, decision.evaluation, decision.status == "chosen"
    if exact is None:
        yield Heading("No recommendation")
        yield Verdict(NO_POLICY, False, " ".join(decision.notes))
        yield Paragraph("Any policy shown below is there to explain this, and is not to be followed.")
        return
    stated = exact_sentence(component, exact, progress=progress)
    result = decision.issued or exact
    sentence = whole_sentence(decision) if decision.whole else stated
    yield Heading("Chosen policy" if chosen else "Recommendation")
    yield _verdict(component, sentence, result, doubts)
    rows = [("Chosen, unrounded" if chosen else "Optimum, unrounded", stated, exact)]
    if not decision.rounded:
        rows = [("Chosen" if chosen else "Optimum", sentence, exact)]
    else:
        rows.insert(0, ("In whole numbers", sentence, result))
    if component.current_policy is not None:
        current = evaluate(component, component.current_policy, progress=progress)
        rows.append(("Current", exact_sentence(component, current, 6, progress=progress), current))
        if result.meets_limit is not False:
            but = " The current policy breaks the limit." if current.meets_limit is False else ""
            saving = saving_words(component, result, current, "the current policy")
            yield Paragraph(f"{saving}, for one unit.{but}")
    yield _policies(component, rows, decision.notes)
    if decision.whole is not None and isinstance(decision.whole.counts, FirstInterval | Schedule):
        yield Heading("Schedule of one life", 3)
        yield schedule_table(decision, most=12)


def _verdict(component: Component, sentence: str, result: Evaluation, doubts: str) -> Verdict:
    cost = cost_words(result.cost_rate, component)
    if component.count > 1:
        total = cost_words(result.cost_rate * component.count, component)
        cost += f" for one unit, and {total} for all {component.count:,}"
    detail = f"Costs {cost}. Each unit has {failure_words(result.failure_rate, component)}. "
    detail += f"{_limit(component, result)}. {doubts}".strip()
    if result.meets_limit is False:
        return Verdict("This policy breaks the failure limit", False, f"{sentence}. {detail}")
    return Verdict(sentence, None if doubts else result.meets_limit, detail, bool(doubts))


def _limit(component: Component, result: Evaluation) -> str:
    if component.max_failure_rate is None:
        return limit_words(None)
    share = percent(result.failure_rate / component.max_failure_rate)
    return f"{limit_words(result.meets_limit)}: the failure rate is {share} of the limit"


def _policies(component: Component, rows: list[tuple[str, str, Evaluation]], notes: Sequence[str]) -> Table:
    columns = [
        Column(""),
        Column("Policy"),
        Column("Cost", Format.MONEY, f"{component.currency} per {component.time_unit}".strip()),
        Column("Failures", Format.RATE, f"per {component.time_unit}"),
        Column("Failure limit"),
    ]
    cells: list[list[Cell]] = [
        [name, words, result.cost_rate, result.failure_rate, limit_words(result.meets_limit)]
        for name, words, result in rows
    ]
    table = Table("Policy", columns, cells, notes)
    return table.without("Failure limit") if component.max_failure_rate is None else table


def input_blocks(component: Component) -> Iterator[Block]:
    """Texts that may be long stand below the table, so that its columns stay narrow."""
    table = inputs_table(component)
    long = [row for row in table.rows if isinstance(row[2], str) and len(row[2]) > _LONGEST_VALUE]
    yield Heading("Inputs")
    rows = [row for row in table.rows if row not in long]
    yield Table(table.title, table.columns, rows, table.notes)
    for label, _, text, unit, *_ in long:
        yield Paragraph(f"{label} ({unit}): {text}" if unit else f"{label}: {text}")


def summary_blocks(
    dossier: Dossier, marks: Sequence[str], doubted: Sequence[str]
) -> tuple[Verdict, list[Block]]:
    """The verdict on all components, and a row for each. `marks` are their fingerprints."""
    rows: list[list[Cell]] = []
    for decision, mark in zip(dossier.decisions, marks, strict=True):
        component = decision.component
        result = decision.issued
        figures: list[Cell] = [None, None, "Cannot be met" if decision.status == "infeasible" else None]
        if result is not None:
            failures = failure_words(result.failure_rate, component).removeprefix("1 failure in ")
            limit = {None: "None", True: "Met", False: "Broken"}[result.meets_limit]
            figures = [cost_words(result.cost_rate, component), failures, limit]
        words = whole_sentence(decision) + (" (chosen)" if decision.status == "chosen" else "")
        rows.append(
            [component.name, f"{words}. {decision.error}" if decision.error else words, *figures, mark]
        )
    titles = ("Component", "Policy", "Cost of one unit", "One failure in", "Limit", "Fingerprint")
    note = "Policies are in whole numbers, and the figures are those of these rounded policies."
    table = Table("Policies", [Column(title) for title in titles], rows, [note])
    return _overall(dossier.decisions, doubted), [Heading("Policies"), table]


def _listed(names: Sequence[str]) -> str:
    return "; ".join(names[:_MOST_NAMED]) + ("; and more" if len(names) > _MOST_NAMED else "")


def _overall(decisions: Sequence[Decision], doubted: Sequence[str]) -> Verdict:
    failing = [decision.component.name for decision in decisions if not decision.passes]
    limited = sum(decision.component.max_failure_rate is not None for decision in decisions)
    doubt = f"The checks or the uncertain inputs leave doubt about: {_listed(doubted)}." if doubted else ""
    if failing:
        text = f"No acceptable policy for {len(failing):,} of {len(decisions):,} components"
        cause = f"The limit is broken or cannot be met, or computing failed: {_listed(failing)}."
        return Verdict(text, False, f"{cause} {doubt}".strip())
    if doubted:
        return Verdict("Some figures are in doubt", None, doubt, doubtful=True)
    if not limited:
        return Verdict("No component has a failure limit")
    detail = f"Components with a limit: {limited:,} of {len(decisions):,}. The chapters hold the checks."
    return Verdict("Every failure limit is met", True, detail)
