"""pywr: a reservoir with drought stages and a minimum flow, above a city and farms.

By "months", one day stands for one month, and the members run in its scenario mode. By "days", the
farms also have a yearly licence. The storages and deliveries go to the file named last.
"""

import json
import sys
import time

import numpy as np
import pandas as pd
from pywr.core import Model, Scenario, Timestepper
from pywr.nodes import AnnualVirtualStorage, Catchment, Output, Storage
from pywr.parameters import (
    AggregatedParameter,
    ArrayIndexedParameter,
    ArrayIndexedScenarioParameter,
    ConstantParameter,
    IndexedArrayParameter,
    IndexParameter,
)
from pywr.parameters.control_curves import ControlCurveIndexParameter
from pywr.recorders import NumpyArrayNodeRecorder, NumpyArrayStorageRecorder


class HeldForTheMonth(IndexParameter):
    """The stage of the month's first day. pywr itself would choose it anew each day."""

    def __init__(self, model, stage):
        super().__init__(model)
        self.children.add(stage)
        self.stage, self.held = stage, 0

    def index(self, timestep, scenario_index):
        if timestep.day == 1:
            self.held = self.stage.get_index(scenario_index)
        return self.held


case, by_days = np.load(sys.argv[1]), sys.argv[2] == "days"
inflow, capacity, model = case["inflow"], float(case["capacity"]), Model()
days = pd.date_range("2000-10-01", periods=inflow.shape[1])
model.timestepper = Timestepper(days[0], days[-1], 1)
members = Scenario(model, "member", size=len(inflow))


def series(values):
    return ArrayIndexedParameter(model, values.copy())


lake = Storage(model, "lake", max_volume=capacity, initial_volume=capacity, cost=-1)
flow = ArrayIndexedScenarioParameter(model, members, inflow.T.copy())
Catchment(model, "inflow", flow=flow).connect(lake)
curves = [series(trigger / capacity) for trigger in case["triggers"]]
stage = ControlCurveIndexParameter(model, lake, curves)
if by_days:
    stage = HeldForTheMonth(model, stage)

users = [Output(model, "river", max_flow=series(case["minimum_flow"]), cost=-1000)]
for name, cost in (("city", -100), ("farms", -10)):
    shares = [ConstantParameter(model, share) for share in (1, *case[f"{name}_rations"])]
    factors = [series(case[name]), IndexedArrayParameter(model, stage, shares)]
    asked = AggregatedParameter(model, factors, agg_func="product")
    users.append(Output(model, name, max_flow=asked, cost=cost))
for node in (*users, Output(model, "spill")):
    lake.connect(node)
if by_days:
    volume = float(case["licence"])
    AnnualVirtualStorage(
        model, "licence", nodes=users[-1:], max_volume=volume, initial_volume=volume, reset_month=10
    )
stored = NumpyArrayStorageRecorder(model, lake)
delivered = [NumpyArrayNodeRecorder(model, user) for user in users]
model.setup()

start = time.perf_counter()
model.run()
rate = inflow.size / (time.perf_counter() - start)
np.savez(sys.argv[3], storage=stored.data.T, delivered=[user.data.T for user in delivered])
print(json.dumps({"steps_per_s": rate}))
