"""The report's section on storage and yield."""

from functools import partial

import numpy as np
import pandas as pd

from climres.calendar import MONTH_NAMES
from climres.compiled import Floats
from climres.errors import counted, listing
from climres.glossary import INDICES
from climres.report import storage_figures as figures
from climres.report.blocks import Block, Chart, Grid, Section
from climres.report.rows import where
from climres.report.spread import Scenarios
from climres.report.words import fixed, number, percent, share
from climres.reservoir.geometry import Equation
from climres.study.outcome import Outcome
from climres.study.parts.storage_yield import StorageYield
from climres.study.parts.yield_tables import Analysis
from climres.study.runs import MEAN, OBSERVED, SYNTHETIC
from climres.study.schema.storage import StorageYieldSection

_FLOWS = {OBSERVED: "On the recorded inflow", SYNTHETIC: "On generated flows"}


def section(outcome: Outcome) -> Section | None:
    found, keys = outcome.part(StorageYield), outcome.study.storage_yield
    if found is None or keys is None:
        return None
    scenarios, analyses = Scenarios(list(found.analyses)), list(found.analyses.values())
    own = [run for run in scenarios.runs if run.scenario == scenarios.reference]
    main = found.analyses[next((run for run in own if run.model == MEAN), own[0])]

    def column(table: str, name: str, **labels: object) -> Floats:
        """`values[run, row]`. A draft that is not on every run's list is left out."""
        rows = [where(each.tables[table], **labels)[name].to_numpy() for each in analyses]
        return np.array(
            [row if len(row) == len(rows[0]) else np.full(len(rows[0]), np.nan) for row in rows]
        )

    yields = column("yield_for_reliability", "yield_hm3")
    levels = main.tables["yield_for_reliability"]["reliability"].tolist()
    target = yields[:, levels.index(keys.reliability)]
    part = Section("Storage and yield", methods=_methods(outcome, keys, main))
    part.findings.append(("Yield", _finding(scenarios, target, yields[:, -1], keys, main)))
    drafts = column("yield", "draft_hm3", method="behaviour")
    curves = {name: column("yield", name, method="behaviour") for name in figures.MEASURES}
    storages = {
        level: column("storage_for_yield", "storage_hm3", reliability=level) for level in levels
    }
    part.blocks = [
        Chart(
            "yield_curves",
            "Behaviour analysis at each draft. The largest shortfall and the longest failure are "
            f"Moy's vulnerability and resilience: larger is worse.{scenarios.range_note()}",
            partial(
                figures.curves,
                scenarios=scenarios,
                drafts=drafts,
                measures=curves,
                target=keys.reliability,
            ),
            4.7,
        ),
        Grid(
            "Yield in hm³ a year, by the share of the months in which it is met. A dash marks a "
            "question without an answer; yield_for_reliability.csv gives the reason."
            + (
                " For generated flows, the firm yield is that of the median trace, so it can "
                "exceed a yield that pools them all."
            )
            * (SYNTHETIC in scenarios.names),
            ["Scenario", *(percent(level) if level < 1 else "Firm" for level in levels)],
            [[n, *(scenarios.written(y, n, number) for y in yields.T)] for n in scenarios.names],
        ),
        Chart(
            "storage_yield_reliability",
            "The usable storage that each draft needs. A curve ends where the draft passes the "
            "mean inflow (of any climate model), or where a survey no longer tells the lake's "
            "area.",
            partial(
                figures.storage_needed,
                scenarios=scenarios,
                drafts=drafts,
                storages=storages,
                target=keys.reliability,
                usable=main.supply.usable_hm3,
            ),
            3.3,
        ),
        _methods_compared(main, scenarios.reference),
        *_behaviour(main, scenarios.reference),
        *_gould(main, scenarios.reference),
    ]
    if not (equations := main.tables["yield_equations"]).empty:
        part.blocks.append(_equations(equations, scenarios.reference))
    if all("outlook" in each.tables for each in analyses):
        part.blocks += _outlook(main, scenarios, column("outlook", "chance_met_so_far"), keys)
        if keys.outlook.storage_hm3 is not None:
            last = main.tables["outlook"].groupby("purpose", sort=False)["chance_met_so_far"].last()
            chances = listing(f"{percent(chance)} for {name}" for name, chance in last.items())
            ahead = counted(keys.outlook.months, "month")
            text = f"{_start(main)}, the chance of no shortfall in {ahead} is {chances}."
            part.findings.append(("Outlook", text))
    return part


def _finding(
    scenarios: Scenarios, yields: Floats, firm: Floats, keys: StorageYieldSection, main: Analysis
) -> str:
    name = f"{percent(keys.reliability)} yield"
    now = scenarios.value(yields, scenarios.reference)
    opening = _FLOWS.get(scenarios.reference, "In the baseline")
    text = f"{opening}, there is no {name}; see the warnings."
    if np.isfinite(now):
        text = (
            f"{opening}, the {name} is {number(now)} hm³ a year, or "
            f"{percent(now / main.reference_hm3)} of the mean inflow."
        )
        if keys.published_yield_fraction:
            text += f" The published figure is {percent(keys.published_yield_fraction)}."
        if np.isfinite(least := scenarios.value(firm, scenarios.reference)):
            text += (
                " The firm yield is "
                f"{number(least)}{' in the median trace' * (scenarios.reference == SYNTHETIC)}."
            )
    if OBSERVED in scenarios.names and scenarios.reference != OBSERVED:
        text += f" On the recorded flow, the {name} is {number(scenarios.value(yields, OBSERVED))}."
    futures = {n: v for n in scenarios.futures if np.isfinite(v := scenarios.value(yields, n))}
    unanswered = [name for name in scenarios.futures if name not in futures]
    if futures and np.isfinite(now):
        low, high = min(futures, key=futures.__getitem__), max(futures, key=futures.__getitem__)
        verb = "falls" if futures[high] < now else "rises" if futures[low] > now else "goes"
        verb = "goes" if unanswered else verb
        ends = [f"{number(futures[n])} under {n}" for n in dict.fromkeys((high, low))]
        text += (
            f" The {name} {verb} from {number(now)} to {'between ' * (low != high)}{listing(ends)}."
        )
    if unanswered:
        text += (
            f" Under {listing(unanswered)} there is no such yield: either the whole of that "
            "future's mean inflow is met, and caps it, or no draft is."
        )
    if SYNTHETIC in scenarios.names and scenarios.reference != SYNTHETIC:
        text += (
            f" Flows generated from the record give a {name} of "
            f"{number(scenarios.value(yields, SYNTHETIC))}."
        )
    return text


def _methods_compared(main: Analysis, scenario: str) -> Grid:
    curves = dict(list(main.tables["yield"].groupby("method")))
    never = where(main.tables["storage_for_yield"], reliability=1)
    columns = [
        map(percent, curves["behaviour"]["draft_fraction"]),
        map(number, curves["behaviour"]["draft_hm3"]),
        *(map(share, curves[method]["time_reliability"]) for method in ("behaviour", "gould")),
        map(share, curves["behaviour"]["annual_reliability"]),
        map(share, curves["moran"]["time_reliability"]),
        map(number, never["sequent_peak_hm3"]),
    ]
    head = ["Draft", "hm³ a year", "Months met: behaviour", "Months met: Gould"]
    head += ["Years met: behaviour", "Years met: Moran", "Sequent peak (hm³)"]
    caption = f"{scenario}: the methods compared. Moran and the sequent peak leave evaporation out."
    return Grid(caption, head, list(zip(*columns, strict=True)))


def _behaviour(main: Analysis, scenario: str) -> list[Block]:
    caption = f"Behaviour diagram of {scenario}, at a draft of {number(main.draft_hm3)} hm³ a year."
    if (periods := main.tables.get("critical_periods")) is None:
        caption += " It shows the first generated trace, on nominal dates."
    elif not periods.empty:
        spans = (
            f"{a} to {b}"
            for a, b in zip(periods["last_full"], periods["first_failure"], strict=True)
        )
        caption += f" Critical periods, from full to the first failure: {listing(spans, most=5)}."
    return [
        Chart(
            "behaviour", caption, partial(figures.behaviour, analysis=main, scenario=scenario), 2.6
        )
    ]


def _gould(main: Analysis, scenario: str) -> list[Block]:
    if "gould_zones" not in main.tables:
        return []
    caption = (
        f"Gould's matrix for {scenario}, at that draft: where the storage settles in the long run, "
        f"and the coming years from {number(main.storage_hm3)} hm³ at the start of a water year."
    )
    draw = partial(
        figures.gould, zones=main.tables["gould_zones"], ahead=main.tables["gould_outlook"]
    )
    return [Chart("gould", caption, draw, 2.7)]


def _equations(equations: pd.DataFrame, scenario: str) -> Grid:
    titles = {name: term.title for name, term in INDICES.items()} | {
        "draft_fraction": "Draft fraction"
    }
    rows = []
    for row in equations.to_dict("records"):
        terms = zip((row[f"c{k}"] for k in range(4)), ("", " x", " x²", " x³"), strict=True)
        text = " + ".join(f"{number(c, 5)}{power}" for c, power in terms if c).replace("+ −", "− ")
        x = f"{titles[row['x']]}, {fixed(row['x_from'])} to {fixed(row['x_to'])}"
        rows.append(
            [
                f"{titles[row['y']]}{' (Gould)' * (row['method'] == 'gould')}",
                x,
                text,
                fixed(row["correlation"], 3),
            ]
        )
    caption = f"{scenario}: equations fitted to the curves. They hold only within the range of x."
    return Grid(caption, ["y", "x", "Equation", "Correlation"], rows, labels=3)


def _start(main: Analysis) -> str:
    return f"From {number(main.storage_hm3)} hm³ on 1 {MONTH_NAMES[main.month - 1]}"


def _outlook(
    main: Analysis, scenarios: Scenarios, chances: Floats, keys: StorageYieldSection
) -> list[Block]:
    table, months = main.tables["outlook"], keys.outlook.months
    assumed = " That storage is assumed: half full." * (keys.outlook.storage_hm3 is None)
    caption = (
        f"Outlook for {scenarios.reference}. {_start(main)}, "
        f"{counted(table['sequences'].iloc[0], 'sequence')} of inflow.{assumed}"
    )
    blocks: list[Block] = [
        Chart("outlook", caption, partial(figures.fan, table=table, start=main.storage_hm3), 3)
    ]
    if len(scenarios.names) > 1:
        last = chances[:, months - 1 :: months].T
        blocks.append(
            Grid(
                f"{_start(main)}: the chance of no shortfall in {counted(months, 'month')}.",
                ["Scenario", *table["purpose"].unique()],
                [[n, *(scenarios.written(c, n, percent) for c in last)] for n in scenarios.names],
            )
        )
    return blocks


def _methods(outcome: Outcome, keys: StorageYieldSection, main: Analysis) -> list[str]:
    form = (
        "simultaneous form, since a year's inflow exceeds the storage"
        if main.simultaneous
        else "own form"
    )
    text = (
        f"Storage and yield, after Al-Fatlawi (2003): a draft of constant {keys.draft} meets the "
        f"reservoir as it stands at the end of the record, with "
        f"{number(main.supply.usable_hm3)} hm³ usable, and starts full. "
        "Futures meet the baseline's drafts. "
        f"Gould's matrix has {counted(main.zones, 'zone')}; the serial correlation of the years is "
        f"{fixed(main.correlation)}. Moran's matrix is in its {form}. On generated flows, measures "
        "are means over the traces; the firm yield and the sequent peak are medians."
    )
    for survey in (
        outcome.inputs.surveys
        if outcome.study.reservoir and outcome.study.reservoir.area == "equation"
        else ()
    ):
        a, b, c, d = (number(v, 5) for v in Equation.fit(survey.volume_hm3, survey.area_km2))
        text += f" The lake's area is {a} + {b} V + {c} V^{d} km², with V in km³.".replace(
            "+ −", "− "
        )
    return [text]
