"""The warning or note that bears most on the verdict, in a client's words.

A warning itself speaks to the study's author, and names keys and remedies. The appendix has it.
"""

from climres.core.errors import counted
from climres.core.messages import notes_among, warnings_among
from climres.report.blocks import Caution
from climres.study.outcome import Outcome

CAUTIONS = (
    Caution(
        10,
        ["doubtful_unit", "flow_above_precipitation", "not_per_cent"],
        "An input has values that are hard to believe, and may be in the wrong unit.",
    ),
    Caution(20, ["outlier"], "An input has a value far beyond the rest, which may be an error."),
    Caution(30, ["short_inflow_record"], "The inflow record is too short to hold a drought."),
    Caution(
        40,
        ["no_better_than_means", "poor_fit"],
        "A catchment model matches the recorded flow poorly, so its inflows are doubtful.",
    ),
    Caution(50, ["unchecked_parameters"], "A catchment model has no measured flow to check it."),
    Caution(
        90,
        ["dry_years_not_drawn"],
        "Gaps keep some dry recorded months out of the runs, so the results may be too hopeful.",
    ),
    Caution(
        130,
        ["weak_validation"],
        "A catchment model does much worse on years that it was not fitted on, so its inflows are "
        "only a rough guide.",
    ),
    Caution(140, ["few_observations"], "A catchment model was fitted on too few months."),
    Caution(
        150, ["no_validation"], "A catchment model was not tested beyond the years of its fit."
    ),
    Caution(
        200, ["water_counted_twice"], "The same water serves two purposes, and counts for both."
    ),
    Caution(
        210,
        ["outside_recorded_climate"],
        "In at least one future, the mean year is more extreme than any year on record.",
    ),
    Caution(
        220, ["gap_in_inflow"], "The flow record is incomplete, which may flatter its reliability."
    ),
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
    Caution(
        260,
        ["generated_flows"],
        "Generated flows are not measured, and only as good as their source.",
    ),
    Caution(270, ["generated_inflows"], "The inflows are generated, not measured."),
    Caution(
        280,
        ["inflow_left_unchanged"],
        "At least one inflow is left unchanged in a future, which may understate the change.",
    ),
    Caution(
        290,
        ["not_measured"],
        "By their names, some inputs are invented or reconstructed, not measured.",
    ),
)
"""A feature adds those of its own warnings, as `CAUTIONS` in its report.py. The words may quote
the values of the first message that has the code."""
_NEVER_LEFT_OUT = ("poor_operation_match", "inflow_left_unchanged", "not_measured")


def worst(outcome: Outcome) -> str:
    """The gravest caution, those that are never left out, and a count of what the appendix has.

    A warning's caution goes before a note's. The text is blank where there is no warning, and no
    note bears on the verdict.
    """
    warnings, notes = warnings_among(outcome.messages), notes_among(outcome.messages)
    cautions = list(CAUTIONS)
    for feature in outcome.study.features:
        cautions += feature.get("report", "CAUTIONS", ())
    raised = [
        (message, caution.words.format_map(message.values))
        for messages in (warnings, notes)
        for caution in sorted(cautions)
        for message in [m for m in messages if m.code in caution.codes][:1]
    ]
    said = [words for message, words in raised if message.code not in _NEVER_LEFT_OUT][:1]
    said += [words for m, words in raised if m.code in _NEVER_LEFT_OUT and m in warnings]
    if warnings:
        count = counted(len(warnings), "warning")
        said.append(f"Before you rely on this, read the appendix's {count}.")
    elif said:
        said.append(f"See the appendix's {counted(len(notes), 'note')}.")
    return " ".join(said)
