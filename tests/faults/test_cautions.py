"""Page one's caution names the fault that the warning is about."""

import climres
from tests.support import said


def test_a_record_that_does_not_close_is_not_blamed_on_a_unit(fault):
    results = climres.assess(fault("balance-called-wrong-unit") / "study.toml")
    assert said(results, "open_water_balance")
    assert not said(results, "doubtful_unit")
    assert "do not add up" in results._report.first_page.warning
