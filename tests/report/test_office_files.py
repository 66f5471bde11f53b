"""The page, the Word file and the workbook of one run say the same, and are written safely."""

import io
import os
import re
import subprocess
from types import SimpleNamespace

import lxml.html
import pandas as pd
import pytest
from PIL import Image

import climres
from climres.core.display_units import displayed_in
from climres.io.writers import open_files
from climres.report import fonts, pictures
from climres.report.blocks import Chart, Finding, FirstPage, Grid, Interactive, Report, Section
from climres.report.facts import Fact
from climres.report.word import text
from climres.report.word.file import word_file
from climres.report.word.outline import _ILLEGIBLE
from tests.report.office import (
    W,
    frame,
    paragraphs,
    sheets_of,
    text_of,
    word_tables,
    word_xml,
)
from tests.study.safety.folders import contents, small_study
from tests.support import append, edit

ARABIC, THAI = "سد دوكان", "เขื่อนศรีนครินทร์"
NAMES = ["=1+1", "<b>x</b>", "</script>", ARABIC, THAI]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    study = small_study(tmp_path_factory.mktemp("dam"))
    edit(study, "[reservoir]", 'name = "a\\u0007&b"\ncaveats = ["Invented."]\n[reservoir]')
    append(study, '[report]\nclient = "<Town> Water"\nauthor = "Ayşe Öz"')
    for number, name in enumerate(NAMES, start=1):
        append(study, f'[[climate.what_if]]\nname = "{name}"\nflow_change_pct = {-7 * number}')
    results = climres.assess(study)
    with pytest.MonkeyPatch.context() as patch:  # the same on every computer: matplotlib's own font
        patch.setattr(fonts, "families_with", lambda letters: [])
        folder = results.write(study.parent / "out").parent
    return SimpleNamespace(
        results=results,
        folder=folder,
        page=lxml.html.fromstring((folder / "report.html").read_text("utf-8")),
        word=word_xml(folder / "report.docx"),
        book=sheets_of((folder / "results.xlsx").read_bytes()),
    )


def plain(words):
    return " ".join(words.replace("\u200e", "").split())


def test_the_word_file_has_the_pages_tables_captions_and_findings(written):
    page, word = written.page, written.word
    tables = [
        [[cell.text_content() for cell in row] for row in table.iter("tr")]
        for table in page.xpath("//table[caption]")
    ]
    assert len(tables) > 3
    first, _to_sign, *others = word_tables(word)
    assert [first, *others] == tables
    for tag, style in (("figcaption", "Caption"), ("table/caption", "TableCaption")):
        captions = [plain(each.text_content()) for each in page.xpath(f"//{tag}")]
        in_word = [caption.removesuffix(_ILLEGIBLE) for caption in paragraphs(word, style)]
        assert list(map(plain, in_word)) == captions
    in_word = plain(" ".join(paragraphs(word, "Finding")))
    in_the_workbook = frame(written.book["Findings"])["Finding"].tolist()
    for finding in page.iter("dd"):
        assert plain(finding.text_content()) in in_word
        assert finding.text.strip() in in_the_workbook


def test_all_four_have_the_same_numbers(written):
    csv = pd.read_csv(written.folder / "indices.csv")
    csv = csv.set_index(csv["scenario"].str.removeprefix("'"))["volume_reliability"]
    assert csv.nunique() > len(NAMES)
    book = frame(written.book["indices"]).set_index("Scenario")["Volume reliability"]
    assert book.to_dict() == pytest.approx(csv.to_dict(), rel=1e-9)
    balance = frame(written.book["Balance " + THAI])
    assert balance["Release for the demands (hm³)"].sum() / 120 == pytest.approx(csv[THAI])
    (table,) = (t for t in word_tables(written.word) if "Volume reliability" in t[0])
    shown = frame(table).set_index("Scenario")["Volume reliability"]
    assert shown.to_dict() == {name: f"{value:.1%}" for name, value in csv.items()}
    assert set(NAMES) <= set(shown.index)


def test_the_client_the_author_and_the_caveats_are_in_each(written):
    byline = "Assessment for <Town> Water · by Ayşe Öz"
    assert "<Town> Water" in written.page.text_content()
    assert "Ayşe Öz" in written.page.text_content()
    assert paragraphs(written.word, "Title") == ["a &b"]
    assert paragraphs(written.word, "Subtitle")[0].startswith(byline)
    assert word_tables(written.word)[1][1:] == [
        ["Prepared by", "Ayşe Öz", "", ""],
        ["Checked by", "", "", ""],
        ["Approved by", "", "", ""],
    ]
    assert written.book["Contents"][1][0].startswith(byline)
    assert "Invented." in paragraphs(written.word, "Caveat")
    warnings = frame(written.book["Warnings"])
    assert sorted(warnings["Text"]) == sorted(written.results.warnings)
    assert warnings["Kind"][0] == "Caveat"


def test_the_word_file_is_made_of_styles_and_fields(written):
    word, path = written.word, written.folder / "report.docx"
    defined = {style.get(f"{W}styleId") for style in word_xml(path, "styles")}
    used = {e.get(f"{W}val") for e in word.iter() if e.tag.endswith(("pStyle", "rStyle", "lStyle"))}
    assert {"Title", "Heading1", "Heading2", "Caption", "ReportTable"} <= used <= defined
    fields = [code.text.split()[:2] for code in word.iter(f"{W}instrText")]
    assert fields.count(["SEQ", "Figure"]) == len(written.results.figures)
    assert ["TOC", "\\o"] in fields
    assert word_xml(path, "settings").find(f"{W}updateFields") is None  # Word would ask
    links = {link.get(f"{W}anchor"): text_of(link) for link in word.iter(f"{W}hyperlink")}
    marked = [(p, p.find(f"{W}bookmarkStart")) for p in word.iter(f"{W}p")]
    headings = {mark.get(f"{W}name"): text_of(p) for p, mark in marked if mark is not None}
    links = {name: link for name, link in links.items() if name.startswith("_Toc")}
    headings = {name: heading for name, heading in headings.items() if name.startswith("_Toc")}
    assert {name: link.rstrip("0123456789") for name, link in links.items()} == headings
    assert list(headings.values()) == paragraphs(word, "Heading1", "Heading2")
    for table in word.iter(f"{W}tbl"):
        assert table.find(f"{W}tr/{W}trPr/{W}tblHeader") is not None
    assert all(each.get("descr") for each in word.findall(".//{*}docPr"))
    marks = {(text_of(r), m.tag) for r in word.iter(f"{W}r") for m in r.findall(f"{W}rPr/*")}
    assert {(ARABIC, f"{W}rtl"), (THAI, f"{W}cs")} <= marks


def test_a_number_stays_after_a_right_to_left_name():
    assert text.runs(f"{ARABIC}, {ARABIC}: 95%") == [
        (ARABIC, "right to left"),
        (", ", "plain"),
        (ARABIC, "right to left"),
        ("\u200e: 95%", "plain"),
    ]


def label(words):
    return Chart("label", "A label.", lambda figure: figure.subplots().set_title(words), 1)


def test_a_figure_takes_another_font_for_the_letters_that_it_lacks():
    """Of matplotlib's own fonts, only STIX has these. Without it, both would be the same box."""
    first, second = (pictures.picture(label(letter), with_png=True) for letter in "ⒶⒷ")
    assert fonts.lacking("aⒶ", ["DejaVu Sans"]) == {"Ⓐ"}
    assert first.png_is_legible
    assert first.png != second.png


def said(words):
    return Finding("said", "Topic", [Fact("said", {}, words)])


def report_of(*sections, first=None, caveats=()):
    first = first or FirstPage("A dam.", said("It holds."), None, [])
    return Report("Dam", "", "", "0", caveats, first, [], sections, [])


def word_of(report, folder, units="metric"):
    blank = io.BytesIO()
    Image.new("RGB", (8, 8), "grey").save(blank, "png")
    drawn = dict.fromkeys(report.charts, pictures.Picture(b"", blank.getvalue()))
    with displayed_in(units):
        (folder / "report.docx").write_bytes(word_file(report, drawn))
    return word_xml(folder / "report.docx")


def test_a_caption_tells_of_letters_that_no_font_has(monkeypatch):
    monkeypatch.setattr(fonts, "families_with", lambda letters: [])
    report = report_of(Section("Lake", [label(THAI)]))
    word = word_xml(io.BytesIO(word_file(report, pictures.pictures_of(report, with_png=True))))
    assert "could not be drawn" in paragraphs(word, "Caption")[0]


@pytest.mark.parametrize(("units", "width"), [("us", "12240"), ("metric", "11906")])
def test_paper(tmp_path, units, width):
    explorer = Section("Explore", [Interactive(lambda: "<p>slider</p>", "")])
    word = word_of(report_of(explorer), tmp_path, units)
    assert {size.get(f"{W}w") for size in word.iter(f"{W}pgSz")} == {width}
    assert "Explore" not in text_of(word)


def test_a_wide_table_is_continued_and_not_squeezed(tmp_path):
    head = ["Option", *(f"Scenario {number}" for number in range(24))]
    row = ["drawing down to a flood reserve", *["1,234,567"] * 24]
    word = word_of(report_of(Section("Wide", [Grid("All.", head, [row])])), tmp_path)
    parts = word_tables(word)[1:]
    assert [cell for part in parts for cell in part[0][1:]] == head[1:]
    assert {part[1][0] for part in parts} == {row[0]}
    assert paragraphs(word, "TableCaption")[:2] == ["Table 1. All.", "Table 1. Continued."]
    for grid in list(word.iter(f"{W}tblGrid"))[1:]:
        first, *others = (int(column.get(f"{W}w")) / 20 for column in grid)
        assert first > 60
        assert min(others) > 40  # the number takes 33 points, and the margins 7
        assert first + sum(others) < 496


@pytest.mark.skipif("CLIMRES_OFFICE" not in os.environ, reason="CLIMRES_OFFICE is not set")
def test_in_libreoffice_the_pages_are_full_and_the_contents_true(tmp_path, written):
    words = "In the baseline, 95% of the demand is delivered, and 12 months fall short. "
    sections = []
    for number, height in enumerate([3, 6.5, 2.2, 5, 8, 3.4, 4.2]):
        charts = [Chart(f"{number}{n}", words, print, height / n) for n in (1, 2)]
        rows = [[f"scenario {row}", words[: 11 * row], "0.950"] for row in range(3 + 4 * number)]
        blocks = [*charts, Grid(words, ["Scenario", "Note", "Share"], rows, 2), words * 4]
        sections.append(Section(f"Question {number}", blocks, [said(words * 3)] * 3))
    first = FirstPage(words, said(words * 2), Chart("a", words, print, 5), [said(words * 4)] * 5)
    word = word_of(report_of(*sections, first=first, caveats=[words * 3, "The end."]), tmp_path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    files = [tmp_path / "report.docx", written.folder / "results.xlsx"]
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path]
    subprocess.run([*convert, *files], check=True, capture_output=True)

    def read(name, *options):
        return subprocess.check_output(["pdftotext", *options, tmp_path / name, "-"]).decode()

    pages = [page.split("\n") for page in read("report.pdf").split("\f")]
    assert "The end." in pages[0]
    assert pages[1][0] == "Contents"
    for link in word.find(f".//{W}sdt").iter(f"{W}hyperlink"):
        title, page = (part.text for part in link.iter(f"{W}t"))
        assert title in pages[int(page) - 1]
    for page in read("report.pdf", "-bbox").split("<page ")[1:-1]:
        bottoms = map(float, re.findall(r'yMax="([\d.]+)"', page))
        assert max(bottom for bottom in bottoms if bottom < 790) > 0.6 * 842  # above the footer
    assert "=1+1" in read("results.pdf")


@pytest.fixture
def study(tmp_path, blank_pictures):
    return small_study(tmp_path / "dam")


def reports_in(folder):
    return {path.name for path in folder.glob("re*") if path.suffix in (".html", ".docx", ".xlsx")}


def test_formats_choose_the_files(study, cli):
    out = study.parent / "results"
    assert cli("assess", study).returncode == 0
    assert reports_in(out) == {"report.html", "report.docx", "results.xlsx"}
    word = (out / "report.docx").read_bytes()

    append(study, '[report]\nformats = "xlsx"')
    assert f"Report: {out / 'results.xlsx'}" in cli("assess", study).stdout
    assert reports_in(out) == {"results.xlsx"}
    assert (out / "superseded" / "report.docx").read_bytes() == word

    climres.batch([edit(study, '"xlsx"', '["docx"]')], out / "all")
    assert reports_in(out / "all" / "dam") == {"report.docx"}
    assert 'href="dam/report.docx"' in (out / "all" / "summary.html").read_text("utf-8")

    result = cli("assess", edit(study, '"docx"', '"pdf"'))
    assert result.returncode == 2
    assert re.search("formats.*html.*xlsx.*docx", result.stderr)


def test_a_file_that_is_open_stops_the_run_before_it_computes(study, cli, monkeypatch):
    results = climres.assess(study)
    out = results.write(study.parent / "results").parent
    append(study, '[report]\nformats = ["html", "xlsx"]')  # the Word file would have to make way
    without_word = climres.assess(study)
    monkeypatch.setattr("climres.api.results.run_study", lambda _: pytest.fail("it computed"))
    for owner_file, name in (
        ("~$results.xlsx", "results.xlsx"),
        ("~$report.docx", "report.docx"),
        (".~lock.indices.csv#", "indices.csv"),
    ):
        (out / owner_file).touch()
        before = contents(out)
        result = cli("assess", study)
        assert result.returncode == 2
        assert f"{out / name}: it is open in another program. Close it" in result.stderr
        assert owner_file in result.stderr
        with pytest.raises(PermissionError, match="open in another program"):
            without_word.write(out)
        assert contents(out) == before
        (out / owner_file).unlink()

    before = contents(out)
    (out / "~$report.docx").touch()  # on Windows, where the file is free, it is left from a crash
    monkeypatch.setattr(open_files, "sys", SimpleNamespace(platform="win32"))
    results.write(out)
    assert contents(out) == before | {"~$report.docx": b""}  # the same results, the same files
