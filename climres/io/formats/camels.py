"""The files of the CAMELS data set (Newman et al. 2015)."""

from dataclasses import replace

from climres.io.formats.rows import agency_table, split_lines
from climres.io.text.cells import split_text
from climres.io.text.layout import find_table
from climres.io.text.table import Table

FLOW = r"\A\s*\d{8} +\d{4} +\d\d? +\d\d? +-?[\d.]+ +[AMP]\S*\s*$"
FORCING = r"\A(\s*-?[\d.]+ *\n){3}Year Mnth Day Hr\s"


def read_flow(text: str) -> Table:
    """CAMELS streamflow: gauge, year, month, day, ft³/s and a flag, without names."""
    rows = [(n, ["-".join(row[1:4]), *row[4:5]]) for n, row in split_lines(text, None)]
    return agency_table(["date", "flow"], rows, {1: "ft3/s"}, "CAMELS streamflow")


def read_forcing(text: str) -> Table:
    """CAMELS forcing: latitude, elevation and area, then a table with spaces and tabs mixed."""
    lines = text.replace("\t", " ").split("\n")
    return replace(find_table(split_text("\n".join(["", "", "", *lines[3:]]))), decimal=".")
