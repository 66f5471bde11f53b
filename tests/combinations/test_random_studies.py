"""A study ends in an InputError, or in a written report whose every fact the files confirm.

To run more of them, set CLIMRES_RANDOM_STUDIES to a range of seeds, such as 0-1000.
"""

import os
import re

import numpy as np
import pytest

import climres
from climres.features import StudyKeys
from tests.combinations.random_studies import RandomStudy
from tests.confirming import Folder, confirm

FIRST, STOP = map(int, os.environ.get("CLIMRES_RANDOM_STUDIES", "0-16").split("-"))


@pytest.mark.usefixtures("blank_pictures")
@pytest.mark.parametrize("seed", range(FIRST, STOP))
def test_a_study_ends_in_a_report_or_an_input_error(seed, tmp_path):
    study = RandomStudy(seed, tmp_path).written()
    try:
        results = climres.assess(study)
    except climres.InputError as refusal:
        pytest.skip(f"refused: {str(refusal).removeprefix(str(study))}")
    assert results.write(tmp_path / "out").stat().st_size
    confirm(results, Folder(tmp_path / "out"))
    assert not {"nan", "inf", "None"} & set(
        re.findall(r"\w+", " ".join([results.summary, *results.findings]))
    )
    if (indices := results.tables.get("indices")) is not None:
        supplies = indices[indices["purpose"] != "flood"]
        assert np.all(supplies["volume_reliability"].between(-1e-9, 1 + 1e-9))
        assert np.all(supplies["delivered_hm3_per_year"] <= supplies["demand_hm3_per_year"] + 1e-9)


def test_the_studies_have_every_section_and_most_are_valid(tmp_path, cli):
    sections, valid = set(), 0
    for seed in range(40):
        study = RandomStudy(seed, tmp_path)
        valid += cli("check", study.written()).returncode == 0
        sections |= study.keys.keys()
    assert StudyKeys.model_fields.keys() - sections <= {"name", "credit", "format"}
    assert valid >= 30
