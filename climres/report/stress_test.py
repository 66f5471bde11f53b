"""The report's section on the stress test."""

from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.analyses.stress import CLIMATE, FLOW, BreakingPoint
from climres.analyses.targets import LOWER_IS_BETTER
from climres.errors import listing
from climres.facts.rows import where
from climres.facts.stress_test import Breaking, breaking
from climres.glossary import TERMS
from climres.report import style, targets
from climres.report.basis import RECORD, plain_basis
from climres.report.blocks import Chart, Grid, Section
from climres.report.reservoir_figures import COMPARED
from climres.report.words import fixed, number, purpose_name
from climres.spoken import WARMING, Values, spoken_system
from climres.study.outcome import Outcome
from climres.study.parts.stress_test import StressTest
from climres.study.schema import Study

_WATER = {CLIMATE: "precipitation", FLOW: "inflow"}


def section(outcome: Outcome) -> Section | None:
    if (found := outcome.part(StressTest)) is None:
        return None
    facts, water = breaking(found), _WATER[found.axes]
    part = Section("Stress test", basis=RECORD)
    part.findings = [("Breaking point", _finding(fact, found, outcome)) for fact in facts]
    head = [
        f"Target for {targets.name(t)}: {number(targets.spoken(t.index, t.level or 0))}"
        for t in found.targets
    ]
    rows = [
        [
            fixed(_stress(found, points[0].stress), 1, "+"),
            *(_verdict(point, water) for point in points),
        ]
        for points in zip(*(fact.points for fact in facts), strict=True)
    ]
    table = Grid("The breaking points.", [_stress_title(found), *head], rows, 1 + len(facts))
    part.blocks = [*_charts(found, plain_basis(outcome.inputs.sites)), table]
    text = "Stress test: the record under uniform changes, with the standard policy"
    if found.axes == CLIMATE:
        text += " and the parameters in use."
    else:
        text += ". A change in demand scales every demand that takes water."
    if len(outcome.inputs.baselines) > 1:
        text += " The values are medians over the climate models' own baselines."
    part.methods.append(f"{text} A breaking point is bisected between two points of the grid.")
    return part


def _stress_title(found: StressTest) -> str:
    return f"Warming ({WARMING.unit})" if found.axes == CLIMATE else "Change in demand (%)"


def _stress(found: StressTest, metric: Values) -> Values:
    """A warming in the units of the report. A change in demand stays as it is."""
    return WARMING.of(metric) if found.axes == CLIMATE else metric


def _charts(found: StressTest, basis: str) -> list[Chart]:
    surface = found.tables["stress_test"]
    if min(surface[axis.name].nunique() for axis in found.axes) < 2:
        return []
    aimed_first = dict.fromkeys([*(t.purpose for t in found.targets), *surface["purpose"]])
    drawn, _ = style.first_panels(list(aimed_first))
    charts = []
    for place, purpose in enumerate(surface["purpose"].unique(), start=1):
        if purpose not in drawn:
            continue
        aimed = [t.index for t in found.targets if t.purpose == purpose]
        shown = list(dict.fromkeys([*aimed, *COMPARED]))[: 4 if aimed else 2]
        caption = (
            f"{purpose_name(purpose)}, on {basis} with the same change in every month. "
            "Darker is worse."
        )
        if not found.scenarios.empty:
            caption += (
                " The scenarios stand at their yearly means; their own seasons can give other "
                "results."
            )
        name = "stress_test" if place == 1 else f"stress_test_{place}"
        draw = partial(_surfaces, found=found, purpose=purpose, indices=shown)
        charts.append(Chart(name, caption, draw, 0.6 + 1.2 * len(shown)))
    return charts


def _finding(fact: Breaking, found: StressTest, outcome: Outcome) -> str:
    study = outcome.study
    stress = fixed(_stress(found, fact.spoken.stress), 1, "+").removesuffix(".0")
    scheme = _scheme_tested(study)
    if found.axes == CLIMATE:
        conditions = [*scheme, f"at {stress} {WARMING.unit}"]
    elif fact.spoken.stress:
        conditions = [*scheme, f"at {stress}% in demand"]
    else:
        conditions = [f"{scheme[0]}," if scheme else "at today's demand"]
    opening = ", ".join(conditions)
    opening = opening[0].upper() + opening[1:]
    if (basis := plain_basis(outcome.inputs.sites)) == RECORD:
        basis = "the recorded weather" if found.axes == CLIMATE else "the recorded inflow"
    aim = targets.in_words([fact.target], f"the baseline's, on {basis}")
    text = (
        f"{opening} the target {_verdict(fact.spoken, _WATER[found.axes])}. That target is {aim}."
    )
    growing = [name for name, pct in study.future.demand_change_pct_per_c.items() if pct]
    if growing and found.axes == CLIMATE:
        text += f" The demand of {listing(growing, most=3)} changes with the warming too."
    return text


def _scheme_tested(study: Study) -> list[str]:
    """Which reservoir was tested, where the study has more than today's."""
    if study.stress_test and study.stress_test.horizon:
        return [f"with the reservoir and demands of {study.stress_test.horizon}"]
    if study.future.capacity_hm3 or study.future.annual_hm3:
        return ["with today's reservoir and demands, not those stated for the futures"]
    return []


def _verdict(point: BreakingPoint, water: str) -> str:
    change = point.change_pct
    if not point.turns:
        verb = "holds" if point.fails == "never" else "fails"
        return f"{verb} at every {water} that was tested"
    size = fixed(abs(change), 0 if abs(change) >= 1 else 1)
    if point.turns > 1:
        return (
            f"turns {point.turns} times as {water} changes; nearest to no change, it fails "
            f"just {point.fails} {fixed(change, 1, '+')}%"
        )
    bad_way, good_way = ("falls", "rises") if point.fails == "below" else ("rises", "falls")
    if change == 0:
        return f"fails once {water} {bad_way} at all"
    if (change < 0) == (point.fails == "below"):
        return f"fails once {water} {bad_way} by {size}%"
    return f"fails unless {water} {good_way} by {size}%"


def _surfaces(figure: Figure, found: StressTest, purpose: str, indices: list[str]) -> None:
    own, entries = where(found.tables["stress_test"], purpose=purpose), dict[str, Artist]()
    stress, water = found.axes
    colours = style.colours(found.scenarios["scenario"])
    axes_list = style.panels(figure, len(indices), 2, sharex=True, sharey=True)
    for axes, index in zip(axes_list, indices, strict=True):
        grid = own.pivot(index=stress.name, columns=water.name, values=index)
        x, y, metric = grid.columns, _stress(found, grid.index), grid.to_numpy()
        values = targets.spoken(index, metric)
        if np.isfinite(values).any() and np.nanmax(values) > np.nanmin(values):
            is_in_acre_feet = index.endswith("_hm3") and spoken_system() == "us"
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
                format="{x:,.0f}" if is_in_acre_feet else "{x:.3g}",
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
                target.met_by(metric).astype(int)
            ):
                axes.contour(x, y, target.margin(metric), [0], colors=style.INK, linewidths=1.8)
                (entries["target"],) = axes.plot([], [], color=style.INK, lw=1.8)
        for name, rows in found.scenarios.groupby("scenario", sort=False):
            points = rows[water.name], _stress(found, rows[stress.name])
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
        axes.set_ylabel(_stress_title(found))
    for axes in axes_list[-2:]:
        axes.set_xlabel(f"Change in {_WATER[found.axes]} (%)")
    if entries:
        style.legend(figure, entries)
