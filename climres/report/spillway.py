"""The report's section on the risk of overtopping."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.errors import counted, listing
from climres.report import style
from climres.report.blocks import Chart, Grid, Section
from climres.report.rows import where
from climres.report.words import chance, fixed, number
from climres.risk.spillway import METHODS
from climres.study.outcome import Outcome
from climres.study.parts.spillway import SpillwayRisk
from climres.study.schema.risk import SpillwaySection

_REFERENCE = "integration"
_TITLES = {"mfosm": "MFOSM", "afosm": "AFOSM", "integration": "Integration"}


def section(outcome: Outcome) -> Section | None:
    found, keys = outcome.part(SpillwayRisk), outcome.study.spillway
    if found is None or keys is None:
        return None
    risks = found.tables["spillway_risk"]
    by_method = {method: risks[risks["method"] == method] for method in METHODS}
    reference, life = by_method[_REFERENCE], f"{keys.design_life_years:g} years"
    growth = where(
        found.tables["spillway_sensitivity"], method=_REFERENCE, varied="flood_growth_pct"
    )
    grown = growth.pivot_table("risk", "gates_closed", "value")
    part = Section("Spillway", findings=_findings(found, keys, reference, grown))
    shut = reference["gates_closed"].map(str).tolist()
    part.blocks = [
        Chart(
            "spillway_risk",
            "The yearly risk that a flood exceeds the spillway. Integration is the reference; "
            "MFOSM takes the floods as normal, and can understate a small risk many times over. "
            "AFOSM is FORM. Risks below the axis are not drawn.",
            partial(_risks, by_method=by_method, grown=grown, target=keys.target_risk),
            2.9,
        ),
        Grid(
            f"Yearly risk by each method. The risk over {life} is by integration, with those gates "
            "shut in every flood.",
            ["Gates shut", "Capacity (m³/s)", *_TITLES.values(), f"Over {life}"],
            list(
                zip(
                    shut,
                    map(number, reference["capacity_m3s"]),
                    *(map(chance, by_method[method]["risk"]) for method in METHODS),
                    map(chance, reference["life_risk"]),
                    strict=True,
                )
            ),
        ),
        Grid(
            "Yearly risk by integration, if every flood grows.",
            ["Gates shut", *(f"Floods {percent:+g}%" for percent in grown.columns)],
            [[label, *map(chance, row)] for label, row in zip(shut, grown.to_numpy(), strict=True)],
        ),
        "Changes in monthly temperature and precipitation do not determine flood peaks. The growth "
        "of the floods is a what-if, and does not follow from any climate scenario.",
        Chart(
            "iso_risk",
            f"Lines of equal yearly risk{_with(len(shut) - 1, found)}, by integration. Beyond the "
            "target's line the risk is small, but never zero.",
            partial(_iso_risk, found=found, target=keys.target_risk),
            3.5,
        ),
    ]
    if (
        len(
            (
                laws := found.tables["spillway_distributions"].pivot_table(
                    "risk", "gates_closed", "distribution", sort=False
                )
            ).columns
        )
        > 1
    ):
        rows = [
            [label, *map(chance, row)] for label, row in zip(shut, laws.to_numpy(), strict=True)
        ]
        part.blocks.append(
            Grid(
                "Yearly risk by integration, under each distribution of the floods.",
                ["Gates shut", *laws.columns],
                rows,
            )
        )
    sizes = found.tables["rehabilitation"]
    sizes = sizes[(sizes["method"] != "afosm") & (sizes["steps"] != 0)]
    if not sizes.empty:
        rows = [
            [str(row["gates_closed"]), _TITLES[row["method"]], row["enlarged"]]
            + [fixed(row[name], 1) for name in ("width_m", "head_m")]
            + [row["note"] or number(row["capacity_m3s"])]
            for row in sizes.sort_values(["gates_closed", "method"], kind="stable").to_dict(
                "records"
            )
        ]
        head = ["Gates shut", "Method", "Enlarged", "Width (m)", "Head (m)", "Capacity (m³/s)"]
        part.blocks.append(
            Grid(
                f"The least sizes with a yearly risk of {chance(keys.target_risk)} or less.",
                head,
                rows,
                3,
            )
        )
    part.methods.append(
        "Spillway, after Yenigun and Erkek (2006): it fails when the annual peak, times the "
        f"damping factor ({keys.damping_factor:g}, with a deviation of {keys.damping_sd:g}), "
        f"exceeds the capacity of the open gates. The peaks follow {found.flood.distribution}. "
        f"Capacity follows the weir law, and is enlarged in steps of {keys.step_m:g} m; any "
        "deviations of the weir's terms grow in proportion. With every gate shut, any flood "
        "exceeds it."
    )
    return part


def _with(shut: int, found: SpillwayRisk) -> str:
    if not shut:
        return " with every gate open" if found.spillway.gates else ""
    return f" with {shut} of {counted(found.spillway.gates, 'gate')} shut"


def _findings(
    found: SpillwayRisk, keys: SpillwaySection, reference: pd.DataFrame, grown: pd.DataFrame
) -> list[tuple[str, str]]:
    risk, last = reference["risk"].to_numpy(), len(reference) - 1
    text = (
        f"The yearly risk that a flood exceeds the spillway is {chance(risk[0])}{_with(0, found)}"
    )
    text += f", and {chance(risk[last])}{_with(last, found)}." if last else "."
    target, beyond = chance(keys.target_risk), np.flatnonzero(risk > keys.target_risk)
    first = int(beyond[0]) if beyond.size else last
    text += (
        f" The target of {target} is missed{_with(first, found)}."
        if beyond.size
        else f" That meets the target of {target}."
    )
    findings = [
        ("Spillway", text),
        (
            "Larger floods",
            f"If floods change by {grown.columns[-1]:+g}%, the risk{_with(first, found)} goes "
            f"from {chance(risk[first])} to {chance(grown.to_numpy()[first, -1])}. Monthly "
            "climate changes do not determine flood peaks, so this is a what-if.",
        ),
    ]
    if beyond.size:
        sizes = where(found.tables["rehabilitation"], method=_REFERENCE, gates_closed=last)
        ways = [
            listing(
                f"a {name} of {fixed(row[f'{name}_m'], 1)} m"
                for name in ("width", "head")
                if row["enlarged"] in (name, "both")
            )
            for row in sizes.dropna(subset="steps").to_dict("records")
        ]
        text = f"To meet the target{_with(last, found)}, the spillway needs {'; or '.join(ways)}."
        findings.append(
            ("What would help", text if ways else "No enlargement within reach meets the target.")
        )
    return findings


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
    grown = (
        grown.assign(now=by_method[_REFERENCE]["risk"].to_numpy())
        .rename(columns={"now": 0.0})
        .sort_index(axis=1)
    )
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


def _iso_risk(figure: Figure, found: SpillwayRisk, target: float) -> None:
    spillway, axes, entries = found.spillway, figure.subplots(), dict[str, Artist]()
    share = spillway.open_shares()[-1]
    needed = {
        risk: found.overtopping.capacity_for(risk, _REFERENCE) / share
        for risk in (0.1, 0.01, 0.001, target)
    }
    reach = np.nanmax([needed[target] / spillway.design_discharge_m3s, 1])
    width = spillway.width_m * np.linspace(0.4, 1.15 * min(reach, 8), 100)
    for risk, capacity in needed.items():
        head = spillway.head_for(capacity, width)
        (line,) = axes.plot(width, head, color=style.RED if risk == target else style.GREY)
        axes.annotate(
            f" {risk:g}".replace("e-0", "e-"), (width[-1], head[-1]), va="center", size=7.5
        )
    entries["target"] = line
    (entries["as built"],) = axes.plot(
        spillway.width_m, spillway.head_m, "o", color=style.INK, ms=6
    )
    sizes = where(
        found.tables["rehabilitation"], method=_REFERENCE, gates_closed=max(spillway.gates - 1, 0)
    )
    if not (sizes := sizes[sizes["steps"] > 0]).empty:
        (entries["enlarged"],) = axes.plot(
            sizes["width_m"], sizes["head_m"], "s", color=style.BLUE, ms=6
        )
    axes.set(xlabel="Width (m)", ylabel="Head (m)", xlim=(width[0], width[-1]))
    axes.set_ylim(0, 1.3 * spillway.head_m * min(reach, 8) ** (2 / 3))
    style.legend(figure, entries)
