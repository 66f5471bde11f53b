"""The tables of `[storage_yield]`."""

from climres.study.results.columns import (
    HM3_A_YEAR,
    RUN,
    OutputColumn,
    UnitByRow,
    index_names,
    unit_of_name,
)
from climres.study.results.output_file import OutputFile

_DRAFT = OutputColumn("the draft", HM3_A_YEAR)
_FRACTION = "as a share of the mean inflow; for a future, of its baseline's"
_PATTERN = "`demands`, `even` or `rate`"
_RELIABILITY = "the share of the months that are met"
_COEFFICIENTS = {  # x is always a share, so each is in the unit of y
    f"c{power}": OutputColumn(
        f"the coefficient of power {power}", UnitByRow("y", unit_of_name), f"c{power}"
    )
    for power in range(4)
}
_STORAGES = {
    f"storage_p{point:02}_hm3": OutputColumn(
        f"the {point}% point of the storage at the end of the month",
        title=f"Storage at the {point}% point",
    )
    for point in (5, 25, 50, 75, 95)
}
_STAGES = {
    "chance_in_stage_*": "the chance that the month is in that drought stage or a deeper one; 1 is "
    "the mildest",
    "chance_reached_stage_*": "the chance that any month up to this one is",
}

TABLES = (
    OutputFile(
        "yield.csv",
        "The reliability of each draft, by behaviour analysis and by Gould and Moran.",
        [
            *(*RUN, "time_reliability", "annual_reliability", "volume_reliability", "resilience"),
            *("vulnerability", "failure_months", "largest_shortfall_hm3", "longest_failure_months"),
            "note",
        ],
        method="`behaviour`, `gould` or `moran`; Gould gives only `time_reliability`",
        step="`month`; Moran's is a `year`, so its `time_reliability` is its `annual_reliability`",
        draft_hm3=_DRAFT,
        draft_fraction=_FRACTION,
        draft_pattern=_PATTERN,
    ),
    OutputFile(
        "yield_for_reliability.csv",
        "The yield at each reliability.",
        [*RUN, "note"],
        reliability=_RELIABILITY,
        yield_hm3=OutputColumn("the yield", HM3_A_YEAR),
        yield_fraction=_FRACTION,
        limit_hm3=OutputColumn(
            "the yield; where there is none, the most that the inflow sustains, or 0", HM3_A_YEAR
        ),
        annual_reliability="the share of the years without a shortfall, at a draft of `limit_hm3`",
        draft_pattern=_PATTERN,
    ),
    OutputFile(
        "storage_for_yield.csv",
        "The usable storage that each draft needs.",
        [*RUN, "note"],
        draft_hm3=_DRAFT,
        draft_fraction=_FRACTION,
        draft_pattern=_PATTERN,
        reliability=_RELIABILITY,
        storage_hm3="the usable storage, starting from full",
        sequent_peak_hm3="by the sequent peak in two passes, without the lake's losses; blank "
        "below a reliability of 1",
        sequent_peak_one_pass_hm3="the same in one pass",
    ),
    OutputFile(
        "yield_equations.csv",
        "The curves of yield as polynomials: y = c0 + c1 x + c2 x² + c3 x³.",
        RUN,
        _COEFFICIENTS,
        method="`behaviour` or `gould`",
        y=index_names("a column of `yield.csv`", title="y"),
        x=index_names("another", title="x"),
        correlation="of the fitted with the computed values",
        x_from="the least x for which it holds",
        x_to="the largest",
    ),
    OutputFile(
        "critical_periods.csv",
        "The periods from a full reservoir to its first failure.",
        RUN,
        draft_hm3=_DRAFT,
        last_full=OutputColumn(
            "the last month that ends full, or that before the record starts or resumes",
            kind="month",
        ),
        first_failure=OutputColumn("the first month that fails", kind="month"),
        months="from the one to the other",
    ),
    OutputFile(
        "outlook.csv",
        "The storage, and the chance of meeting each demand, over the coming months.",
        RUN,
        _STORAGES | _STAGES,
        purpose="a demand; without any, the `draft`",
        months_ahead="from 1",
        month="1 to 12",
        chance_met="the chance that the month's demand is met in full, without a restriction",
        chance_met_so_far="the chance that every month up to this one is",
        chance_above_target="the chance that the month ends at or above `target_storage_hm3`; "
        "blank without that key",
        sequences="how many stretches of the inflow were run",
        chance_ration_met="the chance that the month lacks no more than its planned restriction",
        chance_ration_met_so_far="the chance that every month up to this one does",
        draft_hm3=OutputColumn("the draft; blank where there are demands", HM3_A_YEAR),
    ),
    OutputFile(
        "gould_outlook.csv",
        "The chance of an empty and of a full reservoir over the coming years.",
        RUN,
        years_ahead="in water years, from 0",
        chance_empty="the chance that the year starts empty",
        chance_full="the chance that it starts full",
        time_reliability="in the year that starts then",
    ),
    OutputFile(
        "gould_zones.csv",
        "Gould's matrix: the chance of moving from each zone of storage to each other.",
        RUN,
        {"from_zone_*": "the chance that a year which starts in that zone ends in this one"},
        draft_hm3=_DRAFT,
        zone="from 0, which is empty",
        steady_state="the chance of the zone in the long run",
        failure_probability="the share of failing months in a year that starts in it",
    ),
)
