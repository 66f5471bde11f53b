import numpy as np
import pandas as pd

from climres.core import calendar
from tests.support import monthly


def test_a_water_year_is_named_for_its_end():
    dates = pd.to_datetime(["2000-09-30", "2000-10-01", "2001-03-15"])
    assert calendar.water_years(dates, 10).tolist() == [2000, 2001, 2001]
    assert calendar.water_years(dates, 1).tolist() == [2000, 2000, 2001]


def test_partial_years_do_not_count_or_bias_the_mean():
    series = monthly([10] * 24, "2000-01")
    assert calendar.complete_years(series.index, series.notna(), 10).tolist() == [2001]
    assert calendar.annual_mean(series, series.index) == 120


def test_stamps_anywhere_in_a_month_mean_that_month():
    stamps = pd.to_datetime(["2001-04-30", "2001-06-15"])
    series = calendar.as_monthly(pd.Series([1.0, 3.0], stamps))
    assert calendar.describe_span(series["time"]) == "2001-04 to 2001-06"
    np.testing.assert_array_equal(series, [1, np.nan, 3])
