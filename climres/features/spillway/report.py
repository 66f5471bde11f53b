"""The report's section on the risk of overtopping."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

from climres.core.digits import NONE
from climres.core.display_units import FLOW, LENGTH
from climres.features.flood.report import distribution_column
from climres.features.spillway import figures
from climres.features.spillway.facts import GatesShut, SpillwayFacts, spillway_facts
from climres.features.spillway.findings import (
    METHOD_TITLES,
    REFERENCE,
    VERDICTS,
    family_title,
    least_length,
    on_the_spillway,
    with_gates,
)
from climres.features.spillway.run import SpillwayRisk
from climres.model.risk.spillway import METHODS
from climres.model.risk.verdict import NO_SUPPORT, Verdict
from climres.report.blocks import Block, Caution, Chart, Column, Grid, Missed, Section
from climres.report.rows import where
from climres.report.words import chance, one_in, percent
from climres.study.outcome import Outcome

_METHOD_MEANINGS = {
    "mfosm": "The yearly risk by the mean-value first-order second-moment method.",
    "afosm": "The yearly risk by the advanced first-order second-moment method.",
    REFERENCE: "The yearly risk by integration over the distribution of the floods.",
}
CAUTIONS = (
    Caution(
        165,
        ["unusual_weir_coefficient"],
        "The spillway's capacity implies a weir coefficient of {shown}, where about {usual} is "
        "usual. If the capacity is wrong, its verdict may be too.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (result := outcome.result(SpillwayRisk)) is None:
        return []
    settings, facts = result.section, spillway_facts(result)
    section = Section("Is the spillway safe?", findings=on_the_spillway(facts))
    section.blocks = [
        Chart(
            "spillway_verdict",
            "The yearly risk that a flood exceeds the spillway, under each distribution that "
            "counts in the verdict. A triangle marks a risk below the axis.",
            partial(figures.by_distribution, result=result, facts=facts),
            2.9,
        ),
        risk_grid(facts, facts.cases, with_growth=bool(facts.growth_pct)),
        _distributions_grid(result, facts),
        *_sizes_grid(result, facts),
        f"What follows is under the {family_title(facts.distribution)} distribution alone, with no "
        "allowance for sampling error.",
        *_methods_compared(result, facts),
    ]
    section.methods += [
        "Spillway, after Yenigun and Erkek (2006): it fails when the annual peak, times the "
        f"damping factor ({settings.damping_factor:g}, with a deviation of "
        f"{settings.damping_sd:g}), exceeds the capacity of the open gates. Capacity follows the "
        "weir law, and is enlarged "
        f"in steps of {LENGTH.text(result.step_m, 'g')}; any deviations of the weir's terms grow "
        "in proportion. With every gate shut, any flood exceeds it.",
        _method_of_the_verdict(result, facts),
    ]
    return [section]


def _method_of_the_verdict(result: SpillwayRisk, facts: SpillwayFacts) -> str:
    text = "The verdict counts the distribution in use and every plausible one. "
    if result.flood.peaks is None:
        text += "Published moments rule none out, so all that can be fitted are plausible. "
    else:
        text += (
            f"Plausible are those within {NO_SUPPORT} of the best AIC; the best without an upper "
            "bound; and any that leaves out only small peaks and passes the Kolmogorov-Smirnov "
            "test. "
        )
    if not facts.record_years:
        return f"{text}Sampling error is left out, as the record's length is not given."
    return (
        f"{text}To allow for sampling error, the floods of the one in use and of those with two "
        f"parameters are raised by a margin: the upper {percent(result.flood.confidence)} limit of "
        "the flood that has the target's risk, over that flood, with the shape taken as known. It "
        "is found from simulated records by a method of its own, so it differs from the limits in "
        "the table of floods."
    )


def risk_grid(facts: SpillwayFacts, cases: Sequence[GatesShut], with_growth: bool = False) -> Grid:
    """The verdict in each of these cases, and the risks that it rests on."""
    meaning = "The yearly risk by the least favourable distribution that counts in the verdict."
    columns = {Column("Highest risk", meaning): [case.highest_risk for case in cases]}
    caption = (
        "The yearly risk that a flood exceeds the spillway, against a target of "
        f"{one_in(facts.target_risk)}. "
    )
    if facts.record_years:
        meaning = "The highest yearly risk, with the floods at their upper confidence limit."
        title = Column("At the upper confidence limit", meaning)
        columns[title] = [case.highest_risk_with_margin for case in cases]
        caption += f"The limit allows for a record of only {facts.record_years:,} years."
        if any(case.highest_risk == case.highest_risk_with_margin for case in cases):
            caption += (
                " It is applied only to the distribution in use and to those with two parameters, "
                "so the two risks can be equal."
            )
    else:
        caption += "The record's length is not given, so its sampling error is left out."
    if with_growth:
        meaning = "The highest yearly risk, if every fitted flood changed by so much."
        title = Column(f"Highest risk, floods {facts.growth_pct:+g}%", meaning)
        columns[title] = [case.highest_risk_with_growth for case in cases]
    rows = [
        [
            f"{case.gates_closed} of {facts.gates}" if facts.gates else "no gates",
            _verdict_cell(case, facts),
            *(_against(facts.target_risk, risk, one_in) for risk in risks),
        ]
        for case, *risks in zip(cases, *columns.values(), strict=True)
    ]
    return Grid(caption, ["Gates shut", "Verdict", *columns], rows, 2)


def _verdict_cell(case: GatesShut, facts: SpillwayFacts) -> str:
    label = VERDICTS[case.verdict].label
    if case.verdict == Verdict.SOME_MISS:
        label = f"misses it under {len(case.missed_under)} of {facts.in_verdict} distributions"
    return label if case.verdict == Verdict.MEETS else Missed(label)


def _against(target_risk: float, risk: float, write: Callable[[float], str]) -> str:
    return write(risk) if risk <= target_risk else Missed(write(risk))


def _distributions_grid(result: SpillwayRisk, facts: SpillwayFacts) -> Grid:
    table = result.tables["spillway_distributions"]
    names = list(result.assessment.distributions)
    head = [distribution_column(name, "" if name in facts.plausible else "*") for name in names]
    rows = [
        [str(shut), *(_against(facts.target_risk, risk, chance) for risk in risks)]
        for shut, risks in table.groupby("gates_closed")["risk"]
    ]
    caption = (
        "Yearly risk by integration, under each distribution of the floods. The target is "
        f"{chance(facts.target_risk)}."
    )
    if len(facts.plausible) < len(names):
        caption += " A star marks one that the peaks rule out."
    return Grid(caption, ["Gates shut", *head], rows)


def _sizes_grid(result: SpillwayRisk, facts: SpillwayFacts) -> list[Grid]:
    if (sizes := result.tables["spillway_sizes"]).empty:
        return []
    rows = [
        [str(row["gates_closed"]), row["enlarged"], *_size_cells(row)]
        for row in sizes.to_dict("records")
    ]
    caption = (
        f"The least sizes that pass this verdict, at a target of {chance(facts.target_risk)}. "
        f"Of the distributions, {family_title(sizes['distribution'].iloc[0])} asks the most."
    )
    return [Grid(caption, ["Gates shut", "Enlarged", *_size_heads()], rows, 2, "spillway_sizes")]


def _size_heads() -> list[Column]:
    return [
        Column(f"Width ({LENGTH.short})", "The width of the enlarged spillway."),
        Column(f"Head ({LENGTH.short})", "The depth of water over its sill."),
        Column(f"New capacity ({FLOW.short})", "What it can then pass, with every gate open."),
    ]


def _size_cells(row: Mapping[Hashable, Any]) -> list[str]:
    if row["note"]:
        return [NONE, NONE, row["note"]]
    return [
        least_length(row["width_m"]),
        least_length(row["head_m"]),
        FLOW.number(row["capacity_m3s"]),
    ]


def _methods_compared(result: SpillwayRisk, facts: SpillwayFacts) -> list[Block]:
    """The three methods compared, and the sizes that each asks for (Yenigun and Erkek 2006)."""
    settings = result.section
    by_method = {m: where(result.tables["spillway_risk"], method=m) for m in METHODS}
    reference, life = by_method[REFERENCE], f"{settings.design_life_years:g} years"
    growth = where(
        result.tables["spillway_sensitivity"], method=REFERENCE, varied="flood_growth_pct"
    )
    grown = growth.pivot_table("risk", "gates_closed", "value")
    shut = reference["gates_closed"].map(str).tolist()
    blocks: list[Block] = [
        Chart(
            "spillway_risk",
            "The yearly risk by each method. Integration is the reference; MFOSM (mean-value "
            "first-order second-moment) takes the floods as normal, and can understate a small "
            "risk many times over. AFOSM is its advanced form. Risks below the axis are not drawn.",
            partial(figures.by_method, risks=by_method, grown=grown, target=settings.target_risk),
            2.9,
        ),
        Grid(
            f"Yearly risk by each method. The risk over {life} is by integration, with those gates "
            "shut in every flood.",
            [
                "Gates shut",
                Column(f"Capacity ({FLOW.short})", "The flow that the open gates can pass."),
                *(Column(METHOD_TITLES[method], _METHOD_MEANINGS[method]) for method in METHODS),
                Column(
                    f"Over {life}", "The risk that a flood exceeds it at least once in its life."
                ),
            ],
            list(
                zip(
                    shut,
                    map(FLOW.number, reference["capacity_m3s"]),
                    *(map(chance, by_method[method]["risk"]) for method in METHODS),
                    map(chance, reference["life_risk"]),
                    strict=True,
                )
            ),
        ),
    ]
    shown = [case.gates_closed for case in facts.best_and_worst]
    rows = [[f"{pct:+g}%", *map(chance, grown[pct][shown])] for pct in grown.columns]
    meaning = "The yearly risk by integration, under the distribution in use."
    head = [Column(f"Risk{with_gates(n, facts.gates)}", meaning) for n in shown]
    blocks += [
        Grid("Yearly risk by integration, if every flood changes.", ["Floods", *head], rows),
        "Changes in monthly temperature and precipitation do not determine flood peaks. The "
        "growth of the floods is a what-if, and does not follow from any climate scenario.",
        Chart(
            "iso_risk",
            f"Lines of equal yearly risk{with_gates(len(shut) - 1, facts.gates)}, by integration. "
            "The dashed line is the verdict's, over all the distributions. Beyond it the risk is "
            "small, but never zero.",
            partial(figures.iso_risk, result=result, facts=facts),
            3.2,
        ),
    ]
    sizes = result.tables["rehabilitation"]
    sizes = sizes[(sizes["method"] != "afosm") & (sizes["steps"] != 0)]
    if not sizes.empty:
        sizes = sizes.sort_values(["gates_closed", "method"], kind="stable")
        rows = [
            [
                str(row["gates_closed"]),
                METHOD_TITLES[row["method"]],
                row["enlarged"],
                *_size_cells(row),
            ]
            for row in sizes.to_dict("records")
        ]
        caption = (
            f"The least sizes with a yearly risk of {chance(settings.target_risk)} or less: by "
            f"integration under {family_title(facts.distribution)} alone, and by MFOSM under "
            "Normal. They need not pass the verdict."
        )
        blocks.append(Grid(caption, ["Gates shut", "Method", "Enlarged", *_size_heads()], rows, 3))
    return blocks
