"""The explorer's numbers are those of ordinary studies that state the same changes."""

import base64
import html
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import climres
from climres.core.digits import number
from climres.core.display_units import displayed_in
from climres.features.stress_test import explorer
from climres.features.stress_test.run import StressResult
from climres.model.analyses import explorer as grid
from climres.report.facts import SAMPLING_ERROR, Chance
from tests.combinations.studies import KINDS, assess, reservoir, system
from tests.confirming import TESTS
from tests.report.test_page import QUIET
from tests.study.keys.studies import varied

CLIMATE = {"temp_change_c": [2], "precip_change_pct": [-10]}
FLOW = {"demand_change_pct": [10], "flow_change_pct": [-10]}
TARGET = {"purpose": "farms", "at_least": 0.8}
ODDS = {"uncertainty": {"traces": 8}, "target": [TARGET]}


def explorer_markup(results):
    outcome = results._outcome
    return explorer.block(outcome, outcome.result(StressResult)).markup()


def markup_of(study):
    results = assess(study)
    with displayed_in(study.get("units", "metric")):
        return results, explorer_markup(results)


def grid_in(markup):
    return json.loads(re.search(r'json">(.*)</script>', markup)[1])


def point_at(data, *labels):
    positions = [
        next(n for n, text in enumerate(texts) if label in text)
        for texts, label in zip(data["labels"], labels, strict=True)
    ]
    return int(np.ravel_multi_index(positions, list(map(len, data["labels"]))))


def stated(study, change, demand=1.0, capacity_hm3=90):
    """The same point as an ordinary future and policy."""
    policy = {"name": "there", "scale": {"town": demand, "farms": demand}}
    keys = {"climate.what_if": [{"name": "there"} | change], "policy": [policy]}
    if capacity_hm3 > 90:
        policy["extra_capacity_hm3"] = capacity_hm3 - 90
    elif capacity_hm3 < 90:
        keys["future"] = {"capacity_hm3": capacity_hm3, "silting": False}
    return assess(varied(study, keys))


def there(table):
    return table.query("scenario == 'there' and policy == 'there' and purpose == 'farms'")


def chance_in(text):
    return float(text.partition("%")[0]) / 100


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if (path := next(found, None)) is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


def test_each_slider_finds_the_engines_number_by_keyboard(browser, tmp_path):
    name = "</script><b>x</b> مياه น้ำ"
    study = reservoir("modelled") | {"uncertainty": {"traces": 25, "generator": "reshuffle"}}
    study["target"] = [TARGET | {"at_least": 0.7}]
    named = varied(study, {"demand[2].name": name, "target.purpose": name, "stress_test": CLIMATE})
    address = assess(named).write(tmp_path).as_uri()
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.goto(address)

    warm, dry = {"temp_change_c": 2}, {"temp_change_c": 2, "precip_change_pct": -10}
    moves = [
        ("Warming", "ArrowRight", "+2 °C", (warm,)),
        ("Precipitation", "ArrowLeft", "−10%", (dry,)),
        ("Demand", "Home", "−20%", (dry, 0.8)),
        ("Capacity", "ArrowRight", "99.0 hm³ (+10%)", (dry, 0.8, 99)),
    ]
    chances = [chance_in(page.locator(".value").last.inner_text())]
    page.get_by_label("Warming", exact=True).focus()
    for title, key, label, point in moves:
        page.keyboard.press(key)
        page.keyboard.press("Tab")
        assert page.get_by_label(title, exact=True).get_attribute("aria-valuetext") == label
        expected = stated(study, *point)
        chances.append(chance_in(page.locator(".value").last.inner_text()))
        assert chances[-1] == there(expected.tables["targets"]).chance.item()
        value = there(expected.tables["indices"]).volume_reliability.item()
        assert chance_in(page.inner_text(".value")) == pytest.approx(value, abs=0.00051)
        assert page.locator(".outcome").all_inner_texts() == [
            "met" if is_met else "missed" for is_met in (value >= 0.7, chances[-1] >= 0.5)
        ]

        runs = expected._outcome.operations.sel(policy="there")
        storage = runs.storage_hm3.values[list(runs.scenario.values).index("there")]
        corners = page.get_attribute("polyline.storage", "points").split()
        drawn = [255 - int(corner.split(",")[1]) for corner in corners]
        top_hm3 = 1.04 * (99 if title == "Capacity" else 90)
        np.testing.assert_allclose(drawn, storage * 255 / top_hm3, atol=0.51)
    assert all(np.diff(chances))

    assert (len(requests), errors) == (1, [])
    assert name in page.inner_text("#explorer .aim")
    assert page.locator("#explorer b").count() == 0
    page.emulate_media(media="print")
    assert page.is_hidden("#explorer")
    without_scripts = browser.new_context(java_script_enabled=False).new_page()
    without_scripts.goto(address)
    assert without_scripts.is_hidden("#explorer")
    assert without_scripts.get_by_text("The breaking points.").is_visible()


@pytest.fixture(scope="module")
def contradicted(tmp_path_factory):
    """The record meets its target, and the odds miss it."""
    folder = tmp_path_factory.mktemp("odds") / "study"
    shutil.copytree(TESTS / "faults/inputs/explorer-contradicts-stress-test", folder)
    results = climres.assess(folder / "study.toml")
    return results, explorer_markup(results)


def opened(browser, markup, style=""):
    script = (Path(explorer.__file__).parent / "templates/explorer.js").read_text("utf-8")
    page = browser.new_page()
    page.set_content(f'<body style="margin: 20px; {style}">{markup}<script>{script}</script>')
    return page


def slide(page, title, label):
    slider = page.get_by_label(title, exact=True)
    for position in range(int(slider.get_attribute("max")) + 1):
        slider.fill(str(position))
        if label in slider.get_attribute("aria-valuetext"):
            return
    raise LookupError(label)


def test_the_verdict_is_the_grids_and_the_odds_stand_apart(browser, contradicted):
    results, page = contradicted[0], opened(browser, contradicted[1])
    record, odds = page.locator(".judgement").all()
    assert record.locator("h4").inner_text() == "On the recorded years"
    assert "so the odds can differ from the result above" in odds.inner_text()
    row = results.tables["targets"].iloc[0]
    shown = odds.locator(".value").inner_text().split()
    assert abs(chance_in(shown[0]) - row.chance) < 2 * row.chance_error
    assert odds.locator(".outcome").inner_text() == "missed"
    assert SAMPLING_ERROR in odds.inner_text()
    surface = results.tables["stress_test"].query("demand_change_pct == 0")
    values = surface.set_index("flow_change_pct").volume_reliability
    for change, label, outcome in ((0, "no", "met"), (-10, "−10", "met"), (-20, "−20", "missed")):
        slide(page, "Inflow", label)
        shown = chance_in(record.locator(".value").inner_text())
        assert shown == pytest.approx(values[change], abs=0.00051)
        assert record.locator(".outcome").inner_text() == outcome


def test_the_capacity_slider_reaches_the_target_or_says_that_none_does(browser, contradicted):
    page = opened(browser, contradicted[1])
    odds = page.locator(".judgement").last
    slide(page, "Capacity", "66.0 hm³ (+10%)")
    slide(page, "Capacity", odds.locator(".enough strong").inner_text())
    assert odds.locator(".outcome").inner_text() == "met"
    assert odds.locator(".not-enough").is_hidden()
    page.get_by_label("Capacity", exact=True).press("ArrowLeft")
    assert odds.locator(".outcome").inner_text() == "missed"

    slide(page, "Inflow", "−40%")
    assert odds.locator(".enough").is_hidden()
    assert "no capacity up to 300 hm³ (+400%) meets the target" in odds.inner_text()


BROKEN_WORDS = """() => {
  const texts = document.createTreeWalker(explorer, NodeFilter.SHOW_TEXT), broken = [];
  const box = explorer.getBoundingClientRect(), range = document.createRange();
  while (texts.nextNode()) {
    for (const word of texts.currentNode.data.matchAll(/[^\\s-]+/g)) {
      range.setStart(texts.currentNode, word.index);
      range.setEnd(texts.currentNode, word.index + word[0].length);
      const pieces = [...range.getClientRects()];
      const isAstray = (p) => p.top != pieces[0].top || p.left < box.left || p.right > box.right;
      if (pieces.some(isAstray)) broken.push(word[0]);
    }
  }
  return broken;
}"""


def test_no_word_breaks_or_sticks_out_in_a_wide_font(browser):
    keys = {"units": "us", "stress_test": CLIMATE, "target": [TARGET | {"at_least": 1}]}
    _, markup = markup_of(reservoir("modelled") | ODDS | keys)
    wide = "font: 17px 'DejaVu Sans', Verdana; letter-spacing: .05em; overflow-wrap: break-word"
    page = opened(browser, markup, wide)
    assert "missed" in page.inner_text("#explorer")
    for width in (1000, 390):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(BROKEN_WORDS) == []
        assert page.evaluate("document.documentElement.scrollWidth") == width
        assert page.get_by_label("Capacity", exact=True).bounding_box()["width"] > 300


@pytest.mark.parametrize(
    ("scheme", "kind"), [(reservoir, "corrected"), (reservoir, "recorded"), (system, "recorded")]
)
def test_a_smaller_reservoir_is_that_of_a_stated_future(scheme, kind):
    study = scheme(kind) | {"target": [TARGET], "stress_test": FLOW}
    _, markup = markup_of(study)
    expected = stated(study, {"flow_change_pct": -10}, 1.1, 72).tables["indices"]
    data = grid_in(markup)
    ((text, is_met, *_),) = data["cells"][point_at(data, "−10%", "+10%", "−20%")]
    value = there(expected).volume_reliability.item()
    assert (chance_in(text), is_met) == (pytest.approx(round(value, 3)), value >= 0.8)
    assert "The odds" not in markup


@pytest.mark.parametrize("kind", KINDS)
def test_no_change_is_the_reports_baseline(kind):
    scheme = system if kind in ("factors", "modelled") else reservoir
    targets = [
        {"purpose": "farms", "chance": 0.7},
        {"purpose": "town", "index": "energy_gwh_per_year"},
    ]
    study = varied(scheme(kind), {"system.step": "day"} if kind == "modelled" else {})
    results, markup = markup_of(study | ODDS | {"stress_test": FLOW, "target": targets})
    data = grid_in(markup)
    cells = data["cells"][point_at(data, "no", "no", "no")]
    baseline = results.tables["targets"].query("scenario == 'baseline'")
    chances = map(Chance, baseline.chance, baseline.chance_error)
    assert [cell[0] for cell in cells[2:]] == list(map(str, chances))
    surface = results.tables["stress_test"].set_index("purpose")
    farms, energy, *_ = data["cells"][point_at(data, "−10%", "+10%", "no")]
    assert chance_in(farms[0]) == pytest.approx(surface.volume_reliability["farms"], abs=0.00051)
    assert energy[0] == f"{number(surface.energy_gwh_per_year['town'])} GWh a year"
    assert f"{baseline.runs.iloc[0]} runs" in markup


def test_a_sample_agrees_within_its_error_and_a_slow_ensemble_gives_way_to_the_record(monkeypatch):
    monkeypatch.setattr(grid, "BUDGET", 1_000_000)
    study = reservoir("recorded") | {"stress_test": FLOW, "target": [{"purpose": "farms"}]}
    results, markup = markup_of(study | {"uncertainty": {"traces": 400, "generator": "reshuffle"}})
    assert "an even sample of the baseline's 400" in html.unescape(markup)
    data = grid_in(markup)
    _, (text, *_) = data["cells"][point_at(data, "no", "no", "no")]
    whole = results.tables["targets"].chance.iloc[0]
    assert abs(chance_in(text) - whole) <= int(text.split()[-1]) / 100 < 0.2

    monkeypatch.setattr(grid, "BUDGET", 1000)
    assert "the ensemble is too large" in explorer_markup(results)


@pytest.mark.parametrize(
    "keys",
    [
        {"reservoir.min_storage_hm3": 75},
        {"reservoir.flood_reserve_hm3": 70},
        {"stage": [{"name": "ban", "trigger_hm3": 75, "ration": {"farms": 0.5}}]},
    ],
    ids=["minimum", "flood", "stage"],
)
def test_a_capacity_that_cannot_hold_the_rules_is_left_out(keys):
    _, markup = markup_of(varied(reservoir("recorded") | {"stress_test": FLOW}, keys))
    assert grid_in(markup)["labels"][-1][0] == "90.0 hm³ (no change)"
    assert "A smaller capacity is left out" in markup


def test_the_largest_grid_stays_under_a_megabyte_and_speaks_us_units(monkeypatch):
    demands = [{"name": f"user {n}", "annual_hm3": 30} for n in range(12)]
    changes = {"demand_change_pct": list(range(-4, 6)), "flow_change_pct": list(range(-9, 1))}
    study = reservoir("recorded") | {"demand": demands, "units": "us", "stress_test": FLOW}
    del study["reservoir"]["geometry"], study["reservoir"]["hydropower"]
    del study["reservoir"]["evaporation_mm"], study["reservoir"]["rain_mm"]
    explore = grid.explore
    monkeypatch.setattr(grid, "explore", lambda *given: explore(*given[:2], changes))
    _, markup = markup_of(study)
    data = grid_in(markup)
    assert 8 * len(data["cells"]) == grid.MOST_VALUES
    assert len(base64.b64decode(data["chart"]["storage"])) <= 250_000
    assert len(markup.encode()) < 800_000
    assert "the first 8 of the 12 targets" in markup
    assert "hm³" not in markup + str(data)
    assert data["labels"][-1][1] == "72,960 acre-feet (no change)"


def test_only_writing_the_page_computes_it(monkeypatch):
    monkeypatch.delattr(grid, "explore")
    assert assess(reservoir("recorded") | {"stress_test": FLOW}).findings
