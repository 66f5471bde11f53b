"""The study's reservoir and demands."""

from climres.core.calendar import month_label
from climres.core.errors import listing, located, warn
from climres.core.messages import Key
from climres.io.source import TableSource
from climres.model.ensembles.one_reservoir import LONE, OneReservoir
from climres.model.reservoir.dated import Dated
from climres.model.reservoir.description import Reservoir
from climres.model.reservoir.geometry import Geometry
from climres.model.reservoir.silting import losses_without_a_survey
from climres.study.keys import StudyKeys
from climres.study.keys.reservoir import ReservoirSection
from climres.study.schemes.demands import (
    read_demand,
    read_stages,
    require_one_energy_demand,
    warn_of_water_counted_twice,
)
from climres.study.schemes.flood_curve import check_flood_curve, naming_levels, reserve_above
from climres.study.schemes.lake import fields_of, lake_values, read_plant
from climres.study.sources.files import Files


def read_scheme(
    study: StudyKeys, section: ReservoirSection, files: Files
) -> tuple[OneReservoir, list[Geometry]]:
    """The reservoir and its demands with their dated values, and its surveys as they were read."""
    surveys = []

    def survey(source: TableSource) -> Geometry:
        surveys.append(files.read_survey("reservoir.geometry", source))
        return surveys[-1].smoothed() if section.area == "equation" else surveys[-1]

    geometry: Dated[Geometry] | None = None
    with located(Key("reservoir.geometry")):
        if isinstance(section.geometry, dict):
            geometry = {month: survey(table) for month, table in section.geometry.items()}
        elif section.geometry:
            geometry = survey(section.geometry)
    with located(Key("reservoir.hydropower")):
        plant = read_plant(section.hydropower) if section.hydropower else None
    with located(Key("reservoir")):
        values = lake_values(section, geometry, files, "reservoir")
        check_flood_curve(section, values, in_a_system=False)
        values["hydropower"] = plant
        if "flood_curve_hm3" in values:
            values["flood_reserve_hm3"] = reserve_above(
                values["flood_curve_hm3"], values["capacity_hm3"]
            )
            values.setdefault("draw_down", True)
        with naming_levels(section):
            reservoir = Reservoir(**fields_of(Reservoir, values))
    demands = []
    for demand in study.demand:
        with located(Key(f"demand '{demand.name}'")):
            demands.append(read_demand(demand, reservoir, plant, files, study.water_year_start))
    require_one_energy_demand(demands)
    stages = read_stages(study.stage, {LONE: reservoir}, [demand.name for demand in demands])
    scheme = OneReservoir(reservoir, tuple(demands), stages)
    warn_of_water_counted_twice(demands)
    if months := losses_without_a_survey(reservoir):
        warn(
            "capacity_loss_without_survey",
            "The capacity falls in {months}, but the geometry stays as it was, so the full lake is "
            "taken to stand lower from then on. If sediment took that storage, the head and the "
            "area are too small: add the later survey to a dated geometry.",
            key="reservoir.capacity_hm3",
            months=listing(map(month_label, months)),
        )
    return scheme, surveys
