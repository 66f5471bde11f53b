"""The floods, read again from the files."""

from tests.confirming import near


def design_flood(out, years, flow, distribution):
    row = out.row("quantiles", distribution=distribution, return_period_years=float(years))
    assert flow == near(row["quantile"])


def flood_confidence_limits(out, years, distribution, confidence, limits):
    row = out.row("quantiles", distribution=distribution, return_period_years=float(years))
    assert tuple(limits) == near((row["lower"], row["upper"]))
    settings = out.run["settings"]
    assert confidence == settings.get("flood", settings.get("spillway")).get("confidence", 0.9)


def flood_by_distribution(out, years, fitted, flows):
    rows = out.rows("quantiles", return_period_years=float(years)).dropna(subset="quantile")
    assert fitted == rows["distribution"].nunique()
    assert tuple(flows) == near((rows["quantile"].min(), rows["quantile"].max()))


def return_period(out, flow, years, distribution):
    row = out.row("return_periods", distribution=distribution, flow=float(flow))
    assert years == near(row["return_period_years"])


def return_period_by_distribution(out, flow, fitted, years):
    rows = out.rows("return_periods", flow=float(flow))
    assert fitted == rows["distribution"].nunique()
    periods = rows["return_period_years"]
    assert tuple(years) == near((periods.min(), periods.max()))
