"""The files of `[adaptation]`. Without `[uncertainty]`, its targets are of the standard policy."""

from climres.core.display_units import VOLUME, display_system
from climres.core.units import M3_PER_HM3
from climres.features.options import words
from climres.features.options.run import OptionsResult
from climres.model.analyses.options import NEW_SUPPLY, OPTIONS
from climres.study.outcome import Outcome
from climres.study.results.columns import (
    ALL_INDICES,
    HM3,
    HM3_A_YEAR,
    MONEY,
    MONEY_A_YEAR,
    NO_UNIT,
    ColumnUnit,
    OutputColumn,
    UnitByRow,
    index_names,
    unit_of_name,
)
from climres.study.results.common_tables import TARGETS
from climres.study.results.output_file import OutputFile


def _unit_of_option(option: str) -> ColumnUnit:
    if option not in OPTIONS:
        return NO_UNIT
    if option == NEW_SUPPLY:
        return HM3_A_YEAR
    return HM3 if OPTIONS[option].unit == VOLUME.metric else ColumnUnit(OPTIONS[option].unit)


def _unit_of_first_target(outcome: Outcome) -> ColumnUnit:
    return unit_of_name(outcome[OptionsResult].targets[0].index)


def _unit_of_water_cost(_: Outcome) -> ColumnUnit:
    if display_system() == "metric":
        return ColumnUnit("money per m³")
    return ColumnUnit("money per {}", VOLUME, is_divisor=True, scale=M3_PER_HM3)


def package_names(outcome: Outcome, _: set[str]) -> dict[str, str]:
    """Each package's name with units. In the CSV files, its doses are bare metric numbers."""
    adaptation = outcome.result(OptionsResult)
    if adaptation is None or adaptation.packages is None:
        return {}
    names = {}
    for name, package in adaptation.packages.listed.items():
        parts = list(package.measures)
        for option, dose in package.doses:
            if option == "hedging":
                parts.append(
                    words.plan(package._replace(measures=(), doses=((option, dose),)), adaptation)
                )
                continue
            unit = _unit_of_option(option)
            amount = f"{float(f'{dose * unit.factor:.6g}'):,.12g} {unit.label()}".replace(" %", "%")
            parts.append(f"{OPTIONS[option].title}: {amount}")
        names[name] = " + ".join(parts) or name
    return names


_OPTION = {
    "option": OutputColumn("the kind of change, or `none`"),
    "dose": OutputColumn("its amount", UnitByRow("option", _unit_of_option), "Amount"),
}
_DOSE_FOUND = _OPTION["dose"]._replace(
    meaning="its least amount that meets the targets; without `meets_target`, one that falls short"
)
_SIZED_OPTION = _OPTION | {"designed_for": OutputColumn("the scenario for which it was sized")}
_APPRAISAL = {
    "setting": OutputColumn("can be pasted under `[[policy]]`", title="As written in a study file"),
    "cost_per_year": OutputColumn("the yearly cost; 0 where none is given", MONEY_A_YEAR, "Cost"),
    "target_value": OutputColumn(
        "the value on which the first target is judged, in the unit of its index",
        _unit_of_first_target,
        "Index of the first target",
    ),
}
_ORIGINAL = OutputColumn(
    "an index against the uncut demand", title="*, against the uncut demand", kind="variant"
)
_UNSEEN = OutputColumn(
    "a result on traces that the search never saw", title="*, in a second ensemble", kind="variant"
)
_OF_THE_MEASURE = UnitByRow("measure", unit_of_name)
_OF_A_RULE = (
    "demand_month_reliability",
    "volume_reliability",
    "vulnerability",
    "largest_shortfall_hm3",
)

TABLES = (
    TARGETS,
    OutputFile(
        "packages.csv",
        "Packages of measures, with their costs and chances. The cheapest are marked.",
        [],
        _APPRAISAL,
        scenario="each scenario, and `all`",
        package=OutputColumn(
            "the cheapest, those on the front, and each measure or priced option alone",
            words=package_names,
        ),
        meets_target="whether the targets hold on both sets of traces",
        meets_on_search_traces="whether they hold on the first set",
        cheapest="whether it is the cheapest that meets them, by its whole cost",
        on_front="whether it is on the front of whole cost against `chance`",
        chance="that of the target which fares worst, in the hardest scenario",
        capital_cost=OutputColumn("of its measures", MONEY),
        gained_hm3_per_year=OutputColumn(
            "the mean gain in deliveries, in the hardest scenario", title="Water gained"
        ),
        cost_per_m3=OutputColumn(
            "of the water gained", _unit_of_water_cost, "Cost of the water gained"
        ),
        benefit_per_year="the gain in net benefit; blank without prices, as are the next two",
        benefit_cost_ratio="that gain over the yearly cost",
        rate_of_return_pct="the internal rate of return",
        hardest_scenario="the scenario of `chance`, and of the gains",
        hardest_target=OutputColumn("the target of `chance`, by its place from 1 on", NO_UNIT),
        unseen_chance=OutputColumn(
            "as `chance`, on the second set of traces; blank if the first set fails", NO_UNIT
        ),
        given_up_hm3_per_year=OutputColumn(
            "the mean fall in deliveries, of the demands that get less with it",
            HM3_A_YEAR,
            "Water given up",
        ),
        given_up_under="the scenario of that water: the one where its value, or else it, is most",
        unpriced_hm3_per_year=OutputColumn(
            "the part of that water for which `[economics]` has no price",
            HM3_A_YEAR,
            "Water given up, without a price",
        ),
        given_up_value_per_year=OutputColumn(
            "the net benefit that is lost with the rest of it",
            MONEY_A_YEAR,
            "Value of the water given up",
        ),
        whole_cost_per_year=OutputColumn(
            "`cost_per_year` plus that value", MONEY_A_YEAR, "Whole cost"
        ),
    ),
    OutputFile(
        "package_effects.csv",
        "What the cheapest package, or else the nearest, leaves every purpose.",
        ["scenario", "purpose"],
        designed_for="the scenario for which the package was chosen, or `all`",
        share_without=OutputColumn(
            "the median share of the demand that is met without it; for floods, that of the "
            "months with an empty reserve",
            NO_UNIT,
        ),
        share_with=OutputColumn("the same with it, against the uncut demand", NO_UNIT),
    ),
    OutputFile(
        "options.csv",
        "The least amount of each option that meets the targets, and its median indices.",
        [
            "scenario",
            "purpose",
            "meets_target",
            "chance_error",
            *(index for index in ALL_INDICES if index != "firm_yield_hm3"),
        ],
        {
            **_OPTION,
            "dose": _DOSE_FOUND,
            **_APPRAISAL,
            "original_*": _ORIGINAL,
            "unseen_*": _UNSEEN,
        },
        dose_unit=OutputColumn("the unit of `dose`", kind="unit"),
        acts_on="the demand that it cuts or rations, or the node that it changes",
        ration="the share of the demand that hedging delivers",
        chance="that of the first target",
        never_restricts="whether the stages' triggers are lowered so far that none acts in any run",
        lowest_storage_hm3=OutputColumn("with lowered triggers, the least of any run", HM3),
        new_supply_instead_hm3=OutputColumn(
            "beside a cut, the new supply that would meet the targets", HM3_A_YEAR
        ),
    ),
    OutputFile(
        "option_effects.csv",
        "What each option that works leaves every purpose, in every scenario.",
        ["scenario", "purpose"],
        _SIZED_OPTION
        | {
            "original_*": _ORIGINAL._replace(
                meaning="the time and the volume reliability, against the uncut demand"
            )
        },
    ),
    OutputFile(
        "regret.csv",
        "How far each choice falls behind the best one, should another future come.",
        ["scenario", "meets_target"],
        _SIZED_OPTION,
        measure=index_names("`net_benefit_per_year` with prices, and else `volume_reliability`"),
        value=OutputColumn(
            "of all the purposes together; a net benefit is less the cost", _OF_THE_MEASURE
        ),
        regret=OutputColumn("the best value in the scenario, less this one", _OF_THE_MEASURE),
    ),
    OutputFile(
        "hedging.csv",
        "Every rationing rule that was tried.",
        ["scenario", "meets_target", *_OF_A_RULE],
        trigger="the trigger's shape over the year, or `none`",
        ration="the share of the demand that is delivered below it",
        dose=OutputColumn(
            "the trigger's highest point, in % of the way from minimum storage to full",
            _unit_of_option("hedging"),
            "Amount",
        ),
        squared_shortfall_hm3=OutputColumn(
            "each month's shortfall squared, over its demand, summed for a mean year", HM3_A_YEAR
        ),
        on_front="whether it is on the front of reliability against vulnerability",
        best="whether it has the least squared shortfall",
    ),
    OutputFile("policies.toml", "The options that work, as `[[policy]]` tables."),
)
