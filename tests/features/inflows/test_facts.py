from tests.combinations.studies import assess, reservoir, system
from tests.confirming import confirm_each_code
from tests.study.keys.studies import CATCHMENT, DAM, folder, varied
from tests.support import write

BY_MODEL = {"split": (-30, -10, 20), "torn": (-5, 0, 5), "dry": (-9, -12, -20), "wet": (5, 9, 30)}


def what_if(*changes_pct):
    futures = [{"name": f"future {n}", "flow_change_pct": p} for n, p in enumerate(changes_pct)]
    return {"climate.what_if": futures}


def climate_models():
    rows = [
        f"{scenario},2050,{month},{pct},gcm{n}"
        for scenario, changes in BY_MODEL.items()
        for n, pct in enumerate(changes)
        for month in range(1, 13)
    ]
    head = "scenario,horizon,month,flow_change_pct,climate_model"
    write(folder() / "by_model.csv", "\n".join([head, *rows]))
    return {"climate.deltas": "by_model.csv"}


def studies():
    silting = {"reservoir.min_storage_hm3": 5, "future.capacity_hm3": 50}
    yield DAM
    yield varied(DAM, what_if(-20, -20, 15) | silting | {"future.annual_hm3": {"town": 300}})
    yield varied(DAM, what_if(10, 10.2) | silting | {"future.silt_in_dead_storage": 0.3})
    yield varied(DAM, climate_models())
    yield reservoir("direct")
    yield system("direct")
    yield {
        "catchment": CATCHMENT | {"flow": "flow.csv"},
        "model": {"name": ["gr2m", "abcd"]},
        "calibration": {"max_runs": 200, "sensitivity": False, "dry_years": False, "refit": False},
        "climate": {"what_if": [{"name": "warm", "temp_change_c": 2}]},
    }


def test_every_fact_on_the_inflow_agrees_with_the_files():
    confirm_each_code(__file__, map(assess, studies()))
