"""The workbook's sheets on sensitivity and uncertainty."""

from dtm_engine.export.dossier import Decision, Dossier, per_component
from dtm_engine.model.component import Component
from dtm_engine.present.sensitivity import case_table, worth_table
from dtm_engine.present.uncertainty_tables import influence_table, spread_table
from dtm_engine.progress import Progress, portion
from dtm_engine.studies.sensitivity.cases import low_and_high, sweep
from dtm_engine.studies.sensitivity.inspection import inspection_worth
from dtm_engine.studies.uncertainty.run import study_uncertainty
from dtm_engine.text.table import Table


def studied(decision: Decision) -> Component:
    """The component with the exported policy as its chosen one, whatever its family."""
    policy = decision.issued.policy if decision.issued else None
    return decision.component.replace(chosen_policy=policy)


def study_sheets(dossier: Dossier, progress: Progress) -> list[Table]:
    """Each study stands alone, so that a faulty range does not take the others with it."""
    studies = (_low_and_high, _sweep, _worth, _uncertainty)
    sheets: list[Table] = []
    for place, study in enumerate(studies):
        found = per_component(
            dossier, study, portion(progress, place / len(studies), (place + 1) / len(studies))
        )
        sheets += [sheet for sheet in found if sheet not in sheets]
    return sheets


def _low_and_high(decision: Decision, progress: Progress) -> list[Table]:
    if not decision.component.ranges:
        return []
    return [case_table("Sensitivity", low_and_high(studied(decision), progress=progress))]


def _sweep(decision: Decision, progress: Progress) -> list[Table]:
    if decision.component.study.sweep is None:
        return []
    return [case_table("Sweep", sweep(studied(decision), progress=progress))]


def _worth(decision: Decision, progress: Progress) -> list[Table]:
    return [worth_table(inspection_worth(decision.component, progress=progress))]


def _uncertainty(decision: Decision, progress: Progress) -> list[Table]:
    if not decision.component.uncertain:
        return []
    study = study_uncertainty(studied(decision), progress=progress)
    return [spread_table(study), *([] if study.certain else [influence_table(study)])]
