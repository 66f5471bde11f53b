"""Studies whose first page once said something false."""

import pytest

import climres
from tests.confirming import confirm, stated


@pytest.fixture
def assessed(fault):
    def run(name):
        results = climres.assess(fault(name) / "study.toml")
        confirm(results)
        return results

    return run


def test_of_futures_that_tie_none_is_the_hardest(assessed):
    results = assessed("hardest-future-on-a-tie")
    assert stated(results, "missed_only_now", futures=(2, 2))
    assert "hardest" not in results.summary


def test_a_close_call_belongs_to_its_own_scenario(assessed):
    results = assessed("margin-clause-on-clear-miss")
    assert stated(results, "too_close_to_call", scenarios=["baseline"])
    assert stated(results, "clear_chance", scenario="drier", is_met=False)


def test_each_scenario_is_judged_by_its_own_sampling_error(assessed):
    results = assessed("too-close-wrong-error")
    assert not stated(results, "too_close_to_call")
    assert "99%\u00a0±\u00a01, met" in results.summary
    assert "51%\u00a0±\u00a06, missed" in results.summary


def test_no_failure_is_dated_inside_the_record(assessed):
    results = assessed("tipping-year-inside-record")
    assert list(results.tables["tipping_years"]["year"]) == [2021]
    assert stated(results, "missed_right_after_the_record", year=2021)


def test_the_causes_are_those_of_a_year_that_misses_the_target(assessed):
    results = assessed("why-explains-another-year")
    (cause,) = stated(results, "main_cause")
    assert (cause["year"], cause["cause"], cause["share"]) == (2040, "climate", 1)
    assert stated(results, "met_again", year=2065)


def test_the_first_step_is_the_first_to_start(assessed):
    results = assessed("first-step-not-first")
    assert stated(results, "first_step", family="late", options=["desal"], year=2045)
    assert not stated(results, "shared_first_step")


def test_the_demands_that_fall_short_today_are_shown(assessed):
    table = assessed("verdict-quotes-wrong-demand")._report.first_page.table
    today = dict(zip(table.head, table.rows[0], strict=True))
    assert today["Share delivered for farms"] == today["Share delivered for town"] == "99%"
    assert today["Share delivered for new town"] == "no demand"


def test_a_systems_minimum_flow_is_named(assessed):
    subject = assessed("system-subject-omits-minimum-flow").summary.splitlines()[0]
    assert subject.endswith("and a minimum flow in the river.")
