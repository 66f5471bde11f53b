"""The report's section on storage and yield."""

from functools import partial

import numpy as np
import pandas as pd

from climres.core.calendar import MONTH_NAMES
from climres.core.compiled import Floats
from climres.core.digits import fixed, number
from climres.core.display_units import AREA, VOLUME, display_system
from climres.core.errors import counted, listing
from climres.core.glossary import INDICES
from climres.features.storage_yield import facts, figures
from climres.features.storage_yield.keys import StorageYieldSection
from climres.features.storage_yield.run import YieldResult
from climres.model.ensembles.runs import OBSERVED, SYNTHETIC
from climres.model.reservoir.geometry import Equation
from climres.model.storage.analysis import YieldAnalysis
from climres.report import targets
from climres.report.basis import RECORD
from climres.report.blocks import Block, Chart, Finding, Grid, Section, Slot
from climres.report.inflow_facts import besides_climate
from climres.report.rows import where
from climres.report.scenario_words import Scenarios
from climres.report.scenarios import Compared
from climres.report.words import percent, share, span
from climres.study.outcome import Outcome

ON_THE_FLOWS = {OBSERVED: "On the recorded inflow", SYNTHETIC: "On generated flows"}
PATTERNS = {
    "demands": "drawn in the demands' own seasons",
    "even": "drawn as an even draft, the same in every month",
    "rate": "drawn as an even draft, the same on every day",
}


def sections(outcome: Outcome) -> list[Section]:
    if (storage_yield := outcome.result(YieldResult)) is None:
        return []
    settings, scenarios = storage_yield.section, Scenarios(list(storage_yield.analyses))
    main = facts.present_analysis(storage_yield)

    by_run = partial(facts.curves_by_run, storage_yield)
    levels = main.tables["yield_for_reliability"]["reliability"].tolist()
    pattern, less_minimum_flow = PATTERNS[storage_yield.pattern], main.supply.less_in_words
    section = Section(
        "How much does the storage yield?", methods=_methods(outcome, pattern, main), basis=RECORD
    )
    yields = facts.yields(storage_yield, settings.reliability)
    text = _finding(yields, scenarios, settings, less_minimum_flow)
    text += f" Each is {pattern}."
    if besides_climate(outcome).capacity:
        text += " The futures also have their stated capacity, so this is not the climate alone."
    section.findings.append(
        Finding("yield", "Yield", text, numbers=yields.numbers, slots={Slot.FURTHER: 3})
    )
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
        _yield_table(storage_yield, scenarios, levels, less_minimum_flow),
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
    if chances := facts.outlook(storage_yield):
        section.blocks += _outlook(
            main, scenarios, by_run("outlook", "chance_met_so_far"), settings
        )
        if settings.outlook.storage_hm3 is not None:
            text = _outlook_finding(chances, scenarios, main, settings.outlook.months)
            numbers = {purpose: chance.present for purpose, chance in chances.items()}
            section.findings.append(
                Finding("outlook", "Outlook", text, numbers=numbers, slots={Slot.FURTHER: 6})
            )
    return [section]


def _finding(
    fact: facts.Yields, scenarios: Scenarios, settings: StorageYieldSection, less_minimum_flow: str
) -> str:
    """`less_minimum_flow` is the phrase that follows "mean inflow". It is blank without one."""
    name, limits = f"{percent(fact.reliability)} yield", fact.limits
    opening = ON_THE_FLOWS.get(scenarios.reference, "In the baseline")
    text = f"{opening}, there is no {name}; see the warnings."
    if np.isfinite(fact.present):
        text = (
            f"{opening}, the {name} is {VOLUME.text(fact.present)} a year, or "
            f"{percent(fact.share_of_mean)} of the mean inflow."
        )
        if settings.published_yield_fraction:
            text += f" The published figure is {percent(settings.published_yield_fraction)}."
    if np.isfinite(fact.firm):
        typical = ", as the median of the sequences" if scenarios.reference == SYNTHETIC else ""
        text += f" The firm yield is {VOLUME.number(fact.firm)}{typical}."
    if limits.futures:
        ends = [f"{VOLUME.number(limits.low)} under {listing(limits.lowest, most=3)}"]
        if limits.lowest != limits.highest:
            ends.append(f"{VOLUME.number(limits.high)} under {listing(limits.highest, most=3)}")
        values = f"between {listing(ends)}" if len(ends) > 1 else ends[0]
        if np.isfinite(fact.present):
            verb = limits.direction or "goes"
            text += f" The {name} {verb} from {VOLUME.number(fact.present)} to {values}."
        else:
            text += f" The {name} is {values}."
    text += scenarios.central_note()
    if fact.capped:
        runs = listing(map(scenarios.run_name, fact.capped), most=2)
        text += (
            f" Even the whole mean inflow{less_minimum_flow} is met under {runs}, so that mean "
            "counts as the yield."
        )
    if fact.unreachable:
        runs = listing(map(scenarios.run_name, fact.unreachable), most=2)
        text += f" No draft is met that often under {runs}, so the yield there counts as 0."
    for scenario, value in fact.others.items():
        flows = ON_THE_FLOWS[scenario]
        if scenario == OBSERVED and fact.recorded_months:
            flows += f", which has {fact.recorded_months} months, unlike the baseline"
        result = f"there is no {name}"
        if np.isfinite(value):
            result = f"the {name} is {VOLUME.number(value)}"
        text += f" {flows}, {result}."
    return text


def _outlook_finding(
    chances: dict[str, Compared], scenarios: Scenarios, main: YieldAnalysis, months: int
) -> str:
    present = listing(f"{percent(chance.present)} for {name}" for name, chance in chances.items())
    text = (
        f"{_start(main)}, the chance of no shortfall in {counted(months, 'month')} is {present}, "
        f"{scenarios.in_the_present.lower()}."
    )
    if scenarios.futures:
        futures = listing(
            f"{span(chance.low, chance.high, percent)} for {name}"
            for name, chance in chances.items()
        )
        text += f" {scenarios.in_the_futures} it is {futures}."
    if main.outlook.stages:
        text += " A planned restriction counts as a shortfall here."
    return text


def _yield_table(
    storage_yield: YieldResult, scenarios: Scenarios, levels: list[float], less_minimum_flow: str
) -> Grid:
    rows, has_marks = [[name] for name in scenarios.names], False
    for level in levels:
        unanswered = np.isnan(facts.by_run(storage_yield, level, "yield_hm3"))
        limits = facts.by_run(storage_yield, level, "limit_hm3")
        has_marks |= bool(unanswered.any())
        for name, row in zip(scenarios.names, rows, strict=True):
            mark = "*" if unanswered[scenarios.of(name)].any() else ""
            row.append(scenarios.written(limits, name, VOLUME.number) + mark)
    caption = (
        f"Yield in {VOLUME.unit} a year, {PATTERNS[storage_yield.pattern]}, by the share of the "
        "months in which it is met."
    )
    if has_marks:
        caption += (
            " * marks a scenario with a run that has no such yield. It counts with its mean "
            f"inflow{less_minimum_flow} if even all of that is met, and with 0 if no draft is."
        )
    if SYNTHETIC in scenarios.names:
        caption += (
            " For generated flows, the firm yield is the median of the sequences, so it can "
            "exceed a yield that pools them all."
        )
    head = ["Scenario", *(percent(level) if level < 1 else "Firm" for level in levels)]
    return Grid(caption + scenarios.range_note(), head, rows)


def _methods_compared(main: YieldAnalysis, scenario: str, pattern: str) -> Grid:
    """Moran's step is a year, so its `time_reliability` is a share of the years."""
    curves = dict(list(main.tables["yield"].groupby("method")))
    firm = where(main.tables["storage_for_yield"], reliability=1)
    columns = [
        map(percent, curves["behaviour"]["draft_fraction"]),
        map(VOLUME.number, curves["behaviour"]["draft_hm3"]),
        *(map(share, curves[method]["time_reliability"]) for method in ("behaviour", "gould")),
        map(share, curves["behaviour"]["annual_reliability"]),
        map(share, curves["moran"]["time_reliability"]),
        map(VOLUME.number, firm["sequent_peak_hm3"]),
        map(VOLUME.number, firm["sequent_peak_one_pass_hm3"]),
    ]
    head = ["Draft", f"{VOLUME.short} a year", "Months met: behaviour", "Months met: Gould"]
    head += [
        "Years met: behaviour",
        "Years met: Moran",
        f"Sequent peak ({VOLUME.short})",
        f"In one pass ({VOLUME.short})",
    ]
    caption = (
        f"{scenario}: the methods compared, with each draft {pattern}. Moran and the sequent "
        "peak leave evaporation out. The sequent peak runs the record twice, so that a drought at "
        "its end goes on into its start."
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
    return Grid(caption, ["y", "x", "Equation", "Correlation"], rows, labels=3)


def _start(main: YieldAnalysis) -> str:
    return f"From {VOLUME.text(main.storage_hm3)} on 1 {MONTH_NAMES[main.outlook.month - 1]}"


def _outlook(
    main: YieldAnalysis, scenarios: Scenarios, chances: Floats, settings: StorageYieldSection
) -> list[Block]:
    table, months = main.tables["outlook"], settings.outlook.months
    caption = (
        f"Outlook for {scenarios.reference}. {_start(main)}, "
        f"{counted(table['sequences'].iloc[0], 'sequence')} of inflow."
    )
    if settings.outlook.storage_hm3 is None:
        caption += " That storage is assumed: half full."
    draw = partial(figures.outlook, table=table, start_hm3=main.storage_hm3)
    blocks: list[Block] = [Chart("outlook", caption, draw, 3)]
    if len(scenarios.names) > 1:
        last = chances[:, months - 1 :: months].T  # each purpose's rows end with its last month
        blocks.append(
            Grid(
                f"{_start(main)}: the chance of no shortfall in {counted(months, 'month')}.",
                ["Scenario", *table["purpose"].unique()],
                [[n, *(scenarios.written(c, n, percent) for c in last)] for n in scenarios.names],
            )
        )
    return blocks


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
        "Futures meet the baseline's drafts. "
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
