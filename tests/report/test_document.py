"""What makes the report a document to send: its links, date, settings, bases and folder."""

import datetime
import io
import json
import tomllib
from dataclasses import replace
from types import SimpleNamespace
from urllib.parse import unquote

import lxml.html
import pytest
from PIL import Image

from climres.features import StudyKeys
from climres.io.settings import validated
from climres.report import pictures
from climres.report.blocks import (
    Chart,
    Column,
    Finding,
    FirstPage,
    Grid,
    Missed,
    Report,
    Section,
    Subheading,
    verdict_of,
)
from climres.report.facts import fact
from climres.report.page import page
from climres.report.references import References
from climres.report.settings import settings
from climres.report.word.file import word_file
from climres.report.workbook.file import workbook
from tests.report.office import W, frame, paragraphs, sheets_of, text_of, word_xml
from tests.report.studies import INFLOW, assess, demand

DAM = f"[reservoir]\ncapacity_hm3 = 100\ninflow = '{INFLOW}'"
DRY = '[[climate.what_if]]\nname = "dry"\nflow_change_pct = -20'
TARGET = '[[target]]\npurpose = "town"\nat_least = 0.95'


def said(code, **more):
    return Finding(code, code, [fact("said", "It is {code}.", code=code)], **more)


def grid(name):
    return Grid(name, ["Scenario", Column("Share", "a share")], [["dry", Missed("3%")]], name=name)


def chart(name):
    return Chart(name, name, print)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    analyses = "[uncertainty]\ntraces = 10\n[stress_test]\n[storage_yield]"
    return assess(tmp_path_factory.mktemp("dam"), DAM, demand(170), DRY, TARGET, analyses)


@pytest.fixture(scope="module")
def documents(results):
    png = io.BytesIO()
    Image.new("RGB", (8, 8)).save(png, "png")
    blank = dict.fromkeys(results.figures, pictures.Picture(b"", png.getvalue()))
    report = replace(results._report, notes=["A note."], date=datetime.date(2031, 3, 4))
    word = word_xml(io.BytesIO(word_file(report, blank)))
    book = sheets_of(workbook(results._outcome, report, {}))
    return lxml.html.fromstring(page(report, blank)), word, book


def test_a_finding_leads_to_the_table_or_figure_that_bears_it_out():
    plain, named, elsewhere = said("plain"), said("named", table="b"), said("far", table="curve")
    headline, drawn, taken, loose = map(said, ("headline", "drawn", "taken", "loose"))
    first = FirstPage("", verdict_of(*loose.facts), chart("main"), [loose], grid("first"))
    sections = [
        Section("A", [grid("a"), chart("lead"), grid("b")], [plain, named, elsewhere]),
        Section("B", [chart("curve")], [drawn]),
        Section("C", [grid("c")], headlines=[headline]),
        Section("D", [], [taken], chart_on_page_one=first.chart),
    ]
    references = References(Report("", "", "", "0", [], first, [], sections, []))
    findings = (plain, named, elsewhere, drawn, replace(headline, topic="Other"), taken, loose)
    assert [str(references.evidence(finding)) for finding in findings] == [
        *("Table 2", "Table 3", "Figure 3", "Figure 3", "Table 4", "Figure 1", "Table 1")
    ]


def test_every_link_of_the_page_lands(results, documents):
    html, report = documents[0], results._report
    ids = html.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in html.xpath("//a/@href")} <= set(ids)
    claims = html.xpath("//dd")
    assert len(claims) == len(report.findings) + len(report.first_page.findings)
    for (link,) in claims:
        (caption,) = html.get_element_by_id(link.get("href")[1:]).xpath(".//b")
        assert link.text == f"({caption.text[:-1]})"
    headings = html.xpath("//th/a")
    assert len(headings) > 10
    for link in headings:
        _, meaning, tables = html.get_element_by_id(link.get("href")[1:])
        assert meaning.text == link.get("title")
        assert link.xpath("ancestor::table//b")[0].text[6:-1] in tables.text.split(", ")
    (explorer,) = html.xpath("//*[@id='findings']//*[@class='try']/a/@href")
    assert html.get_element_by_id(explorer[1:]).xpath(".//input")
    names = {block.name for block in report.blocks if isinstance(block, Chart | Grid)}
    assert {finding.table for finding in report.findings} - {""} <= names


def test_every_link_of_the_word_file_lands_where_the_pages_does(documents):
    html, word, _ = documents
    starts = list(word.iter(f"{W}bookmarkStart"))
    assert len({start.get(f"{W}id") for start in starts}) == len(starts)
    marked = {
        mark.get(f"{W}name"): text_of(paragraph)
        for paragraph in word.iter(f"{W}p")
        for mark in paragraph.iter(f"{W}bookmarkStart")
    }
    assert len(marked) == len(starts)
    links = {link.get(f"{W}anchor") for link in word.iter(f"{W}hyperlink")}
    assert {f"_Ref_{href[1:]}" for href in html.xpath("//th/a/@href")} < links <= marked.keys()
    fields = (code.text.split() for code in word.iter(f"{W}instrText"))
    cited = [marked[field[1]].partition(".")[0] for field in fields if field[0] == "REF"]
    assert cited == [link.strip("()") for link in html.xpath("//dd/a/text()")]


def test_all_three_have_the_date_the_notes_and_page_ones_table(results, documents):
    html, word, book = documents
    assert " · 4 March 2031 · " in html.xpath("//*[@class='kind']")[0].text
    assert " · 4 March 2031 · " in paragraphs(word, "Subtitle")[0]
    assert " · 4 March 2031 · " in book["Contents"][1][0]
    assert html.xpath("//*[@id='notes']//li/text()") == ["A note."]
    assert paragraphs(word, "ListBullet")[-1] == "A note."
    assert book["Warnings"][-1] == ["Note", "A note."]

    table = results._report.first_page.table
    missed = [cell for row in table.rows for cell in row if isinstance(cell, Missed)]
    assert missed
    assert html.xpath("//*[@id='findings']//td[contains(@class, 'missed')]/text()") == missed
    cells = next(word.iter(f"{W}tbl")).iter(f"{W}tc")
    assert [text_of(c) for c in cells if c.find(f".//{W}rStyle") is not None] == missed
    head, *rows = book["First page"]
    assert head == list(table.head)
    assert sum("missed" in cell.lower() for row in rows for cell in row) == len(missed)


def test_the_basis_is_said_once_a_section_and_only_where_there_are_two(documents, tmp_path):
    html, word, book = documents
    bases = {basis.getprevious().text: basis.text_content() for basis in html.xpath("//h2/../p[a]")}
    assert bases["What are the odds?"] == "Basis: the ensemble."
    assert bases["How much does the storage yield?"] == "Basis: the recorded years."
    assert html.get_element_by_id("evidence").text_content().count("Basis:") == len(
        html.xpath("//*[@id='evidence']//p[@class='basis']")
    )
    assert paragraphs(word, "Basis") == list(bases.values())
    assert html.text_content().count("Two bases") == text_of(word).count("Two bases") == 1
    findings = frame(book["Findings"]).set_index("Section")
    assert set(findings.loc[["What are the odds?"], "Basis"]) == {"the ensemble"}

    report = assess(tmp_path, DAM, demand(170), DRY)._report
    assert not report.two_bases
    assert not any(section.basis for section in report.sections)


def settings_of(results):
    (section,) = (part for part in results._report.appendix if part.title == "Settings")
    rows = {}
    for setting, value, origin, _ in section.blocks[0].rows:
        if isinstance(setting, Subheading):
            heading = setting
        else:
            rows[heading, setting] = value.replace("\u00a0", " "), origin
    return rows


def test_the_settings_are_in_words_with_their_units(tmp_path):
    reserve = "flood_reserve_hm3 = [20, 20, 20, 5.5, 0, 0, 0, 0, 0, 0, 0, 20]"
    twelve_steps = f"[storage_yield]\ndrafts_hm3 = {list(range(1, 13))}"
    town = demand(1700, more="protected = false")
    rows = settings_of(assess(tmp_path, DAM, reserve, town, DRY, twelve_steps))
    months = "Jan–Mar 20, Apr 5.5, May–Nov 0, Dec 20 (hm³)"
    assert rows["Reservoir", "Flood reserve"] == (months, "stated")
    assert rows["Reservoir", "Minimum storage"] == ("0 hm³", "default")
    assert rows["Demand: town", "Annual"] == ("1,700 hm³", "stated")
    assert rows["Demand: town", "Protected"] == ("no", "stated")
    assert rows["Demand: town", "Pass through"] == ("no", "default")
    assert rows["Climate, what if: dry", "Flow change"] == ("−20%", "stated")
    assert rows["Storage yield", "Drafts"][0] == "1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 hm³"

    in_acre_feet = DAM.replace("_hm3 = 100", "_af = 81500")
    rows = settings_of(assess(tmp_path, 'units = "us"', in_acre_feet, demand(170)))
    assert rows["Reservoir", "Capacity"] == ("81,500 acre-feet", "stated")


def test_the_settings_have_the_defaults_in_use_and_no_other(tmp_path):
    def rows_of(text):
        study = validated(StudyKeys, tomllib.loads(text), tmp_path)
        resolved = study.model_dump(include=study.model_fields_set, exclude_none=True, mode="json")
        stated = {key: {k: v for k, v in t.items() if v != []} for key, t in resolved.items()}
        appendix = [settings(study, stated, {})]
        return settings_of(SimpleNamespace(_report=SimpleNamespace(appendix=appendix)))

    rows = rows_of("[reservoir]\nmin_level_m = 9\nflood_curve_hm3 = 5\n[uncertainty]\n[adaptation]")
    assert {"Minimum storage", "Flood reserve"}.isdisjoint(name for _, name in rows)
    assert rows["Uncertainty", "Traces"] == ("300", "default")
    assert rows["Economics", "Discount rate"] == ("0%", "default")
    rows = rows_of('[system]\nallowed_risk = { flood = 0.1 }\n[[system.node]]\nname = "dam"')
    risks, origin = rows["System", "Allowed risk"]
    assert {"flood: 0.1", "delivery: 0.05"} < set(risks.split("; "))
    assert origin == "partly stated"


@pytest.mark.usefixtures("blank_pictures")
def test_the_folders_first_file_leads_to_the_documents_and_explains_the_rest(results, tmp_path):
    results.write(tmp_path)
    first, *others = sorted(path.name for path in tmp_path.iterdir())
    index = lxml.html.fromstring((tmp_path / first).read_text("utf-8"))
    links = list(map(unquote, index.xpath("//a/@href")))
    assert links[:3] == ["report.html", "report.docx", "results.xlsx"]
    assert sorted(links) == others
    assert all(len(text.text) > 20 for text in index.iter("dd"))
    assert first in json.loads((tmp_path / "run.json").read_text("utf-8"))["output_checksums"]
