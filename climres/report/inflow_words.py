"""The change in climate, as page one's table takes it."""

from climres.report.inflow_facts import yearly_climate_change

__all__ = ["yearly_climate_change"]
