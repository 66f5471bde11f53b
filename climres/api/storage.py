"""Storage, yield and generated flows as plain functions."""

from typing import Literal

import xarray as xr

from climres.calendar import Monthly, as_monthly
from climres.errors import InputError
from climres.reservoir.description import Reservoir
from climres.storage import matrices
from climres.storage.supply import Supply
from climres.synthetic.generators import check_mean, dated, generate
from climres.synthetic.source import Source
from climres.synthetic.statistics import by_water_year

Draft = Literal["volume", "rate"]


def find_yield(
    inflow_hm3: Monthly, reservoir: Reservoir, reliability: float = 0.95, *, draft: Draft = "volume"
) -> float:
    """The largest draft, in hm³ a year, that is met in a share `reliability` of the months.

    The reservoir starts full, and again after each gap. A reliability of 1 gives the firm yield.
    """
    return Supply.of(as_monthly(inflow_hm3, "inflow"), reservoir, draft, 1).find_yield(reliability)


def find_storage(
    inflow_hm3: Monthly,
    draft_hm3: float,
    reliability: float = 0.95,
    *,
    reservoir: Reservoir | None = None,
    draft: Draft = "volume",
) -> float:
    """The least usable storage, in hm³, with which a yearly draft is met that reliably.

    `reservoir` brings its minimum storage and evaporation. The lake starts full, so a reliability
    of 1 gives the sequent peak of one pass. A study's `[storage_yield]` also gives that of two
    passes, which is larger where a drought spans the record's end and its start.
    """
    supply = Supply.of(as_monthly(inflow_hm3, "inflow"), reservoir or Reservoir(1), draft, 1)
    return supply.find_storage(draft_hm3, reliability)


def gould_matrix(
    inflow_hm3: Monthly,
    reservoir: Reservoir,
    draft_hm3: float,
    *,
    zones: int | None = None,
    draft: Draft = "volume",
    water_year_start: int = 10,
) -> xr.Dataset:
    """Gould's `transition` matrix, its `steady_state`, and the `time_reliability` of a draft."""
    supply = Supply.of(as_monthly(inflow_hm3, "inflow"), reservoir, draft, water_year_start)
    supply.require_sustainable(draft_hm3)
    chain = matrices.gould(
        supply, draft_hm3, matrices.teoh_zones(supply) if zones is None else zones
    )
    return xr.Dataset(
        {
            "transition": (("to_zone", "zone"), chain.transition),
            "failure_probability": ("zone", chain.failure),
            "steady_state": ("zone", chain.steady_state()),
            "time_reliability": 1 - chain.failure_probability(),
        }
    )


def generate_flows(
    inflow_hm3: Monthly,
    generator: str = "thomas_fiering",
    *,
    traces: int = 100,
    years: int = 50,
    driver: "Monthly | None" = None,
    water_year_start: int = 10,
    seed: int = 1,
) -> xr.DataArray:
    """Generated flows by `trace` and `time`, on nominal dates. `driver` serves "armax"."""
    record = as_monthly(inflow_hm3, "inflow")
    if record.ndim > 1:
        raise InputError("inflow must have time as its only dimension.")
    outside = None
    if driver is not None:
        outside = by_water_year(
            as_monthly(driver, "driver").reindex(time=record["time"]), water_year_start
        )
    source = Source.from_record(by_water_year(record, water_year_start), outside)
    flows, _ = generate(source, generator, traces, years, seed)
    check_mean(source, generator, flows)
    return dated(flows, water_year_start)
