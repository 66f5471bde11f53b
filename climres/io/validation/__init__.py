"""The checks that files and Python objects share: units, calendars, gaps and plausibility."""
