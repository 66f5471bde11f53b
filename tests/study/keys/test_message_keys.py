"""A message about a file has the key that names the file, whichever section reads it."""

import pytest

from climres import InputError
from climres.features import StudyKeys
from climres.io.settings import models_in
from climres.io.source import TableSource
from tests.study.keys.studies import CATCHMENT, CHAIN, DAM, changed, folder, opened
from tests.study.keys.test_analyses import ARMAX, PEAKS, PUBLISHED, TRACES, UPPER, WEIR, system
from tests.support import said, write

OF_FEATURES = {
    "synthetic.flow": TRACES,
    "synthetic.driver": ARMAX,
    "synthetic.statistics": PUBLISHED,
    "flood.peaks": {"flood": PEAKS},
    "spillway.peaks": {"spillway": PEAKS | WEIR},
}
SHARED = {"catchment.flow": CHAIN, "reservoir.inflow": DAM, "reservoir.recorded_storage": DAM}


@pytest.fixture
def wordy(tmp_path):
    return str(write(tmp_path / "wordy.csv", "one,two\nno,numbers\n"))


def key_of_refusal(study):
    with pytest.raises(InputError) as caught:
        opened(study)
    assert "wordy.csv" in str(caught.value)
    return caught.value.message.key


@pytest.mark.parametrize(("key", "study"), (OF_FEATURES | SHARED).items())
def test_an_unreadable_file_is_refused_under_its_key(key, study, wordy):
    assert key_of_refusal(changed(study, key, wordy)) == key


@pytest.mark.parametrize("key", ["catchment.flow", "recorded_storage", "flood_curve"])
def test_at_a_node_the_key_lies_within_the_system(key, wordy):
    node = UPPER | {"to": None} | ({"catchment": CATCHMENT} if "catchment" in key else {})
    study = changed(system(node), f"system.node.{key}", wordy)
    assert key_of_refusal(study) == f"system.node 'upper'.{key}"


def test_warnings_have_the_key_too(tmp_path):
    filled = changed(TRACES, "synthetic.flow", {"file": "gap.csv", "fill_gaps": 3})
    assert said(opened(filled), "gap_filled", "synthetic.flow")
    text = (folder() / "statistics.csv").read_text("utf-8") + "Remark,1,1,1,0.1\n"
    table = str(write(tmp_path / "statistics.csv", text))
    published = changed(PUBLISHED, "synthetic.statistics", table)
    assert said(opened(published), "unused_row", "synthetic.statistics")


def test_every_file_of_a_feature_is_tried():
    sections = [feature.section for feature in StudyKeys.features if feature.section]
    assert set(OF_FEATURES) == {
        f"{section.key}.{key}"
        for section in sections
        for key, field in section.model_fields.items()
        if any(issubclass(model, TableSource) for model in models_in(field.annotation))
    }
