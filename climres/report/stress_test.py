"""The report's section on the stress test."""

from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.analyses.targets import LOWER_IS_BETTER
from climres.errors import listing
from climres.facts.rows import where
from climres.facts.stress_test import BreakingPoint, breaking
from climres.glossary import TERMS
from climres.report import style, targets
from climres.report.basis import RECORD
from climres.report.blocks import Chart, Grid, Section
from climres.report.reservoir_figures import COMPARED
from climres.report.words import fixed, number
from climres.study.outcome import Outcome
from climres.study.parts.stress_test import StressTest
from climres.study.schema import Study


def section(outcome: Outcome) -> Section | None:
    if (found := outcome.part(StressTest)) is None:
        return None
    surface, facts = found.tables["stress_test"], breaking(found)
    part = Section("Stress test", basis=RECORD)
    aimed_first = dict.fromkeys([*(t.purpose for t in found.targets), *surface["purpose"]])
    drawn, _ = style.first_panels(list(aimed_first))
    if min(surface["temp_change_c"].nunique(), surface["precip_change_pct"].nunique()) > 1:
        for place, purpose in enumerate(surface["purpose"].unique()):
            if purpose not in drawn:
                continue
            aimed = [t.index for t in found.targets if t.purpose == purpose]
            shown = list(dict.fromkeys([*aimed, *COMPARED]))[: 4 if aimed else 2]
            caption = (
                f"{purpose}, on the recorded weather with the same change in every month. Darker "
                "is worse."
            )
            if not found.scenarios.empty:
                caption += (
                    " The scenarios stand at their yearly means; their own seasons can give "
                    "other results."
                )
            draw = partial(_surfaces, found=found, purpose=purpose, indices=shown)
            part.blocks.append(
                Chart(
                    "stress_test" + f"_{place + 1}" * bool(place),
                    caption,
                    draw,
                    0.6 + 1.2 * len(shown),
                )
            )
    for fact in facts:
        target, warming = fact.target, fixed(fact.spoken.temp_change_c, 1, "+").removesuffix(".0")
        text = f"{_opening(outcome.study)} {warming} °C the target {_verdict(fact.spoken)}."
        aim = targets.in_words([target], "the baseline's, on the recorded weather")
        text += f" That target is {aim}."
        if growing := [n for n, pct in outcome.study.future.demand_change_pct_per_c.items() if pct]:
            text += f" The demand of {listing(growing, most=3)} changes with the warming too."
        part.findings.append(("Breaking point", text))
    part.blocks.append(
        Grid(
            "The breaking points.",
            [
                "Warming (°C)",
                *(f"Target for {targets.name(t)}: {number(t.level or 0)}" for t in found.targets),
            ],
            [
                [fixed(points[0].temp_change_c, 1, "+"), *map(_verdict, points)]
                for points in zip(*(fact.points for fact in facts), strict=True)
            ],
            labels=1 + len(facts),
        )
    )
    part.methods.append(
        "Stress test: the record under uniform changes, with the parameters in use and the "
        "standard policy. A breaking point is bisected between the two nearest points of the "
        "grid."
    )
    return part


def _opening(study: Study) -> str:
    """Which reservoir was tested, where the study has more than today's."""
    if study.stress_test and study.stress_test.horizon:
        return f"With the reservoir and demands of {study.stress_test.horizon}, at"
    if study.future.capacity_hm3 or study.future.annual_hm3:
        return "With today's reservoir and demands, not those stated for the futures, at"
    return "At"


def _verdict(point: BreakingPoint) -> str:
    change = point.precip_change_pct
    if not point.turns:
        verb = "holds" if point.fails == "never" else "fails"
        return f"{verb} at every precipitation that was tested"
    size = fixed(abs(change), 0 if abs(change) >= 1 else 1)
    if point.turns > 1:
        return (
            f"turns {point.turns} times as precipitation changes; nearest to no change, it fails "
            f"just {point.fails} {fixed(change, 1, '+')}%"
        )
    bad_way, good_way = ("falls", "rises") if point.fails == "below" else ("rises", "falls")
    if change == 0:
        return f"fails once precipitation {bad_way} at all"
    if (change < 0) == (point.fails == "below"):
        return f"fails once precipitation {bad_way} by {size}%"
    return f"fails unless precipitation {good_way} by {size}%"


def _surfaces(figure: Figure, found: StressTest, purpose: str, indices: list[str]) -> None:
    own, entries = where(found.tables["stress_test"], purpose=purpose), dict[str, Artist]()
    colours = style.colours(found.scenarios["scenario"])
    axes_list = style.panels(figure, len(indices), 2, sharex=True, sharey=True)
    for axes, index in zip(axes_list, indices, strict=True):
        grid = own.pivot(index="temp_change_c", columns="precip_change_pct", values=index)
        x, y, values = grid.columns, grid.index, grid.to_numpy()
        if np.isfinite(values).any() and np.nanmax(values) > np.nanmin(values):
            shades = "Greys" if index in LOWER_IS_BETTER else "Greys_r"
            figure.colorbar(
                axes.contourf(
                    x,
                    y,
                    values,
                    np.linspace(np.nanmin(values), np.nanmax(values), 8),
                    cmap=shades,
                    alpha=0.55,
                ),
                ax=axes,
                aspect=14,
                format="{x:.3g}",
            )
        else:
            axes.text(
                0.5,
                0.85,
                f"{number(values[0, 0])} throughout",
                ha="center",
                transform=axes.transAxes,
            )
        for target in found.targets:
            if (target.purpose, target.index) == (purpose, index) and np.ptp(
                target.met_by(values).astype(int)
            ):
                axes.contour(x, y, target.margin(values), [0], colors=style.INK, linewidths=1.8)
                (entries["target"],) = axes.plot([], [], color=style.INK, lw=1.8)
        for name, rows in found.scenarios.groupby("scenario", sort=False):
            points = rows["precip_change_pct"], rows["temp_change_c"]
            (entries[str(name)],) = axes.plot(
                *points,
                "o",
                color=colours[str(name)],
                mec="white",
                mew=0.5,
                ms=6 if len(rows) < 5 else 4,
            )
        axes.set_title(COMPARED.get(index, TERMS[index].title))
        axes.grid(visible=False)
    for axes in axes_list[::2]:
        axes.set_ylabel("Warming (°C)")
    for axes in axes_list[-2:]:
        axes.set_xlabel("Change in precipitation (%)")
    if entries:
        style.legend(figure, entries)
