"""The one gate for data from files and from Python: units, calendars, gaps and plausibility."""
