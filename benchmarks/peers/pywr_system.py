"""pywr: two reservoirs above a weir, as a cascade or as a pair. Water in `other` is worth more."""

import json
import sys
import time

import numpy as np
import pandas as pd
from pywr.core import Model, Timestepper
from pywr.nodes import Catchment, Link, Output, Storage
from pywr.parameters import ArrayIndexedParameter
from pywr.recorders import NumpyArrayNodeRecorder, NumpyArrayStorageRecorder

case = np.load(sys.argv[1])
inflow, model = case["inflow"], Model()
days = pd.date_range("2001-01-01", periods=len(inflow))
model.timestepper = Timestepper(days[0], days[-1], 1)
first = Storage(model, "first", max_volume=100, initial_volume=100, cost=-1)
other = Storage(model, "other", max_volume=150, initial_volume=150, cost=-2)
weir = Link(model, "weir")
town = Output(model, "town", max_flow=ArrayIndexedParameter(model, case["demand"]), cost=-10)
for column, node in enumerate((first, other, weir)):
    Catchment(
        model, f"river {column}", flow=ArrayIndexedParameter(model, inflow[:, column].copy())
    ).connect(node)
other.connect(reach := Link(model, "reach"))
reach.connect(first if sys.argv[2] == "cascade" else weir)
first.connect(weir)
weir.connect(town)
weir.connect(Output(model, "sea"))
lakes = [NumpyArrayStorageRecorder(model, lake) for lake in (first, other)]
delivered = NumpyArrayNodeRecorder(model, town)
model.setup()

start = time.perf_counter()
model.run()
rate = len(inflow) / (time.perf_counter() - start)
storage = np.hstack([lake.data for lake in lakes]).tolist()
print(
    json.dumps(
        {"steps_per_s": rate, "storage": storage, "delivered": delivered.data[:, 0].tolist()}
    )
)
