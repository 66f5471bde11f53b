"""The report's section that sets the baseline beside the recorded flow."""

from climres.core.digits import NONE
from climres.core.display_units import VOLUME
from climres.core.errors import counted
from climres.features.record_check.run import RecordCheck
from climres.model.reservoir.comparison import Comparison
from climres.report.basis import RECORD
from climres.report.blocks import Caution, Finding, Grid, Section
from climres.study.outcome import Outcome

_MOST_NAMED = 3

IS_A_CHECK = True

CAUTIONS = (
    Caution(
        60,
        ["droughts_understated"],
        "By at least one measure, the catchment model's droughts are milder than the recorded "
        "ones, so the results may be too hopeful.",
    ),
    Caution(
        160,
        ["droughts_overstated"],
        "By at least one measure, the catchment model's droughts are harsher than the recorded "
        "ones, so the results may be too gloomy.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (check := outcome.result(RecordCheck)) is None:
        return []
    has_demand = bool(outcome.study.demand or outcome.study.system)
    table, comparisons = check.tables["record_check"], check.comparisons
    months = counted(comparisons[0].months, "month")
    text = f"Through the baseline's reservoir and demands, on the {months} with a recorded flow"
    if table["model"].nunique() > 1:
        text += ", and for the mean flow of the catchment models"
    # Where not all can be named, those that differ come first.
    differing_first = sorted(comparisons, key=_agrees)
    sentences = [_sentence(comparison, has_demand) for comparison in differing_first[:_MOST_NAMED]]
    text += ": " + " ".join(sentences)
    if len(differing_first) > _MOST_NAMED:
        text += " The table has the other demands."
    rows = [
        [
            row["model"],
            row["purpose"],
            str(row["failure_months_recorded"]) if has_demand else NONE,
            str(row["failure_months_baseline"]) if has_demand else NONE,
            VOLUME.number(row["firm_yield_recorded_hm3"]),
            VOLUME.number(row["firm_yield_baseline_hm3"]),
        ]
        for row in table.to_dict("records")
    ]
    head = ["Model", "Purpose", "Failing months: recorded flow", "Failing months: baseline"]
    head += [
        f"Firm yield ({VOLUME.short}/yr): recorded flow",
        f"Firm yield ({VOLUME.short}/yr): baseline",
    ]
    caption = (
        f"The recorded flow and the baseline through one scheme, scored on the same {months}. "
        "Across a gap in the record both take the modelled flow, and the month is not scored."
    )
    return [
        Section(
            "The baseline against the record",
            [Grid(caption, head, rows, labels=2)],
            [Finding("record_check", "Against the record", text)],
            basis=RECORD,
        )
    ]


def _agrees(comparison: Comparison) -> bool:
    return not (comparison.failures_differ or comparison.yields_differ)


def _sentence(comparison: Comparison, has_demand: bool) -> str:
    yields = (
        f"firm yield is {VOLUME.text(comparison.firm_yield_baseline_hm3)} a year in the baseline, "
        f"and {VOLUME.number(comparison.firm_yield_recorded_hm3)} on the recorded flow."
    )
    if not has_demand:
        return f"the {yields}"
    baseline_months = counted(comparison.failure_months_baseline, "month")
    return (
        f"{comparison.purpose} falls short in {baseline_months} in the baseline, and in "
        f"{comparison.failure_months_recorded} on the recorded flow; its {yields}"
    )
