"""The warning that bears most on the verdict, in a client's words.

A warning itself speaks to the study's author, and names keys and remedies. The appendix has it.
"""

from climres.core.errors import counted
from climres.report.blocks import Caution
from climres.study.outcome import Outcome

CAUTIONS = (
    Caution(
        10,
        ["doubtful_unit", "flow_above_precipitation", "not_per_cent"],
        "An input has values that are hard to believe, and may be in the wrong unit.",
    ),
    Caution(20, ["outlier"], "An input has a value far beyond the rest, which may be an error."),
    Caution(30, ["short_inflow_record"], "The record is too short to hold a drought."),
    Caution(
        40,
        ["no_better_than_means", "poor_fit"],
        "The catchment model matches the recorded flow poorly, so its inflows are doubtful.",
    ),
    Caution(50, ["unchecked_parameters"], "No measured flow checks the catchment model."),
    Caution(
        90,
        ["dry_years_not_drawn"],
        "Gaps keep some of the driest recorded years out of the runs, so the chances are too "
        "hopeful.",
    ),
    Caution(
        130,
        ["weak_validation"],
        "The catchment model does much worse on years that it was not fitted on. Take the size "
        "of the changes as a rough guide.",
    ),
    Caution(140, ["few_observations"], "The catchment model was fitted on too few months."),
    Caution(
        150, ["no_validation"], "The catchment model was not tested on other years than its own."
    ),
    Caution(
        200, ["water_counted_twice"], "The same water serves two purposes, and counts for both."
    ),
    Caution(
        210,
        ["outside_recorded_climate"],
        "Some futures lie outside any climate that the catchment model has seen.",
    ),
    Caution(220, ["gap_in_inflow"], "The record has gaps, which flatters the reliability."),
    Caution(
        230,
        ["odds_on_generated_years"],
        "The chances rest on generated years, and may be too sure.",
    ),
    Caution(
        250,
        ["monthly_steps_hide_floods"],
        "Monthly steps hide floods, so the flood risk is understated.",
    ),
    Caution(260, ["generated_flows"], "Some of the flows are generated, not measured."),
    Caution(270, ["generated_inflows"], "The inflows are generated, not measured."),
)
"""A feature adds those of its own warnings, as `CAUTIONS` in its report.py."""


def worst(outcome: Outcome) -> str:
    """Blank where the study's own caveats are the only warnings."""
    warnings = outcome.warnings
    if not warnings:
        return ""
    cautions = list(CAUTIONS)
    for feature in outcome.study.features:
        cautions += feature.get("report", "CAUTIONS", ())
    codes = {warning.code for warning in warnings}
    said = [caution.words for caution in sorted(cautions) if codes.intersection(caution.codes)][:1]
    if "not_measured" in codes:  # this is never left out
        said.append("By their names, some inputs are invented or reconstructed, not measured.")
    if not said:
        return f"Before you rely on this, read the appendix's {counted(len(warnings), 'warning')}."
    which = "the warning" if len(warnings) == 1 else f"the {len(warnings)} warnings"
    return f"{' '.join(said)} The appendix has {which} in full."
