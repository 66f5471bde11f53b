"""The report's section on the risk of overtopping."""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import NONE, fixed
from climres.core.display_units import FLOW, LENGTH, display_system
from climres.core.errors import counted, listing
from climres.features.spillway.facts import (
    Case,
    LargerFloods,
    SpillwayAdvice,
    SpillwayFacts,
    spillway_facts,
)
from climres.features.spillway.keys import SpillwaySection
from climres.features.spillway.run import SpillwayRisk
from climres.model.risk.families import FAMILIES
from climres.model.risk.spillway import METHODS, Size
from climres.model.risk.verdict import NO_SUPPORT, Verdict
from climres.report import style
from climres.report.blocks import Block, Chart, Finding, Grid, Section
from climres.report.rows import where
from climres.report.words import chance, one_in, percent, span
from climres.study.outcome import Outcome

_REFERENCE = "integration"
_TITLES = {"mfosm": "MFOSM", "afosm": "AFOSM", "integration": "Integration"}
_WOULD = {
    Verdict.MEETS: "hold",
    Verdict.TOO_CLOSE: "be within sampling error, and not assured",
    Verdict.SOME_MISS: "be missed under some distributions",
    Verdict.ALL_MISS: "be missed under every plausible distribution",
}


def sections(outcome: Outcome) -> list[Section]:
    part, settings = outcome.result(SpillwayRisk), outcome.study.section(SpillwaySection)
    facts = spillway_facts(outcome)
    if part is None or settings is None or facts is None:
        return []
    chapter = Section(
        "Is the spillway safe?",
        findings=[Finding("spillway", "Spillway", f"{_risk(facts)} {_verdict(facts)}")],
    )
    if facts.larger_floods:
        chapter.findings.append(
            Finding("larger_floods", "Larger floods", _larger_floods(facts.larger_floods, facts))
        )
    if facts.advice:
        chapter.findings.append(
            Finding("spillway_advice", "What would help", advice(facts.advice, facts))
        )

    chapter.blocks = [
        Chart(
            "spillway_verdict",
            "The yearly risk that a flood exceeds the spillway, under each distribution that "
            "counts in the verdict. A triangle marks a risk below the axis.",
            partial(_range, part=part, facts=facts),
            2.9,
        ),
        _distributions_grid(part, facts),
        *_sizes_grid(part, facts),
        f"What follows is under the {_title(facts.distribution)} distribution alone, with no "
        "allowance for sampling error.",
        *_one_distribution(part, settings, facts),
    ]
    chapter.methods += [
        "Spillway, after Yenigun and Erkek (2006): it fails when the annual peak, times the "
        f"damping factor ({settings.damping_factor:g}, with a deviation of "
        f"{settings.damping_sd:g}), exceeds the capacity of the open gates. Capacity follows the "
        "weir law, and is enlarged "
        f"in steps of {LENGTH.text(part.step_m, 'g')}; any deviations of the weir's terms grow in "
        "proportion. With every gate shut, any flood exceeds it.",
        _method_of_the_verdict(part, facts),
    ]
    return [chapter]


def _title(distribution: str) -> str:
    return FAMILIES[distribution].title


def _with(shut: int, gates: int) -> str:
    if not shut:
        return " with every gate open" if gates else ""
    return f" with {shut} of {counted(gates, 'gate')} shut"


def with_all(cases: Sequence[Case], gates: int) -> str:
    """For a run of cases, each with one more gate shut."""
    first, last = cases[0].gates_closed, cases[-1].gates_closed
    if first == last:
        return _with(first, gates)
    if first == 0:
        return f" with every gate open and with up to {last} of {gates} shut"
    return f" with {first} to {last} of {gates} gates shut"


def _least_length(length_m: float) -> str:
    """To the millimetre or the hundredth of a foot, and never rounded down: it is a least size."""
    parts = 100 if display_system() == "us" else 1000
    text = fixed(math.ceil(round(parts * LENGTH.of(length_m), 6)) / parts, 3).rstrip("0")
    return f"{text}0" if text.endswith(".") else text


def _risk(facts: SpillwayFacts) -> str:
    shown = facts.best_and_worst
    ranges = ", and ".join(
        _risks_between(case.lowest_risk, case.highest_risk) + _with(case.gates_closed, facts.gates)
        for case in shown
    )
    basis = counted(len(facts.plausible), "plausible distribution")
    if facts.distribution not in facts.plausible:
        basis += " and the one in use"
    return (
        f"The yearly risk that a flood exceeds the spillway is {ranges}, over {basis}. The "
        f"one in use, {_title(facts.distribution)}, gives "
        f"{listing(chance(case.risk) for case in shown)}."
    )


def _risks_between(lowest: float, highest: float) -> str:
    text = span(lowest, highest, chance)
    return f"from {text}" if " to " in text else text


def _verdict(facts: SpillwayFacts) -> str:
    target = f"target of {chance(facts.target_risk)}"
    by_verdict: dict[Verdict, list[Case]] = {}
    for case in facts.cases:
        by_verdict.setdefault(case.verdict, []).append(case)

    sentences: list[str] = []
    for verdict, cases in by_verdict.items():
        subject, gates = "It" if sentences else f"The {target}", with_all(cases, facts.gates)
        if len(cases) == len(facts.cases) and verdict == Verdict.MEETS:
            allowing = ", even allowing for sampling error" if facts.record_years else ""
            sentences.append(f"That meets the {target} under all of them{allowing}.")
        elif verdict == Verdict.MEETS:
            sentences.append(f"{subject} holds{gates}.")
        elif verdict == Verdict.TOO_CLOSE:
            first = cases[0]
            sentences.append(
                f"{subject} is not assured{gates}: allowing for the sampling error of "
                f"{facts.record_years:,} years, the risk could be "
                f"{chance(first.highest_risk_with_margin)}{' or more' if len(cases) > 1 else ''}."
            )
        elif verdict == Verdict.SOME_MISS:
            names = listing(map(_title, cases[0].missed_under))
            same = cases[0].missed_under == cases[-1].missed_under
            under = f"{names}, though not under the others" if same else f"at least {names}"
            sentences.append(f"{subject} is missed{gates} under {under}.")
        else:
            sentences.append(f"{subject} is missed{gates} under every plausible distribution.")
    if Verdict.MEETS in by_verdict and not facts.record_years:
        sentences.append("The record's length is not given, so sampling error is left out.")
    return " ".join(sentences)


def _larger_floods(larger: LargerFloods, facts: SpillwayFacts) -> str:
    now, later = one_in(larger.highest_risk_now), one_in(larger.highest_risk)
    change = f"stays {now}" if now == later else f"goes from {now} to {later}"
    text = (
        f"If floods change by {larger.growth_pct:+g}%, the highest yearly risk"
        f"{_with(larger.gates_closed, facts.gates)} {change}."
    )
    if larger.verdict != facts.cases[larger.gates_closed].verdict:
        text += f" The target would then {_WOULD[larger.verdict]}."
    return f"{text} Monthly climate changes do not determine flood peaks, so this is a what-if."


def advice(needed: SpillwayAdvice, facts: SpillwayFacts) -> str:
    def way(direction: str, size: Size) -> str:
        width = f"a width of {_least_length(size.width_m)} {LENGTH.unit}"
        head = f"a head of {_least_length(size.head_m)} {LENGTH.unit}"
        return {"width": width, "head": head, "both": f"{width} and {head}"}[direction]

    goal = f"to hold{_with(needed.gates_closed, facts.gates)} under every plausible distribution"
    if facts.record_years:
        goal += ", allowing for sampling error"
    governing = f"{_title(needed.distribution)} asks the most."
    if not needed.sizes:
        return f"No enlargement within reach is enough for the target {goal}. {governing}"
    ways = "; or ".join(way(direction, size) for direction, size in needed.sizes.items())
    return f"For the target {goal}, the spillway needs {ways}. {governing}"


def _method_of_the_verdict(part: SpillwayRisk, facts: SpillwayFacts) -> str:
    text = "The verdict counts the distribution in use and every plausible one. "
    if part.flood.peaks is None:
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
        f"parameters are raised by a margin: the upper {percent(part.flood.confidence)} limit of "
        "the flood that has the target's risk, over that flood, with the shape taken as known."
    )


def _distributions_grid(part: SpillwayRisk, facts: SpillwayFacts) -> Grid:
    table = part.tables["spillway_distributions"]
    names = list(part.assessment.distributions)
    head = [_title(name) + ("" if name in facts.plausible else "*") for name in names]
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


def _sizes_grid(part: SpillwayRisk, facts: SpillwayFacts) -> list[Grid]:
    rows = [
        [str(row["gates_closed"]), row["enlarged"], *_size_cells(row)]
        for row in part.tables["spillway_sizes"].to_dict("records")
    ]
    caption = f"The least sizes that pass this verdict, at a target of {chance(facts.target_risk)}."
    return [Grid(caption, ["Gates shut", "Enlarged", *_size_heads()], rows, 2)] if rows else []


def _size_heads() -> list[str]:
    return [f"Width ({LENGTH.short})", f"Head ({LENGTH.short})", f"Capacity ({FLOW.short})"]


def _size_cells(row: Mapping[Hashable, Any]) -> list[str]:
    if row["note"]:
        return [NONE, NONE, row["note"]]
    return [
        _least_length(row["width_m"]),
        _least_length(row["head_m"]),
        FLOW.number(row["capacity_m3s"]),
    ]


def _one_distribution(
    part: SpillwayRisk, settings: SpillwaySection, facts: SpillwayFacts
) -> list[Block]:
    """The published study's comparison of methods, and its searches."""
    by_method = {m: where(part.tables["spillway_risk"], method=m) for m in METHODS}
    reference, life = by_method[_REFERENCE], f"{settings.design_life_years:g} years"
    growth = where(
        part.tables["spillway_sensitivity"], method=_REFERENCE, varied="flood_growth_pct"
    )
    grown = growth.pivot_table("risk", "gates_closed", "value")
    shut = reference["gates_closed"].map(str).tolist()
    blocks: list[Block] = [
        Chart(
            "spillway_risk",
            "The yearly risk by each method. Integration is the reference; MFOSM takes the floods "
            "as normal, and can understate a small risk many times over. AFOSM is FORM. Risks "
            "below the axis are not drawn.",
            partial(_risks, by_method=by_method, grown=grown, target=settings.target_risk),
            2.9,
        ),
        Grid(
            f"Yearly risk by each method. The risk over {life} is by integration, with those gates "
            "shut in every flood.",
            ["Gates shut", f"Capacity ({FLOW.unit})", *_TITLES.values(), f"Over {life}"],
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
            f"Lines of equal yearly risk{_with(len(shut) - 1, facts.gates)}, by integration. The "
            "dashed line is the verdict's, over all the distributions. Beyond it the risk is "
            "small, but never zero.",
            partial(_iso_risk, part=part, facts=facts),
            3.2,
        ),
    ]
    sizes = part.tables["rehabilitation"]
    sizes = sizes[(sizes["method"] != "afosm") & (sizes["steps"] != 0)]
    if not sizes.empty:
        sizes = sizes.sort_values(["gates_closed", "method"], kind="stable")
        rows = [
            [str(row["gates_closed"]), _TITLES[row["method"]], row["enlarged"], *_size_cells(row)]
            for row in sizes.to_dict("records")
        ]
        caption = (
            f"The least sizes with a yearly risk of {chance(settings.target_risk)} or less: by "
            f"integration under {_title(facts.distribution)} alone, and by MFOSM under Normal. "
            "They need not pass the verdict."
        )
        blocks.append(Grid(caption, ["Gates shut", "Method", "Enlarged", *_size_heads()], rows, 3))
    return blocks


def _range(figure: Figure, part: SpillwayRisk, facts: SpillwayFacts) -> None:
    shown = facts.best_and_worst
    panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
    table = where(part.tables["spillway_distributions"], in_verdict=True)
    entries = dict[str, Artist]()
    floor = facts.target_risk / 1e5
    for axes, case in zip(panels, shown, strict=True):
        rows = where(table, gates_closed=case.gates_closed)
        places, risks = np.arange(len(rows)), rows["risk"].to_numpy()
        drawn = risks >= floor
        (entries["as fitted"],) = axes.plot(risks[drawn], places[drawn], "o", color=style.INK)
        axes.plot(np.full_like(risks, floor)[~drawn], places[~drawn], "<", color=style.INK)
        raised = ((rows["sampling_margin"] > 1) & (rows["risk_with_margin"] >= floor)).to_numpy()
        if raised.any():
            upper = rows["risk_with_margin"].to_numpy()[raised]
            axes.hlines(places[raised], risks[raised].clip(floor), upper, color=style.GREY, lw=1)
            (entries["with sampling error"],) = axes.plot(
                upper, places[raised], "|", color=style.BLUE, ms=9, mew=2
            )
        entries["target"] = axes.axvline(facts.target_risk, color=style.RED, lw=0.9, ls="--")
        style.risk_axis(axes, floor / 3, most_ticks=6 // len(shown))
        axes.set(title=_with(case.gates_closed, facts.gates).strip().capitalize())
        axes.set_yticks(places, [_title(name) for name in rows["distribution"]])
        axes.set_ylim(len(rows) - 0.5, -0.5)
    style.legend(figure, entries)


def _risks(
    figure: Figure, by_method: dict[str, pd.DataFrame], grown: pd.DataFrame, target: float
) -> None:
    (now, later), entries = style.panels(figure, 2, 2, sharey=True), dict[str, Artist]()
    floor = max(min(by_method[_REFERENCE]["risk"].min(), target) / 100, 1e-15)
    looks = {
        "mfosm": (style.PALETTE[0], "s"),
        "afosm": (style.PALETTE[2], "^"),
        _REFERENCE: (style.INK, "o"),
    }
    for method, rows in by_method.items():
        colour, marker = looks[method]
        (entries[_TITLES[method]],) = now.plot(
            rows["gates_closed"],
            rows["risk"].clip(floor / 100),
            color=colour,
            marker=marker,
            ms=7 if method == "afosm" else 4.5,
        )
    now.set(title="By method", xlabel="Gates shut", ylabel="Yearly risk", ylim=(floor, 2))
    style.log_axis(now)
    now.set_xticks(rows["gates_closed"][:: len(rows) // 12 + 1])
    grown = grown.copy()
    grown[0.0] = by_method[_REFERENCE]["risk"].to_numpy()
    grown = grown.sort_index(axis=1)
    for shut, row in grown.iloc[:: len(grown) // 6 + 1].iterrows():
        later.plot(row.index, row.clip(floor / 100), color=style.INK, marker=".", lw=0.9)
        later.annotate(
            f"{shut} shut",
            (row.index[-1], row.iloc[-1]),
            (6, 0),
            textcoords="offset points",
            va="center",
            size=7.5,
        )
    later.set(title="As floods grow", xlabel="Growth of the floods (%)")
    for axes in (now, later):
        entries["target"] = axes.axhline(target, color=style.RED, lw=0.9, ls="--")
    style.legend(figure, entries)


def _iso_risk(figure: Figure, part: SpillwayRisk, facts: SpillwayFacts) -> None:
    spillway, standard = part.assessment.spillway, part.assessment.standard
    axes, entries = figure.subplots(), dict[str, Artist]()
    share, target = spillway.open_shares()[-1], facts.target_risk
    to_pass = max(map(standard.needed_m3s, standard.distributions)) / share
    reach = np.clip(to_pass / spillway.design_discharge_m3s, 1, 8)
    width_m = spillway.width_m * np.linspace(0.4, 1.15 * reach, 100)
    width = LENGTH.of(width_m)
    for number, risk in enumerate(dict.fromkeys((0.1, 0.01, 0.001, target))):
        needed_m3s = standard.overtopping.capacity_for(risk, _REFERENCE) / share
        head = LENGTH.of(spillway.head_for(needed_m3s, width_m))
        (line,) = axes.plot(width, head, color=style.RED if risk == target else style.GREY)
        place = 20 + 18 * number  # the lines run together at their ends
        label = axes.text(width[place], head[place], f"{risk:g}".replace("e-0", "e-"), clip_on=True)
        label.set(ha="center", va="center", size=7.5, bbox={"color": "white", "pad": 0.5})
        if risk == target:
            entries[f"target under {_title(facts.distribution)}"] = line
    (entries["limit of the verdict"],) = axes.plot(
        width, LENGTH.of(spillway.head_for(to_pass, width_m)), color=style.BLUE, ls="--"
    )
    (entries["as built"],) = axes.plot(
        LENGTH.of(spillway.width_m), LENGTH.of(spillway.head_m), "o", color=style.INK, ms=6
    )
    if facts.advice and (sizes := facts.advice.sizes.values()):
        widths = [LENGTH.of(size.width_m) for size in sizes]
        heads = [LENGTH.of(size.head_m) for size in sizes]
        (entries["enlarged"],) = axes.plot(widths, heads, "s", color=style.BLUE, ms=6)
    axes.set(xlabel=f"Width ({LENGTH.short})", ylabel=f"Head ({LENGTH.short})")
    axes.set_xlim(width[0], width[-1])
    axes.set_ylim(0, 1.3 * LENGTH.of(spillway.head_m) * reach ** (2 / 3))
    style.legend(figure, entries)
