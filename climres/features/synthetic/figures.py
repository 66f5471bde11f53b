"""Figures that set the generated flows beside their source."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from climres.core.display_units import VOLUME
from climres.features.storage_yield.figures import measure_titles
from climres.features.synthetic.run import Synthetic
from climres.model.synthetic.comparison import RECORD
from climres.model.synthetic.generators import GENERATORS
from climres.model.synthetic.statistics import MONTHS
from climres.report import style, targets
from climres.report.rows import where


def _colours(shown: list[str]) -> dict[str, str]:
    return {RECORD: style.INK} | dict(
        zip(shown, (style.BLUE, style.PALETTE[0], style.PALETTE[4]), strict=False)
    )


def statistics(figure: Figure, synthetic: Synthetic, shown: list[str], start: int) -> None:
    *seasonal, spread = style.panels(figure, 4, 2)
    colours, entries = _colours(shown), {}
    titles = {
        "mean": f"Mean ({VOLUME.short})",
        "sd": f"Deviation ({VOLUME.short})",
        "correlation": "Correlation with the next month",
    }
    label = "published" if synthetic.source.flows is None else RECORD
    for axes, (key, title) in zip(seasonal, titles.items(), strict=True):
        style.month_axis(axes, start)
        factor = 1.0 if key == "correlation" else VOLUME.factor
        rows = where(synthetic.tables["verification"], statistic=key)
        for name in shown:
            values = where(rows, generator=name)["generated"].to_numpy()[MONTHS]
            (entries[GENERATORS[name].title],) = axes.plot(factor * values, color=colours[name])
        (entries[label],) = axes.plot(
            factor * getattr(synthetic.source.statistics, key)[MONTHS], "o", color=style.INK, ms=3.5
        )
        axes.set_title(title)
    chances = np.linspace(0.005, 0.995, 100)
    for name in shown:
        years = VOLUME.of(synthetic.samples[name].sum(axis=-1))
        spread.plot(np.quantile(years, chances), chances, color=colours[name])
    if synthetic.source.flows is not None:
        annual = VOLUME.of(np.sort(synthetic.source.flows.sum(axis=1)))
        annual = annual[np.isfinite(annual)]
        spread.plot(
            annual, np.arange(1, annual.size + 1) / (annual.size + 1), "o", color=style.INK, ms=3
        )
    spread.set(title="Share of the years below", xlabel=f"Annual flow ({VOLUME.short})")
    spread.locator_params(axis="x", nbins=5)
    style.legend(figure, entries)


def reservoir_curves(figure: Figure, table: pd.DataFrame, shown: list[str]) -> None:
    entries = {}
    for axes, (measure, title) in zip(
        style.panels(figure, 3, 3), measure_titles().items(), strict=True
    ):
        for name, colour in _colours(shown).items():
            if not (rows := table[table["generator"] == name]).empty:
                label = GENERATORS[name].title if name in GENERATORS else name
                (entries[label],) = axes.plot(
                    100 * rows["draft_fraction"],
                    targets.in_display_units(measure, rows[measure]),
                    color=colour,
                )
        axes.set(title=title, xlabel="Draft (% of mean inflow)")
    style.legend(figure, entries)
