"""The report as one HTML page that needs nothing else."""

import base64
import posixpath
from collections import Counter
from collections.abc import Callable

import jinja2
import tomli_w

from climres.glossary import INDICES, TALLIES
from climres.progress import tracked
from climres.report import (
    adaptation,
    droughts,
    fit,
    flood,
    inflows,
    operation_skill,
    packages,
    record_check,
    reservoir,
    service,
    spillway,
    storage_yield,
    stress_test,
    style,
    synthetic,
    system,
    timeline,
    trends,
    uncertainty,
)
from climres.report.basis import with_basis
from climres.report.blocks import Chart, Grid, Section
from climres.study.outcome import Outcome
from climres.study.record import provenance
from climres.study.wording import settings_in_us_units

SECTIONS: tuple[Callable[[Outcome], Section | None], ...] = (
    timeline.section,
    packages.section,
    adaptation.section,
    inflows.section,
    service.section,
    reservoir.section,
    uncertainty.section,
    droughts.section,
    stress_test.section,
    system.section,
    storage_yield.section,
    synthetic.section,
    spillway.section,
    flood.section,
    operation_skill.section,
    record_check.section,
    trends.section,
    fit.section,
)
"""In the order of the page and of its findings."""
_MOST_FILES_OF_A_FOLDER = 30


def sections(outcome: Outcome) -> list[Section]:
    parts = [section for make in SECTIONS if (section := make(outcome))]
    return with_basis(parts, outcome.inputs.sites)


def charts(parts: list[Section]) -> dict[str, Chart]:
    return {b.name: b for part in parts for b in part.blocks if isinstance(b, Chart)}


def page(outcome: Outcome, parts: list[Section]) -> str:
    images = {
        name: base64.b64encode(style.svg(chart)).decode()
        for name, chart in tracked("Drawing the report", list(charts(parts).items()))
    }
    record = provenance(outcome)
    settings = record["settings"]
    if outcome.study.units == "us":
        settings = settings_in_us_units(settings)
    return template("report.html").render(
        study=outcome.study,
        warnings=outcome.warnings,
        parts=parts,
        images=images,
        appendix=_appendix(outcome),
        versions=record["versions"],
        settings=tomli_w.dumps(settings, indent=0)
        .replace("[\n", "[")
        .replace(",\n]", "]")
        .replace(",\n", ", "),
    )


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("climres.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    return environment.get_template(name)


def _appendix(outcome: Outcome) -> list[Grid]:
    grids = []
    if outcome.indices is not None:
        terms = [term for name, term in (TALLIES | INDICES).items() if name in outcome.indices]
        rows = [[term.title, term.meaning] for term in terms]
        grids.append(Grid("Definitions. All are in indices.csv.", ["Term", "Meaning"], rows, 2))
    if not (series := outcome.inputs.files.summary()).empty:
        rows = [
            [row["series"], f"{row['column']} of {row['file']} ({row['read as']})", row["period"]]
            + [str(row[name]) for name in ("gaps", "filled", "mean")]
            for row in series.to_dict("records")
        ]
        head = ["Series", "Source", "Period", "Gaps", "Filled", "Mean"]
        grids.append(Grid("The series that were read.", head, rows, 3))
    rows = _file_rows(outcome.checksums)
    caption = "Input files. run.json has their checksums in full."
    return [*grids, Grid(caption, ["File", "SHA-256 begins"], rows, 2)]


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
