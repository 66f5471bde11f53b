"""Invented tables and outlines in the layout of the IPCC Atlas. No number or region is its own."""

import numpy as np

from tests.support import write

REGIONS = ["WEST", "EAST", "DATE", "CAP", "DEEP", "ISLE", "world"]
MONTHS = np.arange(1, 13)

OUTLINES = """\
Continent / Ocean,Surface,Reference region name,Acronym,Vertex1,Vertex2,Vertex3,...,,
INVENTED,Land-Ocean,W.Invented&Land,WEST,-12.0|31.0,-12.0|47.0,20.0|47.0,10|31,,
INVENTED,Land,E.Invented-Land,EAST,10|31,20.0|47.0,50.0|47.0,50.0|31.0,30.0|40.0,
INVENTED,Land,Date-Land,DATE,150.0|50.0,150.0|60.0,180.0|60.0,180.0|50.0,,
INVENTED,Land,Date-Land,DATE*,-180.0|50.0,-180.0|62.0,-160.0|62.0,-160.0|50.0,,
INVENTED,Land,Cap,CAP,-180.0|-90.0,-180.0|-70.0,180.0|-70.0,180.0|-90.0,,
INVENTED,Ocean,Deep-Sea,DEEP,-50.0|20.0,-50.0|47.0,-5.0|47.0,-5.0|20.0,,
INVENTED,Ocean,Island-Sea,ISLE,60.0|-20.0,60.0|0.0,90.0|0.0,90.0|-20.0       \n"""


def known_change(region, strength):
    """The warming in °C and the change of precipitation in %, from January to December."""
    size = strength * (1 + REGIONS.index(region))
    return size * (0.5 + MONTHS / 100), -size * MONTHS / 4


def write_outlines(folder):
    (folder / "reference-regions").mkdir(parents=True)
    return write(folder / "reference-regions" / "outlines.csv", OUTLINES)


def write_model(folder, model, strengths=None, **options):
    """Both variables of a historical run and of its scenarios, as a list of files."""
    return [
        write_table(folder, model, experiment, variable, strength, **options)
        for experiment, strength in {"historical": 0, **(strengths or {"ssp585": 1})}.items()
        for variable in ("tas", "pr")
    ]


def write_table(
    folder,
    model,
    experiment,
    variable,
    strength=1,
    *,
    member="r1i1p1f1",
    project="CMIP6",
    area="land only",
    last_year=2040,
):
    """The weather repeats every five years, and the known change sets in with 2021."""
    years = np.arange(1981, 2015) if experiment == "historical" else np.arange(2015, last_year + 1)
    weather = (years % 5)[:, None] + 0 * MONTHS
    is_future = (years > 2020)[:, None]
    columns = []
    for region in REGIONS:
        warming, wetter_pct = known_change(region, strength)
        if variable == "tas":
            values = 10 - 8 * np.cos(MONTHS * np.pi / 6) + 0.3 * weather + is_future * warming
        else:
            values = (1 + MONTHS / 10 + 0.2 * weather) * (1 + is_future * wetter_pct / 100)
        is_gap = region == "DEEP" and area == "land only"
        columns.append(["NA" if is_gap else f"{value:.9g}" for value in values.ravel()])
    header = {
        "Dataset": "Invented for a test",
        "Project": project,
        "Experiment": experiment,
        "Model": f"{model}_{member}",
        "Variable": variable,
        "Variable_longname": "invented",
        "Units": "degC" if variable == "tas" else "mm/day",
        "Regions": "IPCC-WGI-reference-regions-v4",
        "Area": area,
    }
    lines = [f"#{key}: {value}" for key, value in header.items()]
    lines.append(",".join(f'"{name}"' for name in ["date", *REGIONS]))
    dates = [f'"{year}-{month:02d}"' for year in years for month in MONTHS]
    lines += map(",".join, zip(dates, *columns, strict=True))
    surface = {"land only": "land", "sea only": "sea", "land and sea": "landsea"}[area]
    folder = folder / f"{project}_{variable}_{surface}"
    folder.mkdir(parents=True, exist_ok=True)
    return write(folder / f"{project}_{model}_{experiment}_{member}.csv", "\n".join(lines) + "\n")
