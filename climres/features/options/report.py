"""The report's section on what would meet the targets."""

from functools import partial

import pandas as pd

from climres.core.digits import NONE as DASH
from climres.core.digits import fixed, number
from climres.core.display_units import VOLUME
from climres.features.options import catches, figures, first_page, words
from climres.features.options.findings import Remedies, on_the_options, share_served, shares_with
from climres.features.options.keys import AdaptationSection
from climres.features.options.package_findings import Plan
from climres.features.options.package_report import packages_section
from climres.features.options.run import OptionsResult
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.options import NEW_SUPPLY
from climres.model.analyses.search import MOST_MEMBERS
from climres.model.reservoir.description import FLOOD
from climres.model.reservoir.energy import ENERGY
from climres.report import targets
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Block, Chart, Column, Grid, Missed, Section
from climres.report.money import Money
from climres.report.rows import where
from climres.report.words import (
    capitalised,
    exact_percent,
    percent,
    purpose_in_words,
    under,
)
from climres.study.outcome import Outcome
from climres.study.planning.ensembles import ensemble_sizes

_FAILS = "but fails on a second set"


def sections(outcome: Outcome) -> list[Section]:
    options, keys = outcome.result(OptionsResult), outcome.study.section(AdaptationSection)
    if options is None or keys is None:
        return []
    remedies, money = Remedies(options), Money.of(outcome.study)
    plan = Plan(options, options.packages, money) if options.packages else None
    section = Section(
        "How much of each remedy would it take?",
        _blocks(remedies, money),
        on_the_options(remedies),
        _methods(outcome, options, keys),
        ENSEMBLE,
        first_page.headlines(remedies, plan),
    )
    return [packages_section(plan), section] if plan else [section]


def _blocks(remedies: Remedies, money: Money) -> list[Block]:
    options, hardest = remedies.options, remedies.hardest
    rows = where(remedies.rows, scenario=hardest)
    caption = (
        f"{capitalised(under(hardest))}: each option in the least amount that meets the target, or "
        "else in the amount that comes nearest (hedging: the least squared shortfall). The "
        "original demand is the one before any cut."
    )
    if len(options.targets) > 1:
        caption += " The line is the first target. An option can pass it, and still miss another."
    draw = partial(figures.compared, rows=rows, options=options)
    blocks: list[Block] = [Chart("options", caption, draw, 1.3 + 0.3 * len(rows))]
    if remedies.rows["option"].nunique() > 1:
        blocks.append(_doses(remedies.rows, options))
    blocks += [_consequences(options, hardest, money), _by_purpose(options, hardest)]
    shares = {words.title(f["option"], options): shares_with(f, options) for f in remedies.fixes}
    blocks += catches.tables("option_losses", shares)
    if "hedging" in options.tables:
        rules = where(options.tables["hedging"], scenario=hardest)
        caption = (
            f"Hedging (rationing early) for {options.demand} {under(hardest)}: how often the "
            "supply falls short, against how badly."
        )
        blocks.append(
            Chart("hedging", caption, partial(figures.hedging_trade_off, rules=rules), 2.8)
        )
    if options.tables["regret"]["option"].nunique() > 1:
        blocks.append(_regret(options, money))
    return blocks


def _methods(outcome: Outcome, options: OptionsResult, keys: AdaptationSection) -> list[str]:
    counted = (
        "a target is met where the stated share of the runs meets it, as counted; other values "
        "are medians over the runs"
        if options.has_chances
        else "each scenario has one run, which meets a target or misses it"
    )
    checked = (
        "checked on a second set of runs" if options.has_second_set else "not checked on other runs"
    )
    methods = [
        f"Adaptation: {counted}. Doses are scanned from below and then bisected, on the same "
        f"inflows for every option. They are {checked}. "
        "Each is judged against its own demand, but against the present "
        "flood reserve, so that a smaller reserve does not lower the bar. More "
        "capacity starts with no more water, and continues the survey's last slope. The best "
        "hedging rule has the least squared shortfall. Whether an option can be built, or is "
        "allowed, is not assessed. The flood reserve is made smaller only where the study lists "
        "that option. A dose is the amount of an option; adaptation.most widens the range that is "
        "tried. policies.toml has each least dose as a policy, with the trigger of every month."
    ]
    if any(size > MOST_MEMBERS for size in ensemble_sizes(outcome.inputs)):
        methods.append(
            f"Of a scenario with over {MOST_MEMBERS:,} runs, options and packages are tried on an "
            "even sample, which has every climate model, parameter set and trace. "
            "Its chances can differ from the whole ensemble's by a point or two."
        )
    if options.demand and len(outcome.study.demands) > 1 and not keys.demand:
        methods.append(
            f"The demand that options cut or ration is {options.demand}, the last in priority "
            "of those that can help. adaptation.demand chooses another, and protected = true "
            "spares one."
        )
    if len(options.ensemble.scheme.reservoirs) > 1 and not keys.node:
        methods.append(
            f"The reservoir that options change is {options.node}. Of those that help most, it is "
            "the largest above a target's demand, or else the largest. adaptation.node chooses "
            "another. A hedging trigger counts all the reservoirs."
        )
    return methods


def _dose(row: words.TableRow) -> str:
    if not row["meets_target"]:
        return Missed("not enough")
    size = words.amount(row["option"], row["dose"], row["setting"]) if row["setting"] else ""
    size = "never restricting" if row.get("never_restricts") else size or "not needed"
    return size if row.get("unseen_meets_target", True) else Missed(f"{size}, {_FAILS}")


def _doses(rows: pd.DataFrame, options: OptionsResult) -> Grid:
    tried = rows[rows["option"] != NONE]
    names, body = list(tried["option"].unique()), []
    for scenario, by_option in tried.groupby("scenario", sort=False):
        doses = {row["option"]: _dose(row) for row in by_option.to_dict("records")}
        body.append([str(scenario), *(doses.get(option, DASH) for option in names)])
    aim = targets.in_words(options.targets, with_chance=options.has_chances)
    caption = (
        f"The least amount of each option that gives {aim}. Where the most that was tried does "
        "not, it is not enough."
    )
    if options.has_second_set:
        caption += " An amount that fails on a second set of runs needs a margin."
    head = ["Scenario", *(capitalised(words.title(option, options)) for option in names)]
    if "less_demand" in names and NEW_SUPPLY not in names:
        meaning = "the yearly amount that would do in place of the cut, on the search's runs"
        head.append(Column("New supply instead", meaning))
        instead = tried.groupby("scenario", sort=False)["new_supply_instead_hm3"].max()
        for cells, hm3 in zip(body, instead, strict=True):
            cells.append(VOLUME.text(hm3) if hm3 > 0 else DASH)
    return Grid(caption, head, body, labels=len(head))


def _consequences(options: OptionsResult, scenario: str, money: Money) -> Grid:
    first, rows = options.targets[0], where(options.tables["options"], scenario=scenario)
    reached = "the value of the first target's index"
    if options.has_chances:
        reached += f" that {percent(first.chance)} of the runs reach"
    labels = ["Option", "Targets"] if len(options.targets) > 1 else ["Option"]
    head = [*labels, Column("Target's index", reached)]
    if options.has_second_set:
        head.append(Column("On a second set", "the same, on runs that the search never saw"))
    if first.purpose != FLOOD:
        head.append(Column.of("delivered_hm3_per_year", f"Delivered ({VOLUME.short}/yr)"))
    if ENERGY in rows:
        head.append(Column.of(ENERGY, "Energy (GWh/yr)"))
    if has_benefits := "net_benefit_per_year" in rows:
        meaning = "of the priced purposes against their uncut demands"
        less = ", less cost" if rows["cost_per_year"].any() else ", before cost"
        head.append(Column(money.head(f"Net benefit a year{less}"), meaning + less))
    body = []
    for row in where(rows, purpose=first.purpose).to_dict("records"):
        cells, verdict = [words.row_label(row, options)], "met"
        for prefix in ("", "unseen_") if options.has_second_set else ("",):
            value = row[f"{prefix}target_value"]
            is_met, text = first.met_by(value), targets.result(first, value)
            cells.append(text if is_met else Missed(text))
            if verdict == "met" and not row[f"{prefix}meets_target"]:
                which = "another" if is_met else "this one"
                verdict = Missed(f"{which} missed{' on a second set' if prefix else ''}")
        cells[1:1] = [verdict] if len(labels) > 1 else []
        if first.purpose != FLOOD:
            cells.append(VOLUME.number(row["delivered_hm3_per_year"]))
        if ENERGY in row:
            cells.append(number(row[ENERGY]))
        if has_benefits:
            benefits = where(_single(rows, options), option=row["option"])
            benefit = benefits["original_net_benefit_per_year"].sum()
            cells.append(money.number(benefit - row["cost_per_year"]))
        body.append(cells)
    caption = (
        f"{capitalised(under(scenario))}: what each option gives "
        f"{purpose_in_words(first.purpose)}. The target's index is {targets.name(first)}."
    )
    return Grid(caption + words.prices(options, rows["option"]), head, body, labels=len(labels))


def _single(rows: pd.DataFrame, options: OptionsResult) -> pd.DataFrame:
    """The rows of the purposes that are not sums of others."""
    return rows[~rows["purpose"].isin(options.ensemble.scheme.totals)]


def _by_purpose(options: OptionsResult, scenario: str) -> Grid:
    rows = _single(where(options.tables["options"], scenario=scenario), options)
    shares = share_served(rows).mask(rows["purpose"] == FLOOD, lambda empty: 1 - empty)
    body = [
        [catches.share_label(str(purpose)), *map(exact_percent, by_option)]
        for purpose, by_option in shares.groupby(rows["purpose"], sort=False)
    ]
    caption = (
        f"{capitalised(under(scenario))}: the share of its uncut demand that each purpose gets "
        "with those options."
    )
    if FLOOD in set(rows["purpose"]) and "more_capacity" in set(rows["option"]):
        caption += " With more capacity, the flood reserve moves up with the crest."
    if len(options.scenarios) > 1:
        caption += " option_effects.csv has the other scenarios."
    titles = (capitalised(words.title(option, options)) for option in rows["option"].unique())
    head = ["Purpose", *(Column(title, catches.SHARE) for title in titles)]
    return Grid(caption, head, body, name="option_effects")


def _regret(options: OptionsResult, money: Money) -> Grid:
    table = options.tables["regret"]
    in_money = table["measure"].iloc[0] != "volume_reliability"
    choices = [rows for _, rows in table.groupby(["option", "designed_for"], sort=False)]
    body = []
    for rows in sorted(choices, key=lambda rows: rows["regret"].max()):
        worst = rows.iloc[int(rows["regret"].argmax())]
        sized_for = worst["designed_for"]
        own = where(options.tables["options"], scenario=sized_for, option=worst["option"])
        if sized_for and options.has_second_set and not own["unseen_meets_target"].all():
            sized_for = Missed(f"{sized_for}, {_FAILS}")
        body.append(
            [
                words.title(worst["option"], options),
                sized_for or DASH,
                worst["scenario"] if worst["regret"] else DASH,
                money.text(worst["regret"]) if in_money else fixed(100 * worst["regret"], 1),
                f"{rows['meets_target'].sum()} of {table['scenario'].nunique()}",
            ]
        )
    caption = "Regret: how far a choice falls behind the best one, should another future come, in "
    if in_money:
        caption += f"net benefit a year.{words.prices(options, table['option'])}"
    else:
        caption += "per cent of all the original demands. It leaves out what the options cost."
    head = [
        *("Option", "Sized for", "Regret is largest under"),
        Column("Largest regret", "the most by which it falls behind the best choice of a scenario"),
        Column("Scenarios met", "those in which it meets every target on the search's runs"),
    ]
    return Grid(caption, head, body, labels=3)
