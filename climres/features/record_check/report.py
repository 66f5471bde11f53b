"""The report's section that sets the baseline beside the recorded flow."""

from climres.core.digits import NONE
from climres.core.display_units import VOLUME
from climres.core.errors import counted
from climres.core.glossary import INDICES
from climres.features.record_check.run import RecordCheck
from climres.model.network.simulation import WHOLE
from climres.model.reservoir.comparison import Comparison
from climres.report.basis import RECORD
from climres.report.blocks import Caution, Column, Finding, Grid, Section
from climres.report.facts import Fact, Worded, fact
from climres.study.outcome import Outcome

_MOST_NAMED = 3

IS_A_CHECK = True

CAUTIONS = (
    Caution(
        60,
        ["droughts_understated"],
        "By {measures}, the catchment model's droughts are milder than the recorded "
        "ones, so the results may be too hopeful.",
    ),
    Caution(
        160,
        ["droughts_overstated"],
        "By {measures}, the catchment model's droughts are harsher than the recorded "
        "ones, so the results may be too gloomy.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (check := outcome.result(RecordCheck)) is None:
        return []
    has_demand = bool(outcome.study.demand or outcome.study.system)
    table, comparisons = check.tables["record_check"], check.comparisons
    months = counted(comparisons[0].months, "month")
    model = table["model"].iloc[-1]
    # Where not all can be named, those that differ come first.
    findings = [
        Finding("record_check", "Against the record", _facts(model, one, has_demand), one.purpose)
        for one in sorted(comparisons, key=_agrees)[:_MOST_NAMED]
    ]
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
    failing, firm = "the months with a shortfall", INDICES["firm_yield_hm3"].meaning
    head = [
        *("Model", "Purpose"),
        Column("Failing months: recorded flow", f"{failing}, on the recorded flow"),
        Column("Failing months: baseline", f"{failing}, on the modelled flow"),
        Column(f"Firm yield ({VOLUME.short}/yr): recorded flow", firm),
        Column(f"Firm yield ({VOLUME.short}/yr): baseline", firm),
    ]
    caption = (
        f"The recorded flow and the baseline through one scheme, scored on the same {months}. "
        "Across a gap in the record both take the modelled flow, and the month is not scored."
    )
    if table["model"].nunique() > 1:
        caption += " The findings are for the mean flow of the catchment models."
    grid = Grid(caption, head, rows, labels=2)
    return [Section("The baseline against the record", [grid], findings, basis=RECORD)]


def _agrees(comparison: Comparison) -> bool:
    return not (comparison.failures_differ or comparison.yields_differ)


def _facts(model: str, comparison: Comparison, has_demand: bool) -> list[Fact]:
    purpose = comparison.purpose
    about = {
        "model": model,
        "purpose": Worded(purpose, "the system" if purpose == WHOLE else purpose),
    }
    failures = fact(
        "failures_against_the_record",
        "Over the {months:count month} on record, {purpose} falls short in {baseline:count month} "
        "in the baseline, against {recorded} on the recorded flow.",
        months=comparison.months,
        baseline=comparison.failure_months_baseline,
        recorded=comparison.failure_months_recorded,
        **about,
    )
    firm_yield = fact(
        "firm_yield_against_the_record",
        "The firm yield is {baseline:volume} a year in the baseline, against {recorded:volume} on "
        "the recorded flow.",
        baseline=comparison.firm_yield_baseline_hm3,
        recorded=comparison.firm_yield_recorded_hm3,
        **about,
    )
    return [failures, firm_yield] if has_demand else [firm_yield]
