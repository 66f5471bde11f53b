"""The report's section on the cheapest plan."""

from collections.abc import Mapping
from functools import partial

from climres.core.digits import fixed, number
from climres.core.display_units import VOLUME, display_system
from climres.core.units import M3_PER_HM3
from climres.features.options import catches, figures, words
from climres.features.options.package_findings import Plan
from climres.features.options.run import OptionsResult
from climres.features.options.words import TableRow
from climres.model.analyses.analysis import ALL
from climres.model.analyses.candidates import Package
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Block, Chart, Column, Finding, Grid, Missed, Section
from climres.report.rows import where
from climres.report.words import percent, under


def in_words(package: Package, options: OptionsResult) -> str:
    return words.plan(package, options) or "nothing"


def packages_section(plan: Plan) -> Section:
    packages = plan.packages
    section = Section("What is the cheapest plan?", _blocks(plan), _findings(plan), basis=ENSEMBLE)
    again = (
        " on the runs of the search and again on a second set"
        if plan.options.has_second_set
        else ""
    )
    section.methods.append(
        "Plans: a measure's yearly cost is its running cost, plus its capital paid off over its "
        f"life at {100 * packages.candidates.rate:g}% a year. A plan's cost adds the net benefit "
        "lost by each demand that gets less water with it, where the study prices that water. "
        "Every set of measures is tried, with the least amounts of the options that have a cost. "
        f"A plan must meet the targets{again}. "
        "It is taken to stand ready, whatever its lead time. Water and "
        "benefits are means over the runs, against the demands before any cut. policies.toml has "
        "each cheapest plan as a policy."
    )
    return section


def _findings(plan: Plan) -> list[Finding]:
    if not plan.row["meets_target"]:
        said = plan.shortfall() + plan.nearest() + plan.catch() + plan.cured()
        return [Finding("no_plan_for_all", "No plan for every scenario", said, table="plans")]
    if not plan.is_a_change:
        return []
    said = plan.cost() + plan.lead_time() + plan.chance() + plan.ties() + plan.near_miss()
    table = "plan_losses" if any("after" in one.values for one in plan.catch()) else ""
    findings = [
        Finding("cheapest_plan", "The cheapest plan", said),
        Finding("catch_of_the_plan", "The catch", plan.catch(), table=table),
    ]
    return [finding for finding in findings if finding.facts]


def _blocks(plan: Plan) -> list[Block]:
    table, options, blocks = plan.packages.table, plan.options, list[Block]()
    basis = ""
    if table["unpriced_hm3_per_year"].any():
        basis = " A cost leaves out any water given up for which the study has no price."
    if table["capital_cost"].any():
        basis += f" Capital is paid off at {100 * plan.packages.candidates.rate:g}% a year."
    if not plan.money.currency:
        basis += " The study names no currency."
    if table["package"].nunique() > 1:
        caption = "What more money buys: the plans that do better than every cheaper one."
        if len(options.targets) > 1 and options.has_chances:
            caption += " The chance is that of the target which fares worst."
        draw = partial(figures.cost_front, table=table, options=options, money=plan.money)
        blocks.append(Chart("packages", caption + basis, draw, 3.1))

    caption = (
        "The plans that do better than every cheaper one, and each measure alone, held to all the "
        f"scenarios together.{basis}"
    )
    rows = [_cells(plan, row) for row in where(table, scenario=ALL).to_dict("records")]
    blocks.append(Grid(caption, _head(plan), rows, labels=2, name="packages_for_all"))

    labels = [*options.scenarios, ALL] if len(options.scenarios) > 1 else options.scenarios
    chosen = {
        "all together" if label == ALL else label: where(
            table, scenario=label, package=plan.packages.choices[label].package.name
        ).to_dict("records")[0]
        for label in labels
    }
    caption = f"The cheapest plan for each scenario, or else the nearest.{basis}"
    rows = [[label, *_cells(plan, row)] for label, row in chosen.items()]
    blocks.append(Grid(caption, ["Scenario", *_head(plan)], rows, labels=3, name="plans"))
    if changes := {label: row for label, row in chosen.items() if row["setting"]}:
        blocks.append(_gains(plan, changes))
    effects = where(plan.packages.effects, designed_for=ALL)
    return blocks + catches.tables("plan_losses", {"the plan": effects})


def _head(plan: Plan) -> list[str]:
    head = ["Plan", "Targets"]
    if plan.options.has_chances:
        meaning = "the share of the search's runs that meet the target, where the plan fares worst"
        head.append(Column("Lowest chance in the search", meaning))
    cost = "what a plan costs to build and run, plus the value of any priced water that it gives up"
    water = "how much less the demands that lose by a plan get than they would without it"
    head += [
        Column(plan.money.head("Cost a year"), cost),
        Column(f"Water given up ({VOLUME.short}/yr)", water),
    ]
    if plan.packages.table["given_up_value_per_year"].any():
        value = "the part of a plan's cost that is the value of the water that it gives up"
        head.append(Column(plan.money.head("Water's part of the cost"), value))
    return head


def _cells(plan: Plan, row: TableRow) -> list[str]:
    missed = Missed("missed")
    if row["meets_on_search_traces"] and not row["meets_target"]:
        missed = Missed(f"missed on a second set ({percent(row['unseen_chance'])})")
    cells = [plan.named(row["package"]).words, "met" if row["meets_target"] else missed]
    if plan.options.has_chances:
        cells.append(percent(row["chance"]))
    cells += [
        plan.money.number(row["whole_cost_per_year"]),
        VOLUME.number(row["given_up_hm3_per_year"]),
    ]
    if plan.packages.table["given_up_value_per_year"].any():
        cells.append(plan.money.number(row["given_up_value_per_year"]))
    return cells


def _gains(plan: Plan, chosen: Mapping[str, TableRow]) -> Grid:
    unit, size_m3 = "m³", 1.0
    if display_system() == "us":
        unit, size_m3 = "acre-foot", M3_PER_HM3 / VOLUME.of(1.0)
    head = [
        "Scenario",
        Column(f"Water gained ({VOLUME.short}/yr)", "the rise in what all the demands get"),
        Column(plan.money.head(f"Cost of each {unit}"), "the cost to build and run, over the gain"),
        Column("Benefit over cost", "the gain in net benefit, over the cost to build and run"),
        Column("Rate of return (%)", "the discount rate at which the benefit just pays the cost"),
    ]
    rows = [
        [
            label if row["scenario"] != ALL else f"{label}, {under(row['hardest_scenario'])}",
            VOLUME.number(row["gained_hm3_per_year"]),
            plan.money.number(row["cost_per_m3"] * size_m3),
            number(row["benefit_cost_ratio"], 2),
            fixed(row["rate_of_return_pct"], 1),
        ]
        for label, row in chosen.items()
    ]
    shown = 5 if plan.options.ensemble.scoring.economics else 3
    caption = f"What those plans bring.{words.prices(plan.options)}"
    return Grid(caption, head[:shown], [row[:shown] for row in rows])
