"""pywr: one reservoir with evaporation, over an ensemble of inflows in its scenario mode."""

import json
import sys
import time

import numpy as np
import pandas as pd
from pywr.core import Model, Scenario, Timestepper
from pywr.nodes import Catchment, Output, Storage
from pywr.parameters import (
    AggregatedParameter,
    ArrayIndexedScenarioParameter,
    ConstantParameter,
    Polynomial1DParameter,
)
from pywr.recorders import DeficitFrequencyNodeRecorder, TotalDeficitNodeRecorder

case = np.load(sys.argv[1])
inflow = case["inflow"]
members, steps = inflow.shape

# One day stands for one month, so that a rate is a volume.
model = Model()
model.timestepper = Timestepper(
    "2000-01-01", pd.Timestamp("2000-01-01") + pd.Timedelta(days=steps - 1), 1
)
scenario = Scenario(model, "member", size=members)
river = Catchment(
    model, "river", flow=ArrayIndexedScenarioParameter(model, scenario, inflow.T.copy())
)
lake = Storage(
    model,
    "lake",
    max_volume=float(case["capacity"]),
    initial_volume=float(case["capacity"]),
    cost=-1,
)
area = Polynomial1DParameter(
    model, np.polyfit(case["volume"], case["area"], 2)[::-1].copy(), storage_node=lake
)
depth = ConstantParameter(model, float(case["evaporation_mm"]) / 1000)
air = Output(
    model, "air", max_flow=AggregatedParameter(model, [area, depth], agg_func="product"), cost=-1000
)
town = Output(model, "town", max_flow=float(case["demand"]), cost=-10)
river.connect(lake)
for node in (air, town, Output(model, "spill")):
    lake.connect(node)
failures = DeficitFrequencyNodeRecorder(model, town)
shortfall = TotalDeficitNodeRecorder(model, town)
model.setup()

start = time.perf_counter()
model.run()
seconds = time.perf_counter() - start
reliability = 1 - np.sum(shortfall.values()) / (inflow.size * float(case["demand"]))
print(json.dumps({"steps_per_s": inflow.size / seconds, "volume_reliability": reliability}))
