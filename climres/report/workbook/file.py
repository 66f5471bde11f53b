"""results.xlsx: the findings, the water balances and every table, in the study's units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from climres.core.display_units import display_system
from climres.core.glossary import INDICES, TALLIES
from climres.io.writers.workbook import MOST_COLUMNS, MOST_ROWS, Column, Sheet, workbook_bytes
from climres.report.blocks import Finding, Missed, Report
from climres.report.paper import paper
from climres.report.references import References
from climres.report.words import purpose_name
from climres.report.workbook.columns import sheet_columns
from climres.study.outcome import Outcome
from climres.study.results.columns import HM3, OutputColumn
from climres.study.results.output_file import OutputFile
from climres.study.results.outputs import declared_files
from climres.study.results.water_balance import SHORTFALL_OF, water_balances

MOST_CELLS = 500_000
"""Of one table. A larger one would take long to write and to open."""
MOST_BALANCE_ROWS = 100_000
"""Of all the scenarios together."""
_MOST_FROZEN = 3
_BALANCE = OutputFile(
    "balance",
    "The monthly water balance",
    ["month"],
    {f"{SHORTFALL_OF}*": OutputColumn(unit=HM3, title="Shortfall of *")},
    release_hm3=OutputColumn(title="Release for the demands"),
    drawdown_hm3=OutputColumn(title="Release for the flood reserve"),
    passed_on_hm3=OutputColumn(title="Release downstream"),
)
_OF_A_RESERVOIR = (
    "The storage at the start and the inflow, less the losses, the releases, the spill and the "
    "storage at the end, leave the imbalance."
)
_OF_A_SYSTEM = (
    "At each node, the storage at the start and all that comes in, less the losses, the water "
    "delivered, the release, the spill and the storage at the end, leave the imbalance."
)


def workbook(outcome: Outcome, report: Report, tables: Mapping[str, pd.DataFrame]) -> bytes:
    """`tables` are those of the CSV files, by their names without `.csv`."""
    files = declared_files(outcome.study.features)
    for name in (f"{table}.csv" for table in tables):
        files.setdefault(name, OutputFile(name, f"The table of {name}."))
    by_table = {name.removesuffix(".csv"): file for name, file in files.items()}
    sheets = [
        *_first_table(report),
        _findings(report),
        _warnings(report),
        *_balances(outcome),
        *(
            _table(name, file, tables[name], outcome)
            for name, file in by_table.items()
            if name in tables
        ),
    ]
    if outcome.indices is not None:
        sheets.append(_definitions([str(name) for name in outcome.indices]))
    return workbook_bytes(report.title, _notes(report), sheets, paper().name)


def _notes(report: Report) -> list[str]:
    units = "The sheets named in lower case are the CSV files of the same names"
    if display_system() == "us":
        units += ", but in US units. The CSV files are metric"
    return [
        report.byline,
        f"{units}.",
        "A blank means that a value does not apply. Shares, chances and risks run from 0 to 1.",
        "Read the sheet Warnings before relying on any number.",
    ]


def _first_table(report: Report) -> Iterator[Sheet]:
    if (grid := report.first_page.table) is None:
        return

    def marked(cell: str) -> str:
        is_unsaid = isinstance(cell, Missed) and "missed" not in cell.lower()
        return f"{cell} (missed)" if is_unsaid else str(cell)

    columns = [
        Column(str(heading), [marked(row[place]) for row in grid.rows], width=32)
        for place, heading in enumerate(grid.head)
    ]
    yield Sheet("First page", f"{report.first_page.verdict.text} {grid.caption}", columns)


def _findings(report: Report) -> Sheet:
    first, references = report.first_page, References(report)

    def row(title: str, finding: Finding, basis: str = "") -> Sequence[str]:
        return title, finding.topic, finding.text, str(references.evidence(finding) or ""), basis

    def said(texts: Mapping[str, str]) -> list[Sequence[str]]:
        return [("First page", topic, text, "", "") for topic, text in texts.items() if text]

    rows = said({"Subject": first.subject, "Verdict": first.verdict.text})
    rows += [row("First page", finding) for finding in first.findings]
    rows += said({"Caution": first.warning})
    rows += [row(s.title, finding, s.basis) for s in report.sections for finding in s.findings]
    widths = {"Section": 34, "Topic": 26, "Finding": 90, "In the report": 13, "Basis": 20}
    text = f"The report's first page, and then the findings of each section. {report.two_bases}"
    return Sheet("Findings", text.strip(), _of_words(rows, widths), labels=0)


def _warnings(report: Report) -> Sheet:
    kinds = {"Caveat": report.caveats, "Warning": report.warnings, "Note": report.notes}
    rows = [(kind, text) for kind, texts in kinds.items() for text in texts]
    return Sheet(
        "Warnings",
        "The study's own caveats, the warnings, which ask for action, and the notes, which do not.",
        _of_words(
            rows or [("", "The checks on the inputs and results raised no warning.")],
            {"Kind": 12, "Text": 130},
        ),
        labels=0,
    )


def _definitions(names: Sequence[str]) -> Sheet:
    terms = {name: term for name, term in (TALLIES | INDICES).items() if name in names}
    rows = [(term.title, term.meaning, name) for name, term in terms.items()]
    widths = {"Index": 36, "Meaning": 100, "Column of the CSV files": 34}
    return Sheet("Definitions", "What each index means.", _of_words(rows, widths), labels=0)


def _of_words(rows: Sequence[Sequence[str]], widths: Mapping[str, int]) -> list[Column]:
    return [
        Column(heading, [row[place] for row in rows], width=width)
        for place, (heading, width) in enumerate(widths.items())
    ]


def _balances(outcome: Outcome) -> Iterator[Sheet]:
    how_to_read, room = _OF_A_RESERVOIR, MOST_BALANCE_ROWS
    if system := outcome.system:
        how_to_read = _OF_A_SYSTEM
        if system.generated:
            how_to_read += " The inflows are generated, not measured, and the dates are nominal."
    for number, balance in enumerate(water_balances(outcome)):
        name = f"Balance {balance.scenario}"
        text = f"{_BALANCE.description} of {balance.scenario}, under the standard policy."
        if balance.rows > room:
            reason = (
                f"Left out: its {balance.rows:,} rows would take the balances beyond "
                f"{MOST_BALANCE_ROWS:,}. Look for its series in results.nc."
            )
            yield Sheet(name, f"{text} {reason}")
        else:
            room -= balance.rows
            text = f"{text} {how_to_read}" if number == 0 else text
            table = balance.table().rename(columns=_with_purpose_in_words)
            yield _sheet(name, text, _rounded_alike(sheet_columns(_BALANCE, table, outcome)))


def _with_purpose_in_words(column: str) -> str:
    purpose = column.removeprefix(SHORTFALL_OF)
    return column if purpose == column else SHORTFALL_OF + purpose_name(purpose)


def _rounded_alike(columns: list[Column]) -> list[Column]:
    """So that the terms of a balance add up as they are shown."""
    largest = max(np.nanmax(np.abs(c.values)) for c in columns if c.kind == "amount")
    return [replace(c, scale=largest) if c.kind == "amount" else c for c in columns]


def _table(name: str, file: OutputFile, table: pd.DataFrame, outcome: Outcome) -> Sheet:
    text = file.description
    rows, columns = table.shape
    if rows == 0:
        return Sheet(name, f"{text} Left out, as it has no rows.")
    if rows > MOST_ROWS or columns > MOST_COLUMNS or table.size > MOST_CELLS:
        size = f"{rows:,} rows of {columns:,} columns are too many for a sheet"
        return Sheet(name, f"{text} Left out: {size}. They are in {name}.csv, in metric units.")
    return _sheet(name, text, sheet_columns(file, table, outcome))


def _sheet(name: str, description: str, columns: list[Column]) -> Sheet:
    """The labels that open the table stay in view, as far as they are short."""
    labels = 0
    for column in columns[:_MOST_FROZEN]:
        is_label = column.kind in ("text", "month", "day", "whole")
        if not is_label or max(len(str(value)) for value in set(column.values)) > 30:
            break
        labels += 1
    return Sheet(name, description, columns, labels)
