import pytest

from climres.errors import InputError
from climres.units import parse_unit, split_name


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


def test_a_name_with_a_scale_gives_no_unit():
    assert split_name("rain_0.1_mm")[1] is None
    assert split_name("Flow (m³/s)")[0] == "Flow"


def test_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match="unknown unit 'furlongs'"):
        parse_unit("furlongs")
