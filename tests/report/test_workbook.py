"""results.xlsx: its balances close, and each number is in the unit that it shows."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import climres
from climres.core.display_units import displayed_in
from climres.io.writers.workbook import Column, Sheet, sheet_names, workbook_bytes
from climres.report.blocks import Finding, FirstPage, Report
from climres.report.workbook import file as module
from climres.study.results.tables import tables
from climres.study.run import run_study
from tests.report.office import frame, numbers_and_units, sheets_of
from tests.study.keys.studies import DAM, FLOW, PRESENT, changed, folder, opened, varied
from tests.study.keys.test_analyses import DAILY, PEAKS, RELIABILITY, WEIR
from tests.support import monthly, save, write

ACRE_FEET = 1e6 / (43_560 * 0.3048**3)
US = {
    "hm³": ("acre-ft", ACRE_FEET),
    "hm³ a year": ("acre-ft a year", ACRE_FEET),
    "hm³ a day": ("acre-ft a day", ACRE_FEET),
    "per hm³ a day": ("per acre-ft a day", 1 / ACRE_FEET),
    "USD per m³": ("USD per acre-ft", 43_560 * 0.3048**3),
    "m³/s": ("ft³/s", 0.3048**-3),
    "m": ("ft", 1 / 0.3048),
    "mm": ("in", 1 / 25.4),
    "°C": ("°F", 1.8),
}
NO_VERDICT = Finding("verdict", "Verdict", [])
NO_REPORT = Report("Dam", "", "", "0", [], FirstPage("", NO_VERDICT, None, []), [], [], [])


def sheets(outcome, units="metric", of=None):
    with displayed_in(units):
        return sheets_of(module.workbook(outcome, NO_REPORT, of or tables(outcome)))


def study_with_water_times(k):
    """Every volume and flow is k times as large, and every price of water the same."""
    save(folder() / f"times_{k}.csv", flow_hm3=k * FLOW, storage_hm3=k * (20 + FLOW / 3))
    peaks = pd.read_csv(folder() / "peaks.csv", index_col="year")
    (k * peaks).to_csv(folder() / f"peaks_times_{k}.csv")
    flow = {"file": f"times_{k}.csv", "column": "flow_hm3"}
    return {
        "report": {"currency": "USD"},
        "reservoir": {
            "inflow": flow,
            "capacity_hm3": 60 * k,
            "recorded_storage": flow | {"column": "storage_hm3"},
        },
        "demand": [{"name": "town", "annual_hm3": 330 * k}],
        "stage": [{"name": "ban", "trigger_hm3": 9 * k, "ration": {"town": 0.9}}],
        "climate": {"what_if": [{"name": "less", "flow_change_pct": -10, "horizon": 2050}]},
        "target": [{"purpose": "town", "index": "largest_shortfall_hm3", "at_most": 12 * k}],
        "uncertainty": {"traces": 20},
        "stress_test": {"flow_change_pct": [-20, 20], "demand_change_pct": [0]},
        "adaptation": {
            "options": ["more_capacity", "less_demand"],
            "most": {"more_capacity": 400 * k},
            "cost_per_dose": {"more_capacity": 1e6},
        },
        "timeline": {"every_years": 70},
        "storage_yield": {"draft_fractions": [0.8, 0.85, 0.9, 0.95], "zones": 5},
        "synthetic": {"flow": flow, "compare": "annual_markov", "traces": 2},
        "flood": PEAKS | {"peaks": f"peaks_times_{k}.csv", "flows": 900 * k},
    }


@pytest.fixture(scope="module")
def outcome():
    return run_study(opened(study_with_water_times(1)))


def test_what_grows_with_the_water_is_shown_in_a_unit_of_water(outcome):
    """So no table of units is needed to know which numbers are volumes, even within a column."""
    small, large = sheets(outcome), sheets(run_study(opened(study_with_water_times(10))))
    names = [name for name in small if name not in ("Contents", "Findings", "Warnings")]
    assert len(names) > 35
    wrong = []
    for name in names:
        pairs = zip(numbers_and_units(small[name]), numbers_and_units(large[name]), strict=True)
        for (heading, before, units), (_, after, _) in pairs:
            if heading == "AIC" or "fitted to" in heading:  # these depend on logarithms
                continue
            grows = units.str.match("hm³|m³/s|USD$|USD a year")
            expected = before * np.where(grows, 10, 1)
            if not np.allclose(after, expected, rtol=0.01, atol=1e-6, equal_nan=True):
                wrong.append((name, heading))
    assert wrong == []


def check_us_units(outcome):
    metric, us = sheets(outcome), sheets(outcome, "us")
    converted = set()
    for name in list(metric)[3:]:
        pairs = zip(numbers_and_units(metric[name]), numbers_and_units(us[name]), strict=True)
        for (heading, before, units), (_, after, us_units) in pairs:
            expected = [US.get(unit, (unit, 1)) for unit in units]
            assert us_units.tolist() == [unit for unit, _ in expected], (name, heading)
            factors = [factor for _, factor in expected]
            np.testing.assert_allclose(after, before * factors, rtol=1e-9, err_msg=heading)
            converted |= US.keys() & set(units)
    return converted, us


def test_us_units(outcome):
    converted, us = check_us_units(outcome)
    assert converted == {"hm³", "hm³ a year", "USD per m³", "m³/s"}
    assert "Largest shortfall" in frame(us["targets"])["Index"].values
    hm3 = float(tables(outcome)["packages"]["package"].iloc[-1].removeprefix("more_capacity "))
    shown = frame(us["packages"])["Package"].iloc[-1]
    amount = shown.removeprefix("more capacity: ").removesuffix(" acre-ft")
    assert float(amount.replace(",", "")) == pytest.approx(hm3 * ACRE_FEET, rel=1e-5)


def test_us_units_of_a_system_and_a_spillway():
    converted, _ = check_us_units(run_study(opened(RELIABILITY | {"spillway": PEAKS | WEIR})))
    assert converted == {"hm³", "hm³ a year", "hm³ a day", "per hm³ a day", "m³/s", "m"}


def test_us_units_of_a_catchment(outcome):
    made_up = {
        "changes": {"temp_change_c": 2.0},
        "skill": {"rmse_mm": 50.8},
        "parameter_sets": {"x1_mm": 254.0, "snow_temp_c": 2.0, "x2": 0.9},
        "inflows": {"wet_mm": 1.0, "year": 1.0},  # scenarios, whatever their names end in
    }
    us = sheets(outcome, "us", {name: pd.DataFrame([row]) for name, row in made_up.items()})
    shown = {heading: v for name in made_up for heading, v in zip(*us[name], strict=True)}
    expected = {"Warming (°F)": 3.6, "RMSE (in)": 2, "x1_in": 10, "snow_temp_f": 35.6, "x2": 0.9}
    expected |= {"wet_mm (acre-ft)": ACRE_FEET, "year (acre-ft)": ACRE_FEET}
    assert shown == pytest.approx(expected)


def test_every_table_is_there_with_its_own_numbers(outcome):
    book = sheets(outcome)
    for name, table in tables(outcome).items():
        expected = table.select_dtypes("number").astype(float).replace(np.inf, np.nan)
        shown = [numbers for _, numbers, _ in numbers_and_units(book[name])]
        expected = expected.dropna(axis=1, how="all").to_numpy().T
        np.testing.assert_allclose(shown, expected, rtol=1e-14, err_msg=name)


def test_a_table_that_is_not_declared_is_still_converted(outcome):
    book = sheets(outcome, "us", {"extra": pd.DataFrame({"peak_storage_hm3": [2.0]})})
    assert frame(book["extra"])["Peak storage (acre-ft)"][0] == pytest.approx(2 * ACRE_FEET)


def small_dam(tmp_path, start):
    save(tmp_path / "q.csv", inflow_hm3=monthly([12, 12, 0, 0] * 6, start))
    text = f"""[reservoir]
        inflow = "q.csv"
        capacity_hm3 = 10
        seepage_pct = 10
        [[demand]]
        name = "town"
        annual_hm3 = 60
        shares = {[1 / 12] * 12}
        """
    return climres.assess(write(tmp_path / "study.toml", text))._outcome


def test_the_balance_of_a_reservoir_by_hand(tmp_path):
    balance = frame(sheets(small_dam(tmp_path, "2000-10"), "us")["Balance observed"])
    assert balance["Month"][0] == datetime.date(2000, 10, 1)
    by_hand = {
        "Storage at the start": [10, 10, 10, 4, 0],
        "Inflow": [12, 12, 0, 0, 12],
        "Net evaporation": [0, 0, 0, 0, 0],
        "Seepage": [1, 1, 1, 0.4, 0],
        "Release for the demands": [5, 5, 5, 3.6, 5],
        "Release for the flood reserve": [0, 0, 0, 0, 0],
        "Spill": [6, 6, 0, 0, 0],
        "Storage at the end": [10, 10, 4, 0, 7],
        "Imbalance": [0, 0, 0, 0, 0],
        "Shortfall of town": [0, 0, 0, 1.4, 0],
    }
    assert list(balance) == ["Month", *(f"{name} (acre-ft)" for name in by_hand)]
    expected = ACRE_FEET * pd.DataFrame(by_hand).to_numpy()
    np.testing.assert_allclose(balance.iloc[:5, 1:].to_numpy(float), expected, atol=1e-6)


def test_months_before_1900_are_text(tmp_path):
    months = frame(sheets(small_dam(tmp_path, "1898-10"))["Balance observed"])["Month"]
    assert months.iloc[[0, -1]].tolist() == ["1898-10", "1900-09"]


def test_a_balance_has_only_the_months_that_were_run():
    book = sheets(run_study(opened(changed(PRESENT, "catchment.flow", "gap.csv"))))
    assert len(frame(book["Balance baseline"])) == 144
    months = frame(book["Balance observed"])["Month"].tolist()
    assert len(months) == 143
    assert datetime.date(1985, 1, 1) not in months


def test_a_balance_has_each_climate_model():
    study = varied(DAM, {"reservoir.flood_reserve_hm3": 20, "reservoir.draw_down": True})
    windows = {"name": "a", "baseline": "1981-1992", "future": "2021-2032", "unit": "hm3"}
    flows = pd.read_csv(folder() / "inflows.csv")
    flows.assign(gcm_b=flows["gcm_a"][::-1].values).to_csv(folder() / "gcms.csv", index=False)
    study = changed(study, "climate.inflows", [{"file": "gcms.csv", **windows}])
    *_, future = (rows for n, rows in sheets(run_study(opened(study))).items() if "Balance" in n)
    balance = frame(future)
    assert balance.groupby("Climate model").size().to_dict() == {"gcm_a": 144, "gcm_b": 144}
    assert balance["Release for the flood reserve (hm³)"].any()
    assert not balance["Imbalance (hm³)"].any()


def test_the_balance_of_a_daily_system_closes_at_each_node():
    changes = {
        "system.node.travel_days": 3,
        "system.node.seepage_pct": 2,
        "system.demand.return_share": 0.3,
        "system.demand.node": "upper",
        "climate.what_if": [{"name": "less", "flow_change_pct": -10}],
    }
    outcome = run_study(opened(varied(DAILY, changes)))
    balance = frame(sheets(outcome)["Balance less"]).set_index(["Node", "Month"])
    balance.columns = [heading.removesuffix(" (hm³)") for heading in balance]
    gains = ["Storage at the start", "Inflow", "From upstream", "Return flows"]
    closing = balance[gains].sum(axis=1) - balance.drop(columns=gains).sum(axis=1)
    np.testing.assert_allclose(closing, 0, atol=1e-9)
    assert not balance["Imbalance"].any()
    days = pd.read_csv(folder() / "days.csv", index_col="date", parse_dates=True)["flow_hm3"]
    np.testing.assert_allclose(balance["Inflow"]["upper"], 0.9 * days.resample("MS").sum())
    whole = tables(outcome)["system_balance"].iloc[-1]
    for heading, name in (("Seepage", "seepage_hm3"), ("Return flows", "returned_hm3")):
        assert balance[heading].sum() == pytest.approx(whole[name])
        assert whole[name] > 0


def test_what_is_too_large_is_left_out_with_a_note(outcome, monkeypatch):
    monkeypatch.setattr(module, "MOST_BALANCE_ROWS", 300)
    wide = pd.DataFrame(np.zeros((1, 16_385)))
    book = sheets(outcome, of={"traces": wide, "inflows": pd.DataFrame({"a": np.zeros(500_001)})})
    assert [name for name in book if name[0] in "Bti"] == ["Balance observed", "Balance baseline"]
    notes = dict(book["Contents"])
    assert "Left out: its 144 rows" in notes["Balance less-2050"]
    assert "16,385 columns are too many for a sheet. They are in traces.csv" in notes["traces"]
    assert "500,001 rows" in notes["inflows"]


def test_sheet_names_are_valid_and_differ():
    long = "Balance of a very long scenario's name, "
    assert sheet_names(
        ["a/b:[c]?*\\", "A B C", "'x'", "History", "\0", long + "1", long + "2"]
    ) == [
        *("a b c", "A B C (2)", "x", "History (2)", "Sheet"),
        *("Balance of a very long scenario", "Balance of a very long scen (2)"),
    ]


def test_cells_have_their_kinds():
    texts = ["=1+1", "{=A1}", "<r><t>x</r>", "http://a.example", "007", "a\x00b", "_x0041_"]
    columns = [
        Column("=name", texts),
        Column("Risk", [2e-7, 0.99999, 0.5, np.nan, np.inf, 0, 1], "ratio"),
        Column("Volume (hm³)", [1234.5678, *[0] * 6], "amount"),
        Column("Events", [3, *[120] * 6], "ratio"),
        Column("Year", [2050] * 7, "whole"),
        Column("Met", [True, False, *[None] * 5], "truth"),
        Column("Day", ["1900-03-01", *["9999-12-31"] * 6], "day"),
        Column("Late", ["9999-12", *["10000-01"] * 6], "month"),
    ]
    data = workbook_bytes("=2", [], [Sheet("a & b", "=3", columns)], "A4")
    shown = [*texts[:2], "<r><t>x</r> ", *texts[3:5], "a b", "_x0041_"]
    assert [row[0] for row in sheets_of(data)["a & b"]] == ["=name", *shown]
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert "f" not in {cell.data_type for page in book for row in page for cell in row}
    page = book["a & b"]
    assert page.freeze_panes == "B2"
    assert [(cell.value, cell.number_format) for cell in page[2][1:]] == [
        (2e-7, "0.0E+00"),
        (1234.5678, "#,##0"),
        (3, "#,##0"),
        (2050, "0"),
        (True, '"TRUE";"TRUE";"FALSE"'),
        (datetime.datetime(1900, 3, 1), "yyyy-mm-dd"),
        ("9999-12", "General"),
    ]
    assert page["B3"].number_format == "0.000000"  # it would show as 1.000
    assert [page["B5"].value, page["B6"].value] == [None, "infinite"]
    assert book["Contents"]["A4"].hyperlink.location == "'a & b'!A1"
