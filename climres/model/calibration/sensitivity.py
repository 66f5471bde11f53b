"""Which parameters the fit depends on, by spotpy's Fourier amplitude sensitivity test."""

import pandas as pd

from climres.core.compiled import Floats
from climres.model.calibration.samplers import BatchFunction, fast
from climres.model.calibration.space import Space


def sensitivity(loss: BatchFunction, space: Space, seed: int) -> pd.DataFrame:
    """Each parameter's share of the variance of the fit over the whole search range.

    `first_order` is its share alone, and `total` includes its interplay with the others. The loss
    L enters as L / (1 + L), so that a few hopeless fits do not make up all of the variance.
    """

    def bounded(points: Floats) -> Floats:
        losses = loss(points)
        return losses / (1 + losses)

    first_order, total = fast(bounded, len(space.axes), seed)
    names = pd.Index([axis.name for axis in space.axes], name="parameter")
    return pd.DataFrame({"first_order": first_order, "total": total}, names)
