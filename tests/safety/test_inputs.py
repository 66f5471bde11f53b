"""No command replaces or moves an input."""

import pytest

from tests.support import append, monthly, save


@pytest.mark.parametrize("command", ["assess", "calibrate", "inflows"])
def test_an_input_of_a_section_that_the_command_skips_is_safe(cli, kemer, command):
    flow = save(kemer.with_name("inflows.csv"), flow_hm3=monthly(range(1, 241)))
    before = flow.read_bytes()
    append(kemer, '[synthetic]\nflow = "inflows.csv"')
    result = cli(command, kemer, "--out", kemer.parent)
    assert result.returncode == 2
    assert "would overwrite an input" in result.stderr
    assert "100%" not in result.stderr
    assert flow.read_bytes() == before
