"""The page that opens a folder of results: the documents first, and then what each file holds."""

from collections.abc import Collection, Iterable

from climres.report.blocks import Report
from climres.report.page import template
from climres.study.feature import Feature
from climres.study.results import outputs
from climres.study.wording import without_markdown

_DOCUMENTS = {
    outputs.PAGE: "The report, to read in a browser or to print.",
    outputs.WORD_FILE: "The report as a Word file, to edit and sign.",
    outputs.WORKBOOK: "The findings, the water balances and every table, in the study's units.",
}
_OF_EVERY_RUN = {
    outputs.DATASET: "Every series and index, as NetCDF.",
    outputs.MANIFEST: "What is needed to repeat the run: its versions, settings and checksums.",
}


def folder_index(report: Report, features: Iterable[Feature], written: Collection[str]) -> str:
    declared = outputs.declared_files(features)
    described = {name: without_markdown(file.description) for name, file in declared.items()}
    described |= _OF_EVERY_RUN
    others = sorted({*written, *_OF_EVERY_RUN} - {*_DOCUMENTS, outputs.INDEX})
    return template("folder_index.html").render(
        report=report,
        documents={name: text for name, text in _DOCUMENTS.items() if name in written},
        others={name: described.get(name, "") for name in others},
    )
