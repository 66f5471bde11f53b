"""Whether the modelled baseline has the droughts of the recorded flow."""

import numpy as np
import xarray as xr

from climres.errors import warn
from climres.reservoir.description import FLOOD
from climres.study.inputs import Inputs
from climres.study.runs import BASELINE, OBSERVED, STANDARD, runs_of


def check_droughts(inputs: Inputs, indices: xr.Dataset) -> None:
    """Warn where the baseline fails much more or less often than the recorded flow does."""
    if inputs.schemes.get((BASELINE, "")) != inputs.schemes[OBSERVED, ""]:
        return  # they meet different reservoirs or demands, and do not compare
    rows = {run.scenario: row for row, run in enumerate(runs_of(indices))}  # the last is the mean
    if OBSERVED not in rows:
        return
    pair = indices.sel(policy=STANDARD).isel(run=[rows[OBSERVED], rows[BASELINE]])
    for purpose in (name for name in pair["purpose"].values if name != FLOOD):
        failures, months = (
            pair[name].sel(purpose=purpose).values for name in ("failure_months", "months")
        )
        if months[0] == months[1] and np.ptp(failures) >= max(
            0.015 * months[0], 0.3 * failures.max(), 4
        ):
            side = "understates" if failures[1] < failures[0] else "overstates"
            warn(
                f"The model {side} the droughts: {purpose} falls short in {failures[0]:.0f} "
                f"months on the recorded flow, but in {failures[1]:.0f} in the baseline. The "
                "futures share that error. An objective with nse_log weighs low flows more."
            )
