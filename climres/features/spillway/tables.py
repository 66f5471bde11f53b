"""The tables of `[spillway]`, which writes those of `[flood]` too."""

from climres.features.flood.tables import TABLES as FLOOD_TABLES
from climres.study.results.columns import OutputColumn, UnitByRow, unit_of_name
from climres.study.results.output_file import OutputFile

_GATES = {"gates_closed": OutputColumn("how many gates are shut", title="Gates shut")}
_RISK = _GATES | {
    "method": OutputColumn("`mfosm`, which takes the floods as normal, `afosm` or `integration`"),
    "risk": OutputColumn("the yearly risk that a flood exceeds the capacity of the open gates"),
}
_SIZE = {
    "enlarged": OutputColumn("the `head`, the `width`, or `both`"),
    "width_m": OutputColumn("the width then"),
    "head_m": OutputColumn("the head then"),
    "capacity_m3s": OutputColumn("the capacity then, with every gate open"),
}
_BETA = OutputColumn("the reliability index", title="Reliability index β")
_CAPACITY = "with those gates shut"
_STEPS = "how many of `step_m` that takes"

TABLES = (
    OutputFile(
        "spillway_verdict.csv",
        "Whether the spillway meets its target risk, by the gates that are shut.",
        [],
        _GATES,
        capacity_m3s=_CAPACITY,
        target_risk="the yearly risk that is allowed",
        verdict="`meets` where `risk_with_margin` is within the target in every row of "
        "`spillway_distributions.csv` that is `in_verdict`; "
        "[the methods](methods.md#floods-and-spillways) give the others",
        risk_with_growth="the highest yearly risk over those distributions, with the floods "
        "changed by the largest `flood_growth_pct`",
        verdict_with_growth="the verdict with those floods",
    ),
    OutputFile(
        "spillway_risk.csv",
        "The risk of overtopping in a year and over the design life, by method.",
        ["note"],
        _RISK,
        beta=_BETA,
        life_risk=OutputColumn(
            "over the design life, with those gates always shut", title="Risk over the design life"
        ),
        capacity_m3s=_CAPACITY,
    ),
    OutputFile(
        "spillway_sizes.csv",
        "The least sizes at which the spillway meets its target.",
        ["note"],
        _GATES | _SIZE,
        distribution="the one that asks the most",
        steps=_STEPS,
    ),
    OutputFile(
        "spillway_distributions.csv",
        "The yearly risk under each distribution of the floods.",
        ["distribution"],
        _GATES,
        risk="the yearly risk, by integration",
        plausible="whether the peaks do not rule it out",
        in_verdict="whether it counts in the verdict",
        sampling_margin="the upper confidence limit of the flood that has the target risk, over "
        "that flood. It is 1 without a record length, and for a distribution of three parameters "
        "that is not the one in use; blank outside the verdict",
        risk_with_margin="the yearly risk with floods that much larger",
    ),
    OutputFile(
        "spillway_sensitivity.csv",
        "The yearly risk with larger floods, other damping or another design.",
        ["note"],
        _RISK,
        varied="`flood_growth_pct`, `damping_factor`, or `design_return_period_years` for a "
        "capacity of the T-year flood",
        value=OutputColumn("its value", UnitByRow("varied", unit_of_name)),
        beta=_BETA,
    ),
    OutputFile(
        "rehabilitation.csv",
        "Each method's least sizes under one distribution, with no margin.",
        ["distribution", "note"],
        _RISK | _SIZE,
        steps=_STEPS,
    ),
    OutputFile(
        "rehabilitation_steps.csv",
        "The yearly risk at each step of an enlargement, with one gate open.",
        [],
        _RISK | _SIZE | {"method": "`mfosm` or `integration`"},
    ),
    *FLOOD_TABLES,
)
