"""The report's section on flow statistics and generated flows."""

from functools import partial

import pandas as pd

from climres.core.digits import NONE, fixed
from climres.core.display_units import VOLUME
from climres.core.errors import listing
from climres.features.synthetic import figures
from climres.features.synthetic.run import Synthetic
from climres.model.synthetic.generators import GENERATORS
from climres.report.blocks import Chart, Column, Finding, Grid, Section, Slot
from climres.report.facts import Fact, Worded, fact
from climres.report.scenarios import is_below
from climres.study.outcome import Outcome

_SHOWN = 3
_SCORES = {
    "score": Column("Score", "the mean of a generator's errors; the least is best"),
    "drought_error_pct": Column("Droughts", "the error in the worst droughts, in per cent"),
    "reliability_error_pct": Column(
        "Reliability", "the error in the share of the months that the reservoir meets, in points"
    ),
}
_ERRORS = {
    f"{step}_{statistic}_error_pct": Column(
        f"{period}: {title}", f"the error in the {step} {words}"
    )
    for step, period in (("monthly", "Month"), ("annual", "Year"))
    for statistic, title, words in (
        ("mean", "mean", "mean flow, in per cent"),
        ("sd", "sd", "flows' standard deviation, in per cent"),
        ("correlation", "r", "flows' correlation with the next, in points"),
    )
}


def sections(outcome: Outcome) -> list[Section]:
    if (synthetic := outcome.result(Synthetic)) is None:
        return []
    ranking = synthetic.tables["generators"]
    ranked = [name for name in ranking["generator"] if name in synthetic.samples]
    shown = list(dict.fromkeys([synthetic.generator, *ranked]))[:_SHOWN]
    source = "the published statistics" if synthetic.source.flows is None else "the record"
    section = Section("Do the generated flows resemble the river?")
    said = _generated_flows(synthetic, source)
    section.findings.append(
        Finding("generated_flows", "Generated flows", said, slots={Slot.FLOWS: 6})
    )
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
        _errors_table(
            ranking,
            _SCORES,
            "The generators, best first. The score is the mean of the errors in this table and in "
            "the next.",
        ),
        _errors_table(
            ranking,
            _ERRORS,
            "Mean absolute error of each generator, in per cent; in points for the correlation r.",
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


def _generated_flows(synthetic: Synthetic, source: str) -> list[Fact]:
    traces, months = synthetic.traces.shape
    has_a_record = Worded(synthetic.source.flows is not None, source)
    said = [
        fact(
            "generated_flows",
            "The method {generator} generated {traces:count sequence} of {years:count year} from "
            "{from_a_record}.",
            generator=Worded(synthetic.generator, _title(synthetic.generator)),
            traces=traces,
            years=months // 12,
            from_a_record=has_a_record,
        )
    ]
    scores = synthetic.tables["generators"].set_index("generator")["score"].dropna()
    if len(scores) > 1:
        best = [str(name) for name, score in scores.items() if not is_below(scores.min(), score)]
        said.append(
            fact(
                "best_generator",
                "Of the {tried} methods tried, the best match to {from_a_record} is by "
                "{generators}.",
                tried=len(scores),
                from_a_record=has_a_record,
                generators=Worded(best, listing(map(_title, best))),
            )
        )
    return said


def _title(generator: str) -> str:
    return f"'{GENERATORS[generator].title}'"


def _errors_table(ranking: pd.DataFrame, columns: dict[str, Column], caption: str) -> Grid:
    errors = [name for name in columns if name in ranking]
    rows = [
        [GENERATORS[row["generator"]].title, *(fixed(row[name], 1) for name in errors)]
        for row in ranking.dropna(subset="score").to_dict("records")
    ]
    return Grid(caption, ["Generator", *(columns[name] for name in errors)], rows)


def _statistics_table(table: pd.DataFrame, source: str) -> Grid:
    rows = [
        [row["period"], VOLUME.number(row["mean_hm3"]), VOLUME.number(row["sd_hm3"])]
        + [fixed(row[name]) for name in ("cv", "skewness", "correlation_with_next")]
        for row in table.to_dict("records")
    ]
    head = [
        "Period",
        Column(f"Mean ({VOLUME.short})", "the mean flow of the month, or of the year"),
        Column(f"Deviation ({VOLUME.short})", "the standard deviation of that flow"),
        Column("Cv", "the coefficient of variation: the standard deviation over the mean"),
        Column("Skewness", "above 0 where the high flows lie further from the mean than the low"),
        Column("Correlation with the next", "that of the flow with the next month's, or year's"),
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
        [
            *("Flows", "Distribution", "Method"),
            Column("Chi-square", "the misfit over equally likely classes, with the test's result"),
            Column(
                "Kolmogorov-Smirnov",
                "the largest gap between the sample's distribution and the fitted one",
            ),
        ],
        rows,
        labels=3,
    )
