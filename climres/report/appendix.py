"""The last sections of the report: its methods, terms and inputs."""

import posixpath
from collections import Counter
from collections.abc import Sequence

from climres.core.glossary import INDICES, TALLIES
from climres.report.blocks import Block, Grid, Section
from climres.study.outcome import Outcome
from climres.study.sources.series_summary import series_summary

_MOST_FILES_OF_A_FOLDER = 30


def methods(outcome: Outcome, sections: Sequence[Section]) -> Section:
    paragraphs: list[Block] = [text for section in sections for text in section.methods]
    if outcome.study.credit:
        paragraphs.append(f"Data: {outcome.study.credit}")
    return Section("Methods", paragraphs)


def inputs_and_definitions(outcome: Outcome) -> Section:
    grids: list[Block] = []
    if outcome.indices is not None:
        terms = [term for name, term in (TALLIES | INDICES).items() if name in outcome.indices]
        rows = [[term.title, term.meaning] for term in terms]
        grids.append(Grid("Definitions. All are in indices.csv.", ["Term", "Meaning"], rows, 2))
    if not (series := series_summary(outcome.inputs.files)).empty:
        rows = [
            [row["series"], f"{row['column']} of {row['file']} ({row['read as']})", row["period"]]
            + [str(row[name]) for name in ("gaps", "filled", "mean")]
            for row in series.to_dict("records")
        ]
        head = ["Series", "Source", "Period", "Gaps", "Filled", "Mean"]
        grids.append(Grid("The series and tables that were read.", head, rows, 3))
    rows = _file_rows(outcome.checksums)
    caption = "Input files. run.json has their checksums in full."
    grids.append(Grid(caption, ["File", "SHA-256 begins"], rows, 2))
    return Section("Definitions and inputs", grids)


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
