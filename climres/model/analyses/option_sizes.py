"""A family of policies, from which the least dose that works is sought."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from climres.model.reservoir.policy import Policy

_SCANNED = 10


class SizeRange(NamedTuple):
    """The policies from a dose of 0 to `most`."""

    policy: Callable[[float], Policy]
    most: float

    @property
    def step(self) -> float:
        """A round number, which gives between 100 and 1,000 doses. It has the sign of `most`."""
        if not self.most:
            return 1.0
        return math.copysign(10.0 ** math.ceil(math.log10(abs(self.most) / 1000)), self.most)

    def least_dose(
        self, meets: Callable[[Policy], bool], hints: Sequence[float] = ()
    ) -> float | None:
        """The lowest dose that meets the target while one step less does not, if there is one.

        More is not always better, so the range is scanned from below, with the doses in `hints`,
        before it is bisected.
        """

        def dose(steps: int) -> float:
            return float(round(steps * self.step, 9)) + 0.0

        scanned = np.linspace(0, int(self.most / self.step + 1e-9), _SCANNED + 1).astype(int)
        too_few = -1
        for enough in sorted({*scanned.tolist(), *(round(hint / self.step) for hint in hints)}):
            if not meets(self.policy(dose(enough))):
                too_few = enough
                continue
            while enough - too_few > 1:
                middle = (enough + too_few) // 2
                if meets(self.policy(dose(middle))):
                    enough = middle
                else:
                    too_few = middle
            return dose(enough)
        return None
