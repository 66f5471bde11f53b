"""The report's section on the risk of overtopping."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

from climres.core.digits import NONE
from climres.core.display_units import FLOW, LENGTH
from climres.features.spillway import figures
from climres.features.spillway.facts import SpillwayFacts, spillway_facts
from climres.features.spillway.findings import (
    METHOD_TITLES,
    REFERENCE,
    family_title,
    least_length,
    on_the_spillway,
    with_gates,
)
from climres.features.spillway.run import SpillwayRisk
from climres.model.risk.spillway import METHODS
from climres.model.risk.verdict import NO_SUPPORT
from climres.report.blocks import Block, Chart, Grid, Section
from climres.report.rows import where
from climres.report.words import chance, percent
from climres.study.outcome import Outcome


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
        "the flood that has the target's risk, over that flood, with the shape taken as known."
    )


def _distributions_grid(result: SpillwayRisk, facts: SpillwayFacts) -> Grid:
    table = result.tables["spillway_distributions"]
    names = list(result.assessment.distributions)
    head = [family_title(name) + ("" if name in facts.plausible else "*") for name in names]
    rows = [
        [
            str(case.gates_closed),
            case.verdict.value,
            *map(chance, where(table, gates_closed=case.gates_closed)["risk"]),
            chance(case.highest_risk_with_margin) if facts.record_years else NONE,
        ]
        for case in facts.cases
    ]
    caption = "Yearly risk by integration, under each distribution of the floods."
    if len(facts.plausible) < len(names):
        caption += " A star marks one that the peaks rule out."
    return Grid(caption, ["Gates shut", "Target", *head, "Highest, with sampling error"], rows, 2)


def _sizes_grid(result: SpillwayRisk, facts: SpillwayFacts) -> list[Grid]:
    rows = [
        [str(row["gates_closed"]), row["enlarged"], *_size_cells(row)]
        for row in result.tables["spillway_sizes"].to_dict("records")
    ]
    caption = f"The least sizes that pass this verdict, at a target of {chance(facts.target_risk)}."
    return [Grid(caption, ["Gates shut", "Enlarged", *_size_heads()], rows, 2)] if rows else []


def _size_heads() -> list[str]:
    return [f"Width ({LENGTH.short})", f"Head ({LENGTH.short})", f"Capacity ({FLOW.short})"]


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
            "The yearly risk by each method. Integration is the reference; MFOSM takes the floods "
            "as normal, and can understate a small risk many times over. AFOSM is FORM. Risks "
            "below the axis are not drawn.",
            partial(figures.by_method, risks=by_method, grown=grown, target=settings.target_risk),
            2.9,
        ),
        Grid(
            f"Yearly risk by each method. The risk over {life} is by integration, with those gates "
            "shut in every flood.",
            ["Gates shut", f"Capacity ({FLOW.unit})", *METHOD_TITLES.values(), f"Over {life}"],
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
    rows = [[n, *map(chance, row)] for n, row in zip(shut, grown.to_numpy(), strict=True)]
    head = ["Gates shut", *(f"Floods {change:+g}%" for change in grown.columns)]
    blocks += [
        Grid("Yearly risk by integration, if every flood changes.", head, rows),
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
