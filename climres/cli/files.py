"""The commands that work on data files alone."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from climres.cli.studies import run_and_write
from climres.cli.terminal import say, watched
from climres.core.errors import InputError

Kind = StrEnum("Kind", "precipitation temperature flow inflow release runoff evaporation storage")
Variable = StrEnum("Variable", ["temperature", "precipitation"])

Column = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="The column or variable. Repeat for two temperatures."),
]
Unit = Annotated[str | None, Option(help="Such as mm, mm/day, degF or m3/s, if the file has none.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet.")]
Where = Annotated[
    list[str] | None, Option(metavar="COLUMN=VALUE", help="Take only these rows, or this station.")
]
DateOrder = Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="Where dates leave it open.")]
YearLabel = Annotated[
    str | None, Option(metavar="start|end", help="Which calendar year names a water year.")
]
Decimal = Annotated[str | None, Option(metavar=".|,", help="Where numbers leave it open.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="Such as cp1254. Default: detected.")]
Missing = Annotated[list[str] | None, Option(metavar="MARKER", help="A further mark of a gap.")]
Zero = Annotated[list[str] | None, Option(metavar="MARKER", help="A mark that stands for 0.")]
HeaderRow = Annotated[
    int | None, Option(metavar="LINE", help="The line of the column names; 0 for none.")
]
DateColumns = Annotated[
    list[str] | None,
    Option(metavar="NAMES", help="The date's column, or those of year,month,day."),
]
DateFormat = Annotated[str | None, Option(metavar="FORMAT", help="Such as %d.%m.%Y.")]
Lat = Annotated[float | None, Option(help="A site on a grid, in degrees north.")]
Lon = Annotated[float | None, Option(help="A site on a grid, in degrees east.")]
Box = Annotated[
    tuple[float, float, float, float] | None,
    Option(metavar="SOUTH NORTH WEST EAST", help="Average the grid over this box."),
]


def read(
    file: Annotated[Path, Argument(metavar="FILE", help="CSV, text, Excel or netCDF.")],
    kind: Annotated[Kind, Option("--as", help="What to take. runoff is a flow in mm.")],
    column: Column = None,
    unit: Unit = None,
    area_km2: Annotated[float | None, Option(help="Converts between depth and volume.")] = None,
    sheet: Sheet = None,
    where: Where = None,
    date_order: DateOrder = None,
    year_label: YearLabel = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    missing: Missing = None,
    max_missing_days: Annotated[float, Option(help="Days that a month may lack.")] = 0,
    fill_gaps: Annotated[
        int, Option(metavar="MONTHS", help="Fill gaps up to this long with monthly means.")
    ] = 0,
    lat: Lat = None,
    lon: Lon = None,
    box: Box = None,
    header_row: HeaderRow = None,
    date_columns: DateColumns = None,
    date_format: DateFormat = None,
    zero: Zero = None,
    storage_at: Annotated[
        str | None, Option(metavar="start|end", help="When in its month a storage was read.")
    ] = None,
) -> None:
    """Print a file's series as month,value in mm, °C or hm³."""
    settings = series_settings(locals())
    from climres.api.files import series_as_csv

    with watched():
        account, table = series_as_csv(settings, kind.value)
    say(f"Took {account}.")
    sys.stdout.write(table)


def deltas(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE", help="netCDF files or tables of tas and pr, or the IPCC Atlas's."),
    ],
    baseline: Annotated[str, Option(metavar="YEARS", help="Such as 1971-2000.")],
    future: Annotated[list[str], Option(metavar="YEARS", help="Such as 2041-2070. May repeat.")],
    name: Annotated[
        str | None, Option(help="The scenario's name. Default: the experiment.")
    ] = None,
    lat: Lat = None,
    lon: Lon = None,
    box: Box = None,
    region: Annotated[
        str | None,
        Option(metavar="NAME", help="Of the IPCC Atlas, such as MED. Or give --lat and --lon."),
    ] = None,
    experiment: Annotated[str | None, Option(help="Take only this one, such as rcp85.")] = None,
    only: Annotated[Variable | None, Option(help="Change this, and leave the other.")] = None,
    sheet: Sheet = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    year_label: YearLabel = None,
    missing: Missing = None,
    header_row: HeaderRow = None,
    date_columns: DateColumns = None,
    date_format: DateFormat = None,
    zero: Zero = None,
) -> None:
    """Print a change table from climate-model files."""
    settings = series_settings(locals())
    from climres.api.files import changes_as_csv

    with watched():
        accounts, table = changes_as_csv(
            files, settings, baseline, future, name, experiment, only, region
        )
    for account in accounts:
        say(f"Took {account}.")
    sys.stdout.write(table)


def flood(
    file: Annotated[Path, Argument(metavar="FILE", help="Annual peaks, or daily flows.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the results.")],
    distribution: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="normal, lognormal, gumbel, gev, gamma, pearson3 or log_pearson3. Default: all.",
        ),
    ] = None,
    method: Annotated[str, Option(metavar="NAME", help="lmoments, moments or mle.")] = "lmoments",
    return_periods: Annotated[
        list[float] | None,
        Option("--return-period", metavar="YEARS", help="In place of 2 to 15,000. May repeat."),
    ] = None,
    flows: Annotated[
        list[float] | None,
        Option("--flow", metavar="FLOW", help="Give this flow's return period. May repeat."),
    ] = None,
    confidence: Annotated[float, Option(help="Of the limits.")] = 0.9,
    regional_skew: Annotated[float | None, Option(help="Weighed into log_pearson3.")] = None,
    regional_skew_mse: Annotated[float, Option(help="Its mean square error.")] = 0.302,
    adopted_skew: Annotated[float | None, Option(help="Fixes the skew of log_pearson3.")] = None,
    water_year_start: Annotated[int, Option(metavar="MONTH", help="1 to 12.")] = 10,
    column: Column = None,
    unit: Unit = None,
    sheet: Sheet = None,
    where: Where = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    missing: Missing = None,
    year_label: YearLabel = None,
    header_row: HeaderRow = None,
    date_columns: DateColumns = None,
    date_format: DateFormat = None,
    zero: Zero = None,
) -> None:
    """Fit flood distributions to peaks or daily flows."""
    options = locals()
    from climres.api.studies import open_flood_study

    peaks = series_settings(options)
    run_and_write(lambda: open_flood_study(file, peaks, options), out)


def series_settings(options: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's options that are keys of a series, in a study file's form."""
    from climres.api.files import SERIES_KEYS

    settings = {k: v for k, v in options.items() if k in SERIES_KEYS and v is not None}
    if "where" in settings:
        if not all("=" in condition for condition in settings["where"]):
            raise InputError(
                "invalid_option", "--where takes a column and its value, as in --where station=17."
            )
        settings["where"] = dict(condition.split("=", 1) for condition in settings["where"])
    if "date_columns" in settings:
        settings["date_columns"] = ",".join(settings["date_columns"]).split(",")
    return settings
