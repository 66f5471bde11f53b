"""Small studies on the invented series in the folder beside this file."""

from pathlib import Path

import climres
from tests.support import write

INVENTED = Path(__file__).parent / "invented"
WEATHER, INFLOW = INVENTED / "weather.csv", INVENTED / "inflow.csv"


def catchment(file=WEATHER, flow=False, section="catchment"):
    columns = {"precipitation": "precip_mm", "temperature": "temp_c"}
    if flow:
        columns["flow"] = "flow_mm"
    series = (f"{key} = {{ file = '{file}', column = '{name}' }}" for key, name in columns.items())
    return f"[{section}]\narea_km2 = 1000\nlatitude = 40\n" + "\n".join(series) + "\n"


def given_model(folder, x1_mm=300):
    write(folder / "given.toml", f'model = "gr2m"\npet = "oudin"\nx1_mm = {x1_mm}\nx2 = 0.9')
    return '[model]\nparameters = "given.toml"\n'


def climate_models(folder, changes):
    """`changes` has (warming, change in precipitation) for each model of each scenario."""
    rows = [
        f"{scenario},2050,{month},{warming},{percent},gcm{model}"
        for scenario, models in changes.items()
        for model, (warming, percent) in enumerate(models)
        for month in range(1, 13)
    ]
    head = "scenario,horizon,month,temp_change_c,precip_change_pct,climate_model"
    write(folder / "deltas.csv", "\n".join([head, *rows]))
    return '[climate]\ndeltas = "deltas.csv"\n'


def demand(annual_hm3, name="town", more=""):
    return f'[[demand]]\nname = "{name}"\nannual_hm3 = {annual_hm3}\n{more}\n'


def assess(folder, *parts):
    return climres.assess(write(folder / "study.toml", "\n".join(parts)))


def modelled(folder, *parts):
    """A study of the invented weather, through GR2M with given parameters."""
    return assess(folder, catchment(), given_model(folder), *parts)


def findings(results, code):
    return [finding for finding in results._report.findings if finding.code == code]


def finding(results, code, about=None):
    """The one finding of the report's sections with this code, and on this purpose."""
    (only,) = (one for one in findings(results, code) if about in (None, one.about))
    return only


def standard_rule(inflow, capacity, monthly_demand, start=None):
    """Each month's release and spill, written out plainly."""
    storage, releases, spills = capacity if start is None else start, [], []
    for water in inflow:
        releases.append(min(monthly_demand, storage + water))
        spills.append(max(storage + water - releases[-1] - capacity, 0))
        storage += water - releases[-1] - spills[-1]
    return releases, spills
