"""The study's reservoir and demands, its policies, and what it states of the future."""

from typing import Any

from climres.calendar import month_label
from climres.engine.futures import StatedFuture
from climres.engine.one_reservoir import LONE, OneReservoir
from climres.engine.runs import RECORDED, STANDARD
from climres.engine.scheme import Scheme
from climres.errors import InputError, listing, located, require_known, warn
from climres.io.readers.geometry import read_geometry
from climres.io.source import TableSource
from climres.reservoir.description import Demand, Hedging, Hydropower, Reservoir
from climres.reservoir.geometry import Geometry
from climres.reservoir.policy import Policy
from climres.reservoir.silting import losses_without_a_survey
from climres.study.files import Files
from climres.study.schema import Study, given
from climres.study.schema.chain import FutureSection, ReservoirSection


def read_scheme(
    study: Study, section: ReservoirSection, files: Files
) -> tuple[OneReservoir, list[Geometry]]:
    """The reservoir and its demands with their dated values, and its surveys as they were read."""
    surveys = []

    def survey(source: TableSource) -> Geometry:
        files.use(source.file)
        surveys.append(read_geometry(source))
        return surveys[-1].smoothed() if section.area == "equation" else surveys[-1]

    keys = {k: v for k, v in given(section).items() if k in Reservoir.__dataclass_fields__}
    with located("reservoir.geometry"):
        if isinstance(section.geometry, dict):
            keys["geometry"] = {month: survey(table) for month, table in section.geometry.items()}
        elif section.geometry:
            keys["geometry"] = survey(section.geometry)
    if section.hydropower:
        with located("reservoir.hydropower"):
            keys["hydropower"] = Hydropower(**given(section.hydropower))
    with located("reservoir"):
        reservoir = Reservoir(**keys)
    demands = []
    for demand in study.demand:
        with located(f"demand '{demand.name}'"):
            demands.append(Demand(**demand.model_dump(exclude={"protected"})))
    scheme = OneReservoir(reservoir, tuple(demands))
    _warn_of_shared_water(scheme)
    if months := losses_without_a_survey(reservoir):
        warn(
            f"The capacity falls in {listing(map(month_label, months))}, but the geometry stays as "
            "it was, so the full lake is taken to stand lower from then on. If sediment took that "
            "storage, the head and the area are too small: add the later survey to a dated "
            "geometry."
        )
    return scheme, surveys


def _warn_of_shared_water(scheme: OneReservoir) -> None:
    passing = [demand.name for demand in scheme.demands if demand.pass_through]
    consuming = [demand.name for demand in scheme.demands if not demand.pass_through]
    if passing and consuming:
        warn(
            f"The same water serves both {listing(passing)} (pass_through) and "
            f"{listing(consuming)}: it is counted twice. That is right for turbines. A flow that "
            "must stay in the river needs water of its own: remove its pass_through, and list it "
            "first."
        )


def read_policies(study: Study) -> dict[str, Policy]:
    """The standard policy, then the study's own."""
    policies = {STANDARD: Policy()}
    for section in study.policy:
        keys = given(section)
        with located(f"policy '{keys.pop('name')}'"):
            if section.name in (*policies, RECORDED):
                raise InputError("that name is taken. Give the policy another.")
            if section.node is not None and not study.system:
                raise InputError("node names a reservoir of a [system], and there is none.")
            keys["hedging"] = {
                name: Hedging(**given(rule)) for name, rule in section.hedging.items()
            }
            policies[section.name] = Policy(**keys)
    return policies


def read_stated_future(section: FutureSection, scheme: Scheme) -> StatedFuture:
    for name in (*section.annual_hm3, *section.demand_change_pct_per_c):
        require_known("demand", name, [demand.name for demand in scheme.demands])
    return StatedFuture(
        _capacities(section, list(scheme.reservoirs)),
        section.annual_hm3,
        section.demand_change_pct_per_c,
        section.silting,
        section.warm_lake,
    )


def _capacities(section: FutureSection, nodes: list[str]) -> dict[str, Any]:
    """By node. Where there is one reservoir, it need not be named."""
    stated = section.capacity_hm3
    if stated is None or stated == {}:
        return {}
    if isinstance(stated, dict) and all(isinstance(key, str) for key in stated):
        if nodes == [LONE]:
            raise InputError("capacity_hm3 is one number, or goes by years: { 2050 = 340 }.")
        for node in stated:
            require_known("reservoir", str(node), nodes)
        return {str(node): value for node, value in stated.items()}
    if len(nodes) != 1:
        raise InputError(
            "in a system, capacity_hm3 goes by reservoir, as in "
            f'{{ "{nodes[0] if nodes else "upper"}" = {{ 2050 = 340 }} }}.'
        )
    return {nodes[0]: stated}
