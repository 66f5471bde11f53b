"""SynHydro: seconds to fit Thomas-Fiering, and to generate 1,000 traces of 50 years."""

import sys
import time

import pandas as pd
from synhydro import ThomasFieringGenerator

record = pd.read_csv(sys.argv[1], index_col=0, parse_dates=True).iloc[:, 0].asfreq("MS")
start = time.perf_counter()
generator = ThomasFieringGenerator()
generator.fit(record)
generator.generate(n_years=50, n_realizations=1000, seed=1)
print(time.perf_counter() - start)
