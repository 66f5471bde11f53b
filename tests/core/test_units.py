import pytest

from climres.core.units import parse_unit, split_name


@pytest.mark.parametrize(
    ("text", "factor", "per_days"),
    [
        ("inches", 25.4, None),
        ("mm/day", 1, 1),
        ("mm d-1", 1, 1),
        ("kg m-2 s-1", 1, 1 / 86400),
        ("m³/s", 1e-6, 1 / 86400),
        ("m3 s-1", 1e-6, 1 / 86400),
        ("l/s", 1e-9, 1 / 86400),
        ("cfs", 2.8316846592e-8, 1 / 86400),
        ("Mm³", 1, None),
        ("MCM", 1, None),
        ("acre-feet", 1.23348183754752e-3, None),
    ],
)
def test_units_have_their_defined_size(text, factor, per_days):
    unit = parse_unit(text)
    assert unit.factor == pytest.approx(factor, rel=1e-12)
    assert unit.per_days == per_days


@pytest.mark.parametrize(("text", "boiling"), [("°C", 100), ("K", 373.15), ("degF", 212)])
def test_water_boils_at_100_degrees(text, boiling):
    unit = parse_unit(text)
    assert boiling * unit.factor + unit.offset == pytest.approx(100)


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("rain_0.1_mm", 0.1),
        ("Rain (1/10 mm)", 0.1),
        ("rain, tenths of mm", 0.1),
        ("Area (10^6 m2)", 1),
        ("Area (10⁴ m²)", 0.01),
        ("Volume (x1000 m3)", 0.001),
        ("flow_100_cfs", 100 * 0.3048**3 / 1e6),
        ("station_17_mm", 1),
    ],
)
def test_a_unit_may_have_a_scale(name, factor):
    assert split_name(name)[1].factor == pytest.approx(factor)
