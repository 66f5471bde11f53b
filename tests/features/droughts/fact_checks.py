"""The yields in rare droughts, read again from the files."""

import pytest

from tests.confirming import near


def _in_the_baseline(out, years):
    return out.row("drought_yield", scenario="baseline", return_period_years=years)


def _in_the_futures(out, years):
    rows = out.rows("drought_yield", return_period_years=years)
    return rows.set_index("scenario")["yield_hm3"].drop("baseline")


def drought_yield(out, hm3, years):
    assert hm3 == near(_in_the_baseline(out, years)["yield_hm3"])


def limits_of_the_drought_yield(out, limits, years):
    row = _in_the_baseline(out, years)
    assert tuple(limits) == near((row["lower"], row["upper"]))


def licence_sets_the_yield(out, hm3):
    rows = out.rows("drought_yield", scenario="baseline", yield_hm3=float(hm3))
    assert set(rows["limited_by"]) == {"licence"}


def drought_yield_in_the_future(out, scenario, hm3, years):
    assert _in_the_futures(out, years).to_dict() == {scenario: near(hm3)}


def same_drought_yield_in_every_future(out, hm3, years):
    yields = _in_the_futures(out, years)
    assert len(yields) > 1
    assert all(value == near(hm3) for value in yields)


def lowest_drought_yield(out, scenarios, hm3, years):
    yields = _in_the_futures(out, years)
    assert hm3 == near(yields.min())
    assert scenarios == [
        name for name, value in yields.items() if value == pytest.approx(hm3, 1e-9)
    ]


def _record(settings):
    system = settings.get("system", {})
    if "generate" in system or any("statistics" in node for node in system.get("node", [])):
        return "the generated record"
    if any(
        flows.get("use") == "direct" for flows in settings.get("climate", {}).get("inflows", [])
    ):
        return "a climate model's baseline"
    places = system.get("node") or [settings.get("reservoir", {}) | settings]
    modelled = [
        place["catchment"] for place in places if "catchment" in place and "inflow" not in place
    ]
    return "the record" if all("flow" in each for each in modelled) else "the modelled record"


def yield_in_the_worst_drought(out, record, hm3):
    assert record == _record(out.run["settings"])
    assert hm3 == near(out.row("worst_drought")["firm_yield_hm3"])


def mean_inflow_sets_the_yield(out):
    assert out.row("worst_drought")["limited_by_mean_inflow"]


def return_period_of_the_worst_drought(out, years):
    assert years == near(out.row("worst_drought")["return_period_years"])


def limits_of_the_return_period(out, limits):
    row = out.row("worst_drought")
    assert tuple(limits) == near((row["lower"], row["upper"]))
