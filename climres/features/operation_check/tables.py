"""The table of a study with a recorded storage or release."""

from climres.study.results.columns import HM3, HM3_A_YEAR, OutputColumn
from climres.study.results.output_file import OutputFile

TABLES = (
    OutputFile(
        "operation_skill.csv",
        "How well the simulated storage and release follow the recorded ones.",
        ["node"],
        when=lambda inputs: inputs.recorded,
        series="`storage` or `release`",
        months="the months that have both values",
        nse=OutputColumn("the Nash-Sutcliffe efficiency", title="NSE"),
        kge=OutputColumn("the Kling-Gupta efficiency", title="KGE"),
        bias_pct="positive where the simulation is too high",
        lowest_recorded=OutputColumn("the lowest month of the record", HM3),
        lowest_simulated=OutputColumn("that of the simulation", HM3),
        mean_recorded_hm3=OutputColumn("the mean month of the record", HM3),
        mean_simulated_hm3=OutputColumn("that of the simulation", HM3),
        rmse_hm3=OutputColumn("the root mean square error of a month", HM3, "RMSE"),
    ),
    OutputFile(
        "operation_balance.csv",
        "Whether the recorded inflow, release and storage agree with each other.",
        ["node"],
        when=lambda inputs: inputs.recorded,
        months="the months that have all three",
        inflow_hm3=OutputColumn("the recorded inflow", HM3_A_YEAR),
        losses_hm3=OutputColumn("the lake's losses, as the study states them", HM3_A_YEAR),
        residual_hm3=OutputColumn(
            "the inflow less the release, those losses and the gain in storage", HM3_A_YEAR
        ),
        monthly_scatter_hm3=OutputColumn("how far a month's residual is from the mean one", HM3),
        cause="what could explain the residual: `uncounted losses`, `overcounted losses`, "
        "`early storage`, or `unknown`",
    ),
)
