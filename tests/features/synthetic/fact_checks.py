"""The generated flows, read again from the files."""

import xarray as xr

from tests.confirming import near


def _has_a_record(out):
    return "statistics" not in out.run["settings"]["synthetic"]


def generated_flows(out, generator, traces, years, from_a_record):
    assert out.rows("traces").drop(columns="month").shape == (12 * years, traces)
    assert xr.load_dataset(out.path / "traces.nc").title.split()[-1] == generator
    assert from_a_record == _has_a_record(out)


def best_generator(out, tried, from_a_record, generators):
    scores = out.rows("generators").set_index("generator")["score"].dropna()
    assert tried == len(scores)
    assert generators == [name for name, score in scores.items() if score == near(scores.min())]
    assert from_a_record == _has_a_record(out)
