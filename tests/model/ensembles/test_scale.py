"""Batches, and a real Dask scheduler with its workers on loopback."""

import os
import signal

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import climres
from climres.core.progress import listening
from tests.support import append, edit, monthly, save, weather, write

pytestmark = pytest.mark.usefixtures("blank_pictures")

STUDY = """
report.formats = ["html"]
reservoir = {{ inflow = "q.csv", capacity_hm3 = {} }}
demand = [{{ name = "town", annual_hm3 = 60 }}]
"""


@pytest.fixture
def studies(tmp_path):
    paths = []
    for name, capacity in (("north", 10), ("bad", -1), ("south", 2)):
        (tmp_path / name).mkdir()
        save(tmp_path / name / "q.csv", inflow_hm3=monthly([10, 10, 0, 0] * 6))
        paths.append(write(tmp_path / name / "study.toml", STUDY.format(capacity)))
    return paths


@pytest.fixture(scope="module")
def cluster():
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as started:
        yield started


def statuses(out):
    return pd.read_csv(out / "summary.csv", index_col="folder").status.to_dict()


def test_a_bad_study_stops_nothing_and_a_rerun_skips_what_is_unchanged(cli, studies, tmp_path):
    out = tmp_path / "out"
    result = cli("batch", *studies, "--out", out, "--workers", 2)
    assert result.returncode == 2
    assert "Error in bad" in result.stderr
    assert statuses(out) == {"north": "done", "bad": "failed", "south": "done"}
    assert pd.read_csv(out / "summary.csv").volume_reliability.dropna().tolist() == [1, 0.6]
    assert 'href="north/report.html"' in (out / "summary.html").read_text("utf-8")

    edit(studies[1], "-1", "5")
    edit(studies[2].with_name("q.csv"), "10.0", "11.0")
    assert cli("batch", *studies, "--out", out, "--workers", 1).returncode == 0
    assert statuses(out) == {"north": "skipped", "bad": "done", "south": "done"}
    (out / "north" / "indices.csv").unlink()
    assert climres.batch(studies, out, workers=1).status.tolist() == ["done", "skipped", "skipped"]


def test_studies_of_one_name_get_folders_of_their_own(tmp_path):
    paths = [tmp_path / name for name in ("a/dam/study.toml", "b/dam/study.toml", "b/weir.toml")]
    summary = climres.batch(paths, tmp_path / "out", workers=1)
    assert summary.folder.tolist() == ["a-dam", "b-dam", "weir"]


def test_a_batch_on_a_cluster(cluster, studies, tmp_path):
    summary = climres.batch(studies, tmp_path / "out", scheduler=cluster.scheduler_address)
    assert summary.status.tolist() == ["done", "failed", "done"]


def test_every_analysis_of_a_system_is_the_same_on_a_cluster(cluster, tmp_path):
    save(tmp_path / "q.csv", inflow_hm3=weather(12)["precip_mm"].to_series() / 3)
    text = """
        system.node = [{ name = "dam", inflow = "q.csv", capacity_hm3 = 60 }]
        system.demand = [{ name = "town", node = "dam", annual_hm3 = 270 }]
        climate.what_if = [{ name = "less", flow_change_pct = -10 }]
        stress_test = { flow_change_pct = [-10, 10], demand_change_pct = [0, 10] }
        adaptation.options = "less_demand"
        uncertainty.traces = 7
    """
    here = climres.assess(study := write(tmp_path / "study.toml", text), workers=1)
    append(study, "uncertainty.chunk_size = 3")
    there = climres.assess(study, scheduler=cluster.scheduler_address)
    for name, table in here.tables.items():
        pd.testing.assert_frame_equal(there.tables[name], table, check_exact=True)


def test_a_killed_worker_loses_nothing(cluster, kemer):

    edit(kemer, "horizons = [2030, 2050]", 'horizons = [2030]\nscenarios = "B2"')
    append(kemer, "[uncertainty]\ntraces = 19\nchunk_size = 1")
    with Client(cluster, set_as_default=False) as client:
        victims = [next(iter(client.run(os.getpid).values()))]

    def kill_midway(task, done):
        if task == "Running the ensemble" and done > 0.3 and victims:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    with listening(kill_midway):
        remote = climres.assess(kemer, scheduler=cluster.scheduler_address)
    assert not victims
    pd.testing.assert_frame_equal(
        remote.tables["uncertainty"], climres.assess(kemer).tables["uncertainty"], check_exact=True
    )
