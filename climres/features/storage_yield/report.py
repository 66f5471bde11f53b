"""The report's section on storage and yield."""

from functools import partial

import numpy as np
import pandas as pd

from climres.core.compiled import Floats
from climres.core.digits import fixed, number
from climres.core.display_units import AREA, VOLUME, display_system
from climres.core.errors import counted, listing
from climres.core.glossary import INDICES
from climres.features.storage_yield import figures, findings
from climres.features.storage_yield.findings import PATTERNS
from climres.features.storage_yield.outlook_report import add_the_outlook
from climres.features.storage_yield.run import YieldResult
from climres.model.ensembles.runs import OBSERVED, SYNTHETIC, Run
from climres.model.reservoir.geometry import Equation
from climres.model.storage.analysis import YieldAnalysis
from climres.report import targets
from climres.report.basis import RECORD
from climres.report.blocks import Block, Chart, Column, Grid, Section
from climres.report.rows import where
from climres.report.scenario_words import Scenarios
from climres.report.words import exact_percent, percent, share
from climres.study.outcome import Outcome

_MOST_LEVELS = 6
"""The reliabilities that one table has room for."""


def sections(outcome: Outcome) -> list[Section]:
    if (storage_yield := outcome.result(YieldResult)) is None:
        return []
    settings, scenarios = storage_yield.section, Scenarios(list(storage_yield.analyses))
    main = storage_yield.present

    by_run = partial(_curves_by_run, storage_yield)
    levels = main.tables["yield_for_reliability"]["reliability"].tolist()
    pattern, less_minimum_flow = PATTERNS[storage_yield.pattern], main.supply.less_in_words
    section = Section(
        "How much does the storage yield?", methods=_methods(outcome, pattern, main), basis=RECORD
    )
    section.findings = findings.of_the_yield(outcome, storage_yield, scenarios)
    drafts = by_run("yield", "draft_hm3", method="behaviour")
    curves = {name: by_run("yield", name, method="behaviour") for name in figures.measure_titles()}
    storages = {
        level: by_run("storage_for_yield", "storage_hm3", reliability=level) for level in levels
    }
    section.blocks = [
        Chart(
            "yield_curves",
            "Behaviour analysis at each draft. The largest shortfall and the longest failure are "
            f"Moy's vulnerability and resilience: larger is worse.{scenarios.range_note()}",
            partial(
                figures.curves,
                scenarios=scenarios,
                drafts=drafts,
                measures=curves,
                target=settings.reliability,
            ),
            4.7,
        ),
        *(
            _yield_table(storage_yield, scenarios, levels[first : first + _MOST_LEVELS])
            for first in range(0, len(levels), _MOST_LEVELS)
        ),
        Chart(
            "storage_yield_reliability",
            f"The usable storage that each draft needs, {pattern}. A curve ends where the draft "
            f"passes the mean inflow (of any climate model){less_minimum_flow or ','} or where a "
            "survey no longer tells the lake's area.",
            partial(
                figures.storage_needed,
                scenarios=scenarios,
                drafts=drafts,
                storages=storages,
                target=settings.reliability,
                usable=main.supply.usable_hm3,
            ),
            3.3,
        ),
        _methods_compared(main, scenarios.reference, pattern),
        _behaviour(main, scenarios.reference),
        *_gould(main, scenarios.reference),
    ]
    if not (equations := main.tables["yield_equations"]).empty:
        section.blocks.append(_equations(equations, scenarios.reference))
    add_the_outlook(section, storage_yield, scenarios)
    return [section]


def _curves_by_run(result: YieldResult, table: str, column: str, **labels: object) -> Floats:
    """A column as `values[run, row]`. A run with other drafts than the first is all NaN."""
    rows = [
        where(analysis.tables[table], **labels)[column].to_numpy()
        for analysis in result.analyses.values()
    ]
    size = len(rows[0])
    return np.array([row if len(row) == size else np.full(size, np.nan) for row in rows])


def yield_columns(
    result: YieldResult, scenarios: Scenarios, levels: list[float]
) -> tuple[str, dict[Column, dict[str, str]]]:
    """A caption, and the yield of each scenario at each of these reliabilities."""
    columns, has_marks = {}, False
    for level in levels:
        months = f"{exact_percent(level)} of the months" if level < 1 else "every month"
        title = f"{exact_percent(level)} yield" if level < 1 else "Firm yield"
        unanswered = np.isnan(result.yields(level, "yield_hm3"))
        has_marks |= bool(unanswered.any())
        columns[Column(title, f"the largest yearly draft that is met in {months}")] = {
            name: scenarios.written(result.yields(level), name, VOLUME.number)
            + ("*" if unanswered[scenarios.of(name)].any() else "")
            for name in scenarios.names
        }
    caption = f"Yield in {VOLUME.unit} a year, {PATTERNS[result.pattern]}."
    if has_marks:
        caption += (
            " * marks a scenario with a run that has no such yield. It counts with its mean "
            f"inflow{result.present.supply.less_in_words} if even all of that is met, and with 0 "
            "if no draft is."
        )
    if SYNTHETIC in scenarios.names and 1 in levels:
        caption += (
            " For generated flows, the firm yield is the median of the sequences, so it can "
            "exceed a yield that pools them all."
        )
    if record := result.analyses.get(Run(OBSERVED)):
        recorded, run = (np.isfinite(a.supply.inflow[0]).sum() for a in (record, result.present))
        if recorded != run:
            caption += f" The recorded inflow has {recorded} months, and the baseline {run}."
    return caption + scenarios.range_note(), columns


def _yield_table(result: YieldResult, scenarios: Scenarios, levels: list[float]) -> Grid:
    caption, columns = yield_columns(result, scenarios, levels)
    rows = [[name, *(cells[name] for cells in columns.values())] for name in scenarios.names]
    return Grid(caption, ["Scenario", *columns], rows)


def _methods_compared(main: YieldAnalysis, scenario: str, pattern: str) -> Grid:
    """Moran's step is a year, so its `time_reliability` is a share of the years."""
    curves = dict(list(main.tables["yield"].groupby("method")))
    firm = where(main.tables["storage_for_yield"], reliability=1)
    behaviour = curves["behaviour"]
    drafts = [
        f"{VOLUME.number(volume)} ({percent(fraction)})"
        for volume, fraction in zip(
            behaviour["draft_hm3"], behaviour["draft_fraction"], strict=True
        )
    ]
    reliabilities = {
        Column(
            "Months met: behaviour", "the share of the months that are met in a simulation"
        ): behaviour["time_reliability"],
        Column(
            "Months met: Gould", "the share of the months that are met by Gould's matrix"
        ): curves["gould"]["time_reliability"],
        Column(
            "Years met: behaviour", "the share of the years without a simulated shortfall"
        ): behaviour["annual_reliability"],
        Column("Years met: Moran", "the share of the years that are met by Moran's matrix"): curves[
            "moran"
        ]["time_reliability"],
    }
    need = "the usable storage with which the draft never fails, when the record is run"
    storages = {
        Column(f"Sequent peak ({VOLUME.short})", f"{need} twice"): firm["sequent_peak_hm3"],
        Column(f"In one pass ({VOLUME.short})", f"{need} once"): firm["sequent_peak_one_pass_hm3"],
    }
    columns = [
        drafts,
        *(map(share, values) for values in reliabilities.values()),
        *(map(VOLUME.number, values) for values in storages.values()),
    ]
    head = [f"Draft ({VOLUME.short} a year)", *reliabilities, *storages]
    caption = (
        f"{scenario}: the methods compared, with each draft {pattern}. In brackets is its share "
        "of the mean inflow. Moran and the sequent peak leave evaporation out. The sequent peak "
        "runs the record twice, so that a drought at its end goes on into its start."
    )
    return Grid(caption, head, list(zip(*columns, strict=True)))


def _behaviour(main: YieldAnalysis, scenario: str) -> Chart:
    caption = (
        f"Behaviour diagram of {scenario}, at a draft of {VOLUME.text(main.draft_hm3)} a year."
    )
    if (periods := main.tables.get("critical_periods")) is None:
        caption += " It shows the first generated sequence, on nominal dates."
    elif not periods.empty:
        spans = (
            f"{a} to {b}"
            for a, b in zip(periods["last_full"], periods["first_failure"], strict=True)
        )
        caption += f" Critical periods, from full to the first failure: {listing(spans, most=5)}."
    draw = partial(figures.behaviour, analysis=main, scenario=scenario)
    return Chart("behaviour", caption, draw, 2.6)


def _gould(main: YieldAnalysis, scenario: str) -> list[Block]:
    if "gould_zones" not in main.tables:
        return []
    caption = (
        f"Gould's matrix for {scenario}, at that draft: where the storage settles in the long run, "
        f"and the coming years from {VOLUME.text(main.storage_hm3)} at the start of a water year."
    )
    draw = partial(
        figures.gould, zones=main.tables["gould_zones"], ahead=main.tables["gould_outlook"]
    )
    return [Chart("gould", caption, draw, 2.7)]


def _equations(equations: pd.DataFrame, scenario: str) -> Grid:
    titles = {name: term.title for name, term in INDICES.items()}
    titles["draft_fraction"] = "Draft fraction"
    rows = []
    for row in equations.to_dict("records"):
        coefficients = (targets.in_display_units(row["y"], row[f"c{k}"]) for k in range(4))
        terms = zip(coefficients, ("", " x", " x²", " x³"), strict=True)
        text = " + ".join(f"{number(c, 5)}{power}" for c, power in terms if c).replace("+ −", "− ")
        x = f"{titles[row['x']]}, {fixed(row['x_from'])} to {fixed(row['x_to'])}"
        y = titles[row["y"]]
        if row["y"].endswith("_hm3") and display_system() == "us":
            y += f" ({VOLUME.short})"
        if row["method"] == "gould":
            y += " (Gould)"
        rows.append([y, x, text, fixed(row["correlation"], 3)])
    caption = f"{scenario}: equations fitted to the curves. They hold only within the range of x."
    fit = Column("Correlation", "that of the equation's values with the computed ones")
    return Grid(caption, ["y", "x", "Equation", fit], rows, labels=3)


def _methods(outcome: Outcome, pattern: str, main: YieldAnalysis) -> list[str]:
    form = (
        "simultaneous form, since a year's inflow exceeds the storage"
        if main.simultaneous
        else "own form"
    )
    text = (
        f"Storage and yield, after Al-Fatlawi (2003): a yearly volume, {pattern}, meets "
        f"the reservoir as it stands at the end of the record, with "
        f"{VOLUME.text(main.supply.usable_hm3)} usable, and starts full. "
        "The futures are run at the baseline's drafts. "
        f"Gould's matrix has {counted(main.zones, 'zone')}; the serial correlation of the years is "
        f"{fixed(main.correlation)}. Moran's matrix is in its {form}. On generated flows, measures "
        "are means over the traces; the firm yield and the sequent peak are medians."
    )
    if outcome.study.reservoir and outcome.study.reservoir.area == "equation":
        for survey in outcome.inputs.surveys:
            text += _area_equation(Equation.fit(survey.volume_hm3, survey.area_km2))
    return [text]


def _area_equation(fitted: Equation) -> str:
    """It was fitted in km² and km³. In US units, V is in millions of acre-feet."""
    constant, slope, scale, power = fitted
    unit, km3 = "km³", 1.0
    if display_system() == "us":
        unit, km3 = f"millions of {VOLUME.unit}", 1000 / VOLUME.factor
    a, b, c = (number(AREA.of(term), 5) for term in (constant, slope * km3, scale * km3**power))
    equation = f"{a} + {b} V + {c} V^{number(power, 5)}".replace("+ −", "− ")
    return f" The lake's area is {equation} {AREA.unit}, with V in {unit}."
