"""Catchment models and generators"""

import contextlib
import io
import time

import numpy as np
import spotpy
from harness import peer, ratio, seconds

import climres
from climres.io.bundled import bundled, default_bounds
from climres.model.catchment.models import MODELS
from climres.model.catchment.simulate import drivers_for, run_members

NAMES = ("alpha", "theta", "beta", "gamma", "smax_mm")


class PlainScript:
    """What one would write by hand: spotpy around the model in a Python loop."""

    def __init__(self, precip, pet, flow):
        self.data, self.flow, self.trace = list(zip(precip, pet, strict=True)), flow, []
        bounds = default_bounds("water_budget")
        self.ranges = [spotpy.parameter.Uniform(name, *bounds[name]) for name in NAMES]

    def parameters(self):
        return spotpy.parameter.generate(self.ranges)

    def simulation(self, x):
        alpha, theta, beta, gamma, smax = map(float, x)
        soil, ground, flows = smax / 2, 0.0, []
        for precip, pet in self.data:
            water = max(soil + (1 - alpha) * precip - theta * pet, 0)
            excess = max(water - smax, 0)
            flows.append(alpha * precip + beta * excess + gamma * ground)
            soil, ground = water - excess, (1 - gamma) * ground + (1 - beta) * excess
        return flows[12:]

    def evaluation(self):
        return self.flow[12:]

    def objectivefunction(self, simulation, evaluation):
        kge = spotpy.objectivefunctions.kge(evaluation, simulation)
        self.trace.append((time.perf_counter(), kge))
        return -kge


def measure(folder):
    kemer = bundled("data", "kemer")
    series = (
        climres.read_series(kemer / "forcing_reconstructed.csv", k)
        for k in ("precipitation", "temperature")
    )
    forcing, flow = (
        climres.make_forcing(*series),
        climres.read_series(kemer / "observed_flow.csv", "runoff"),
    )
    settings = {"snow": False, "soil_moisture": False, "seasonal": "single", "objective": "kge"}
    settings |= {"period": ["1981-10", "2000-09"], "dry_years": False}
    fit = climres.calibrate(forcing, flow, **settings)
    climate, kge, times = drivers_for(forcing, fit.parameters), fit.skill.kge["all"], []
    for seed in range(5):
        script = PlainScript(climate.precip[0].tolist(), climate.pet[0].tolist(), flow.tolist())
        with contextlib.redirect_stdout(io.StringIO()):
            start = time.perf_counter()
            spotpy.algorithms.sceua(script, dbformat="ram", random_state=seed).sample(20_000)
        # It is timed only until it first comes near its own best, which ours must equal.
        best = np.nanmax([score for _, score in script.trace])
        assert best < kge + 0.001
        times.append(next(at for at, score in script.trace if score >= best - 0.001) - start)
    ours = np.median(
        [
            seconds(lambda s=s: climres.calibrate(forcing, flow, seed=s, **settings), 1)
            for s in range(5)
        ]
    )
    ratio(
        f"Kemer to KGE {kge:.3f}, against plain spotpy to {best:.3f}",
        1 / ours,
        1 / np.median(times),
        "fits/s",
        5,
    )

    x, members = fit.parameters.vectors()[0], 50_000
    sets = x * np.random.default_rng(0).uniform(0.8, 1, (members, x.size))
    ours = seconds(
        lambda: run_members(
            MODELS["water_budget"], climate, sets, np.empty((1, 0)), np.zeros((1, 3))
        )
    )
    np.save(folder / "forcing.npy", [climate.precip[0], climate.pet[0]])
    theirs = peer("hydrogr", "hydrogr_gr2m.py", folder / "forcing.npy")
    ratio(
        "Water-budget ensemble, against hydrogr's GR2M", members * 240 / ours, theirs, "steps/s", 3
    )

    record = climres.read_series(bundled("data", "haditha", "observed_flow.csv"), "flow")[
        "1974-10":
    ]
    record.to_csv(folder / "record.csv")
    ours = seconds(lambda: climres.generate_flows(record, traces=1000, years=50))
    theirs = peer("synhydro", "synhydro_thomas_fiering.py", folder / "record.csv")
    ratio("1,000 traces of 50 years, against SynHydro", 1000 / ours, 1000 / theirs, "traces/s", 100)
