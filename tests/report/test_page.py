import base64
import re
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import climres
from climres.report import words
from climres.report.blocks import Column, Grid, Section
from climres.report.page import page as html_of
from climres.report.pictures import Picture
from tests.report.studies import INFLOW, assess, demand
from tests.support import append, edit, write

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
TABLES_THAT_OVERFLOW = """[...document.querySelectorAll(".grid")]
    .filter(grid => grid.scrollWidth > grid.clientWidth + 1)
    .map(grid => grid.querySelector("caption").innerText)"""


@pytest.fixture
def page():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if (browser := next(found, None)) is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=browser, args=QUIET).new_page()


def test_the_report_stands_alone_fits_a_phone_and_prints(page, kemer_results, tmp_path):
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.goto(kemer_results.write(tmp_path).as_uri())
    assert len(requests) == 1
    assert not errors
    assert "reconstructed" in page.inner_text("#findings")
    for warning in kemer_results.warnings:
        assert page.inner_text("main").count(warning) <= 1
    widths = page.locator("img:visible").evaluate_all("all => all.map(img => img.naturalWidth)")
    assert len(widths) == len(kemer_results.figures)
    assert min(widths) > 0
    assert 3 < page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") < 18

    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate(TABLES_THAT_OVERFLOW) == []
    shown = page.locator("img:visible").evaluate_all("all => all.map(img => [img.src, img.width])")
    assert len(shown) == len(widths)
    assert shown[0][1] < 390  # page one's is seen whole
    for source, pixels in shown:
        svg = base64.b64decode(source.partition(",")[2]).decode()
        points = float(re.search(r'<svg[^>]* width="([\d.]+)pt"', svg)[1])
        sizes = re.findall(r"font(?:-size)?: (?:\d+ )?([\d.]+)px", svg)
        assert min(map(float, sizes)) * pixels / points >= 9


def test_tables_are_printed_whole_and_no_page_is_shrunk(page, tmp_path):
    """A browser shrinks every page to the width of the widest thing on any of them."""
    names = ["municipal supply", "irrigation of the plain", "industry", "environmental release"]
    policies = [
        f'[[policy]]\nname = "saving_{n}0_per_cent"\nscale = {{ industry = {1 - n / 10} }}'
        for n in range(1, 5)
    ]
    dam = f"[reservoir]\ncapacity_hm3 = 100\ninflow = '{INFLOW}'"
    report = assess(tmp_path, dam, *(demand(50, name) for name in names), *policies)._report
    head = ["Option", *(Column(f"Scenario {number}", "its volume") for number in range(24))]
    wide = Grid("Wide.", head, [["drawing down to a flood reserve", *["1,234,567"] * 24]])
    wordy = Grid("Wordy.", ["Path"] * 9, [["a_long_folder/" * 9] * 9], labels=9)
    report = replace(report, evidence=[*report.evidence, Section("More", [wide, wordy])])
    page.set_content(html_of(report, dict.fromkeys(report.charts, Picture(b""))))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
    assert page.evaluate(TABLES_THAT_OVERFLOW) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    assert page.locator("th", has_text="Scenario ").all_inner_texts()[-24:] == head[1:]
    assert page.locator("nav").is_visible()


def test_names_stay_text(page, kemer):
    write(kemer, kemer.read_text("utf-8").replace('"energy"', '"<b>x</b> $a^$"'))
    edit(kemer, '"Kemer Dam"', '"</title><script>document.title=1</script>"')
    append(
        edit(kemer, '"irrigation_90"', '"=1+1"'),
        '[[climate.what_if]]\nname = "@<i>日本"\ntemp_change_c = 1',
    )
    report = climres.assess(kemer).write(kemer.parent / "out")
    page.goto(report.as_uri())
    assert page.locator("script, i, td b, dt b").count() == 0
    assert {"<b>x</b> $a^$", "=1+1"} <= {*page.locator("dt, td").all_inner_texts()}
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert "'=1+1" in pd.read_csv(report.with_name("indices.csv")).policy.values
    assert "'@<i>日本" in pd.read_csv(report.with_name("inflows.csv"))


def test_rounding_never_hides_a_failure():
    assert [words.percent(share) for share in (0.9996, 0.0004, 1, 0)] == [
        "99.96%",
        "0.04%",
        "100%",
        "0%",
    ]
    assert words.share(0.9998) == ">0.999"
