"""Which run of which climate model a file holds, from its attributes or else its name."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from climres.io.formats.netcdf_values import attribute


class ModelRun(NamedTuple):
    """One simulation. A part that its files do not give is empty."""

    model: str = ""
    """The global model, then the regional one if there is one."""
    member: str = ""
    experiment: str = ""
    setup: str = ""
    """What else tells runs apart: a regional model's domain and version, a downscaling."""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.model, self.member, self.setup, self.experiment)))


_MEMBER = r"(?P<member>r\d+i\d+p\d+(?:f\d+)?)"
_FILE_NAMES = (
    # CORDEX: tas_EUR-11_MPI-ESM-LR_rcp85_r1i1p1_SMHI-RCA4_v1a_mon_200601-201012
    r"[^_]+_(?P<domain>[A-Z]{3}-\d+i?)_(?P<driver>[^_]+)_(?P<experiment>[^_]+)_"
    rf"{_MEMBER}_(?:[^_]+_)??(?P<model>[^_]+)_(?P<version>[^_]*v\d[^_]*)_.*",
    # ISIMIP3: gfdl-esm4_r1i1p1f1_w5e5_ssp585_tas_global_daily_2015_2020
    rf"(?P<model>[^_]+)_{_MEMBER}_(?P<product>[^_]+)_(?P<experiment>[^_]+)_.*",
    # NEX-GDDP of CMIP5: tasmax_day_BCSD_rcp85_r1i1p1_CCSM4_2050
    rf"[^_]+_day_(?P<product>BCSD)_(?P<experiment>[^_]+)_{_MEMBER}_(?P<model>[^_]+)_.*",
    # CMIP5, CMIP6, NEX-GDDP-CMIP6 and ISIMIP2: tas_Amon_MIROC6_ssp245_r1i1p1f1_gn_201501-210012
    rf"[^_]+_[^_]+_(?P<model>[^_]+)_(?P<experiment>[^_]+)_{_MEMBER}(?:_(?P<product>EWEMBI))?(_.*)?",
)


def run_of(dataset: Any, path: Path) -> ModelRun:
    """By the conventions of CMIP5, CMIP6, CORDEX, NEX-GDDP and ISIMIP."""
    named = _parts_of_name(path)

    def part(key: str, *attributes: str) -> str:
        return attribute(dataset, *attributes) or named.get(key, "")

    driver = part("driver", "driving_model_id", "driving_source_id")
    model = attribute(
        dataset, "cmip6_source_id", "source_id", "model_id", "source_model", "climate_forcing"
    )
    model = model or attribute(dataset, "gcm", "model")
    if not model and named.get("model") != driver:
        model = named.get("model", "")
    experiment = part(
        "experiment",
        *("driving_experiment_id", "experiment_id", "driving_experiment_name"),
        *("source_experiment", "scenario", "climate_scenario"),
    )
    experiment = experiment or attribute(dataset, "experiment")
    is_nex = "NEX" in attribute(dataset, "activity", "project_id")
    setup = (
        part("domain", "CORDEX_domain", "domain_id"),
        part("version", "rcm_version_id", "version_realization"),
        "NEX-GDDP" if is_nex else part("product", "bc_method_id", "bias_adjustment"),
    )
    return ModelRun(
        model=f"{driver} {model}".strip(),
        member=_member(dataset) or named.get("member", ""),
        experiment=experiment.split(",")[-1].strip(),  # joined runs list "historical,rcp26"
        setup=" ".join(filter(None, setup)),
    )


def _parts_of_name(path: Path) -> dict[str, str]:
    for pattern in _FILE_NAMES:
        if match := re.fullmatch(pattern, path.stem):
            return match.groupdict(default="")
    return {}


def _member(dataset: Any) -> str:
    label = attribute(
        dataset,
        *("variant_label", "driving_variant_label", "driving_model_ensemble_member"),
        *("source_ensemble", "member_id", "ensemble_member"),
    )
    if label or not attribute(dataset, "realization"):
        return label
    numbers = ("realization", "initialization_method", "physics_version")
    return "r{}i{}p{}".format(*(attribute(dataset, name) or 1 for name in numbers))
