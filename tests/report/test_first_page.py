"""The first page of every kind of study: true to the tables, plain, and one page long."""

import re
from dataclasses import replace
from functools import cache

import pytest
from matplotlib.text import Text

import climres
from climres.api.results import Results
from climres.features import StudyKeys
from climres.report import first_page, pictures
from climres.report.blocks import Chart, Finding, Findings, Grid, Missed, verdict_of
from climres.report.facts import Fact
from climres.report.first_page.cautions import CAUTIONS
from climres.report.page import page as html_of
from climres.report.words import one_in, percent
from climres.study.run import run_study
from tests.confirming import confirm
from tests.features.options.studies import AIM, DRYING, PLAIN, PLANNED
from tests.report.test_page import page  # noqa: F401
from tests.study.keys.studies import CHAIN, DAM, GIVEN, SEASONAL_SHARES, folder, opened, varied
from tests.study.keys.test_analyses import MOMENTS, NO_DEMAND, PEAKS, RIVER, TRACES, WEIR, YIELD
from tests.support import ROOT, append, refused, write
from tests.test_docs import keys_of

FUTURES = varied(DAM, {"demand.annual_hm3": 280, "climate.what_if": DRYING})
LEVEL = {"purpose": "town", "at_least": 0.96}
BAN = {"name": "ban", "trigger_hm3": 25, "ration": {"town": 0.8}, "once_in_years": 2}
SMALL_WEIR = MOMENTS | WEIR | {"gates": 3, "record_years": 30}
STUDIES = {
    "record": DAM,
    "futures": FUTURES,
    "target": varied(FUTURES, {"target": [LEVEL]}),
    "stages": varied(FUTURES, {"stage": [BAN]}),
    "chain": varied(CHAIN, {"spillway": SMALL_WEIR}),
    "odds": PLAIN,
    "options": varied(PLAIN, {"uncertainty": None, "adaptation.options": ["less_demand"]}),
    "no level": varied(FUTURES, {"adaptation.options": ["less_demand"]}),
    "one run": varied(PLAIN, {"uncertainty": {"resample": False}, "adaptation": {}}),
    "plan": varied(PLANNED, {"report.currency": "USD", "caveats": ["It is all invented. " * 10]}),
    "no plan": varied(PLANNED, {"target": [AIM | {"at_least": 0.9999}]}),
    "system": RIVER,
    "no demand": NO_DEMAND,
    "yield": varied(YIELD, {"demand": None}),
    "spillway": {"spillway": SMALL_WEIR},
    "flood": {"flood": PEAKS},
    "catchment": GIVEN,
    "generated": TRACES,
}
JARGON = re.compile(r"\b(dose|trace|rung)s?\b|\[\w+\]|mathdefault", re.IGNORECASE)
KEYS = {part for key in keys_of(StudyKeys, every_key=True) for part in (key, key.split(".")[-1])}


@cache
def results_of(name):
    return Results(run_study(opened(STUDIES[name])))


def keys_in(text):
    """A key that is also a plain word, such as "period", is no key in a sentence."""
    return KEYS & set(re.findall(r"\w+(?:[._]\w+)+", text))


def words_of(block):
    if isinstance(block, Findings):
        return [text for finding in block.items for text in (finding.topic, finding.text)]
    if isinstance(block, Grid):
        return [block.caption, *block.head, *(cell for row in block.rows for cell in row)]
    if isinstance(block, Chart):
        return [block.caption]
    return [block] if isinstance(block, str) else []


@pytest.mark.parametrize("name", STUDIES)
def test_nothing_before_the_appendix_speaks_the_codes_language(name):
    report = results_of(name)._report
    first = report.first_page
    assert len(first.verdict.facts[0].text) < 125
    assert len(first.findings) <= 4
    confirm(results_of(name))
    texts = [*first.lines, first.warning, first.chart.caption]
    texts += [text.get_text() for text in pictures.drawn(first.chart).findobj(Text)]
    for section in report.evidence:
        texts += [section.title, *(text for block in section.contents for text in words_of(block))]
    assert [text for text in texts if JARGON.search(text) or keys_in(text)] == []


def test_it_fits_one_printed_page(page):  # noqa: F811
    reports = [results_of(name)._report for name in ("no plan", "chain", "spillway", "yield")]
    full = results_of("plan")._report  # and then filled to the brim
    wordy = replace(
        full.first_page,
        findings=[
            Finding(topic, topic, [Fact("", {}, "Some plain words, over and over. " * 11)])
            for topic in "ABCD"
        ],
        verdict=verdict_of(*full.first_page.verdict.facts * 2),
        warning="A warning. " * 15,
    )
    fitted = first_page._fitted(wordy, len(full.caveats[0]))
    assert len(fitted.findings) < 4
    reports.append(replace(full, title="A long name " * 6, first_page=fitted))
    for report in reports:
        blank = pictures.Picture(b"", b"")
        drawn = dict.fromkeys(report.charts, blank)
        drawn[report.first_page.chart.name] = pictures.picture(report.first_page.chart)
        page.set_content(html_of(report, drawn))
        page.evaluate("document.querySelector('main').replaceChildren(findings)")
        assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == 1, (
            report.first_page.verdict
        )


def test_long_caveats_crowd_out_neither_the_fix_nor_how_sure_it_is():
    crowded = first_page._fitted(results_of("plan")._report.first_page, other_letters=2000)
    assert [finding.code for finding in crowded.findings] == [
        "when_it_fails",
        "cheapest_plan",
        "how_sure",
    ]


@pytest.mark.parametrize(
    ("name", "codes", "figure"),
    [
        ("system", ["failure_modes", "how_sure"], "deliveries"),
        ("record", ["service", "how_sure"], "storage"),
    ],
)
def test_features_fill_its_slots_in_the_order_of_their_ranks(name, codes, figure):
    first = results_of(name)._report.first_page
    assert ([finding.code for finding in first.findings], first.chart.name) == (codes, figure)


def test_without_a_target_it_gives_the_share_that_is_delivered():
    results = results_of("futures")
    share = results.tables["indices"].set_index("scenario")["volume_reliability"].drop("observed")
    rows = results._report.first_page.table.rows
    assert {row[0]: row[-1] for row in rows} == share.map(percent).to_dict()


def test_a_target_alone_is_judged_on_the_record():
    results = results_of("target")
    share = results.tables["indices"].set_index("scenario")["volume_reliability"]
    assert list(share.index[share < 0.96]) == ["dry-2060"]
    assert results._report.first_page.verdict.text == (
        "The reservoir meets its target in the recorded climate, but not in 1 of the 3 futures."
    )
    missed = [
        row[0] for row in results._report.first_page.table.rows if isinstance(row[-1], Missed)
    ]
    assert missed == ["dry-2060"]
    with refused("unknown_name", match="unknown purpose 'tow'"):
        opened(varied(FUTURES, {"target": [{"purpose": "tow"}]}))


def test_it_gives_the_first_tipping_year_and_the_cheapest_package():
    results = results_of("plan")
    years = results.tables["tipping_years"].query("option == 'none'").dropna(subset="year")
    first = years.loc[years["year"].idxmin()]
    assert (
        f"Under {first['scenario']}, the target is first missed in {first['year']}."
        in results.summary
    )
    (cost,) = results.tables["packages"].query("scenario == 'all' and cheapest")["cost_per_year"]
    assert f"at {cost:.3g} USD a year" in results.summary
    assert "present cost" not in results.summary  # which is on another basis


def test_what_it_has_no_room_for_stands_in_a_section():
    easy = [{"purpose": "town", "index": "time_reliability", "at_least": n / 10} for n in (1, 2, 3)]
    futures = [{"name": f"{pct}% less", "flow_change_pct": -pct} for pct in range(4, 44, 4)]
    changes = {"target": [*easy, LEVEL], "climate.what_if": futures}
    results = Results(run_study(opened(varied(FUTURES, changes))))
    confirm(results)
    table, section = results._report.first_page.table, results._report.evidence[1]
    assert table.head[-1] == "Deliver at least 96% of the demand for town"
    assert [row[0] for row in table.rows] == ["baseline", *(f["name"] for f in futures[2:])]
    assert (len(table.head), len(section.blocks[0].rows)) == (3 + 3, 4 * 11)


def test_a_result_that_just_misses_does_not_read_as_its_target():
    share = results_of("futures").tables["indices"]["volume_reliability"].iloc[-1]
    level = round(share + 0.00006, 4)
    results = Results(run_study(opened(varied(FUTURES, {"target": [LEVEL | {"at_least": level}]}))))
    result, word = results._report.first_page.table.rows[-1][-1].split("%, ")
    assert (float(result) < 100 * level, word) == (True, "missed")
    assert f"at least {100 * level:g}% of" in results.summary


def test_a_scenarios_code_is_explained_above_its_first_use(kemer_results):
    first = kemer_results._report.first_page
    assert "A2" not in first.subject + first.verdict.text
    assert "A2 (high) and B2 (medium)" in first.table.caption


def test_one_run_gives_no_chance():
    results = results_of("one run")
    assert "chance" not in results.summary
    assert "options" in [finding.code for finding in results._report.first_page.findings]


def test_a_cut_lowers_the_bar_only_of_the_demand_that_is_cut():
    assert "lowers the bar" in results_of("options").summary
    demands = [{"name": "town", "annual_hm3": 200}, {"name": "farms", "annual_hm3": 100}]
    keys = {"demand": demands, "target.at_least": 0.94}
    summary = Results(run_study(opened(varied(STUDIES["options"], keys)))).summary
    assert "less demand for farms" in summary
    assert "lowers the bar" not in summary


def test_a_record_with_an_extra_summer_delivers_no_more_than_is_asked():
    keys = {"period": ["1981-04", "1984-09"], "demand.annual_hm3": 12}
    results = Results(run_study(opened(varied(DAM, keys | {"demand.shares": SEASONAL_SHARES}))))
    blocks = (block for section in results._report.evidence for block in section.blocks)
    (table,) = (b for b in blocks if isinstance(b, Grid) and "Delivered (hm³/yr)" in b.head)
    assert table.rows[0][table.head.index("Delivered (hm³/yr)")] == "12.0"


def test_an_inflow_and_a_capacity_alone_give_the_yield(tmp_path):
    lines = f"[reservoir]\ninflow = '{folder() / 'flow.csv'}'\ncapacity_hm3 = 60"
    results = climres.assess(write(tmp_path / "study.toml", lines))
    yields = results.tables["yield_for_reliability"].set_index("reliability")["yield_hm3"]
    assert f"the reservoir yields {yields[0.95]:.0f} hm³ a year in 95%" in results.summary
    assert "Evaporation from the lake is not counted." in results.summary


def test_an_unsafe_spillway_shows_beside_the_supply():
    results = results_of("chain")
    assert "meets" not in set(results.tables["spillway_verdict"]["verdict"])
    assert results._report.first_page.findings[0].code == "spillway_advice"
    assert results._report.first_page.verdict.facts[-1].code.startswith("spillway_verdict")


def test_a_doubt_about_a_unit_leads_the_warnings(kemer):
    text = '[[climate.what_if]]\nname = "typo"\nprecip_change_pct = 0.9'
    results = climres.assess(append(kemer, text))
    assert len(results.warnings) > 3
    assert "wrong unit" in results._report.first_page.warning


def test_each_code_that_has_a_caution_is_that_of_a_warning():
    of_features = (feature.get("report", "CAUTIONS", ()) for feature in StudyKeys.features)
    codes = [
        code for group in (CAUTIONS, *of_features) for caution in group for code in caution.codes
    ]
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "climres").rglob("*.py"))
    assert [code for code in codes if sources.count(f'"{code}"') < 2] == []


def test_the_terminal_prints_the_first_page_and_run_json_all_the_findings(kemer, cli):
    printed = cli("assess", append(kemer, '[report]\nformats = ["html"]')).stdout
    *_, verdict, path = printed.splitlines()
    assert verdict == "The reservoir falls short in the recorded climate, and in all 4 futures."
    assert path == f"Report: {kemer.parent / 'results' / 'report.html'}"
    assert "Against the record" not in printed
    assert "Against the record: " in (kemer.parent / "results" / "run.json").read_text("utf-8")


def test_a_risk_is_written_as_odds():
    risks = (0.3, 4.5e-5, 3.8e-8, 0)
    texts = ["1 in 3.3", "1 in 22,000", "1 in 26 million", "below 1 in a trillion"]
    assert list(map(one_in, risks)) == texts
