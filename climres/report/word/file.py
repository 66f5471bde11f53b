"""report.docx. python-docx keeps the file's parts together, and templates give their XML.

Its own calls for cells and styles would take seconds for the tables of one report.
"""

import io
import zipfile
from collections.abc import Mapping
from functools import cache
from itertools import count
from typing import Any, NamedTuple

import docx
import jinja2
from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from climres.io.writers.xml_text import xml_safe
from climres.report.blocks import Report
from climres.report.paper import paper
from climres.report.pictures import Picture
from climres.report.templating import templates_of
from climres.report.word import styles, text
from climres.report.word.outline import Outline
from climres.report.word.pages import Pages, fit_to_one_page
from climres.report.word.parts import Paragraph

_LONGEST_PROPERTY = 255
_LEFT_OVERS = ("stylesWithEffects", "customXml", "thumbnail", "extended-properties")
"""Parts of the empty document that python-docx starts from, which are dropped."""


class Margins(NamedTuple):
    """In points."""

    side: float = 50
    top: float = 50
    bottom: float = 58


def word_file(report: Report, pictures: Mapping[str, Picture]) -> bytes:
    sheet, margins = paper(), Margins()
    width, height = sheet.width - 2 * margins.side, sheet.height - margins.top - margins.bottom
    outline = Outline(report, pictures, width)
    first_page = outline.first_page()
    fit_to_one_page(first_page, width, height)
    sections = list(outline.sections())
    paragraphs = [part for section in sections for part in section if isinstance(part, Paragraph)]
    headings = [paragraph for paragraph in paragraphs if paragraph.style.outline_level]

    pages = Pages(width, height)
    pages.add(first_page)
    pages.add([Paragraph(styles.CONTENTS_HEADING, "Contents", starts_a_page=True)])
    pages.add([Paragraph(styles.CONTENTS[h.style.outline_level - 1], h.text) for h in headings])
    front = len(pages.parts)
    for section in sections:
        pages.add(section)

    document = _empty_document(report, width)
    images = {
        name: document.part.get_or_add_image(io.BytesIO(picture.png))[0]
        for name, picture in pictures.items()
    }
    _fill(
        document.element.body,
        "body.xml",
        first_page=first_page,
        headings=headings,
        parts=pages.parts[front:],
        bookmark_ids=count(1),
        images=images,
        footer=document.element.body.xpath(".//w:footerReference/@r:id")[0],
        paper=sheet,
        margins=margins,
    )
    return _saved(document)


def _empty_document(report: Report, width: float) -> Document:
    """With the report's styles, footer and properties."""
    document = docx.Document()
    for relations in (document.part.rels, document.part.package.rels):
        for key, relation in list(relations.items()):
            if relation.reltype.endswith(_LEFT_OVERS):
                del relations[key]
    _fill(document.styles.element, "styles.xml", width=width)
    _fill(document.settings.element, "settings.xml")
    _fill(document.part.numbering_part.element, "numbering.xml")
    footer = document.sections[0].footer
    footer.is_linked_to_previous = False
    _fill(footer.part.element, "footer.xml", title=report.title)

    properties = document.core_properties
    properties._element.clear()  # the dates and the author of the empty document
    properties.title = xml_safe(report.title)[:_LONGEST_PROPERTY]
    properties.author = xml_safe(report.author)[:_LONGEST_PROPERTY]
    properties.comments = f"Written by climres {report.version}"
    return document


def _fill(element: Any, template: str, **values: object) -> None:
    """Replace what the element holds."""
    inside = _templates().get_template(template).render(values)
    element[:] = parse_xml(f"<w:all {nsdecls('w', 'r', 'wp', 'a', 'pic')}>{inside}</w:all>")[:]


@cache
def _templates() -> jinja2.Environment:
    environment = templates_of("climres.report.word")
    environment.globals["styles"] = styles
    environment.filters["next"] = next
    environment.filters["runs"] = text.runs
    environment.filters["safe_in_xml"] = xml_safe
    environment.filters["twips"] = lambda points: round(20 * points)
    environment.filters["emu"] = lambda points: round(12_700 * points)
    return environment


def _saved(document: Document) -> bytes:
    """Without the time of writing, so that the same results give the same file."""
    dated, undated = io.BytesIO(), io.BytesIO()
    document.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            target.writestr(zipfile.ZipInfo(name), source.read(name), method)
    return undated.getvalue()
