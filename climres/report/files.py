"""The report's files, in the formats that the study asks for."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import pandas as pd

from climres.io.writers.folder import Writer, text_writer
from climres.report import page, pictures
from climres.report.blocks import Report
from climres.study.outcome import Outcome
from climres.study.results.outputs import PAGE, WORD_FILE, WORKBOOK, report_files


def report_writers(
    outcome: Outcome, report: Report, tables: Mapping[str, pd.DataFrame]
) -> dict[str, Writer]:
    """A writer for each file, by its name. They are to be called within `displayed_in`."""
    names = report_files(outcome.study.report.formats)

    @cache
    def drawn() -> dict[str, pictures.Picture]:
        return pictures.pictures_of(report, with_png=WORD_FILE in names)

    def write_word_file(path: Path) -> None:
        from climres.report.word.file import word_file

        path.write_bytes(word_file(report, drawn()))

    def write_workbook(path: Path) -> None:
        from climres.report.workbook.file import workbook

        path.write_bytes(workbook(outcome, report, tables))

    writers = {
        PAGE: text_writer(lambda: page.page(report, drawn())),
        WORD_FILE: write_word_file,
        WORKBOOK: write_workbook,
    }
    return {name: writers[name] for name in names}
