"""The columns of a register, and the field of a component that each stands for."""

from dtm_engine.files.tables import Column, ColumnType, TableKind
from dtm_engine.model.distributions import FAMILIES

DETAILS = "details_json"
CONTINUED = "~"
"""Opens each further `DETAILS` cell of a row whose JSON is too long for one cell of a workbook."""

TIMES = {"time_to_defect": "time_to_defect", "delay_time": "delay"}
"""The component's two distributions, and what the columns call them."""

PATHS = {
    "name": "name",
    "count": "count",
    "time_unit": "time_unit",
    **{f"{value}_{word}": f"{field}.{value}" for field, word in TIMES.items() for value in ("mean", "cv")},
    **{f"{cost}_cost": f"costs.{cost}" for cost in ("inspection", "preventive", "corrective")},
    **{f"alpha_{value}": f"false_positive.{value}" for value in ("base", "rise", "threshold")},
    "beta_base": "false_negative.base",
    "eta": "false_negative.eta",
    "gamma": "false_negative.gamma",
    "max_failure_rate": "max_failure_rate",
    "currency": "currency",
    "yearly_usage": "yearly_usage",
    "visit_interval": "visit_interval",
    "max_m": "max_m",
    "current_M": "current_policy.M",
    "current_T": "current_policy.T",
    "current_first": "current_policy.first",
    "current_run_to_failure": "current_policy.kind",
    **{f"distribution_{word}": f"{field}.kind" for field, word in TIMES.items()},
    **{
        f"{value}_{word}": f"{field}.{value}" for field, word in TIMES.items() for value in ("shape", "scale")
    },
    "beta_over": "false_negative.over",
    "notes": "notes",
}
"""Each column's path in the project file, in the order of an export."""

DURATIONS = (
    *(f"{value}_{word}" for word in TIMES.values() for value in ("mean", "scale")),
    "alpha_threshold",
    "visit_interval",
    "current_T",
    "current_first",
)
COSTS = ("inspection_cost", "preventive_cost", "corrective_cost")

_KINDS = dict.fromkeys(FAMILIES, "") | {"lognormal": "log-normal, lognormaal", "exponential": "exp"}
_YES_OR_NO = {"yes": "true, 1, y, x, ja, waar", "no": "false, 0, n, nee, onwaar"}
_TEXT, _WORD = ColumnType.TEXT, ColumnType.WORD


def _time_columns(word: str, title: str) -> tuple[Column, ...]:
    def column(value: str, label: str) -> Column:
        synonyms = f"{word} {value}, {value} {title}, {title} {value}"
        if value == "distribution":
            return Column(f"{value}_{word}", _WORD, label, f"{synonyms}, {word} kind", words=_KINDS)
        return Column(f"{value}_{word}", label=label, synonyms=synonyms)

    return (
        column("mean", f"Mean {title}"),
        column("cv", f"Spread of the {title}"),
        *(
            column(value, f"{value.capitalize()} of the {title}")
            for value in ("distribution", "shape", "scale")
        ),
    )


REGISTER = TableKind(
    "register",
    (
        Column("name", _TEXT, synonyms="component, component name, part, naam, onderdeel"),
        Column(
            "count",
            label="Units in service",
            synonyms="quantity, qty, number, number of units, aantal, anzahl",
        ),
        Column("time_unit", _TEXT, synonyms="tijdseenheid"),
        *_time_columns("time_to_defect", "time to defect"),
        *_time_columns("delay", "delay time"),
        Column("inspection_cost", synonyms="ci"),
        Column("preventive_cost", label="Replacement cost", synonyms="cp"),
        Column("corrective_cost", label="Failure cost", synonyms="cc"),
        Column("alpha_base", label="False alarms when new"),
        Column("alpha_rise", label="Rise of false alarms"),
        Column("alpha_threshold", label="Age at which the rise ends"),
        Column("beta_base", label="Always missed"),
        Column("eta", label="Steepness of detection"),
        Column("gamma", label="Detectability"),
        Column("beta_over", _WORD, "Misses depend on", words={"progress": "", "duration": ""}),
        Column("max_failure_rate", label="Failure limit", synonyms="maximum failure rate, limit"),
        Column("currency", _TEXT, synonyms="valuta"),
        Column("yearly_usage"),
        Column("visit_interval"),
        Column("max_m", label="Most intervals per life"),
        Column("current_M", label="Current intervals to replacement", may_be_infinite=True),
        Column("current_T", label="Current interval"),
        Column("current_first", label="Current first inspection"),
        Column("current_run_to_failure", _WORD, "Currently run to failure", words=_YES_OR_NO),
        Column("notes", _TEXT, synonyms="remarks, comment, comments"),
        Column(DETAILS, _TEXT, "Details in JSON", several=True),
    ),
    one_of=(
        ("name",),
        *((f"mean_{word}", f"scale_{word}") for word in TIMES.values()),
        *((role,) for role in (*COSTS, "alpha_base", "beta_base")),
    ),
)
