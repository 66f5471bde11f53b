"""hydrogr: steps a second of its compiled GR2M kernel, called once for each parameter set."""

import sys
import time

import numpy as np
from hydrogr import ModelGr2m

precip, pet = np.load(sys.argv[1])
kernel, runs = ModelGr2m.model, 20_000
start = time.perf_counter()
for x1 in np.linspace(100, 900, runs).tolist():
    kernel([x1, 0.9], precip, pet, np.array([50.0, 10.0]))
print(runs * precip.size / (time.perf_counter() - start))
