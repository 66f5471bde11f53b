"""Running the invented studies of tests/study/keys, for their series and tables."""

import numpy as np

from climres.api.results import Results
from climres.study.run import run_study
from tests.study.keys.studies import FLOW, opened

INFLOW = FLOW.to_numpy()
DAYS = FLOW.index.days_in_month.to_numpy()
MONTH = FLOW.index.month.to_numpy() - 1
SURVEY_HM3 = np.array([0, 10, 30, 70, 120, 200, 400])
"""That of lake.csv."""


def level_m(storage):
    return np.interp(storage, SURVEY_HM3, 100 + 3 * SURVEY_HM3**0.5)


def assessed(study):
    return Results(run_study(opened(study)))


def series(study, scenario="observed", policy="standard"):
    return assessed(study).dataset.sel(scenario=scenario, policy=policy)


def row(table, **labels):
    for column, value in labels.items():
        table = table[table[column] == value]
    (found,) = table.to_dict("records")
    return found
