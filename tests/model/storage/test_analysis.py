"""The storage-yield analysis without a study, and whose drafts a study's runs meet."""

import numpy as np
import pytest

from climres import Reservoir
from climres.features.storage_yield.run import reference_of
from climres.model.ensembles.runs import BASELINE, OBSERVED, SYNTHETIC, Run
from climres.model.storage.analysis import Drafts, YieldAnalysis
from climres.model.storage.supply import Supply
from climres.model.synthetic.generators import dated


def test_six_dry_months_need_half_a_years_draft():
    invented = np.tile([20.0] * 6 + [0.0] * 6, (1, 12, 1))
    supply = Supply.of(dated(invented, 1), Reservoir(30), "volume", 1)
    drafts = Drafts(mean_inflow_hm3=120, fractions=[0.25, 0.75])
    tables = YieldAnalysis(supply, drafts, reliability=1, warns=False).tables
    assert tables["yield_for_reliability"]["yield_hm3"].tolist() == pytest.approx([60], rel=1e-4)
    assert tables["storage_for_yield"]["sequent_peak_hm3"].tolist() == pytest.approx([15, 45])


@pytest.mark.parametrize(
    ("run", "reference"),
    [
        (Run("dry", "a"), Run(BASELINE, "a")),
        (Run("dry", "b"), Run(BASELINE)),
        (Run("dry", "a", "gr2m"), Run(BASELINE, "", "gr2m")),
        (Run("dry", "a", "abcd"), Run("dry", "a", "abcd")),
        (Run(BASELINE, "a"), Run(BASELINE, "a")),
        (Run(OBSERVED), Run(OBSERVED)),
        (Run(SYNTHETIC), Run(SYNTHETIC)),
    ],
)
def test_a_run_meets_the_drafts_of_its_nearest_baseline(run, reference):
    baselines = [Run(BASELINE), Run(BASELINE, "a"), Run(BASELINE, "", "gr2m")]
    assert reference_of(run, [run, *baselines]) == reference
