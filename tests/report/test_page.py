import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import climres
from climres.report import words
from tests.support import append, edit, has, write

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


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
        assert page.inner_text("main").count(warning) <= 1 + page.inner_text("pre").count(warning)
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(kemer_results.figures)
    assert min(widths) > 0
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert 3 < page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") < 15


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


def test_findings_are_computed_from_the_results(kemer_results):
    irrigation = kemer_results.indices.sel(
        policy="standard", purpose="irrigation"
    ).volume_reliability
    assert has(
        kemer_results.findings,
        f"baseline, {irrigation.sel(scenario='baseline').item():.0%} of the demand",
    )
    inflow = kemer_results.inflows.mean("time")
    fall = 1 - inflow.sel(scenario="A2-2050") / inflow.sel(scenario="baseline")
    assert has(kemer_results.findings, f"−{fall.item():.0%} under A2-2050")


def test_rounding_never_hides_a_failure():
    assert [words.percent(share) for share in (0.9996, 0.0004, 1, 0)] == [
        "99.96%",
        "0.04%",
        "100%",
        "0%",
    ]
    assert words.share(0.9998) == ">0.999"
