"""The report's section on the cheapest packages."""

import math
from dataclasses import asdict
from functools import partial

from climres.core.digits import NONE, fixed, number
from climres.core.display_units import VOLUME, display_system
from climres.core.errors import listing
from climres.core.units import M3_PER_HM3
from climres.features.options import figures
from climres.features.options.findings import TITLES, dose_in_words, loss_in_words
from climres.features.options.package_facts import PackagePlan, Plans, plans
from climres.features.options.run import OptionsResult
from climres.model.analyses.analysis import ALL
from climres.model.analyses.candidates import Package
from climres.model.analyses.packages import Packages
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Chart, Finding, Grid, Section
from climres.report.money import Money
from climres.report.rows import where
from climres.report.scenario_words import under
from climres.report.words import percent
from climres.study.outcome import EnsembleResult, Outcome


def packages_section(outcome: Outcome, options: OptionsResult, packages: Packages) -> Section:
    cheapest, money = plans(packages, options.ensemble.scheme), Money.of(outcome.study)
    section, plan = Section("What is the cheapest plan?", basis=ENSEMBLE), cheapest.for_all
    if not plan.choice.meets:
        text = none_for_all(cheapest, options, outcome)
        section.findings = [
            Finding("no_plan_for_all", "No plan for every future", text, numbers=plan.numbers)
        ]
    elif plan.choice.package.parts:
        text, appraisal = _cheapest_plan(cheapest, options, money), asdict(plan.choice.appraisal)
        section.findings = [
            Finding("cheapest_plan", "The cheapest plan", text, numbers=plan.numbers),
            Finding("value_for_money", "Value for money", _value(plan, money), numbers=appraisal),
        ]
    if len(packages.table["package"].unique()) > 1:
        caption = (
            "What more money buys: the packages that do better than every cheaper one. With "
            "several targets, the chance is that of the hardest."
        )
        draw = partial(
            figures.cost_front, table=packages.table, needed=options.targets[0].chance, money=money
        )
        section.blocks.append(Chart("packages", caption, draw, 3.1))
    section.blocks += [
        _by_scenario(cheapest, options, money),
        _on_the_front(packages, options, money),
    ]
    if packages.candidates.measures:
        section.blocks.append(_measures(packages, money))
    section.methods.append(
        "Packages: a measure's yearly cost is its running cost, plus its capital paid off over its "
        f"life at {100 * packages.candidates.rate:g}% a year. Every set of measures is tried, "
        "from the "
        "cheapest on, with the least doses of the options that have a cost. A package must meet "
        "the targets on the search's traces and again on a second set. It is taken to stand "
        "ready, whatever its lead time. Water gained and benefits are means over the runs, "
        "against the demands before any cut. policies.toml has each cheapest package as a policy."
    )
    return section


def in_words(package: Package, options: OptionsResult) -> str:
    parts = list(package.measures)
    if packages := options.packages:
        for option, dose in package.doses:
            policy = packages.candidates.dose_policy(package, option)
            parts.append(dose_in_words(option, dose, policy, options))
    return listing(parts) or "nothing"


def recommendation(cheapest: Plans, options: OptionsResult, money: Money) -> str:
    """Name the cheapest package, and in the same sentence what it gives up."""
    plan, choice = cheapest.for_all, cheapest.for_all.choice
    place = "in every scenario" if len(cheapest.by_scenario) > 1 else f"under {choice.hardest}"
    text = (
        f"The cheapest way to meet the target {place} is {in_words(choice.package, options)}, at "
        f"{money.text(plan.cost_per_year)} a year"
    )
    if plan.capital_cost:
        text += f" (with {money.text(plan.capital_cost)} to build)"
    text += f"{_given_up(plan)}."
    if not _given_up(plan) and len(options.ensemble.scheme.purposes) > 1:
        text += " No purpose loses notably by it."
    if plan.cuts:
        text += " A cut brings no water."
    return text


def _cheapest_plan(cheapest: Plans, options: OptionsResult, money: Money) -> str:
    plan, choice = cheapest.for_all, cheapest.for_all.choice
    text = recommendation(cheapest, options, money)
    if choice.margin:
        verb = "is" if len(choice.margin) == 1 else "are"
        names = listing(TITLES.get(name, name) for name in choice.margin)
        text += (
            f" Of that, {names} {verb} the margin: only weather that the search never saw needs it."
        )
    elif choice.without_margin:
        text += f" The cheaper {in_words(choice.without_margin, options)} fails on unseen weather."
    elif options.ensemble.sampling.resample:
        text += " It also holds on weather that the search never saw."
    if cheapest.cured and (least := cheapest.cured[0]).cost_per_year < plan.cost_per_year:
        text += (
            f" {under(least.scenario)} alone, {money.text(least.cost_per_year)} a year would do."
        )
    return text


def _given_up(plan: PackagePlan) -> str:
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
    appraisal, text = plan.choice.appraisal, f"{under(plan.choice.hardest)}, that plan delivers "
    if appraisal.gained_hm3_per_year < -1e-9:
        text += f"{VOLUME.text(-appraisal.gained_hm3_per_year)} a year less, not more."
    elif math.isnan(appraisal.cost_per_m3):
        text += "no more water than today's scheme."
    else:
        text += (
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


def none_for_all(
    cheapest: Plans, options: OptionsResult, outcome: Outcome, most_named: int = 3
) -> str:
    """Where no package meets every scenario: which comes nearest, and what meets the others."""
    nearest, money = cheapest.for_all, Money.of(outcome.study)
    if cheapest.incurable:
        text = f"No package meets the target under {listing(cheapest.incurable, most=4)}."
    else:
        text = "No one package meets the target in every scenario."
    if nearest.choice.package.parts:
        text += (
            f" The nearest is {in_words(nearest.choice.package, options)}, with a chance of "
            f"{percent(nearest.choice.chance)} under {nearest.choice.hardest}{_given_up(nearest)}."
            f"{_until(nearest, outcome)}"
        )
    by_package: dict[Package, list[PackagePlan]] = {}
    for plan in reversed(cheapest.cured):
        by_package.setdefault(plan.choice.package, []).append(plan)
    for package, its_plans in list(by_package.items())[:most_named]:
        text += (
            f" {under(listing(plan.scenario for plan in reversed(its_plans)))}, it is met by "
            f"{in_words(package, options)}, at {money.text(its_plans[0].cost_per_year)} a year"
            f"{_given_up(its_plans[0])}."
        )
        if package != nearest.choice.package:
            text += _until(its_plans[0], outcome)
    plans_of = cheapest.by_scenario.items()
    if fine := [name for name, p in plans_of if p.choice.meets and not p.choice.package.parts]:
        text += f" Under {listing(fine, most=4)}, nothing is needed."
    return text


def _until(plan: PackagePlan, outcome: Outcome) -> str:
    """A sentence on how long the plan meets the targets, where another feature has found that."""
    phrases = [
        f"through {year} under {family}"
        for result in outcome.results
        if isinstance(result, EnsembleResult)
        for family, year in result.holds_through(plan.choice.package.name).items()
    ]
    return f" That holds {listing(phrases, most=4)}." if phrases else ""


def _by_scenario(cheapest: Plans, options: OptionsResult, money: Money) -> Grid:
    has_prices, rows = options.ensemble.scoring.economics is not None, []
    shown = list(cheapest.by_scenario.values())
    if len(shown) > 1:
        shown.append(cheapest.for_all)
    for plan in shown:
        choice, appraisal = plan.choice, plan.choice.appraisal
        package = in_words(choice.package, options)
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


def _on_the_front(packages: Packages, options: OptionsResult, money: Money) -> Grid:
    rows = []
    for row in where(packages.table, scenario=ALL, on_front=True).to_dict("records"):
        verdict = "meets the target" if row["meets_target"] else "misses it"
        if row["meets_on_search_traces"] and not row["meets_target"]:
            verdict = "misses it on unseen weather"
        package = in_words(packages.listed[row["package"]], options)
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
            money.number(measure.cost_per_year(packages.candidates.rate)),
        ]
        for measure in packages.candidates.measures.values()
    ]
    head = ["Measure", money.head("To build"), money.head("To run, a year"), "Life (years)"]
    return Grid("The measures.", [*head, "Lead time (years)", money.head("In all, a year")], rows)
