"""The report's section on flow statistics and generated flows."""

from functools import partial

import pandas as pd

from climres.core.digits import NONE, fixed
from climres.core.display_units import VOLUME
from climres.core.errors import counted
from climres.features.synthetic import figures
from climres.features.synthetic.run import Synthetic
from climres.model.synthetic.generators import GENERATORS
from climres.report.blocks import Chart, Finding, Grid, Section, Slot
from climres.study.outcome import Outcome

_SHOWN = 3
_ERRORS = {
    "monthly_mean_error_pct": "Month: mean",
    "monthly_sd_error_pct": "Month: sd",
    "monthly_correlation_error_pct": "Month: r",
    "annual_mean_error_pct": "Year: mean",
    "annual_sd_error_pct": "Year: sd",
    "annual_correlation_error_pct": "Year: r",
    "drought_error_pct": "Droughts",
    "reliability_error_pct": "Reliability",
    "score": "Score",
}


def sections(outcome: Outcome) -> list[Section]:
    if (synthetic := outcome.result(Synthetic)) is None:
        return []
    ranking = synthetic.tables["generators"]
    ranked = [name for name in ranking["generator"] if name in synthetic.samples]
    shown = list(dict.fromkeys([synthetic.generator, *ranked]))[:_SHOWN]
    source = "the published statistics" if synthetic.source.flows is None else "the record"
    traces, months = synthetic.traces.shape
    text = (
        f"{counted(traces, 'sequence')} of {counted(months // 12, 'year')} were generated from "
        f"{source} by the method {_title(synthetic.generator)}."
    )
    nearest = f"comes nearest to {source} of the {len(ranked)} generators tried."
    if synthetic.generator != synthetic.recommended:
        text += f" We recommend {_title(synthetic.recommended)}, which {nearest}"
    elif len(ranked) > 1:
        text += f" It {nearest}"
    section = Section("Do the generated flows resemble the river?")
    section.findings.append(
        Finding(
            "generated_flows",
            "Generated flows",
            text,
            numbers={"traces": traces, "years": months // 12},
            slots={Slot.FLOWS: 6},
        )
    )
    errors = [name for name in _ERRORS if name in ranking]
    section.blocks = [
        Chart(
            "generated_statistics",
            f"Generated flows against {source}: the generator in use, and the best of the others.",
            partial(
                figures.statistics,
                synthetic=synthetic,
                shown=shown,
                start=outcome.study.water_year_start,
            ),
            4.6,
            {Slot.FLOWS: 4},
        ),
        Grid(
            "Mean absolute error of each generator, in per cent; in points for the correlation r "
            "and the reservoir's reliability. The score is their mean, and the least is best.",
            ["Generator", *(_ERRORS[name] for name in errors)],
            [
                [GENERATORS[row["generator"]].title, *(fixed(row[name], 1) for name in errors)]
                for row in ranking.dropna(subset="score").to_dict("records")
            ],
        ),
    ]
    if "generator_curves" in synthetic.tables:
        caption = "The reservoir on generated flows."
        if synthetic.source.flows is not None:
            caption += " The sequences have the record's length and gaps."
        draw = partial(
            figures.reservoir_curves, table=synthetic.tables["generator_curves"], shown=shown
        )
        section.blocks.append(Chart("generated_curves", caption, draw, 2.6))
    section.blocks.append(_statistics_table(synthetic.tables["flow_statistics"], source))
    if "flow_fits" in synthetic.tables:
        section.blocks.append(_fits(synthetic.tables["flow_fits"]))
    notes = "; ".join(
        f"{GENERATORS[r['generator']].title}: {r['notes'].rstrip('.')}"
        for r in ranking.to_dict("records")
        if r["notes"]
    )
    section.methods.append(
        f"Generated flows, after Al-Fatlawi (2003). The generator in use is {synthetic.generator}, "
        f"and the recommended one {synthetic.recommended}. "
        "Each generator is verified on 10,000 years. The "
        "droughts are the driest year, and the longest and deepest run of years below the mean. "
        + (f"{notes}." if notes else "")
    )
    return [section]


def _title(generator: str) -> str:
    return f"'{GENERATORS[generator].title}'"


def _statistics_table(table: pd.DataFrame, source: str) -> Grid:
    rows = [
        [row["period"], VOLUME.number(row["mean_hm3"]), VOLUME.number(row["sd_hm3"])]
        + [fixed(row[name]) for name in ("cv", "skewness", "correlation_with_next")]
        for row in table.to_dict("records")
    ]
    head = [
        "Period",
        f"Mean ({VOLUME.short})",
        f"Deviation ({VOLUME.short})",
        "Cv",
        "Skewness",
        "Correlation with the next",
    ]
    return Grid(f"Flow statistics, from {source}.", head, rows)


def _fits(table: pd.DataFrame) -> Grid:
    rows = [
        [
            row["series"],
            row["distribution"],
            row["method"],
            f"{fixed(row['chi_square'], 1)} {row['chi_square_verdict']}"
            if row["degrees_of_freedom"]
            else NONE,
            f"{fixed(row['ks_distance'], 3)} {row['ks_verdict']}",
        ]
        for row in table.dropna(subset="ks_distance").to_dict("records")
    ]
    return Grid(
        "Distributions fitted to the flows above zero, tested at 5%. Kolmogorov-Smirnov is lenient "
        "with fitted parameters; both tests take the values as independent, which months are not.",
        ["Flows", "Distribution", "Method", "Chi-square", "Kolmogorov-Smirnov"],
        rows,
        labels=3,
    )
