"""One run of a river system: its flows, energy, water balance and failure modes."""

from functools import cached_property

import numpy as np

from climres.core.calendar import calendar_months, water_years
from climres.core.compiled import Bools, Floats, floats
from climres.core.units import HM3_PER_M3S_DAY
from climres.model.network import kernel, work
from climres.model.network.layout import CAPACITY, MINIMUM, UPPER, Layout
from climres.model.network.network import Network
from climres.model.network.steps import Steps
from climres.model.reservoir.description import Hydropower
from climres.model.reservoir.energy import Generation, Outflow, generation
from climres.model.reservoir.events import count_failures, fails
from climres.model.reservoir.indices import indices_from_tallies, ratio
from climres.model.reservoir.turbines import GWH_PER_HM3_AND_M
from climres.model.reservoir.yields import pays_for

WHOLE = "system"
"""All sites, or all demands, together."""
ALLOWED_RISKS = {
    "flood": 0.03,
    "shortage_1": 0.05,
    "shortage_2": 0.05,
    "delivery": 0.05,
    "energy": 0.3,
}


def demand_groups(network: Network) -> dict[str, list[int]]:
    """The purposes, with their demands: each demand, each site that has several, and the whole."""
    groups = {demand.name: [d] for d, (_, demand) in enumerate(network.demands)}
    by_site: dict[str, list[int]] = {name: [] for name in network.names}
    for d, (site, _) in enumerate(network.demands):
        by_site[site].append(d)
    groups |= {f"all at {site}": demands for site, demands in by_site.items() if len(demands) > 1}
    return groups | {WHOLE: list(range(len(network.demands)))}


class Simulation:
    """Series are in hm³ a step, by `[time, node]` or `[time, demand]`."""

    def __init__(
        self,
        network: Network,
        layout: Layout,
        steps: Steps,
        inflow: Floats,
        seed: int,
        demand_scale: float = 1.0,
    ):
        self.network, self.layout, self.steps = network, layout, steps
        self.inflow = floats(inflow)
        series = kernel.run(layout, self.inflow, float(demand_scale))
        self.shortfall, self.taken = series.shortfall, series.taken
        self.restriction = self._or_zeros(series.restriction)
        self.stage = series.stage.clip(min=0)
        """By month."""
        self.storage = series.nodes[..., work.STORAGE]
        self.outflow = series.nodes[..., work.OUTFLOW]
        self.spill = series.nodes[..., work.SPILL]
        self.evaporation = series.nodes[..., work.EVAPORATION]
        self.seepage = self._or_zeros(series.seepage)
        self.returned = self._or_zeros(series.returned)
        """The return flows that arrive at each node."""
        self.unmet_loss = series.nodes[..., work.UNMET_LOSS]
        """The part of a negative inflow for which a node had no water."""
        self._surplus = series.nodes[..., work.SURPLUS]
        self._primed = series.primed
        self.demand = layout.by_step(demand_scale * layout.wanted)
        self.start_storage = np.vstack([layout.initial, self.storage[:-1]])
        self.pumped = np.zeros(self.inflow.shape)
        """Into each reservoir. Its `outflow` includes that water."""
        self._lifts: dict[int, float] = {}
        if any(node.pump for node in network.nodes):
            self._pump(np.random.default_rng(seed))

    @property
    def from_upstream(self) -> Floats:
        """What reaches each node after its travel time, less any water that is pumped back."""
        below, lead = self.layout.below, self.layout.lead
        arriving = np.zeros(self.inflow.shape)
        for n in np.flatnonzero(below >= 0):
            travel = lead[n] - lead[below[n]]
            already_on_its_way = np.full(travel, self._primed[n] / max(travel, 1))
            sent = np.append(already_on_its_way, self.outflow[:, n] - self.pumped[:, n])
            arriving[:, below[n]] += sent[: len(arriving)]
        return arriving

    @property
    def passing(self) -> Floats:
        """What meets a pass-through demand: a dam's release, or else what stays in the river."""
        taken = self.taken @ (self.layout.site[:, None] == np.arange(len(self.network.nodes)))
        released = self.outflow - self._surplus - self.pumped + taken
        return np.where(self.layout.stores, released, self.outflow)

    def is_sustained(self) -> bool:
        """Whether the mean inflow above each node pays for all that is used there and above it."""
        layout = self.layout
        inflow = (self.inflow + self.returned + self.unmet_loss).T
        used = (self.evaporation + self.seepage).T
        kept = np.minimum(layout.by_step(layout.minimum_flow), self.outflow).T
        for d, n in enumerate(layout.site):
            used[n] += self.taken[:, d]
            if layout.passing[d]:
                new_supply = layout.by_step(layout.rules.new_supply)[:, d]
                passed = self.demand[:, d] - self.shortfall[:, d] - new_supply
                kept[n] = np.maximum(
                    kept[n], passed - (self._taken_at(n) if layout.stores[n] else 0)
                )
        for n in layout.order:  # each node comes before the one that it drains into
            if (below := layout.below[n]) >= 0:
                inflow[below] += inflow[n]
                used[below] += used[n]
        weights = self.steps.month_weights[layout.month]
        return bool(pays_for(inflow, used + kept, weights, self.steps.months.size).all())

    @cached_property
    def generation(self) -> Generation:
        """What each node generates."""
        total, firm = np.zeros((2, *self.inflow.shape))
        for n, node in enumerate(self.network.nodes):
            if node.hydropower:
                total[:, n], firm[:, n] = self._generation(n, node.hydropower)[0]
        return Generation(total, firm)

    @cached_property
    def pumping_gwh(self) -> Floats:
        """What lifting water into each node takes."""
        used = np.zeros(self.inflow.shape)
        for n, efficiency in self._lifts.items():
            if plant := self.network.nodes[n].hydropower:
                _, head = self._generation(n, plant)
                used[:, n] = GWH_PER_HM3_AND_M * head * self.pumped[:, n] / efficiency
        return used

    def balance(self) -> dict[str, float]:
        """Totals of the run. Pumped water is released and returned within the step."""
        below, lead = self.layout.below, self.layout.lead
        travel = np.where(below < 0, 0, lead - lead[below])
        gains = {
            "inflow_hm3": self.inflow.sum(),
            "unmet_loss_hm3": self.unmet_loss.sum(),
            "start_storage_hm3": self.layout.initial.sum(),
            "start_in_transit_hm3": self._primed.sum(),
        }
        losses = {
            "delivered_hm3": self.taken.sum(),
            "evaporation_hm3": self.evaporation.sum(),
            "to_outlets_hm3": self.outflow[:, below < 0].sum(),
            "end_storage_hm3": self.storage[-1].sum(),
            "end_in_transit_hm3": sum(
                self.outflow[-k:, n].sum() for n, k in enumerate(travel) if k
            ),
        }
        if self.layout.rules.return_share.any():
            gains["returned_hm3"] = self.returned.sum()
        if self.layout.seepage.any():
            losses["seepage_hm3"] = self.seepage.sum()
        other = {
            "pumped_hm3": self.pumped.sum(),
            "error_hm3": sum(gains.values()) - sum(losses.values()),
        }
        return {name: float(value) for name, value in (gains | losses | other).items()}

    def failures(self) -> dict[tuple[str, str], Bools]:
        """The failing steps, by mode and site (Rittima and Vudhivanich)."""
        layout, failing = self.layout, dict[tuple[str, str], Bools]()
        for n, node in enumerate(self.network.nodes):
            if node.river_capacity_m3s:
                river = layout.river_hm3_per_day[n] * layout.days
                failing["flood", node.name] = np.asarray(fails(self.outflow[:, n] - river, river))
            if node.hydropower and node.hydropower.design_head_m is not None:
                _, head = self._generation(n, node.hydropower, self.start_storage[:, n])
                failing["energy", node.name] = head < node.hydropower.design_head_m
            if (here := layout.site == n).any():
                by_demand = fails(self.shortfall[:, here], self.demand[:, here])
                failing["delivery", node.name] = np.any(by_demand, axis=1)
        for mode in {mode for mode, _ in failing}:
            by_site = [steps for (kind, _), steps in failing.items() if kind == mode]
            failing[mode, WHOLE] = np.any(by_site, axis=0)
        if layout.site.size:
            water = self.start_storage + self.inflow - layout.curves[0, :, MINIMUM]
            stored = water[:, layout.stores].clip(0).sum(axis=1)
            side = water[:, ~layout.stores].sum(axis=1)
            demand = self._water_needed()
            failing["shortage_1", WHOLE] = np.asarray(fails(demand - stored, demand))
            failing["shortage_2", WHOLE] = np.asarray(fails(demand - stored - side, demand))
        return dict(sorted(failing.items(), key=lambda item: list(ALLOWED_RISKS).index(item[0][0])))

    def risks(self) -> dict[str, float]:
        """The share of the steps in which each mode fails anywhere."""
        return {
            mode: float(steps.mean())
            for (mode, at), steps in self.failures().items()
            if at == WHOLE
        }

    def daily_indices(self, water_year_start: int) -> dict[str, Floats]:
        """The tallies and indices of each of the `demand_groups`, counted in days."""
        groups = demand_groups(self.network).values()
        shortfall, demand = (
            np.array([by_demand[:, group].sum(axis=1) for group in groups])
            for by_demand in (self.shortfall, self.demand)
        )
        time = self.steps.time
        months_into_year = (calendar_months(time) - water_year_start + 1) % 12
        year_start = time.astype("datetime64[M]") - months_into_year
        year_days = ((year_start + 12).astype("datetime64[D]") - year_start).astype(np.int64)
        tallies = count_failures(shortfall, demand, water_years(time, water_year_start), year_days)
        unplanned = np.maximum(self.shortfall - self.restriction, 0)
        by_group = np.array([unplanned[:, group].sum(axis=1) for group in groups])
        tallies["planned_failure_months"] = np.sum(fails(by_group, demand), axis=1)
        return tallies | indices_from_tallies(tallies)

    def _or_zeros(self, series: Floats) -> Floats:
        """That of a rule which is not used becomes 0 in every step, without taking up memory."""
        if len(series):
            return series
        return np.broadcast_to(0.0, (len(self.inflow), series.shape[1]))

    def _water_needed(self) -> Floats:
        """The consumptive demands, and what the other demands must carry to the outlets."""
        layout = self.layout
        taken, kept, arriving = np.zeros((3, len(layout.order) + 1, len(self.demand)))
        kept[:-1] = minimum_flow = layout.by_step(layout.minimum_flow).T
        for n, passing, wanted in zip(layout.site, layout.passing, self.demand.T, strict=True):
            if passing:
                kept[n] = np.maximum(kept[n], wanted)
            else:
                taken[n] += wanted
        for n in np.flatnonzero(layout.stores):  # what is taken at a dam has passed it too
            kept[n] = np.maximum(kept[n] - taken[n], minimum_flow[n])
        for n in layout.order:
            arriving[layout.below[n]] += np.maximum(kept[n], arriving[n] - taken[n])
        return np.asarray(taken.sum(axis=0) + arriving[-1])

    def _outflow_of(self, n: int) -> Outflow:
        """What passes the dam at node `n`, told apart as for a single reservoir."""
        surplus, pumped = self._surplus[:, n], self.pumped[:, n]
        for_demands = np.maximum(self.outflow[:, n] - surplus - pumped, 0)
        if not self.layout.stores[n]:
            return Outflow(for_demands, surplus, np.zeros(surplus.size))
        for_demands += self._taken_at(n)

        # Surplus is let go on purpose as far as it fits between the upper curve and the capacity.
        # That room counts once a month, so that the length of the step does not decide.
        curves = self.layout.curves[self.layout.day, n]
        room = curves[:, CAPACITY] - curves[:, UPPER]
        month, last_step = self.layout.month, self.steps.last_steps
        monthly_surplus = floats(np.bincount(month, surplus))
        share = ratio(np.minimum(monthly_surplus, room[last_step]), monthly_surplus, 0.0)
        let_go = surplus * share[month]
        return Outflow(for_demands, let_go + pumped, surplus - let_go)

    def _taken_at(self, n: int) -> Floats:
        """A reservoir's demands draw below its dam."""
        return np.asarray(self.taken[:, self.layout.site == n].sum(axis=1))

    def _generation(
        self, n: int, plant: Hydropower, storage: Floats | None = None
    ) -> tuple[Generation, Floats]:
        """The energy of a node's plant and its head, by default at each step's mean storage."""
        lake, time = self.network.nodes[n].reservoir, self.steps.time
        survey = lake.geometry if lake else None
        if storage is None:
            storage = (self.start_storage[:, n] + self.storage[:, n]) / 2
        return generation(plant, survey, time, self.layout.days, storage, self._outflow_of(n))

    def _pump(self, rng: np.random.Generator) -> None:
        """The reservoir releases the more for it, as far as its turbines and its river allow."""
        for n, node in enumerate(self.network.nodes):
            if node.pump:
                upper = self.network.names.index(node.pump.to)
                plant, days = self.network.nodes[upper].hydropower, self.layout.days
                most = self.layout.river_hm3_per_day[upper] * days
                if plant and plant.turbine_m3s:
                    most = np.minimum(most, plant.turbine_m3s * HM3_PER_M3S_DAY * days)
                usable = self.storage[:, upper] - self.layout.curves[0, upper, MINIMUM]
                wanted = rng.choice(node.pump.ratios, days.size) * self.outflow[:, n]
                lifted = np.min([wanted, most - self.outflow[:, upper], usable], axis=0).clip(0)
                self.pumped[:, upper], self._lifts[upper] = lifted, node.pump.efficiency
                self.outflow[:, upper] += lifted
