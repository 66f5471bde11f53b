"""The baseline against the recorded flow, read again from the files."""

from tests.confirming import near


def failures_against_the_record(out, model, purpose, months, baseline, recorded):
    row = out.row("record_check", model=model, purpose=purpose, months=months)
    assert (baseline, recorded) == (row["failure_months_baseline"], row["failure_months_recorded"])


def firm_yield_against_the_record(out, model, purpose, baseline, recorded):
    row = out.row("record_check", model=model, purpose=purpose)
    assert baseline == near(row["firm_yield_baseline_hm3"])
    assert recorded == near(row["firm_yield_recorded_hm3"])
