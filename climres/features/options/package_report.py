"""The report's section on the cheapest packages."""

import math
from functools import partial

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import NONE, fixed, number
from climres.core.display_units import VOLUME, display_system
from climres.core.errors import listing
from climres.core.units import M3_PER_HM3
from climres.features.options.findings import TITLES, dose_in_words, loss_in_words
from climres.features.options.package_facts import PackagePlan, Plans, plans
from climres.features.options.run import OptionsResult
from climres.model.analyses.analysis import ALL
from climres.model.analyses.menu import Package
from climres.model.analyses.packages import Packages
from climres.report import style
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Chart, Finding, Grid, Section
from climres.report.money import Money
from climres.report.rows import where
from climres.report.scenario_words import under
from climres.report.words import percent
from climres.study.outcome import EnsembleResult, Outcome


def section(outcome: Outcome) -> Section | None:
    found = outcome.result(OptionsResult)
    if found is None or (packages := found.packages) is None:
        return None
    facts, money = plans(packages, found.ensemble.scheme), Money.of(outcome.study)
    part = Section("What is the cheapest plan?", basis=ENSEMBLE)
    if not facts.for_all.choice.meets:
        part.findings.append(
            Finding(
                "no_plan_for_every_future",
                "No plan for every future",
                none_for_all(facts, outcome, money),
            )
        )
    elif facts.for_all.choice.package.parts:
        part.findings.append(
            Finding("cheapest_package", "The cheapest plan", _cheapest(facts, found, money))
        )
        part.findings.append(
            Finding("value_for_money", "Value for money", _value(facts.for_all, money))
        )
    if len(packages.table["package"].unique()) > 1:
        caption = (
            "What more money buys: the packages that do better than every cheaper one. With "
            "several targets, the chance is that of the hardest."
        )
        draw = partial(_front, table=packages.table, needed=found.targets[0].chance, money=money)
        part.blocks.append(Chart("packages", caption, draw, 3.1))
    part.blocks += [_by_scenario(facts, found, money), _on_the_front(packages, found, money)]
    if packages.menu.measures:
        part.blocks.append(_measures(packages, money))
    part.methods.append(
        "Packages: a measure's yearly cost is its running cost, plus its capital paid off over its "
        f"life at {100 * packages.menu.rate:g}% a year. Every set of measures is tried, from the "
        "cheapest on, with the least doses of the options that have a cost. A package must meet "
        "the targets on the search's traces and again on a second set. It is taken to stand "
        "ready, whatever its lead time. Water gained and benefits are means over the runs, "
        "against the demands before any cut. policies.toml has each cheapest package as a policy."
    )
    return part


def in_words(package: Package, found: OptionsResult) -> str:
    parts = list(package.measures)
    if packages := found.packages:
        for option, dose in package.doses:
            policy = packages.menu.dose_policy(package, option)
            parts.append(dose_in_words(option, dose, policy, found))
    return listing(parts) or "nothing"


def recommendation(facts: Plans, found: OptionsResult, money: Money) -> str:
    """The sentence that names it also says what it gives up."""
    plan, choice = facts.for_all, facts.for_all.choice
    place = "in every scenario" if len(facts.by_scenario) > 1 else f"under {choice.hardest}"
    text = (
        f"The cheapest way to meet the target {place} is {in_words(choice.package, found)}, at "
        f"{money.text(plan.cost_per_year)} a year"
    )
    if plan.capital_cost:
        text += f" (with {money.text(plan.capital_cost)} to build)"
    text += f"{sacrifice(plan)}."
    if not sacrifice(plan) and len(found.ensemble.scheme.purposes) > 1:
        text += " No purpose loses notably by it."
    if plan.cuts:
        text += " A cut brings no water."
    return text


def _cheapest(facts: Plans, found: OptionsResult, money: Money) -> str:
    plan, choice = facts.for_all, facts.for_all.choice
    text = recommendation(facts, found, money)
    if choice.margin:
        verb = "is" if len(choice.margin) == 1 else "are"
        names = listing(TITLES.get(part, part) for part in choice.margin)
        text += (
            f" Of that, {names} {verb} the margin: only weather that the search never saw needs it."
        )
    elif choice.without_margin:
        text += f" The cheaper {in_words(choice.without_margin, found)} fails on unseen weather."
    elif found.ensemble.sampling.resample:
        text += " It also holds on weather that the search never saw."
    if facts.cured and (least := facts.cured[0]).cost_per_year < plan.cost_per_year:
        text += (
            f" {under(least.scenario)} alone, {money.text(least.cost_per_year)} a year would do."
        )
    return text


def sacrifice(plan: PackagePlan) -> str:
    """The end of the sentence that names a package. It is blank if no purpose loses."""
    given_up = []
    if plan.weakens_flood_protection:
        given_up.append("gives up flood protection")
    if plan.lowers_a_minimum_flow:
        given_up.append("lowers the minimum flow")
    if plan.cuts and plan.choice.package.measures:  # an option's own name gives its cut
        cuts = (f"{name} by {percent(1 - left)}" for name, left in plan.cuts.items())
        given_up.append(f"cuts the demand of {listing(cuts, most=3)}")
    text = f"; it {listing(given_up)}" if given_up else ""
    for loss in plan.losses:
        text += f"; {loss_in_words(loss)}"
    return text


def _value(plan: PackagePlan, money: Money) -> str:
    appraisal = plan.choice.appraisal
    if appraisal.gained_hm3_per_year < -1e-9:
        less = VOLUME.text(-appraisal.gained_hm3_per_year)
        text = f"{under(plan.choice.hardest)}, that plan delivers {less} a year less, not more."
    elif math.isnan(appraisal.cost_per_m3):
        text = (
            f"{under(plan.choice.hardest)}, that plan delivers no more water than today's scheme."
        )
    else:
        text = (
            f"{under(plan.choice.hardest)}, that plan delivers "
            f"{VOLUME.text(appraisal.gained_hm3_per_year)} a year more, at "
            f"{money.text(_unit_cost(appraisal.cost_per_m3))} for each {_unit_of_water()}."
        )
    if math.isfinite(appraisal.benefit_cost_ratio):
        text += f" Its benefit is {number(appraisal.benefit_cost_ratio, 2)} times its cost"
        if math.isfinite(appraisal.rate_of_return_pct):
            text += f", and its rate of return is {fixed(appraisal.rate_of_return_pct, 1)}%"
        text += "."
    return text


def _unit_of_water() -> str:
    return "acre-foot" if display_system() == "us" else "m³"


def _unit_cost(per_m3: float) -> float:
    return per_m3 * M3_PER_HM3 / VOLUME.of(1.0) if display_system() == "us" else per_m3


def none_for_all(facts: Plans, outcome: Outcome, money: Money, most_named: int = 3) -> str:
    found, nearest = outcome.result(OptionsResult), facts.for_all
    assert found
    if facts.incurable:
        text = f"No package meets the target under {listing(facts.incurable, most=4)}."
    else:
        text = "No one package meets the target in every scenario."
    if nearest.choice.package.parts:
        text += (
            f" The nearest is {in_words(nearest.choice.package, found)}, with a chance of "
            f"{percent(nearest.choice.chance)} under {nearest.choice.hardest}{sacrifice(nearest)}."
            f"{_until(nearest, outcome)}"
        )
    by_package: dict[Package, list[PackagePlan]] = {}
    for plan in reversed(facts.cured):
        by_package.setdefault(plan.choice.package, []).append(plan)
    for package, own in list(by_package.items())[:most_named]:
        text += (
            f" {under(listing(plan.scenario for plan in reversed(own)))}, it is met by "
            f"{in_words(package, found)}, at {money.text(own[0].cost_per_year)} a year"
            f"{sacrifice(own[0])}."
        )
        if package != nearest.choice.package:
            text += _until(own[0], outcome)
    plans_of = facts.by_scenario.items()
    if fine := [name for name, p in plans_of if p.choice.meets and not p.choice.package.parts]:
        text += f" Under {listing(fine, most=4)}, nothing is needed."
    return text


def _until(plan: PackagePlan, outcome: Outcome) -> str:
    phrases = [
        f"through {year} under {family}"
        for result in outcome.results
        if isinstance(result, EnsembleResult)
        for family, year in result.holds_through(plan.choice.package.name).items()
    ]
    return f" That holds {listing(phrases, most=4)}." if phrases else ""


def _by_scenario(facts: Plans, found: OptionsResult, money: Money) -> Grid:
    has_prices, rows = found.ensemble.scoring.economics is not None, []
    shown = list(facts.by_scenario.values())
    if len(shown) > 1:
        shown.append(facts.for_all)
    for plan in shown:
        choice, appraisal = plan.choice, plan.choice.appraisal
        package = in_words(choice.package, found)
        if not choice.meets:
            package = f"none meets the target; nearest: {package}"
        row = ["all together" if plan.scenario == ALL else plan.scenario, package]
        row += [percent(choice.chance), money.number(plan.cost_per_year)]
        row += [VOLUME.number(appraisal.gained_hm3_per_year)]
        row += [money.number(_unit_cost(appraisal.cost_per_m3))]
        if has_prices:
            row += [number(appraisal.benefit_cost_ratio, 2), fixed(appraisal.rate_of_return_pct, 1)]
        rows.append(row)
    head = ["Scenario", "Cheapest package", "Chance", money.head("Cost a year")]
    head += [f"Water gained ({VOLUME.short}/yr)", money.head(f"Cost of each {_unit_of_water()}")]
    if has_prices:
        head += ["Benefit over cost", "Rate of return (%)"]
    return Grid("The cheapest package for each scenario.", head, rows, labels=2)


def _on_the_front(packages: Packages, found: OptionsResult, money: Money) -> Grid:
    rows = []
    for row in where(packages.table, scenario=ALL, on_front=True).to_dict("records"):
        verdict = "meets the target" if row["meets_target"] else "misses it"
        if row["meets_on_search_traces"] and not row["meets_target"]:
            verdict = "misses it on unseen weather"
        package = in_words(packages.listed[row["package"]], found)
        rows.append([package, verdict, money.number(row["cost_per_year"]), percent(row["chance"])])
    head = ["Package", "In every scenario", money.head("Cost a year"), "Chance in the hardest"]
    return Grid("The packages that do better than every cheaper one.", head, rows, labels=2)


def _measures(packages: Packages, money: Money) -> Grid:
    rows = [
        [
            measure.name,
            money.number(measure.capital_cost),
            money.number(measure.yearly_cost),
            f"{measure.life_years:g}" if measure.life_years else NONE,
            str(measure.lead_years),
            money.number(measure.cost_per_year(packages.menu.rate)),
        ]
        for measure in packages.menu.measures.values()
    ]
    head = ["Measure", money.head("To build"), money.head("To run, a year"), "Life (years)"]
    return Grid("The measures.", [*head, "Lead time (years)", money.head("In all, a year")], rows)


def _front(figure: Figure, table: pd.DataFrame, needed: float, money: Money) -> None:
    axes, entries = figure.subplots(), dict[str, Artist]()
    table = table[table["scenario"] != ALL]
    colours = style.colours(table["scenario"])
    scale, word = (1e6, "million") if table["cost_per_year"].max() >= 1e6 else (1, "")
    for name, rows in table.groupby("scenario", sort=False):
        front, best = rows[rows["on_front"]], rows[rows["cheapest"]]
        colour = colours[str(name)]
        (entries[str(name)],) = axes.step(
            front["cost_per_year"] / scale, 100 * front["chance"], ".-", where="post", color=colour
        )
        axes.plot(
            best["cost_per_year"] / scale, 100 * best["chance"], "o", ms=9, mfc="none", mec=colour
        )
    (entries["cheapest that meets the target"],) = axes.plot(
        [], [], "o", ms=9, mfc="none", mec=style.INK
    )
    entries["chance asked for"] = axes.axhline(100 * needed, color=style.INK, lw=0.9, ls="--")
    axes.set(xlabel=money.head("Cost a year", word), ylabel="Chance of meeting the target (%)")
    axes.set_ylim(-3, 103)
    style.legend(figure, entries)
