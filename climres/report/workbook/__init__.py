"""results.xlsx."""
