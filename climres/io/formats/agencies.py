"""The files of data agencies, each known by its content.

A new format is a module beside this one, and a line in FORMATS if its text is no ordinary table,
or in CONVENTIONS if its columns have codes or units that the file does not explain. Conventions
act after `where` has chosen the rows, and on workbooks too.
"""

import re
from collections.abc import Callable

from climres.io.formats import (
    atlas,
    berlin,
    camels,
    cdec,
    dwd,
    ecad,
    ehyd,
    ghcn,
    grdc,
    gsod,
    hidroweb,
    knmi,
    nrfa,
    usgs,
    usgs_packages,
    usgs_peaks,
    zrxp,
)
from climres.io.formats.meanings import Interpreted
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

FORMATS: tuple[tuple[str, Callable[[str], Table]], ...] = (
    (usgs.RDB, usgs.read_rdb),
    (usgs_peaks.WATSTORE, usgs_peaks.read_watstore),
    (grdc.SIGNATURE, grdc.read),
    (nrfa.SERIES, nrfa.read_series),
    (nrfa.ANNUAL_MAXIMA, nrfa.read_annual_maxima),
    (nrfa.OVER_THRESHOLD, nrfa.refuse_over_threshold),
    (camels.FLOW, camels.read_flow),
    (camels.FORCING, camels.read_forcing),
    (ghcn.DLY, ghcn.read_dly),
    (ghcn.BY_VALUE, ghcn.read_by_value),
    (knmi.SIGNATURE, knmi.read),
    (zrxp.SIGNATURE, zrxp.read),
    (ehyd.SIGNATURE, ehyd.read),
    (atlas.SIGNATURE, atlas.read),
)
"""A pattern that the start of the text holds, and the function that reads such a text."""

Interpreter = Callable[[Table, SeriesSource, Kind], Interpreted]
CONVENTIONS: tuple[tuple[Callable[[Table], bool], Interpreter], ...] = (
    (usgs_peaks.is_peaks, usgs_peaks.peaks),
    (usgs.is_values, usgs.values),
    (usgs.is_monthly, usgs.monthly_means),
    (usgs_packages.is_saved, usgs_packages.saved_values),
    (usgs_packages.is_from_api, usgs_packages.api_values),
    (hidroweb.is_hidroweb, hidroweb.interpret),
    (cdec.is_cdec, cdec.interpret),
    (gsod.is_gsod, gsod.interpret),
    (ghcn.is_ghcn, ghcn.interpret),
    (ecad.is_ecad, ecad.interpret),
    (knmi.is_knmi, knmi.interpret),
    (dwd.is_dwd, dwd.interpret),
    (berlin.is_berlin, berlin.interpret),
    (zrxp.is_zrxp, zrxp.interpret),
    (ehyd.is_ehyd, ehyd.interpret),
)
"""A test of a table's column names, and the function that knows what those columns mean."""


def known_table(text: str) -> Table | None:
    """The table of a file in one of the known formats, or None for any other text."""
    head = text[:50_000]
    for signature, reader in FORMATS:
        if re.search(signature, head, re.MULTILINE):
            return reader(text)
    return None


def interpreted(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    """An agency's table with its codes applied, and `source` with the column that holds `kind`.

    Any other table is returned as it is.
    """
    table = usgs.with_true_names(table)
    for is_known, interpret in CONVENTIONS:
        if is_known(table):
            return interpret(table, source, kind)
    return table, source
