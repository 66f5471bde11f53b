"""Small invented studies with measures and horizons."""

from tests.study.keys.studies import DAM, varied

AIM = {"purpose": "town", "at_least": 0.96, "chance": 0.7}
MEASURES = [
    {"name": "wells", "new_supply_hm3": {"town": 25}, "yearly_cost": 4, "lead_years": 1},
    {"name": "a transfer", "new_supply_hm3": {"town": 70}, "capital_cost": 200, "life_years": 40},
    {"name": "a higher dam", "extra_capacity_hm3": 50, "capital_cost": 90, "life_years": 60},
    {"name": "meters", "scale": {"town": 0.95}, "yearly_cost": 2.5},
]
DRYING = [
    {"name": "dry", "horizon": 2030, "flow_change_pct": -10},
    {"name": "dry", "horizon": 2060, "flow_change_pct": -28},
    {"name": "mild", "horizon": 2060, "flow_change_pct": -12},
]
PLAIN = varied(
    DAM,
    {
        "demand.annual_hm3": 280,
        "climate.what_if": DRYING,
        "target": [AIM],
        "uncertainty": {"traces": 19},
    },
)
PLANNED = varied(
    PLAIN,
    {
        "option": MEASURES,
        "adaptation": {"options": "new_supply"},
        "economics": {"discount_rate_pct": 4},
        "timeline": {"every_years": 10},
    },
)
