"""Small random studies on invented data, with keys from every section."""

import numpy as np
import pandas as pd
import tomli_w

from tests.support import save, write

SEASONS = ([1] * 12, [0, 0, 0, 0, 1, 2, 3, 3, 1, 0, 0, 0], [3, 2, 1, 1, 0, 0, 0, 0, 1, 1, 2, 3])
INDICES = {
    "volume_reliability": {"at_least": (0.5, 0.95, 1.0)},
    "time_reliability": {"at_least": (0.5, 0.9, 1.0)},
    "annual_reliability": {"at_least": (0.6, 0.9)},
    "planned_reliability": {"at_least": (0.9, 0.99)},
    "resilience": {"at_least": (0.2, 0.6)},
    "availability": {"at_least": (0.8, 0.99)},
    "vulnerability": {"at_most": (0.1, 0.6)},
    "longest_failure_months": {"at_most": (0, 6)},
}


class RandomStudy:
    """The same seed gives the same study."""

    def __init__(self, seed, folder):
        self.rng, self.folder = np.random.default_rng(seed), folder
        self.keys = {"seed": seed, "caveats": ["Every input is invented."]}
        self.scale = self.one_of(0.05, 1, 1, 40)
        """The river brings about 100 hm³ a year, times this."""
        self.months = self.one_of(30, 75, 144, 150, 200)
        self.start = pd.Timestamp(1981, self.one_of(1, 4, 10, 10), 1)
        self.purposes, self.demands, self.has_weather = [], [], False

    def written(self):
        self.maybe(self.keys, 0.2, units="us")
        self.maybe(self.keys, 0.3, water_year_start=self.one_of(1, 4, 7))
        self.maybe(self.keys, 0.1, period=["1982-03", "1994-06"])
        self.write_series()
        kind = self.one_of(*["reservoir"] * 6, *["system"] * 3, "river")
        if kind == "system":
            self.add_system()
        elif kind == "reservoir":
            self.add_reservoir()
        else:
            self.keys["catchment"] = self.catchment()
        self.add_futures()
        if self.demands:
            self.add_operation()
            self.add_analyses()
        self.add_floods()
        return write(self.folder / "study.toml", tomli_w.dumps(self.keys))

    def one_of(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, probability):
        return self.rng.random() < probability

    def maybe(self, table, probability, **keys):
        if is_added := self.chance(probability):
            table.update(keys)
        return is_added

    def volume(self, *choices):
        return self.scale * self.one_of(*choices)

    def write_series(self):
        rng, time = self.rng, pd.date_range(self.start, periods=self.months, freq="MS")
        season = np.cos(2 * np.pi * (time.month.to_numpy() - 1) / 12)
        wetness = np.repeat(rng.lognormal(0, 0.25, self.months // 12 + 1), 12)[: self.months]
        rain = wetness * rng.gamma(4, (70 + 40 * season) / 4)
        flow = self.scale * (0.02 + 0.1 * np.convolve(rain, [0.6, 0.4])[: self.months])
        if self.chance(0.15):
            flow[season < -0.8] = 0
        series = {"precip_mm": rain, "temp_c": self.one_of(5, 14) - 9 * season}
        series |= {"east_mm": rain * rng.lognormal(0, 0.1, self.months), "inflow_hm3": flow}
        series |= {"release_hm3": 0.8 * flow, "storage_hm3": self.scale * (20 + 5 * season)}
        series |= {"use_hm3": self.scale * (4 - season), "lake_mm": 80 - 50 * season}
        table = pd.DataFrame(series, time).round(4)
        table.iloc[20:22, table.columns.get_loc("east_mm")] = np.nan
        self.has_gap = self.chance(0.2)
        table["gauge_hm3"] = table["inflow_hm3"]
        if self.has_gap:
            first = self.months // 2
            table.iloc[first : first + self.one_of(1, 14), -1] = np.nan
        weather = table[["precip_mm", "temp_c", "east_mm"]]
        save(self.folder / "weather.csv", **weather.iloc[self.one_of(0, 0, 0, 15) :])
        save(self.folder / "river.csv", **table.drop(columns=list(weather)))
        rows = [f"{100 + 8 * n},{self.scale * n},{self.scale * 12 * n**2}" for n in range(7)]
        write(self.folder / "lake.csv", "\n".join(["elevation_m,area_km2,volume_hm3", *rows]))
        write(self.folder / "gr2m.toml", 'model = "gr2m"\npet = "oudin"\nx1_mm = 300\nx2 = 0.9')

    def series(self, column, file="river.csv"):
        return {"file": file, "column": column}

    def catchment(self):
        self.has_weather, rain = True, self.series("precip_mm", "weather.csv")
        section = {"area_km2": 300 * self.scale, "latitude": 42, "precipitation": rain}
        section["temperature"] = self.series("temp_c", "weather.csv")
        self.maybe(section, 0.3, precipitation=[rain, self.series("east_mm", "weather.csv")])
        self.keys.setdefault("model", {"parameters": "gr2m.toml"})
        if self.maybe(section, 0.7, flow=self.series("gauge_hm3")):
            if self.chance(0.25):
                names = self.one_of("gr2m", "abcd", "water_budget", ["gr2m", "abcd"])
                self.keys["model"] = {"name": names}
                self.keys["calibration"] = {"max_runs": 400, "sensitivity": False}
                self.keys["calibration"]["parameter_sets"] = self.one_of(0, 4)
            self.maybe(self.keys.setdefault("climate", {}), 0.35, apply_to="record")
        return section

    def lake(self):
        capacity = self.volume(30, 60, 150, 400)
        lake = {"capacity_hm3": capacity}
        self.maybe(lake, 0.5, min_storage_hm3=0.1 * capacity)
        self.maybe(lake, 0.2, initial_storage_hm3=self.one_of(0.1, 0.5) * capacity)
        self.maybe(lake, 0.2, minimum_flow_m3s=self.volume(0.2, 1.5))
        self.maybe(lake, 0.15, seepage_pct=0.5)
        self.maybe(lake, 0.2, flood_curve_hm3=[0.7 * capacity] * 4 + [capacity] * 8)
        plants = [{"m3_per_kwh": 6}, {"head_m": 40, "installed_mw": 10 * self.scale}]
        if self.maybe(lake, 0.5, geometry="lake.csv"):
            losses = {"evaporation_mm": 90}, {"evaporation": self.series("lake_mm")}, {}
            lake |= self.one_of(*losses)
            plants.append({"tailwater_m": 90, "turbine_m3s": 6 * self.scale})
        self.maybe(lake, 0.35, hydropower=self.one_of(*plants))
        self.maybe(lake, 0.15, recorded_release=self.series("release_hm3"))
        self.maybe(lake, 0.15, recorded_storage=self.series("storage_hm3"))
        return lake

    def add_demands(self, lake, nodes=()):
        names = ["town", "farms", "mill"][: self.one_of(1, 1, 2, 3)]
        for name in names:
            season = np.array(self.one_of(*SEASONS))
            demand = {"annual_hm3": self.volume(10, 35, 60, 110)}
            demand["shares"] = (season / season.sum()).tolist()
            if self.chance(0.12):
                demand = {"series": self.series("use_hm3")}
            node = self.one_of(*nodes) if nodes else "dam"
            if name == "mill" and node == "dam" and "hydropower" in lake and self.chance(0.5):
                demand = {"annual_gwh": self.volume(2, 6)}
            elif name == "mill" or (len(names) == 1 and self.chance(0.05)):
                demand["pass_through"] = True
            elif nodes:
                self.maybe(demand, 0.15, licence_hm3=self.volume(30, 70))
                self.maybe(demand, 0.3 * (node == "dam" and len(nodes) > 1), return_share=0.3)
            self.maybe(demand, 0.1, protected=True)
            self.demands.append({"name": name} | demand | ({"node": node} if nodes else {}))
        self.purposes += names

    def add_reservoir(self):
        lake = self.keys["reservoir"] = self.dam = self.lake()
        if self.chance(0.45):
            self.keys["catchment"] = self.catchment()
        else:
            lake["inflow"] = self.series("gauge_hm3")
        if "flood_curve_hm3" in lake:
            self.purposes.append("flood")
        elif self.chance(0.15):
            capacity = lake["capacity_hm3"]
            lake["capacity_hm3"] = {"1981-01": capacity, "1983-01": 0.9 * capacity}
        if self.chance(0.9):
            self.add_demands(lake)
            self.keys["demand"] = self.demands
        if self.chance(0.3) or (self.has_gap and "inflow" in lake):
            section = self.keys["storage_yield"] = {"draft_fractions": [0.5, 0.8, 1.0]}
            self.maybe(section, 0.3, draft=self.one_of("even", "rate"))
            self.maybe(section, 0.3, outlook={"storage_hm3": self.volume(10), "months": 6})
        if self.chance(0.12):
            generator = self.one_of("thomas_fiering", "two_tier", "fragments", "ar")
            self.keys["synthetic"] = {"compare": generator, "traces": 3, "years": 12}

    def add_system(self):
        dam = self.dam = {"name": "dam"} | self.lake()
        if self.chance(0.3):
            dam["catchment"] = self.catchment()
        else:
            dam["inflow"] = self.series("inflow_hm3")
        nodes = [dam]
        if self.chance(0.7):
            below = {"name": "below"} | (self.lake() if self.chance(0.5) else {})
            self.maybe(below, 0.5, inflow=self.series("inflow_hm3"))
            self.maybe(below, 0.2, river_capacity_m3s=self.volume(8))
            dam["to"] = "below"
            nodes.append(below)
        self.add_demands(dam, [node["name"] for node in nodes])
        system = self.keys["system"] = {"node": nodes, "demand": self.demands}
        self.maybe(system, 0.08, step="day")
        self.maybe(system, 0.1 * (not self.has_weather), generate={"years": 12})
        few = {"samples": 200, "sweep": [0.9, 1.1], "reliabilities": [0.9]}
        self.maybe(system, 0.12, reliability=few)

    def add_futures(self):
        futures = []
        for name in ["dry", "wet"][: self.one_of(0, 1, 1, 2)]:
            sign = -1 if name == "dry" else 1
            change = {"flow_change_pct": sign * self.one_of(0, 15, 60)}
            if self.has_weather and self.chance(0.8):
                change = {"temp_change_c": 2, "precip_change_pct": sign * self.one_of(5, 30)}
            futures.append({"name": name, "horizon": self.one_of(2030, 2060)} | change)
        if futures and self.chance(0.2):
            rows = [
                f"rcp,2050,{month},1.5,{pct},{pct},model {pct}"
                for pct in (-20, 10)
                for month in range(1, 13)
            ]
            head = "scenario,horizon,month,temp_change_c,precip_change_pct,flow_change_pct"
            write(self.folder / "changes.csv", "\n".join([f"{head},climate_model", *rows]))
            self.keys.setdefault("climate", {})["deltas"] = "changes.csv"
        if futures:
            self.keys.setdefault("climate", {})["what_if"] = futures
        if futures and self.demands and self.chance(0.4):
            capacity = {"2030": 0.8 * self.capacity()}
            future = {"capacity_hm3": {"dam": capacity} if "system" in self.keys else capacity}
            self.maybe(future, 0.5, silt_in_dead_storage=self.one_of(0.4, 1))
            self.maybe(future, 0.4, annual_hm3={"town": {"2030": self.volume(0, 70)}})
            self.maybe(future, 0.3, demand_change_pct_per_c={"town": 4})
            self.maybe(future, 0.15, system="as_recorded")
            self.keys["future"] = future

    def capacity(self):
        capacity = self.dam["capacity_hm3"]
        return min(capacity.values()) if isinstance(capacity, dict) else capacity

    def stages(self):
        stage = {"name": "ban", "trigger_hm3": self.one_of(0.3, 0.6) * self.capacity()}
        stage["ration"] = {"town": self.one_of(0.5, 0.9)}
        self.maybe(stage, 0.7, once_in_years=self.one_of(3, 10))
        return [stage]

    def change(self):
        """The keys of a policy or an option."""
        rule = {"trigger_hm3": 0.4 * self.capacity(), "ration": 0.7}
        at_the_dam = {"node": "dam"} if "system" in self.keys else {}
        return self.one_of(
            {"scale": {"town": self.one_of(0, 0.8)}},
            {"hedging": {"town": rule}},
            {"new_supply_hm3": {"town": self.volume(5, 40)}},
            {"extra_capacity_hm3": 0.3 * self.capacity()} | at_the_dam,
            {"minimum_flow_m3s": self.volume(0, 0.5)} | at_the_dam,
            {"stage": self.one_of([], self.stages())},
        )

    def add_operation(self):
        self.maybe(self.keys, 0.3, stage=self.stages())
        self.maybe(self.keys, 0.35, policy=[{"name": "other"} | self.change()])
        prices = {"benefit_per_hm3": {"town": 1e5}, "loss_per_hm3": {"town": 3e5}}
        self.maybe(self.keys, 0.25, economics=prices | {"discount_rate_pct": 3})
        self.maybe(self.keys, 0.1, indices={"weights": {"town": 2}})
        self.maybe(self.keys, 0.2, report={"currency": "EUR", "client": "A town"})
        targets = []
        for _ in range(self.one_of(0, 1, 1, 2)):
            index = self.one_of(*INDICES)
            target = {"purpose": self.one_of(*self.purposes), "index": index}
            if self.chance(0.85):
                target |= {key: self.one_of(*levels) for key, levels in INDICES[index].items()}
            self.maybe(target, 0.3, chance=0.8)
            targets.append(target)
        if targets:
            self.keys["target"] = targets

    def add_analyses(self):
        has_futures = "what_if" in self.keys.get("climate", {})
        wanted = self.maybe(self.keys, 0.25, stress_test=self.stress_test())
        if self.chance(0.35) and (has_futures or "target" in self.keys):
            section = self.keys["adaptation"] = {}
            prices = {"more_capacity": 1e4, "hedging": 1e3, "less_demand": 2e4, "new_supply": 5e4}
            if self.chance(0.5):
                section["cost_per_dose"] = dict([self.one_of(*prices.items())])
            self.maybe(section, 0.6, options=[*section.get("cost_per_dose", ()), "less_demand"])
            costs = [{"yearly_cost": 1e6}, {"capital_cost": 2e7, "life_years": 30, "lead_years": 4}]
            options = [{"name": name} | self.change() | self.one_of(*costs) for name in "AB"]
            self.maybe(self.keys, 0.5, option=options)
            wanted = True
        wanted |= self.maybe(self.keys, 0.2 * has_futures, timeline={"every_years": 30})
        if wanted or self.chance(0.3):
            section = {"traces": self.one_of(1, 4, 20), "parameter_sets": 2}
            self.maybe(section, 0.2, generator="reshuffle")
            self.maybe(section, 0.15, years=11)
            is_short = self.months < 144 or self.has_gap
            self.keys["uncertainty"] = (
                {"resample": False} if self.chance(0.85 if is_short else 0.1) else section
            )

    def stress_test(self):
        if self.has_weather:
            return {"temp_change_c": [0, 2], "precip_change_pct": [-20, 0, 10]}
        return {"flow_change_pct": [-30, 0], "demand_change_pct": self.one_of([0], [-10, 10])}

    def add_floods(self):
        peaks = self.rng.gumbel(200, 60, self.one_of(12, 40)).clip(1).round(1)
        rows = [f"{1950 + year},{peak}" for year, peak in enumerate(peaks)]
        write(self.folder / "peaks.csv", "\n".join(["year,peak_m3s", *rows]))
        moments = {"flood_mean_m3s": 230, "flood_sd_m3s": 80, "record_years": 30}
        floods = self.one_of({"peaks": "peaks.csv", "distribution": "gumbel"}, moments)
        spillway = {"width_m": 30, "head_m": 5, "gates": self.one_of(0, 2)}
        spillway["design_discharge_m3s"] = self.one_of(400, 1500)
        if not self.maybe(self.keys, 0.06, flood=floods):
            self.maybe(self.keys, 0.06, spillway=floods | spillway)
