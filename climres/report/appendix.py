"""The last sections of the report: its methods, inputs and definitions."""

import posixpath
from collections import Counter
from collections.abc import Sequence

from climres.core.errors import listing
from climres.core.glossary import INDICES, TALLIES
from climres.report.blocks import Block, Column, FirstPage, Grid, Section
from climres.study.outcome import Outcome
from climres.study.sources.series_summary import series_summary

_MOST_FILES_OF_A_FOLDER = 30
_OF_A_SERIES = (
    Column("Gaps", "how many values the file lacks, with those that were filled in"),
    Column("Filled", "how many missing values were filled in"),
    Column("Mean", "the mean of the series; if it is monthly, from its calendar months' means"),
)


def methods(outcome: Outcome, sections: Sequence[Section]) -> Section:
    paragraphs: list[Block] = [text for section in sections for text in section.methods]
    if outcome.study.credit:
        paragraphs.append(f"Data: {outcome.study.credit}")
    return Section("Methods", paragraphs)


def definitions(outcome: Outcome, first: FirstPage, sections: Sequence[Section]) -> Section:
    """A row for each meaning of a heading, and for each further index of indices.csv."""
    blocks = [first.table, *(block for section in sections for block in section.blocks)]
    titles: dict[str, dict[str, None]] = {}
    tables: dict[str, dict[int, None]] = {}
    for number, grid in enumerate((block for block in blocks if isinstance(block, Grid)), start=1):
        for column in (heading for heading in grid.head if isinstance(heading, Column)):
            titles.setdefault(column.meaning, {})[column] = None
            tables.setdefault(column.meaning, {})[number] = None
    rows = [
        [Column(listing(names, most=3), meaning), meaning, ", ".join(map(str, tables[meaning]))]
        for meaning, names in titles.items()
    ]
    for name, term in (TALLIES | INDICES).items():
        if outcome.indices is not None and name in outcome.indices and term.meaning not in titles:
            rows.append([term.title, term.meaning, "indices.csv"])
    rows.sort(key=lambda row: row[0].casefold())
    caption = "What each column means, and which tables have it."
    grid = Grid(caption, ["Column", "Meaning", "In table"], rows, 3)
    return Section("Definitions", [grid] if rows else ["No table has a column to define."])


def inputs(outcome: Outcome) -> Section:
    grids: list[Block] = []
    if not (series := series_summary(outcome.inputs.files)).empty:
        rows = [
            [row["series"], f"{row['column']} of {row['file']} ({row['read as']})", row["period"]]
            + [str(value) for value in (row["gaps"] + row["filled"], row["filled"], row["mean"])]
            for row in series.to_dict("records")
        ]
        head = ["Series", "Source", "Period", *_OF_A_SERIES]
        grids.append(Grid("The series and tables that were read.", head, rows, 3))
    rows = _file_rows(outcome.checksums)
    caption = "Input files. run.json has their checksums in full."
    grids.append(Grid(caption, ["File", "SHA-256 begins"], rows, 2))
    return Section("Inputs", grids)


def _file_rows(checksums: dict[str, str]) -> list[list[str]]:
    """A row for each file, but one for a whole folder of climate models."""
    sizes = Counter(map(posixpath.dirname, checksums))
    rows = {}
    for name, checksum in checksums.items():
        folder = posixpath.dirname(name)
        if folder and sizes[folder] > _MOST_FILES_OF_A_FOLDER:
            rows[f"{sizes[folder]} files in {folder}"] = "see run.json"
        else:
            rows[name] = checksum[:16]
    return [list(row) for row in rows.items()]
