"""The report's sections on sensitivity and uncertainty."""

from dtm_engine.errors import InputError
from dtm_engine.export.dossier import Decision
from dtm_engine.export.study_sheets import studied
from dtm_engine.present import uncertainty as wording
from dtm_engine.present.sensitivity import case_table, in_halves, worth_table
from dtm_engine.present.uncertainty_tables import influence_table, spread_table
from dtm_engine.progress import Progress
from dtm_engine.studies.sensitivity.cases import low_and_high, sweep
from dtm_engine.studies.sensitivity.inspection import inspection_worth
from dtm_engine.studies.uncertainty.results import Uncertainty
from dtm_engine.studies.uncertainty.run import study_uncertainty
from dtm_gui.pages.sensitivity.charts import sweep_chart, sweep_policy_chart, tornado_chart
from dtm_gui.pages.uncertainty.charts import cost_chart, influence_chart, risk_chart
from dtm_gui.report.blocks import Block, Figure, Heading, Paragraph, Verdict


def sensitivity_section(decision: Decision, progress: Progress) -> list[Block]:
    if not decision.component.ranges:
        return []
    study = low_and_high(studied(decision), progress=progress)
    caption = "One input changes at a time, to the value at the bar's end, and the policy is optimised anew."
    tornado = Figure(tornado_chart(study), caption, height=min(110 + 32 * len(study.swings), 640))
    return [Heading("Sensitivity"), tornado, *in_halves(case_table("Sensitivity", study))]


def sweep_section(decision: Decision, progress: Progress) -> list[Block]:
    if decision.component.study.sweep is None:
        return []
    study = sweep(studied(decision), progress=progress)
    figure = Figure(sweep_chart(study), height=240, beside=sweep_policy_chart(study))
    return [Heading("Sweep of one input"), figure, *in_halves(case_table("Sweep", study))]


def worth_section(decision: Decision, progress: Progress) -> list[Block]:
    table = worth_table(inspection_worth(decision.component, progress=progress))
    shown = table.without("Worth, all units") if decision.component.count == 1 else table
    return [Heading("What a better inspection is worth"), shown]


def uncertainty_section(decision: Decision, progress: Progress) -> tuple[list[Block], str]:
    """The blocks, and a caveat for the recommendation where its pass does not survive the uncertainty."""
    if not decision.component.uncertain:
        return [], ""
    try:
        study = study_uncertainty(studied(decision), progress=progress)
    except InputError as error:
        caveat = "The uncertainty of the inputs could not be studied; see Uncertainty."
        return [Heading("Uncertainty"), Verdict("The study could not be made", False, str(error))], caveat
    return _uncertainty_blocks(study), wording.caveat(study)


def _uncertainty_blocks(study: Uncertainty) -> list[Block]:
    blocks: list[Block] = [Heading("Uncertainty")]
    statements = (wording.in_force_statement(study), wording.robust_statement(study))
    blocks += [Verdict(each.text, each.passed, each.detail, each.doubtful) for each in statements]
    table = spread_table(study, with_verdicts=False)
    blocks += [table] if table.rows else [Paragraph(note, small=True) for note in table.notes]
    if study.certain:
        return blocks
    if table.rows:
        blocks.append(Figure(cost_chart(study), height=230, beside=risk_chart(study)))
    blocks.append(Figure(influence_chart(study), height=110 + 26 * min(len(study.influences), 8)))
    return [*blocks, influence_table(study)]
