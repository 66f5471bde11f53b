"""With `units = "us"`, every section speaks US units: its words, its tables and its figures."""

import re
from functools import cache

import numpy as np
import pytest
from matplotlib.text import Text

from climres.api.results import Results
from climres.core.display_units import VOLUME, displayed_in
from climres.core.workers import EVERY_CORE
from climres.features import StudyKeys
from climres.features.options.words import amount
from climres.report import document, page, pictures
from climres.report.blocks import Grid, Interactive
from climres.study.results.describe import describe
from climres.study.run import run_study
from tests.study.keys.studies import CHAIN, DAM, FITTED, opened, varied
from tests.study.keys.test_analyses import PEAKS, RELIABILITY, TRACES, WEIR

METRIC = re.compile(r"hm³|m³|m3s|km²|°C|\bmm\b|\d m\b|\(m\)|metre|_(hm3|m3s|km2|mm|m|c)\b")
NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?")
ACRE_FEET, CFS, FEET, INCHES, SQUARE_MILES = 810.7132, 35.31467, 3.28084, 1 / 25.4, 0.386102
FACTORS = (ACRE_FEET, CFS, FEET, INCHES, SQUARE_MILES, 1.8, 1e6 / ACRE_FEET)

FEW_DRAFTS = {"draft_fractions": [0.7, 0.85, 0.9, 0.95], "reliabilities": [0.9, 1], "zones": 5}
STUDIES = {
    "chain": varied(
        CHAIN | FITTED,
        {
            "reservoir.flood_reserve_hm3": 5,
            "reservoir.hydropower": {"tailwater_m": 80},
            "policy": [{"name": "larger", "extra_capacity_hm3": 20}],
            "target": [{"purpose": "town", "index": "largest_shortfall_hm3", "at_most": 12}],
            "uncertainty": {"traces": 20, "parameter_sets": 1},
            "stress_test": {"temp_change_c": [0, 2], "precip_change_pct": [-20, 20]},
            "adaptation": {"options": ["more_capacity", "less_demand"]},
            "option": [{"name": "wells", "new_supply_hm3": {"town": 200}, "yearly_cost": 9e6}],
            "timeline": {"every_years": 50},
        },
    ),
    "record": varied(
        DAM | TRACES,
        {
            "reservoir.geometry": "lake.csv",
            "reservoir.evaporation_mm": 90,
            "reservoir.area": "equation",
            "reservoir.recorded_storage": "storage.csv",
            "reservoir.recorded_release": "less.csv",
            "reservoir.minimum_flow_m3s": 0.5,
            "stage": [
                {"name": "ban", "trigger_hm3": 25, "ration": {"town": 0.8}, "once_in_years": 4}
            ],
            "policy": [{"name": "larger", "extra_capacity_hm3": 40}],
            "target": [{"purpose": "town", "at_least": share} for share in (0.7, 0.8, 0.9)],
            "storage_yield": FEW_DRAFTS | {"outlook": {"storage_hm3": 30}},
            "spillway": PEAKS | WEIR | {"flows": 900, "design_discharge_m3s": 900},
        },
    ),
    "system": varied(
        RELIABILITY,
        {
            "system.node.hydropower": {"head_m": 50},
            "climate.what_if": [{"name": "less", "flow_change_pct": -10}],
            "flood": PEAKS,
        },
    ),
}


@cache
def outcome_of(name):
    study = opened(STUDIES[name] | {"units": "us"})
    return describe(study), run_study(study)


@cache
def report_of(name, units):
    """The sections of one run in either system, and their figures."""
    with displayed_in(units):
        report = document.report_of(outcome_of(name)[1])
        return report, {key: pictures.drawn(chart) for key, chart in report.charts.items()}


def texts(report):
    yield from report.first_page.lines
    for section in report.sections[:-3]:  # the last say what was read, and define the terms
        yield from (finding.text for finding in section.findings)
        yield from section.methods
        for block in section.blocks:
            if isinstance(block, Interactive):
                continue
            yield block if isinstance(block, str) else block.caption
            if isinstance(block, Grid):
                yield from block.head
                yield from (cell for row in block.rows for cell in row)


def numbers(text):
    return [float(found.replace(",", "")) for found in NUMBER.findall(text)]


def is_converted(metric_text, us_text):
    """Whether a metric number, as far as it is rounded, gives the US one by some factor."""
    metric, us = numbers(metric_text)[0], numbers(us_text)[0]
    rounding = [0.5 * 10.0 ** -len(text.partition(".")[2]) for text in (metric_text, us_text)]
    if us >= 10_000:  # it has four digits
        rounding[1] = 0.25 * 10.0 ** (len(f"{us:.0f}") - 4)
    return any(abs(us - f * metric) <= 1.01 * (f * rounding[0] + 2 * rounding[1]) for f in FACTORS)


def test_the_studies_hold_every_section():
    with displayed_in("us"):
        outcomes = [outcome_of(name)[1] for name in STUDIES]
        makers = [feature.get("report", "sections") for feature in StudyKeys.features]
        assert [make.__module__ for make in makers if not any(map(make, outcomes))] == []
    assert "drought_yield" in report_of("chain", "us")[1]


@pytest.mark.parametrize("name", STUDIES)
def test_no_metric_unit_is_left(name):
    lines, outcome = outcome_of(name)
    report, figures = report_of(name, "us")
    with displayed_in("us"):
        html = page.page(report, dict.fromkeys(figures, pictures.Picture(b"")))
    drawn = [text.get_text() for figure in figures.values() for text in figure.findobj(Text)]
    said = [*lines, *map(str, outcome.messages), *html.split("\n"), *drawn]
    # What a file holds is reported as the file has it: its column, and the unit that was read.
    of_a_survey = r"(?:'|&#39;)volume_hm3[^<]* of \w+\.csv[^<]*the level in m"
    said = [re.sub(of_a_survey, "", line) for line in said]
    said = [re.sub(r"\w+'? of \w+\.csv(, read as| \()[^,;]+", "", line) for line in said]
    assert [line for line in said if METRIC.search(line)] == []


@pytest.mark.parametrize("name", STUDIES)
def test_the_numbers_change_with_their_units(name):
    (metric, _), (us, _) = report_of(name, "metric"), report_of(name, "us")
    with_unit = rf"({NUMBER.pattern}) (?:hm³|m³/s|m3s|km²|mm\b|m\b|acre-feet|ft³/s|mi²|inches|ft\b)"
    checked = 0
    for before, after in zip(texts(metric), texts(us), strict=True):
        if not re.search("area is|its error is", before):  # an equation, and a rounding error
            for pair in zip(
                *(re.findall(with_unit, text) for text in (before, after)), strict=True
            ):
                assert is_converted(*pair), after
                checked += 1
    for before, after in zip(grids(metric), grids(us), strict=True):
        for place, title in enumerate(before.head):
            if METRIC.search(title):
                for row, us_row in zip(before.rows, after.rows, strict=True):
                    cells = (NUMBER.findall(re.sub(r"\S+%", "", r[place])) for r in (row, us_row))
                    assert all(is_converted(*pair) for pair in zip(*cells, strict=False)), us_row
                    checked += 1
    assert checked > 3


def grids(report):
    blocks = (block for section in report.sections[:-3] for block in section.blocks)
    return [block for block in blocks if isinstance(block, Grid)]


@pytest.mark.parametrize("name", STUDIES)
def test_all_that_is_drawn_on_an_axis_changes_with_its_unit(name):
    (_, metric), (_, us) = report_of(name, "metric"), report_of(name, "us")
    checked = 0
    for key, figure in metric.items():
        for before, after in zip(figure.axes, us[key].axes, strict=True):
            labels = before.get_xlabel(), before.get_ylabel() + before.get_title("left")
            for side, label in enumerate(labels):
                if (
                    METRIC.search(label)
                    and before.has_data()
                    and key not in ("parameters", "timeline")
                ):
                    old, new = drawn_along(before, side), drawn_along(after, side)
                    assert any(np.allclose(new, f * old, 1e-5, 1e-9, True) for f in FACTORS), key
                    checked += 1
    assert checked > 2


def drawn_along(axes, side):
    """The x (0) or y (1) of the lines, bands and bars that stand in the axes' own units."""
    points = []
    for line in axes.lines:
        if line.get_transform().contains_branch_seperately(axes.transData)[side]:
            points.append(line.get_xydata())
    for band in axes.collections:
        is_round_in_each_unit = getattr(band, "filled", False)  # the colours of a contour map
        if band.get_transform() == axes.transData and not is_round_in_each_unit:
            points += [path.vertices for path in band.get_paths()]
    points += [bar.get_bbox().get_points() for bars in axes.containers for bar in bars]
    return np.concatenate(points)[:, side]


def test_the_equation_of_the_lake_gives_the_same_area():
    def area(units, volume):
        text = next(text for text in texts(report_of("record", units)[0]) if "area is" in text)
        terms = re.search(r"area is (\S+) (. \S+) V (. \S+) V\^(\S+)", text.replace("−", "-"))
        a, b, c, d = (float(term.replace(" ", "").replace(",", "")) for term in terms.groups())
        return a + b * volume + c * volume**d

    us = area("us", 100 * ACRE_FEET / 1e6)
    assert us == pytest.approx(SQUARE_MILES * area("metric", 0.1), rel=1e-3)


def test_an_equation_for_a_volume_gives_acre_feet():
    def constants(units):
        (table,) = [grid for grid in grids(report_of("record", units)[0]) if grid.head[0] == "y"]
        return [numbers(row[2])[0] for row in table.rows if "shortfall" in row[0]]

    assert constants("metric")
    assert constants("us") == pytest.approx(ACRE_FEET * np.array(constants("metric")), rel=1e-3)


def test_a_dose_is_in_acre_feet():
    with displayed_in("us"):
        assert amount("more_capacity", 10) == "8,107 acre-feet"


def test_results_speak_their_studys_units_whenever_they_are_asked():
    results = Results(outcome_of("system")[1])
    assert "acre-feet a year" in " ".join(results.findings)
    assert results.plot("system_storage").axes[0].get_ylabel() == "Storage (acre-ft)"
    assert results.tables["system_nodes"]["inflow_hm3"].max() < 1000


def test_a_worker_speaks_the_units_of_its_study():
    with displayed_in("us"):
        assert list(EVERY_CORE.in_order(VOLUME.text, [(1,)])) == ["811 acre-feet"]
