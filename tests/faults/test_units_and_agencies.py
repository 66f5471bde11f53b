"""The trade's units and the agencies' files, against values worked out by hand."""

import io
from functools import partial

import pandas as pd
import pytest

import climres
from climres.core.units import parse_unit, split_name
from climres.io.readers.geometry import read_geometry
from climres.io.readers.series import read
from climres.io.source import SeriesSource, TableSource
from climres.io.suffixes import suffix_named, suffixes_of_kind
from tests.io.advice import follow
from tests.support import write

JANUARY = pd.date_range("2001-01-01", "2001-01-31")
CFS_JANUARY_HM3 = 0.07584384


@pytest.fixture
def reading(cli):
    """The monthly values that `climres read` prints, and what else it says."""

    def run(file, kind, *flags):
        result = cli("read", file, "--as", kind, *flags)
        assert result.returncode == 0, result.stderr
        return pd.read_csv(io.StringIO(result.stdout), index_col=0).iloc[:, 0], result.stderr

    return run


def each_day(head, *rows, days=JANUARY):
    return "\n".join([head, *(day.strftime(row) for row in rows for day in days)]) + "\n"


def tens(tmp_path, name):
    return write(tmp_path / "a.csv", f'month,"{name}"\n2001-01,10\n2001-02,10\n')


@pytest.mark.parametrize(("file", "first"), [("mmc.csv", 8.41), ("tmc.csv", 238.145)])
def test_mmc_and_tmc(fault, reading, file, first):
    values, _ = reading(fault("unit-mmc") / file, "flow")
    assert values["1990-10"] == pytest.approx(first, rel=1e-5)


@pytest.mark.parametrize(
    ("column", "hm3"), [(3, 0.31), (4, 283.1685), (5, 0.283168), (6, 12.33482), (7, 0.0244658)]
)
def test_units_of_the_trade(fault, reading, column, hm3):
    values, _ = reading(fault("units-of-the-trade") / "flows.csv", "flow", "--column", column)
    assert values["2001-01"] == pytest.approx(hm3, rel=1e-5)


@pytest.mark.parametrize(
    ("spellings", "hm3"),
    [
        ("MMC;M.C.M.;M m3;M.Cum;Mcum;millones de m3;million cu.m", 1),
        ("TMC;TMCft;T.M.C.;TMC ft;tmcft;BCF", 28.316847),
        ("Mcft;M.Cft;MCFT;M cu ft;million cubic feet", 0.028316847),
        ("MCFT/day;Mcft per day", 0.87782225),
        ("cusecs;c.f.s.;second-feet;cu ft/s", CFS_JANUARY_HM3),
        ("lakh cusecs", 7584.384),
        ("cumecs;cu.m/sec", 2.6784),
        ("US MGD;us_mgd;MGD (US);U.S. Mgal/d;million US gallons per day;USMGD", 0.11734777),
        ("imperial MGD;imperial_mgd;MIGD;IMGD;Imp. MGD;UK mgd", 0.14092879),
        ("US gpm;USgpm;US gal/min", 1.6898078e-4),
        ("IGPM;imperial gallons per minute", 2.0293746e-4),
        ("million US gallons;US MG;10^6 US gal;US million gallons", 0.003785412),
        ("1,000 US gallons;US kgal;thousand US gallons", 3.785412e-6),
        ("MLD;Ml/d;ML/day;million litres per day", 0.031),
        ("GL/yr;MCM per annum;hm3/año", 31 / 365.25),
        ("BCM;B.C.M.", 1000),
        ("ha-m;ha.m;hectare-metres;ha m", 0.01),
        ("cfs-days;SFD;dsf;cusec-days;second-foot-days;cfs-d", 0.002446576),
        ("cumec-days", 0.0864),
        ("1,000 AF;KAF;1000 ac-ft;'000 AF;1,000 acre-feet;1000s of AF;1000 ac.ft.", 1.233482),
        ("dam3;dam³;1.000 m3;1 000 m³;miles de m3", 0.001),
    ],
)
def test_one_of_a_unit_in_january(tmp_path, spellings, hm3):
    for unit in spellings.split(";"):
        names = [f"Inflow {unit}", f"Inflow [{unit}]"][: 1 if "(" in unit else 2]
        for name, stated in [*((name, None) for name in names), ("Inflow", unit)]:
            source = SeriesSource(file=tens(tmp_path, name), unit=stated)
            with pytest.MonkeyPatch.context() as patch:  # some of these are no likely river
                patch.setattr("climres.io.validation.series.check_sample", lambda _: None)
                assert read(source, "flow").series.iloc[0] == pytest.approx(10 * hm3, rel=1e-6), (
                    name
                )


@pytest.mark.parametrize(
    "name", ["West Ham", "rain_cum", "P (mg/l)", "Storage AF min", "Status mg"]
)
def test_a_word_is_no_unit(name):
    assert split_name(name) == (name, None)


def test_a_lone_m_in_a_name_is_no_million():
    assert split_name("flow_m_m3")[1].factor == 1e-6


@pytest.mark.parametrize("name", ["Inflow (MGD)", "inflow_mgd", "Inflow, MGD"])
def test_bare_gallons_are_asked_about(cli, reading, tmp_path, name):
    file = tens(tmp_path, name)
    for flags in ([], ["--unit", "MGD"]):
        said = " ".join(cli("read", file, "--as", "flow", *flags).stderr.lower().split())
        assert 'set unit to "us mgd" or "imperial mgd"' in said
    values, said = reading(file, "flow", "--unit", "US MGD")
    assert values["2001-01"] == pytest.approx(1.173478, rel=1e-6)
    assert "Warning" not in said


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Inflow (firkins)", "'firkins' in 'Inflow (firkins)' is not a unit that climres knows"),
        ("Inflow (Mcf)", '"Mcft" or "1000 ft3"'),
        ("Inflow (million gallons)", '"US million gallons" or "imperial million gallons"'),
        ("Inflow (1,000 gal/day)", '"US 1,000 gal/day"'),
        ("Inflow (gpm)", '"US gpm"'),
    ],
)
def test_a_unit_that_cannot_be_taken_is_named(cli, tmp_path, name, words):
    assert words in " ".join(cli("read", tens(tmp_path, name), "--as", "flow").stderr.split())


def test_every_ending_of_a_key_serves_a_series(reading, tmp_path):
    for kind in ("volume", "flow", "area"):
        assert all(parse_unit(ending) for ending in suffixes_of_kind(kind))
    assert suffix_named("tmc").factor == pytest.approx(28.316847)
    assert suffix_named("mcft_per_day") == ("flow", pytest.approx(0.028316847))
    file = write(tmp_path / "a.csv", "month,evaporation\n2001-01,0.5\n2001-02,0.25\n")
    for unit, mm in [("ft", 152.4), ("af_per_acre", 152.4), ("ml_per_ha", 50)]:
        assert reading(file, "evaporation", "--unit", unit)[0].iloc[0] == pytest.approx(mm)


def test_a_survey_in_indian_units(tmp_path):
    text = "Level (ft),Area (M.Sq.ft),Capacity (TMC)\n100,0,0\n150,50,1\n200,100,4\n"
    survey = read_geometry(TableSource(file=write(tmp_path / "survey.csv", text)))
    assert survey.volume_hm3[-1] == pytest.approx(113.26739)
    assert survey.area_km2[-1] == pytest.approx(9.290304)


@pytest.mark.parametrize(
    ("file", "flags"),
    [
        ("from-r.csv", []),
        ("from-r.csv", ["--column", 4, "--date-columns", 3]),
        ("renamed.txt", ["--column", "Flow", "--unit", "cfs"]),
        ("renamed.txt", ["--unit", "cfs"]),
        ("ogc.csv", []),
        ("ogc.csv", ["--column", "value", "--unit", "cfs"]),
    ],
)
def test_usgs_saved_by_its_own_packages(fault, reading, file, flags):
    values, said = reading(fault("usgs-saved-by-its-own-packages") / file, "flow", *flags)
    assert values.tolist() == pytest.approx([7.584384, 13.70082], rel=1e-6)
    assert ("provisional" in said) == (file == "ogc.csv")


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("datetime,00060_Mean,00060_Mean_cd,site_no", "%Y-%m-%d 00:00:00+00:00,10.0,P,09999999"),
        (
            "site_no,datetime,00060_Maximum,00060_2_Mean,00060_2_Mean_cd",
            '09999999,%Y-%m-%d,99,10,"P, e"',
        ),
        ("site_no,datetime,00060,00060_cd,00065", "09999999,%Y-%m-%d 00:00:00+00:00,10,P,3.5"),
        (
            '"","agency_cd","site_no","Date","X_00060_00003","X_00060_00003_cd"',
            '"%j",USGS,9,%Y-%m-%d,10,P',
        ),
        (
            "agency_cd\tsite_no\tDate\tX_00060_00003\tX_00060_00003_cd",
            "%j\tUSGS\t9\t%Y-%m-%d\t10\tP",
        ),
        (
            "agency_cd;site_no;Date;X_.Dam._00060_00003;X_.Dam._00060_00003_cd",
            "USGS;9;%Y-%m-%d;10,0;P",
        ),
        (
            "agency_cd,site_no,dateTime,X_00060_00000,X_00060_00000_cd,tz_cd",
            "USGS,9,%Y-%m-%d,10,P,UTC",
        ),
    ],
)
def test_other_tables_of_usgs_packages(reading, tmp_path, head, row):
    values, said = reading(write(tmp_path / "a.csv", each_day(head, row)), "flow")
    assert values.tolist() == pytest.approx([10 * CFS_JANUARY_HM3])
    assert "31 values as provisional" in said


def test_a_column_added_to_a_usgs_table_is_read_as_any_other(reading, tmp_path):
    text = each_day("agency_cd,site_no,Date,X_00060_00003,q_m3s,rain_mm", "USGS,9,%Y-%m-%d,10,1,2")
    file = write(tmp_path / "a.csv", text)
    assert reading(file, "flow", "--column", "q_m3s")[0].iloc[0] == pytest.approx(2.6784)
    assert reading(file, "precipitation")[0].iloc[0] == 62


def test_the_usgs_api_with_several_parameters(reading, tmp_path):
    head = "monitoring_location_id,parameter_code,statistic_id,time,value,"
    head += "unit_of_measure,last_modified"
    series = [
        "00060,00003,%Y-%m-%d,10,ft^3/s",
        "00060,00001,%Y-%m-%d,99,ft^3/s",
        "00065,00003,%Y-%m-%d,3,ft",
    ]
    series += ["00020,00001,%Y-%m-%d,20,degC", "00020,00002,%Y-%m-%d,10,degC"]
    text = each_day(head, *(f"USGS-9,{row},2025-03-01T10:00:00+00:00" for row in series))
    file = write(tmp_path / "a.csv", text)
    assert reading(file, "flow")[0].tolist() == pytest.approx([10 * CFS_JANUARY_HM3])
    assert reading(file, "temperature")[0].tolist() == [15]
    assert "not the mean" in reading(file, "flow", "--where", "statistic_id=00001")[1]


def test_monthly_means_are_no_storage_at_the_months_end(fault, reading):
    _, said = reading(fault("storage-not-at-month-end") / "means.rdb", "storage")
    assert "mean storage of each month" in said


def test_ghcn_multiday_totals(fault, reading):
    values, said = reading(fault("ghcn-multiday-totals") / "station.dly", "precipitation")
    assert values.tolist() == pytest.approx([12, 97, 0, 12])
    assert "31 values as missing, but presumed to be zero" in said


def ghcn_csv(layout, total="900", days="3", quality=""):
    """One mm a day in January and February, but for a total of 31 January to 2 February."""
    read_daily = pd.date_range("2001-01-01", "2001-02-28").delete([30, 31, 32])
    if layout == "by value":
        text = each_day("", "USC00999999,%Y%m%d,PRCP,10,,,0,", days=read_daily).lstrip()
        last = "USC00999999,20010202"
        return f"{text}{last},MDPR,{total},,{quality},0,\n{last},DAPR,{days},,,0,\n"
    daily = "10" if layout == "tenths" else "1.0"
    head = "STATION,DATE,PRCP,PRCP_ATTRIBUTES,DAPR,MDPR,MDPR_ATTRIBUTES"
    text = each_day(head, f'USC00999999,%Y-%m-%d,{daily},",,0",,,', days=read_daily)
    return f'{text}USC00999999,2001-02-02,,,{days},{total},",{quality},0"\n'


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (ghcn_csv("by value"), []),
        (ghcn_csv("tenths"), []),
        (ghcn_csv("tenths"), ["--unit", "mm"]),
        (ghcn_csv("converted", total="90.0"), ["--unit", "mm"]),
    ],
    ids=["by value", "tenths", "tenths called mm", "converted"],
)
def test_a_total_across_a_months_end_is_shared(reading, tmp_path, text, flags):
    values, said = reading(write(tmp_path / "a.csv", text), "precipitation", *flags)
    assert values.tolist() == pytest.approx([30 + 30, 26 + 60])
    assert "across a month's end, read on 2001-02-02" in " ".join(said.split())


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"days": ""}, "could not be used"), ({"quality": "G"}, "failed a check")],
)
def test_a_total_that_is_not_used_is_named(reading, tmp_path, changes, words):
    file = write(tmp_path / "a.csv", ghcn_csv("tenths", **changes))
    values, said = reading(file, "precipitation", "--max-missing-days", 2)
    assert values.tolist() == pytest.approx([31, 28])
    assert words in said


@pytest.mark.parametrize(
    "flags", [[], ["--unit", "mm", "--column", "Total", "--date-order", "dmy"]]
)
def test_hidroweb_takes_the_checked_rain(fault, reading, flags):
    values, said = reading(fault("hidroweb-two-levels") / "chuvas.csv", "precipitation", *flags)
    assert values.count() == 48
    assert values[["2001-03", "2003-03", "2004-12"]].tolist() == [73, 43, 52]
    assert "only raw values" in said


def test_hidroweb_flows(cli, reading, tmp_path):
    days = [f"Vazao{day:02d}" for day in range(1, 32)]
    names = "EstacaoCodigo;NivelConsistencia;Data;Hora;MediaDiaria;Maxima;Media;"
    lines = ["Estação inventada", "", names + ";".join(days + [f"{d}Status" for d in days]) + ";"]
    months = [(2, 1, "2,5", 31), (1, 1, "9,5", 31), (1, 2, "1,5", 28), (2, 2, "", 28)]
    for level, month, flow, length in months:
        cells = [flow] * length + [""] * (31 - length) + ["3"] + ["1"] * 30
        lines.append(f"99;{level};01/0{month}/2001;;1;{flow};{flow};{';'.join(cells)};")
    file = tmp_path / "vazoes.csv"
    file.write_text("\n".join(lines), "latin-1")
    for flags in ([], ["--column", "Media"]):
        assert reading(file, "flow", *flags)[0].tolist() == pytest.approx([6.696, 3.6288])
    assert "2 values as doubtful" in reading(file, "flow")[1]

    file.write_text("\n".join([*lines, f"99;1;01/03/2001;;1;2,0;2,0;{';' * 62}"]), "latin-1")
    flows = follow(
        partial(climres.read_series, file, "flow"), "without daily values", column="Media"
    )
    assert flows["2001-03"].item() == pytest.approx(2 * 2.6784)
    assert reading(file, "flow", "--where", "NivelConsistencia=1")[0].iloc[0] == 25.4448
    assert "holds flow, not precipitation" in cli("read", file, "--as", "precipitation").stderr


def test_cdec_extremes(fault, reading):
    file = fault("cdec-and-silo-columns") / "extremes.csv"
    assert reading(file, "temperature")[0].iloc[0] == pytest.approx(15)
    assert "not the mean" in reading(file, "temperature", "--where", "SENSOR_NUMBER=31")[1]


def test_cdec_lake_evaporation_is_told_from_the_inflow(fault):
    file = fault("cdec-and-silo-columns") / "evaporation.csv"
    inflow = each_day("", "XYZ,D,76,INFLOW,%Y%m%d 0000,%Y%m%d 0000,500, ,CFS")
    source = SeriesSource(file=write(file, file.read_text().rstrip() + inflow))
    assert read(source, "lake loss").series.iloc[0] == pytest.approx(0.758438, rel=1e-6)
    assert read(source, "flow").series.iloc[0] == pytest.approx(500 * CFS_JANUARY_HM3)
