"""The spillway's risk, read again from the files."""

import pytest

from tests.confirming import near


def _counting(out, shut):
    rows = out.rows("spillway_distributions", gates_closed=shut, in_verdict=True)
    assert len(rows)
    return rows


def _keys(out):
    return out.run["settings"]["spillway"]


def _verdict(out, shut):
    rows, target = _counting(out, shut), _keys(out)["target_risk"]
    within = rows["risk"] <= target
    if within.all():
        return "meets" if (rows["risk_with_margin"] <= target).all() else "within sampling error"
    return "missed under some" if within.any() else "missed under all"


def _passing(out):
    return [shut for shut in range(_keys(out)["gates"]) if _verdict(out, shut) == "meets"]


def _same_risk(risk):
    return pytest.approx(risk, rel=1e-6, abs=0, nan_ok=True)


def spillway_verdict(out, verdict):
    assert _keys(out)["gates"] == 0
    assert verdict == _verdict(out, 0)


def spillway_verdict_with_gates_open(out, verdict):
    assert _keys(out)["gates"]
    assert verdict == _verdict(out, 0) != "meets"


def spillway_needs_every_gate(out):
    assert _passing(out) == [0]


def spillway_passes_with_gates_shut(out, shut, gates):
    assert gates == _keys(out)["gates"]
    assert _passing(out) == list(range(shut + 1))


def spillway_verdict_beside_the_supply(out, shut, verdict):
    assert shut == len(_passing(out))
    assert verdict == _verdict(out, shut) != "meets"


def highest_spillway_risk(out, shut, risk, is_default, target_risk):
    assert target_risk == _keys(out)["target_risk"]
    assert target_risk == 1 / 20_000 or not is_default
    assert risk == _same_risk(_counting(out, shut)["risk"].max())


def spillway_risk_with_margin(out, shut, years, risk):
    assert risk == _same_risk(_counting(out, shut)["risk_with_margin"].max())
    has_peaks = out.has("annual_peaks")
    assert years == (len(out.rows("annual_peaks")) if has_peaks else _keys(out)["record_years"])


def no_record_length(out):
    assert not out.has("annual_peaks")
    assert (_counting(out, 0)["sampling_margin"] == 1).all()


def spillway_misses_under(out, shut, count, fitted, names):
    rows = _counting(out, shut)
    assert names == list(rows["distribution"][rows["risk"] > _keys(out)["target_risk"]])
    assert count == len(names) < len(rows) == fitted


def risk_with_larger_floods(out, shut, growth_pct, risk):
    assert growth_pct == max(pct for pct in _keys(out)["flood_growth_pct"] if pct)
    assert risk == _same_risk(out.row("spillway_verdict", gates_closed=shut)["risk_with_growth"])
    labels = {"varied": "flood_growth_pct", "value": float(growth_pct), "method": "integration"}
    in_use = out.row("spillway_sensitivity", gates_closed=shut, **labels)["risk"]
    assert risk >= 0.999 * in_use
    assert set(out.rows("spillway_verdict")["verdict_with_growth"][:shut]) <= {"meets"}


def verdict_with_larger_floods(out, shut, verdict):
    row = out.row("spillway_verdict", gates_closed=shut)
    assert verdict == row["verdict_with_growth"]
    assert verdict.startswith("missed") == (row["risk_with_growth"] > row["target_risk"])


def no_spillway_size_passes(out, shut):
    assert _verdict(out, shut) != "meets"
    assert out.rows("spillway_sizes", gates_closed=shut)["width_m"].isna().all()


def spillway_needs(out, shut, sizes, today):
    assert shut == len(_passing(out))
    assert today == near((_keys(out)["width_m"], _keys(out)["head_m"]))
    for enlarged, lengths in sizes.items():
        row = out.row("spillway_sizes", gates_closed=shut, enlarged=enlarged)
        assert lengths == near((row["width_m"], row["head_m"]))


def more_gates_need_more(out, shut):
    open_m3s = out.rows("spillway_verdict")["capacity_m3s"]
    assert _verdict(out, shut) != "meets"
    assert open_m3s[shut + 1] < open_m3s[shut]
