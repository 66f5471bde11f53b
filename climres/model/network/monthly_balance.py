"""The water balance of each node of a river system, month by month."""

import numpy as np

from climres.core.compiled import Floats
from climres.model.network.simulation import Simulation


def monthly_balance(run: Simulation) -> dict[str, Floats]:
    """Each term in hm³, by `[node, month]`. Those that no node ever has are left out.

    start + inflow + from upstream + returned + pumped + unmet loss
        = evaporation + seepage + delivered + passed on + spill + end
    """
    delivered = np.zeros(run.inflow.shape)
    for demand, node in enumerate(run.layout.site):
        delivered[:, node] += run.taken[:, demand]
    rare = {
        "returned_hm3": run.returned,
        "pumped_hm3": run.pumped,
        "unmet_loss_hm3": run.unmet_loss,
    }
    flows = {
        "inflow_hm3": run.inflow,
        "from_upstream_hm3": run.from_upstream,
        **{name: values for name, values in rare.items() if values.any()},
        "evaporation_hm3": run.evaporation,
        "seepage_hm3": run.seepage,
        "delivered_hm3": delivered,
        "passed_on_hm3": run.outflow - run.spill,
        "spill_hm3": run.spill,
    }
    return {
        "start_storage_hm3": run.start_storage[run.steps.first_steps].T,
        **{name: run.steps.monthly_totals(values.T) for name, values in flows.items()},
        "end_storage_hm3": run.storage[run.steps.last_steps].T,
    }
