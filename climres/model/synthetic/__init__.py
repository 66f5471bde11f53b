"""Flow statistics, and generators of synthetic flows. Arrays end in [water year, month]."""
