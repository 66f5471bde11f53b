"""The report's section on how sure the results are."""

from functools import partial

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.errors import counted, listing
from climres.glossary import TERMS
from climres.report import style, targets
from climres.report.blocks import Chart, Grid, Section
from climres.report.reservoir_figures import COMPARED
from climres.report.rows import where
from climres.report.words import number, percent, span
from climres.study.outcome import Outcome
from climres.study.parts.uncertainty import ALL, Uncertainty
from climres.study.runs import BASELINE, STANDARD

_SOURCES = {
    "climate": ("the choice of climate", style.PALETTE[0]),
    "hydrology": ("the catchment model", style.PALETTE[3]),
    "variability": ("natural variability", style.PALETTE[2]),
    "interaction": ("their interplay", "#c9ced6"),
}


def section(outcome: Outcome) -> Section | None:
    if (found := outcome.part(Uncertainty)) is None:
        return None
    spread = where(found.tables["uncertainty"], policy=STANDARD)
    chances, ensemble = found.tables["targets"], found.ensemble
    part = Section("Uncertainty")
    for target in found.targets:
        own = {"policy": STANDARD, "purpose": target.purpose, "index": target.index}
        chance = where(chances, **own, target=target.level).set_index("scenario")["chance"]
        text = (
            f"The chance of {targets.in_words([target])} is {percent(chance[BASELINE])} in the "
            "baseline"
        )
        if not (futures := chance.drop(BASELINE)).empty:
            place = "the futures" if len(futures) > 1 else futures.index[0]
            text += f", and {span(futures.min(), futures.max(), percent)} in {place}"
        worst = where(spread, **own).sort_values("p50").iloc[0 if target.sign > 0 else -1]
        text += (
            f". Under {worst['scenario']}, nine runs in ten give "
            f"{span(worst['p05'], worst['p95'])}."
        )
        part.findings.append(("The odds", text))
    sources = found.tables["uncertainty_sources"].dropna()
    first = found.targets[0]
    for row in where(sources, horizon=ALL, purpose=first.purpose, index=first.index).to_dict(
        "records"
    ):
        shares = listing(
            f"{percent(row[key])} from {words}"
            for key, (words, _) in _SOURCES.items()
            if row[key] > 1e-9
        )
        if row["variability"] > 1 - 1e-9:  # nothing else was sampled
            continue
        part.findings.append(
            (
                "The spread",
                f"Of the variance of {targets.name(first)}, "
                f"{shares.replace(' from', ' comes from', 1)}.",
            )
        )

    purposes, scenarios = spread["purpose"].unique(), spread["scenario"].unique()
    part.blocks.append(
        Chart(
            "uncertainty",
            "The median and the 5% to 95% range of the main indices, under the standard policy.",
            partial(_ranges, spread=spread, found=found),
            1 + len(purposes) * max(0.19 * len(scenarios) + 0.1, 0.8),
        )
    )
    for target in found.targets:
        table = where(chances, purpose=target.purpose, index=target.index, target=target.level)
        table = table.pivot_table("chance", "scenario", "policy", sort=False)
        rows = [
            [str(name), *map(percent, row.values())] for name, row in table.to_dict("index").items()
        ]
        caption = (
            f"The chance of {targets.in_words([target])}, by policy. Each is scored against its "
            "own demand."
        )
        part.blocks.append(Grid(caption, ["Scenario", *table.columns], rows))
    shown = sources[
        [
            any((t.purpose, t.index) == pair for t in found.targets)
            for pair in zip(sources["purpose"], sources["index"], strict=True)
        ]
    ]
    if not shown.empty:
        caption = "Where the spread over the futures comes from, as shares of the variance."
        part.blocks.append(
            Chart(
                "uncertainty_sources",
                caption,
                partial(_sources, table=shown),
                1.1 + 0.3 * len(shown),
            )
        )
    weather = "the record itself"
    if ensemble.weather.firsts.size:
        weather = (
            f"{counted(ensemble.traces, 'generated weather trace')} of "
            f"{number(ensemble.weather.time.size / 12, 2)} years, the same for every scenario and "
            "policy. The traces reorder the record's water years and keep their persistence, so "
            "no single year is drier than the driest on record"
        )
    part.methods.append(
        f"Uncertainty: {counted(found.members, 'run')}, from every climate, "
        f"{counted(len(ensemble.sets), 'parameter set')} of "
        f"{counted(len(outcome.parameters), 'catchment model')}, and {weather}. All count alike: "
        "the chances are shares of these runs, and no scenario has a probability."
    )
    return part


def _ranges(figure: Figure, spread: pd.DataFrame, found: Uncertainty) -> None:
    purposes, names = spread["purpose"].unique(), list(spread["scenario"].unique())
    colours, entries = style.colours(names), dict[str, Artist]()
    for (purpose, index), axes in style.index_grid(figure, purposes, COMPARED, names).items():
        rows = spread[(spread["purpose"] == purpose) & (spread["index"] == index)]
        for place, row in enumerate(rows.to_dict("records")):
            axes.plot(
                [row["p05"], row["p95"]],
                [place, place],
                color=colours[row["scenario"]],
                lw=4,
                solid_capstyle="butt",
            )
        (entries["median"],) = axes.plot(
            rows["p50"], range(len(rows)), "o", color=style.INK, mfc="white", ms=4
        )
        for target in found.targets:
            if (target.purpose, target.index) == (purpose, index):
                entries["target"] = axes.axvline(
                    target.level or 0, color=style.INK, lw=0.9, ls="--"
                )
        axes.set(xlim=(-0.04, 1.04))
    style.legend(figure, entries)


def _sources(figure: Figure, table: pd.DataFrame) -> None:
    axes, entries, left = figure.subplots(), {}, 0 * table["climate"]
    for key, (words, colour) in _SOURCES.items():
        entries[words] = axes.barh(
            range(len(table)), 100 * table[key], 0.7, 100 * left, color=colour
        )[0]
        left = left + table[key]
    labels = [
        f"{style.short(r['purpose'], 16)}, {TERMS[r['index']].title.lower()}: "
        f"{'all futures' if r['horizon'] == ALL else r['horizon']}"
        for r in table.to_dict("records")
    ]
    axes.set_yticks(range(len(table)), labels)
    axes.set(xlim=(0, 100), ylim=(len(table) - 0.4, -0.6), xlabel="Share of the variance (%)")
    style.legend(figure, entries)
